OBJS += $(addprefix ext/write/,stage.o plan.o route.o view.o picture_order.o source.o sets.o ancillary.o to_relay.o)
