OBJS-$(CONFIG_DV_METADATA_BSF) += ext/bsf/dv_metadata.o
