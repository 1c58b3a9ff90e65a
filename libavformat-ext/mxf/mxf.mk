OBJS-$(CONFIG_MXF_DEMUXER) += ext/mxf/read.o ext/mxf/system_item.o
OBJS-$(CONFIG_MXF_MUXER)   += ext/mxf/write.o ext/mxf/layout.o
