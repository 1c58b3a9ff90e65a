OBJS-$(CONFIG_ACQ_CLIPS_DEMUXER) += $(addprefix ext/card/,clipsdec.o clip.o search.o values.o)
