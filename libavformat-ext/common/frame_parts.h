/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Joins the packets in which one frame's metadata may come.
 */

#ifndef AVFORMAT_EXT_COMMON_FRAME_PARTS_H
#define AVFORMAT_EXT_COMMON_FRAME_PARTS_H

#include <string.h>

#include "acq/rdd18.h"
#include "libavcodec/codec_id.h"
#include "libavcodec/packet.h"

/** An rtmd sample and an ST 436 element start with a header, so two of them do not make one. */
static inline int ff_acq_codec_has_parts(enum AVCodecID codec_id)
{
    return codec_id != AV_CODEC_ID_RTMD && codec_id != AV_CODEC_ID_SMPTE_436M_ANC;
}

/** In MPEG-TS, a packet without a pts goes on where the last one ended. */
static inline int ff_acq_continues_frame(const AVPacket *frame, const AVPacket *part)
{
    return frame->pts != AV_NOPTS_VALUE && (part->pts == frame->pts || part->pts == AV_NOPTS_VALUE);
}

/** @return 0; AVERROR(ERANGE), with no change, if the frame would pass ACQ_MAX_FRAME_SIZE; or AVERROR(ENOMEM) */
static inline int ff_acq_append_part(AVPacket *frame, const AVPacket *part)
{
    const int size = frame->size;
    int ret;

    if (part->size > ACQ_MAX_FRAME_SIZE - size)
        return AVERROR(ERANGE);
    if ((ret = av_packet_make_writable(frame)) < 0 || (ret = av_grow_packet(frame, part->size)) < 0)
        return ret;
    if (part->size)
        memcpy(frame->data + size, part->data, part->size);
    frame->flags |= part->flags;
    return 0;
}

#endif /* AVFORMAT_EXT_COMMON_FRAME_PARTS_H */
