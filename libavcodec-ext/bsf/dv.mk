OBJS-$(CONFIG_DV_METADATA_BSF)  += ext/bsf/dv_metadata.o
OBJS-$(CONFIG_DV_FIT_SOUND_BSF) += ext/bsf/dv_fit_sound.o
OBJS-$(CONFIG_DV_REPEAT_BSF)    += ext/bsf/dv_repeat.o
