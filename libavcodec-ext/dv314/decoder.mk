OBJS-$(CONFIG_DV314_DECODER) += $(addprefix ext/dv314/dec/, \
    codes.o damage.o decoder.o dsp.o idct.o passes.o picture.o recon.o stock.o workers.o)

ifeq ($(ARCH_X86_64),yes)
X86ASM-OBJS-$(CONFIG_DV314_DECODER) += $(addprefix ext/dv314/dec/x86/, \
    areas.o chains.o dsp_init.o idct.o lanes.o parse_avx2.o parse_avx512.o sort.o)
endif

ifeq ($(ARCH_AARCH64),yes)
NEON-OBJS-$(CONFIG_DV314_DECODER) += $(addprefix ext/dv314/dec/aarch64/, dsp_init.o idct_neon.o sort_neon.o)
endif

# FFmpeg turns GCC's vectoriser off. The portable IDCT is written for it.
ifneq ($(filter -fno-tree-vectorize,$(CFLAGS)),)
$(SUBDIR)ext/dv314/dec/idct.o: CFLAGS += -ftree-vectorize
endif

# NASM 2.16.01 leaves included files out of its dependency lists.
$(addprefix $(SUBDIR)ext/dv314/dec/x86/,areas.o chains.o idct.o parse_avx2.o parse_avx512.o sort.o): \
    $(SRC_PATH)/libavcodec/ext/dv314/dec/x86/structs.asm
$(addprefix $(SUBDIR)ext/dv314/dec/x86/,areas.o chains.o): $(SRC_PATH)/libavcodec/ext/dv314/dec/x86/words.asm
