/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVFORMAT_EXT_TABLES_PRINT_H
#define AVFORMAT_EXT_TABLES_PRINT_H

#include "libavutil/bprint.h"
#include "libavutil/error.h"

#include "acq/rdd18.h"

/** Append a value's text. */
static inline int ff_table_print_value(AVBPrint *bp, const AcqRdd18Value *value)
{
    size_t needed = acq_rdd18_text_size(value);
    unsigned char *room;
    unsigned size;
    int length;

    av_bprint_get_buffer(bp, needed, &room, &size);
    if (size < needed || (length = acq_rdd18_format(value, (char *)room, size)) < 0)
        return AVERROR(ENOMEM);
    bp->len += length;
    return 0;
}

#endif /* AVFORMAT_EXT_TABLES_PRINT_H */
