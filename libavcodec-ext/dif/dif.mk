OBJS-$(CONFIG_DVPROFILE) += ext/dif/audio.o ext/dif/camera.o ext/dif/captions.o ext/dif/export.o \
                            ext/dif/info.o ext/dif/packs.o ext/dif/resample.o ext/dif/tags.o ext/dif/write.o
OBJS-$(CONFIG_DV_CHECK_MUXER) += ext/dv314/tables.o
