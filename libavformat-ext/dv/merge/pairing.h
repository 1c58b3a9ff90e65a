/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Find the frames of a capture among those of the tape.
 */

#ifndef AVFORMAT_EXT_DV_MERGE_PAIRING_H
#define AVFORMAT_EXT_DV_MERGE_PAIRING_H

#include "order.h"

/**
 * @param partners receives for each frame of the capture its place in the tape, or -1; the places ascend
 * @return whether any frame was found, or an error
 */
int ff_dv_pair_frames(int *partners, const DVKeyList *tape, const DVKeyList *capture);

#endif /* AVFORMAT_EXT_DV_MERGE_PAIRING_H */
