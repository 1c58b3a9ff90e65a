OBJS                        += ext/mux/stage.o ext/mux/plan.o ext/mux/route.o ext/mux/view.o \
                               ext/mux/picture_order.o ext/mux/source.o ext/mux/merge.o \
                               ext/mux/sets.o ext/mux/ancillary.o ext/mux/to_relay.o
OBJS-$(CONFIG_MXF_MUXER)    += ext/mux/to_mxf.o ext/mux/mxf_layout.o
OBJS-$(CONFIG_MOV_MUXER)    += ext/mux/to_mov.o ext/mux/mov_boxes.o
OBJS-$(CONFIG_MPEGTS_MUXER) += ext/mux/to_mpegts.o
