OBJS += $(addprefix ext/write/,child.o clip_xml.o dispatch.o frames.o grid.o group.o no_metadata.o record.o relay.o \
                               side_data.o sinks.o stage.o)
