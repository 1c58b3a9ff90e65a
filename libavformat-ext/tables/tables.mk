TABLE_MUXER_OBJS = $(addprefix ext/tables/,card_table.o cells.o dv_values.o names.o rows.o spool.o)

OBJS-$(CONFIG_ACQ_CSV_DEMUXER) += $(addprefix ext/tables/,csvdec.o csv_frame.o csv_split.o csv_table.o csv_timing.o \
                                                        csv_units.o csv_value.o decode.o names.o spool.o)
OBJS-$(CONFIG_ACQ_CSV_MUXER)   += $(TABLE_MUXER_OBJS) $(addprefix ext/tables/,csvenc.o csv_split.o decode.o)
OBJS-$(CONFIG_ACQ_JSONL_MUXER) += $(TABLE_MUXER_OBJS) ext/tables/jsonlenc.o ext/common/json.o
OBJS-$(CONFIG_ACQ_SRT_MUXER)   += $(TABLE_MUXER_OBJS) ext/tables/srtenc.o
OBJS-$(CONFIG_ALE_MUXER)       += $(addprefix ext/tables/,aleenc.o card_table.o names.o spool.o)
OBJS-$(CONFIG_GCSV_MUXER)      += $(addprefix ext/tables/,gcsvenc.o motion.o names.o)
