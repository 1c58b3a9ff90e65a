# These are always built: libavdevice links to stream.o, and every demuxer passes through input.o.
OBJS                          += ext/dv/containers.o ext/dv/input.o ext/dv/stream.o
OBJS-$(CONFIG_DV_DEMUXER)     += ext/dv/demux.o ext/dv/framer.o ext/dv/repair.o ext/dv/sound.o ext/dv/survey.o \
                                 ext/dv/unwrap.o ext/dv/split/chapters.o ext/dv/split/scene_list.o ext/dv/split/scenes.o
OBJS-$(CONFIG_DV_MUXER)       += ext/dv/mux.o ext/dv/mux_audio.o ext/dv/mux_input.o ext/dv/mux_match.o \
                                 ext/dv/mux_packs.o ext/dv/sound.o
SHLIBOBJS-$(CONFIG_DVPROFILE) += ext/dv/dif.o

OBJS-$(CONFIG_DV_CHECK_MUXER)      += ext/dv/check/automaton.o ext/dv/check/muxer.o ext/dv/check/packs.o \
                                      ext/dv/check/report.o ext/dv/check/structure.o ext/dv/check/summary.o \
                                      ext/dv/check/video.o ext/dv/missing.o ext/dv/split/scene_list.o \
                                      ext/dv/split/scenes.o
SHLIBOBJS-$(CONFIG_DV_CHECK_MUXER) += ext/dv/check/tables.o

OBJS-$(CONFIG_DV_MERGE_DEMUXER) += ext/dv/merge/capture.o ext/dv/merge/demux.o ext/dv/merge/doubts.o \
                                   ext/dv/merge/guesses.o ext/dv/merge/join.o ext/dv/merge/key.o \
                                   ext/dv/merge/order.o ext/dv/missing.o \
                                   ext/dv/merge/pairing.o ext/dv/merge/parts.o ext/dv/merge/repeats.o

OBJS-$(CONFIG_SEGMENT_MUXER)        += ext/dv/split/others.o ext/dv/split/scenes.o ext/dv/split/split.o
OBJS-$(CONFIG_STREAM_SEGMENT_MUXER) += ext/dv/split/others.o ext/dv/split/scenes.o ext/dv/split/split.o
