/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Where frames begin in a raw RDD 18 file.
 *
 * The file is the frames' sets back to back. A frame ends before a set that it has already, and before one that
 * RDD 18 puts earlier (lens, camera, others). A frame that this would get wrong, or that is empty, follows a mark:
 * a KLV fill item with the frame's size.
 */

#ifndef AVFORMAT_EXT_RAW_RDD18_SPLIT_H
#define AVFORMAT_EXT_RAW_RDD18_SPLIT_H

#include "acq/rdd18.h"

#define FF_RDD18_MARK_SIZE 29

/** The sets of a frame so far. Zero it to start one. */
typedef struct Rdd18Splitter {
    int count;
    int last_kind;
    uint8_t ids[32][16]; ///< of its first user-defined sets
    int nb_ids;
} Rdd18Splitter;

/**
 * Add a set, or broken bytes, to the frame.
 * @return 1, or 0 and nothing changes if it begins the next frame
 */
int ff_rdd18_split_add(Rdd18Splitter *frame, const uint8_t *set, size_t size);

void ff_rdd18_write_mark(uint8_t mark[FF_RDD18_MARK_SIZE], uint32_t frame_size);

/** @return the size of the frame after the mark that data starts with, or -1 if it does not */
int64_t ff_rdd18_read_mark(const uint8_t *data, size_t size);

#endif /* AVFORMAT_EXT_RAW_RDD18_SPLIT_H */
