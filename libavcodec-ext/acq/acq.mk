OBJS += ext/acq/frame_props.o

OBJS-$(CONFIG_ACQ_METADATA_BSF) += ext/acq/clip_xml.o ext/acq/edits.o \
                                   ext/bsf/acq_metadata.o ext/bsf/acq_metadata_anc.o ext/bsf/anc_filter.o
