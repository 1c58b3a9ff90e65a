/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A value's exact text, for tags, tables and merging. Inline, because libavcodec exports nothing new.
 */

#ifndef AVCODEC_EXT_ACQ_PRINT_H
#define AVCODEC_EXT_ACQ_PRINT_H

#include "acq/rdd18.h"
#include "libavutil/bprint.h"
#include "libavutil/error.h"

/** Append a value's text. @return 0 or AVERROR(ENOMEM) */
static inline int ff_acq_print_value(AVBPrint *bp, const AcqRdd18Value *value)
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

#endif /* AVCODEC_EXT_ACQ_PRINT_H */
