/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The packets that wait beside the frames of a split: sound, above all. Each sample goes into one piece.
 *
 * A packet that holds one frame's sound goes with that frame, however far unlocked sound has drifted. Other PCM is
 * cut at the sample, and anything else goes where most of it is.
 */

#ifndef AVFORMAT_EXT_DV_SPLIT_OTHERS_H
#define AVFORMAT_EXT_DV_SPLIT_OTHERS_H

#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H
#include "libavformat/avformat.h"

typedef struct DVOtherPackets {
    AVFormatContext *s;
    const AVStream *video;
    int (*pass)(void *opaque, AVPacket *pkt);
    void *opaque;

    PacketList queue;
    int count;
    AVPacket *pkt;
    int64_t last_pos; ///< of the frame before
    int64_t *shifts;  ///< for each stream, what is added to its timestamps in this piece
} DVOtherPackets;

int ff_dv_others_init(DVOtherPackets *o, AVFormatContext *s, const AVStream *video,
                      int (*pass)(void *opaque, AVPacket *pkt), void *opaque);
void ff_dv_others_uninit(DVOtherPackets *o);

int ff_dv_others_put(DVOtherPackets *o, const AVPacket *pkt);

/**
 * Pass on what comes before a frame.
 *
 * @param frame NULL for all that is left
 * @param is_cut whether the frame will begin a piece
 */
int ff_dv_others_pass(DVOtherPackets *o, const AVPacket *frame, int is_cut);

/** Describe the sound of the piece that the frame begins, and make it start with the frame. */
void ff_dv_others_begin_piece(DVOtherPackets *o, const AVPacket *frame, int is_first);

#endif /* AVFORMAT_EXT_DV_SPLIT_OTHERS_H */
