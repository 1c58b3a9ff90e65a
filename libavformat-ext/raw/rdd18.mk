OBJS-$(CONFIG_RDD18_DEMUXER) += ext/raw/rdd18dec.o ext/raw/rdd18_split.o
OBJS-$(CONFIG_RDD18_MUXER)   += ext/raw/rdd18enc.o ext/raw/rdd18_split.o
