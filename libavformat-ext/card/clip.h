/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reads one clip of a card, and closes it again.
 */

#ifndef AVFORMAT_EXT_CARD_CLIP_H
#define AVFORMAT_EXT_CARD_CLIP_H

#include "search.h"
#include "values.h"

/**
 * Make a clip's row. One that cannot be read has the cause in its row, which is no failure.
 *
 * @param values     is for this function's use, so that it allocates once for all clips
 * @param has_ranges whether to read all frames, and not only the first values
 * @return 0; FFERROR_REDO for a file of sound only, which gets no row; or an error
 */
int ff_card_read_clip(AVFormatContext *s, const CardEntry *entry, CardValues *values, int has_ranges, AVPacket *pkt);

#endif /* AVFORMAT_EXT_CARD_CLIP_H */
