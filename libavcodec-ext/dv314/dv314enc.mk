OBJS-$(CONFIG_DV314_ENCODER) += $(addprefix ext/dv314/enc/, \
    allocate.o batch.o choose.o dsp.o dv314enc.o enctables.o fit.o gather.o pack.o \
    polish.o quantize.o survey.o transform.o trellis.o write.o)

ifdef ARCH_X86_64
X86ASM-OBJS-$(CONFIG_DV314_ENCODER) += $(addprefix ext/dv314/enc/x86/, \
    choose.o dsp_init.o polish.o quantize.o survey.o transform.o trellis.o write.o)
endif
