ACQ_FFMPEG_OBJS = $(addprefix fftools/ext/,clip_list.o cut.o encoder.o history.o inputs.o mapping.o outputs.o read.o \
                                           separate.o slate.o start.o strip.o strip_request.o timecode.o write.o)
ACQ_FFMPEG_OBJS += $(addprefix fftools/ext/,dv_filters.o dv_output.o dv_sound.o)
ACQ_FFMPEG_OBJS += $(if $(CONFIG_SHARED),fftools/ext/shared.o)

OBJS-ffmpeg += $(ACQ_FFMPEG_OBJS)
OUTDIRS     += fftools/ext
$(ACQ_FFMPEG_OBJS): | fftools/ext
