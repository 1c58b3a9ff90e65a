OBJS-$(CONFIG_DV314_ENCODER) += $(addprefix ext/dv314/enc/, \
    batch.o budget.o choose.o dsp.o dv314enc.o enctables.o gather.o pack.o quantize.o transform.o trellis.o)
