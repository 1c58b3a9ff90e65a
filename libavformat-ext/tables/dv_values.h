/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A DV frame as a table's row: the tags that decoding would give it, read from its packs and status bits alone.
 */

#ifndef AVFORMAT_EXT_TABLES_DV_VALUES_H
#define AVFORMAT_EXT_TABLES_DV_VALUES_H

#include "libavcodec/ext/dif/info.h"
#include "libavcodec/packet.h"

#include "cells.h"

/** Zero it before the first frame. */
typedef struct DVValues {
    DIFInfo info;
    AVDictionary *tags; ///< of the last frame; to be freed
    int warned_of_format;
} DVValues;

/** A frame that cannot be read has no values, and gets a warning. */
int ff_table_read_dv(DVValues *dv, void *log, const AVPacket *pkt, int64_t frame);

void ff_table_put_dv(TableCells *c, const DVValues *dv);

#endif /* AVFORMAT_EXT_TABLES_DV_VALUES_H */
