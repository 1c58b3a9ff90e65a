/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The display order of pictures that have no timestamps, as in an MXF whose
 * index is missing or, in a pipe, still to come.
 */

#ifndef AVFORMAT_EXT_READ_DISPLAY_ORDER_H
#define AVFORMAT_EXT_READ_DISPLAY_ORDER_H

#include "libavcodec/avcodec.h"
#include "libavcodec/codec_par.h"

/** No picture is displayed before one that is stored more than this many earlier. */
#define ACQ_MAX_REORDER 17

typedef struct AcqDisplayOrder {
    AVCodecParserContext *parser;
    AVCodecContext *avctx;
    int64_t group; ///< pictures of a later group are displayed later
    int highest_count;
    int has_odd_counts; ///< H.264 counts fields, unless an encoder chooses otherwise
} AcqDisplayOrder;

typedef struct AcqRank {
    int64_t value;
    int count; ///< the picture's place in its GOP, as the codec states it; 0 if it does not
} AcqRank;

/**
 * Give the next stored picture a rank: lower ranks are displayed first, equal ones as stored.
 *
 * @return 1; 0 if the codec does not reorder, or its parser is not built; or an error
 */
int ff_acq_display_rank(AcqDisplayOrder *order, const AVCodecParameters *par, const AVPacket *pkt, AcqRank *rank);

/** @return whether pictures are missing between two that are displayed in a row */
int ff_acq_display_has_gap(const AcqDisplayOrder *order, AcqRank before, AcqRank after);

void ff_acq_display_order_reset(AcqDisplayOrder *order);

#endif /* AVFORMAT_EXT_READ_DISPLAY_ORDER_H */
