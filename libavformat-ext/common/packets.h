/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A short list of packets, whose memory is used again for each picture.
 */

#ifndef AVFORMAT_EXT_COMMON_PACKETS_H
#define AVFORMAT_EXT_COMMON_PACKETS_H

#include "libavcodec/packet.h"
#include "libavutil/error.h"
#include "libavutil/mem.h"

/** Zero it before the first use. */
typedef struct AcqPackets {
    AVPacket **list;
    int count;
    int nb_allocated;
} AcqPackets;

/** @return a new, blank last packet, or NULL without memory */
static inline AVPacket *ff_acq_packets_grow(AcqPackets *packets)
{
    if (packets->count == packets->nb_allocated) {
        AVPacket *pkt = av_packet_alloc();

        if (!pkt || av_dynarray_add_nofree(&packets->list, &packets->nb_allocated, pkt) < 0) {
            av_packet_free(&pkt);
            return NULL;
        }
    }
    return packets->list[packets->count++];
}

/** Append a reference to a packet, with more flags. */
static inline int ff_acq_packets_add(AcqPackets *packets, const AVPacket *pkt, int flags)
{
    AVPacket *copy = ff_acq_packets_grow(packets);
    int ret        = copy ? av_packet_ref(copy, pkt) : AVERROR(ENOMEM);

    if (ret >= 0)
        copy->flags |= flags;
    return ret;
}

static inline void ff_acq_packets_clear(AcqPackets *packets)
{
    while (packets->count)
        av_packet_unref(packets->list[--packets->count]);
}

static inline void ff_acq_packets_uninit(AcqPackets *packets)
{
    while (packets->nb_allocated)
        av_packet_free(&packets->list[--packets->nb_allocated]);
    av_freep(&packets->list);
    packets->count = 0;
}

#endif /* AVFORMAT_EXT_COMMON_PACKETS_H */
