OBJS-$(CONFIG_CHAN_MUXER)        += ext/tracking/chanenc.o ext/tracking/track.o
OBJS-$(CONFIG_FREED_DEMUXER)     += ext/tracking/freeddec.o ext/common/untimed.o
OBJS-$(CONFIG_FREED_MUXER)       += ext/tracking/freedenc.o ext/tracking/track.o
OBJS-$(CONFIG_OPENTRACKIO_MUXER) += ext/tracking/opentrackioenc.o ext/common/json.o ext/tracking/track.o
