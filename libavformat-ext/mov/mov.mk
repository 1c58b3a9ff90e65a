OBJS-$(CONFIG_MOV_DEMUXER) += ext/mov/read.o
OBJS-$(CONFIG_MOV_MUXER)   += ext/mov/write.o ext/mov/boxes.o
