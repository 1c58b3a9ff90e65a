/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What acq_csv, acq_jsonl and acq_srt share: turning a frame's record into a row.
 */

#ifndef AVFORMAT_EXT_TABLES_ROWS_H
#define AVFORMAT_EXT_TABLES_ROWS_H

#include "libavutil/opt.h"
#include "libavutil/timecode.h"

#include "libavformat/avformat.h"

#include "../write/frames.h"
#include "card_table.h"
#include "cells.h"
#include "dv_values.h"

/** The start of each of these muxers' private data. */
typedef struct TableMuxContext {
    const AVClass *class;
    char *fields;
    int raw;
    int camera;
    int float_order;
    int64_t min_rows;

    /** Write the row in cells. line is empty, and for its use. */
    int (*print_row)(AVFormatContext *s);
    TableCells cells;
    AVBPrint line;
    AcqFrame place; ///< of the row that is being written, or was last; it has no parts
    int kinds_seen;

    AVDictionary *clip_tags; ///< the camera and lens of the clip's XML, by item
    int is_dv;               ///< the rows are the packets of one DV stream
    DVValues dv;
    int warned_of_cameras;

    CardTable *card; ///< if the rows are clips; then of the rest only line is used
} TableMuxContext;

extern const AVClass ff_table_muxer_class;

/** @param default_fields the columns if the user chose none, or NULL for all */
int ff_table_init(AVFormatContext *s, const char *default_fields, int (*print_row)(AVFormatContext *s));
int ff_table_write_packet(AVFormatContext *s, AVPacket *pkt);
int ff_table_write_trailer(AVFormatContext *s);
void ff_table_deinit(AVFormatContext *s);
int ff_table_query_codec(enum AVCodecID codec_id, int std_compliance);

/** Write line to the output. */
int ff_table_write_line(AVFormatContext *s);

#endif /* AVFORMAT_EXT_TABLES_ROWS_H */
