CHECKASMOBJS-$(CONFIG_DV314_ENCODER) += acq/dv314enc.o acq/dv314enc_accuracy.o
