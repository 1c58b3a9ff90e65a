/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A clip's values: those of its first frame, and the least and greatest of each number.
 */

#ifndef AVFORMAT_EXT_CARD_VALUES_H
#define AVFORMAT_EXT_CARD_VALUES_H

#include "acq/st315.h"

#include "../common/clip_row.h"
#include "../common/frame.h"

typedef struct CardBound {
    double number;
    char text[64];
} CardBound;

typedef struct CardRange {
    int is_set;
    CardBound min, max;
} CardRange;

/** Zero it before use. */
typedef struct CardValues {
    AcqBuffer sets, poses; ///< of the earliest frame that has any
    int64_t sets_frame, poses_frame;
    int camera; ///< whose poses count: the first that is met

    CardRange *ranges; ///< by item, and then by ST 315 parameter
    int nb_items;
} CardValues;

/** Start a clip. */
int ff_card_values_reset(CardValues *values);
void ff_card_values_free(CardValues *values);

/** Take a merged record. Frames may come in any order. */
int ff_card_values_add(CardValues *values, const AcqFrame *frame);

/** Append the cells. */
int ff_card_values_print(const CardValues *values, AVBPrint *row);

#endif /* AVFORMAT_EXT_CARD_VALUES_H */
