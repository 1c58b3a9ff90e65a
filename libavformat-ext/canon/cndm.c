/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A sample of Canon's cndm track is a run of records, each with a little-endian ID and length. Those with the ID 2 hold
 * KLV sets. The others go unread: 1 is the time code, which the file has in a track of its own too.
 */

#include "libavutil/intreadwrite.h"

#include "../read/reader.h"

#define HEADER_SIZE 8
#define ID_SETS     2

int ff_acq_canon_unwrap(AVPacket *pkt)
{
    int size = 0, ret = av_packet_make_writable(pkt);

    if (ret < 0)
        return ret;
    for (int at = 0, length; pkt->size - at >= HEADER_SIZE; at += HEADER_SIZE + length) {
        /* A record that is cut off is passed on, so that its sets are reported as any damaged ones are. */
        length = FFMIN(AV_RL32(pkt->data + at + 4), (unsigned)(pkt->size - at - HEADER_SIZE));
        if (AV_RL32(pkt->data + at) != ID_SETS)
            continue;
        memmove(pkt->data + size, pkt->data + at + HEADER_SIZE, length);
        size += length;
    }
    av_shrink_packet(pkt, size);
    return 0;
}
