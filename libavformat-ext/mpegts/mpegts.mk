OBJS                        += ext/mpegts/read.o ext/mpegts/packed_pes.o
OBJS-$(CONFIG_MPEGTS_MUXER) += ext/mpegts/write.o
