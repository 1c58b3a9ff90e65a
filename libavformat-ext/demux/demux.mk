OBJS += $(addprefix ext/demux/,display_order.o pictures.o probe.o queue.o streams.o time_address.o \
                               timeline.o track.o ts_frames.o)

OBJS-$(CONFIG_CONCAT_DEMUXER) += ext/demux/concat.o
OBJS-$(CONFIG_MOV_DEMUXER)    += ext/demux/mov_rtmd.o
OBJS-$(CONFIG_MXF_DEMUXER)    += ext/demux/mxf_elements.o ext/demux/mxf_system.o
