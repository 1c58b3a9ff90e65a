/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Where frames start in a file of ST 291 words, which has nothing but packets.
 *
 * A frame starts where the packets start to repeat. From the first frame of which
 * that is not true, a mark stands before every frame, and nothing else counts.
 */

#ifndef AVFORMAT_EXT_RAW_ST291_FRAMES_H
#define AVFORMAT_EXT_RAW_ST291_FRAMES_H

#include "acq/st291.h"

#define ST291_MARK_SIZE 24

/** A packet that receivers ignore, as its DID marks it for deletion. Its data is "FRAME". */
extern const uint8_t ff_st291_frame_mark[ST291_MARK_SIZE];

/** What a frame has had so far. Zero it before the first. */
typedef struct St291Frame {
    int has_packets;
    uint64_t first_kind;
    int last_count;
    uint8_t has_count[256]; ///< RDD 18's sequence counts
} St291Frame;

/** @return whether the packet belongs to the next frame */
int ff_st291_starts_frame(const St291Frame *frame, const AcqSt291Packet *packet);

void ff_st291_add_to_frame(St291Frame *frame, const AcqSt291Packet *packet);

#endif /* AVFORMAT_EXT_RAW_ST291_FRAMES_H */
