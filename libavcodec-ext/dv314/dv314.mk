OBJS-$(CONFIG_DV314_DECODER) += ext/dv314/tables.o
OBJS-$(CONFIG_DV314_ENCODER) += ext/dv314/tables.o
