OBJS                        += ext/mpegts/read.o
OBJS-$(CONFIG_MPEGTS_MUXER) += ext/mpegts/write.o
