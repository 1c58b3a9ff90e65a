OBJS-$(CONFIG_MXF_DEMUXER) += ext/arri/header.o
