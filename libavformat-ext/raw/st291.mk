OBJS-$(CONFIG_ST291_DEMUXER) += ext/raw/st291dec.o ext/raw/st291_frames.o ext/common/untimed.o
OBJS-$(CONFIG_ST291_MUXER)   += ext/raw/st291enc.o ext/raw/st291_frames.o
