OBJS += $(addprefix ext/read/,clip.o clock.o display_order.o info.o match.o open.o parts.o pictures.o probe.o queue.o \
                              record.o seek.o separate.o streams.o tape.o track.o)

OBJS-$(CONFIG_CONCAT_DEMUXER) += ext/read/concat.o
