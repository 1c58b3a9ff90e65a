OBJS += $(addprefix ext/write/,stage.o setup.o dispatch.o child.o clip_xml.o data_stream.o sets.o ancillary.o \
                               relay.o side_data.o)
