CHECKASMOBJS-$(CONFIG_DV314_ENCODER) += ext/dv314enc.o ext/dv314enc_accuracy.o
