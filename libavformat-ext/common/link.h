/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A record on its way to a muxer. It travels as the packets of its data streams, so that bitstream filters and muxers
 * that wrap others see them; a link on each, and on the picture, lets the write stage put it together again.
 *
 * The picture comes first. Then each of its data streams has at least one packet, if only an empty one.
 */

#ifndef AVFORMAT_EXT_COMMON_LINK_H
#define AVFORMAT_EXT_COMMON_LINK_H

#include "flags.h"
#include "frame_timecode.h"

typedef struct AcqLink {
    int64_t serial;            ///< names the picture among those of all the output's videos
    int64_t number;            ///< its place in its video's display order, or -1 if that is not known
    AcqFrameTimecode timecode; ///< what the output's would be if it started here
    int clip_differences;      ///< see AcqFrame
    int is_last;               ///< of a data packet: its stream has no more for this picture
} AcqLink;

static inline int ff_acq_link_add(AVPacket *pkt, const AcqLink *link)
{
    uint8_t *side_data = av_packet_new_side_data(pkt, ACQ_PKT_DATA_LINK, sizeof(*link));

    if (!side_data)
        return AVERROR(ENOMEM);
    memcpy(side_data, link, sizeof(*link));
    return 0;
}

/** @return NULL if the packet has none */
static inline const AcqLink *ff_acq_link_get(const AVPacket *pkt)
{
    size_t size;
    const uint8_t *side_data = av_packet_get_side_data(pkt, ACQ_PKT_DATA_LINK, &size);

    return size == sizeof(AcqLink) ? (const AcqLink *)side_data : NULL;
}

#endif /* AVFORMAT_EXT_COMMON_LINK_H */
