OBJS-$(CONFIG_DV314_DECODER) += ext/dv314/tables.o ext/dv314/workers.o
OBJS-$(CONFIG_DV314_ENCODER) += ext/dv314/tables.o ext/dv314/workers.o
