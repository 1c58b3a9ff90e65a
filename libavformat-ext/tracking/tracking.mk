TRACKING_MUXER_OBJS = ext/tracking/track.o ext/common/gather.o

OBJS-$(CONFIG_CHAN_MUXER)        += ext/tracking/chanenc.o $(TRACKING_MUXER_OBJS)
OBJS-$(CONFIG_FREED_DEMUXER)     += ext/tracking/freeddec.o ext/common/untimed.o
OBJS-$(CONFIG_FREED_MUXER)       += ext/tracking/freedenc.o $(TRACKING_MUXER_OBJS)
OBJS-$(CONFIG_OPENTRACKIO_MUXER) += ext/tracking/opentrackioenc.o ext/common/json.o $(TRACKING_MUXER_OBJS)
