OBJS-$(CONFIG_ANC_CONVERT_BSF) += ext/bsf/anc_convert.o ext/bsf/anc_filter.o
OBJS-$(CONFIG_ANC_TO_KLV_BSF)  += ext/bsf/anc_to_klv.o ext/bsf/anc_filter.o
OBJS-$(CONFIG_KLV_TO_ANC_BSF)  += ext/bsf/klv_to_anc.o ext/bsf/anc_filter.o
