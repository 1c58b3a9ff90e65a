ACQ_FFMPEG_OBJS = $(addprefix fftools/ext/,data_outputs.o dropped_pictures.o follow.o input_cut.o input_pictures.o \
                                           inputs.o output_pictures.o separate_file.o start_timecode.o tables.o)
ACQ_FFMPEG_OBJS += $(addprefix fftools/ext/,exr_timecode.o strip.o strip_request.o)
ACQ_FFMPEG_OBJS += $(addprefix fftools/ext/,clip_list.o clip_span.o gyro_log.o table_end.o)
ACQ_FFMPEG_OBJS += $(addprefix fftools/ext/,dv_filters.o dv_output.o dv_sound.o)
ACQ_FFMPEG_OBJS += $(if $(CONFIG_SHARED),fftools/ext/shared.o)

OBJS-ffmpeg += $(ACQ_FFMPEG_OBJS)
OUTDIRS     += fftools/ext
$(ACQ_FFMPEG_OBJS): | fftools/ext
