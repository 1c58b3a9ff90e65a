/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Find the frames of a finished tape that may be one too many, out of order, or paired with the wrong frame.
 * They get is_doubtful.
 */

#ifndef AVFORMAT_EXT_DV_MERGE_DOUBTS_H
#define AVFORMAT_EXT_DV_MERGE_DOUBTS_H

#include "order.h"

/**
 * Check where a capture's frames went.
 *
 * @param unsure its keys that are not is_sure, as they were read
 * @param places by id; the capture's ids go from first_id up to end_id
 */
void ff_dv_doubt_pairs(DVKeyList *tape, const DVKeyList *unsure, const int *places, int first_id, int end_id);

/** Check the frames for which no capture has a time code. */
int ff_dv_doubt_order(DVKeyList *tape);

#endif /* AVFORMAT_EXT_DV_MERGE_DOUBTS_H */
