OBJS += $(addprefix ext/common/,merge.o payload.o picture_order.o step_rate.o timeline.o)
