TABLE_MUXER_OBJS = $(addprefix ext/tables/,cells.o names.o rows.o) ext/common/frame_values.o ext/common/gather.o

OBJS-$(CONFIG_ACQ_CSV_DEMUXER) += $(addprefix ext/tables/,csvdec.o csv_frame.o csv_split.o csv_table.o csv_timing.o \
                                                        csv_value.o decode.o names.o spool.o)
OBJS-$(CONFIG_ACQ_CSV_MUXER)   += $(TABLE_MUXER_OBJS) $(addprefix ext/tables/,csvenc.o csv_split.o decode.o spool.o)
OBJS-$(CONFIG_ACQ_JSONL_MUXER) += $(TABLE_MUXER_OBJS) ext/tables/jsonlenc.o ext/common/json.o
OBJS-$(CONFIG_ACQ_SRT_MUXER)   += $(TABLE_MUXER_OBJS) ext/tables/srtenc.o
