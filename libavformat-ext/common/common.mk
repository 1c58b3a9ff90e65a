OBJS += $(addprefix ext/common/,ancillary.o frame.o frame_timecode.o join.o part.o picture_order.o step_rate.o)
