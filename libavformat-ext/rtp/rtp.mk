ANC_FLOW_OBJS = ext/rtp/flow.o ext/rtp/survey.o ext/rtp/reorder.o

OBJS                            += ext/rtp/sdp.o
OBJS-$(CONFIG_ANC_PCAP_DEMUXER) += ext/rtp/pcapdec.o ext/rtp/capture.o ext/rtp/detect.o $(ANC_FLOW_OBJS)
OBJS-$(CONFIG_RTPDEC)           += ext/rtp/receive.o $(ANC_FLOW_OBJS)
OBJS-$(CONFIG_RTP_MUXER)        += ext/rtp/send.o ext/rtp/write.o
