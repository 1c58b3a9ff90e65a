OBJS += $(addprefix ext/read/,clip.o display_order.o pictures.o probe.o queue.o streams.o time_address.o ancillary_timecode.o bundle.o seek.o parts.o side_data.o track.o)

OBJS-$(CONFIG_CONCAT_DEMUXER) += ext/read/concat.o
