OBJS += $(addprefix ext/common/,merge.o payload.o picture_order.o timeline.o)
