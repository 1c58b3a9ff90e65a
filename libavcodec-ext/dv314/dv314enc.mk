OBJS-$(CONFIG_DV314_ENCODER) += $(addprefix ext/dv314/enc/, \
    allocate.o batch.o choose.o dsp.o dv314enc.o enctables.o fit.o gather.o pack.o \
    polish.o quantize.o survey.o transform.o trellis.o write.o)

DV314ENC_ASM := $(addprefix ext/dv314/enc/x86/, choose.o polish.o quantize.o survey.o transform.o trellis.o write.o)

ifdef ARCH_X86_64
X86ASM-OBJS-$(CONFIG_DV314_ENCODER) += $(DV314ENC_ASM) ext/dv314/enc/x86/dsp_init.o
endif

ifdef ARCH_AARCH64
NEON-OBJS-$(CONFIG_DV314_ENCODER) += $(addprefix ext/dv314/enc/aarch64/, \
    choose.o dsp_init.o polish.o quantize.o survey.o transform.o trellis.o write.o)
endif

# NASM 2.16.01 leaves included files out of the dependencies that it writes.
$(addprefix libavcodec/,$(DV314ENC_ASM)): $(SRC_PATH)/libavcodec/ext/dv314/enc/x86/common.asm
