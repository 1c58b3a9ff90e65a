OBJS-$(CONFIG_EXR_ENCODER) += ext/exr/attributes.o
