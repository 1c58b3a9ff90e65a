/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A sorted array whose entries have a value to look up in their upper half, and a frame's number in the lower.
 */

#ifndef AVFORMAT_EXT_DV_MERGE_INDEX_H
#define AVFORMAT_EXT_DV_MERGE_INDEX_H

#include <stdint.h>
#include <stdlib.h>

#include "libavutil/macros.h"

static inline int dv_index_compare(const void *a, const void *b)
{
    return FFDIFFSIGN(*(const uint64_t *)a, *(const uint64_t *)b);
}

static inline void dv_index_sort(uint64_t *index, int size)
{
    qsort(index, size, sizeof(*index), dv_index_compare);
}

/** @return the first entry whose value is not less, or size */
static inline int dv_index_find(const uint64_t *index, int size, uint32_t value)
{
    int low = 0, high = size;

    while (low < high) {
        int middle = low + (high - low) / 2;

        if (index[middle] >> 32 < value)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

#endif /* AVFORMAT_EXT_DV_MERGE_INDEX_H */
