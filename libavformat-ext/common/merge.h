/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Merges the RDD 18 sets that several streams have for one frame, item by item.
 */

#ifndef AVFORMAT_EXT_COMMON_MERGE_H
#define AVFORMAT_EXT_COMMON_MERGE_H

#include <stdint.h>

/** Zero it before the first use, and set size to 0 to start each frame. */
typedef struct AcqMerge {
    uint8_t *sets; ///< a copy, since a payload's bytes last only until its next packet is read
    int size;
    unsigned capacity;
} AcqMerge;

/**
 * Put more values over those so far. What they do not mention, or give the same value, keeps its bytes.
 *
 * @return 0; 1 if they cannot be merged and have replaced all before them; or AVERROR(ENOMEM)
 */
int ff_acq_merge_add(AcqMerge *merge, const uint8_t *sets, int size);

/** @return whether these are the merged sets, byte for byte */
int ff_acq_merge_equals(const AcqMerge *merge, const uint8_t *sets, int size);

void ff_acq_merge_uninit(AcqMerge *merge);

#endif /* AVFORMAT_EXT_COMMON_MERGE_H */
