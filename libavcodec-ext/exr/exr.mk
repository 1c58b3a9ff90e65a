OBJS-$(CONFIG_EXR_ENCODER) += ext/exr/attributes.o ext/acq/edits_tags.o
