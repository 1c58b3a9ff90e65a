TABLE_MUXER_OBJS = $(addprefix ext/text/,cells.o names.o rows.o) ext/anc/gather.o

OBJS-$(CONFIG_ACQ_CSV_DEMUXER) += $(addprefix ext/text/,csvdec.o csv_frame.o csv_split.o csv_table.o csv_timing.o \
                                                        csv_value.o decode.o names.o spool.o)
OBJS-$(CONFIG_ACQ_CSV_MUXER)   += $(TABLE_MUXER_OBJS) $(addprefix ext/text/,csvenc.o csv_split.o decode.o spool.o)
OBJS-$(CONFIG_ACQ_JSONL_MUXER) += $(TABLE_MUXER_OBJS) ext/text/jsonlenc.o ext/text/json.o
OBJS-$(CONFIG_ACQ_SRT_MUXER)   += $(TABLE_MUXER_OBJS) ext/text/srtenc.o
