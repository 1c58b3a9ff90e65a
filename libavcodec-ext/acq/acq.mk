OBJS += $(addprefix ext/acq/,clip_xml.o clip_xml_write.o edits_tags.o frame_props.o summary.o xml_scan.o)

OBJS-$(CONFIG_ACQ_METADATA_BSF) += ext/acq/clip_xml_clean.o ext/acq/clip_xml_set.o ext/acq/edits.o \
                                   ext/bsf/acq_metadata.o ext/bsf/acq_metadata_anc.o ext/bsf/anc_filter.o
