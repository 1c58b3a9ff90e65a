OBJS-$(CONFIG_ST291_DEMUXER) += ext/anc/st291dec.o ext/anc/st291_frames.o ext/anc/untimed.o
OBJS-$(CONFIG_ST291_MUXER)   += ext/anc/st291enc.o ext/anc/st291_frames.o ext/anc/gather.o
