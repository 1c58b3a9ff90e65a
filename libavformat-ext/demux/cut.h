/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * For the ffmpeg program: cuts a data stream where -ss and -t before -i cut its video.
 *
 * Video that is decoded is cut by the trim filter, at display times. Video that
 * is copied starts at the key frame before, and ends at a decoding time.
 */

#ifndef AVFORMAT_EXT_DEMUX_CUT_H
#define AVFORMAT_EXT_DEMUX_CUT_H

#include "libavformat/avformat.h"

#include "../payload/payload.h"

/* No copied picture is displayed longer than this after its decoding time. */
#define ACQ_CUT_MAX_DELAY (2 * AV_TIME_BASE)

typedef struct AcqCut {
    int64_t start;    ///< of the trim filter, or AV_NOPTS_VALUE
    int64_t duration; ///< INT64_MAX if there is no end
    int copies_video, decodes_video;

    int video_reorders, video_has_ended;
    int64_t video_end; ///< of the copied pictures so far
} AcqCut;

static inline void acq_cut_add_stream(AcqCut *cut, const AVCodecParameters *par, int copied, int decoded)
{
    if (par->codec_type == AVMEDIA_TYPE_VIDEO) {
        cut->copies_video |= copied;
        cut->decodes_video |= decoded;
        cut->video_reorders |= copied && par->video_delay;
    }
}

/** @return whether the packet describes a frame before the first one */
static inline int acq_cut_drops(const AcqCut *cut, const AVCodecParameters *par, const AVPacket *pkt)
{
    if (!ff_acq_codec_kinds(par->codec_id) || cut->copies_video)
        return 0;
    return pkt->flags & AV_PKT_FLAG_DISCARD || (cut->start != AV_NOPTS_VALUE && pkt->pts != AV_NOPTS_VALUE &&
                                                pkt->pts < av_rescale_q(cut->start, AV_TIME_BASE_Q, pkt->time_base));
}

/** The trim filter counts the duration from the first frame, which may come a little after the start. */
static inline int acq_cut_is_trimmed(const AcqCut *cut, const AVPacket *pkt, int64_t end)
{
    const int64_t start = av_rescale_q(av_sat_sub64(end, cut->duration), AV_TIME_BASE_Q, pkt->time_base);
    int64_t elapsed     = av_sat_sub64(pkt->pts, start);

    if (pkt->duration > 0)
        elapsed -= elapsed % pkt->duration;
    return elapsed >= av_rescale_q(cut->duration, AV_TIME_BASE_Q, pkt->time_base);
}

/**
 * @param dts the packet's decoding time, and
 * @param end the end of the input, in AV_TIME_BASE
 * @return whether stream copy ends before this packet
 */
static inline int acq_cut_ends(AcqCut *cut, const AVCodecParameters *par, const AVPacket *pkt, int64_t dts, int64_t end)
{
    if (par->codec_type == AVMEDIA_TYPE_VIDEO && pkt->pts != AV_NOPTS_VALUE && !cut->video_has_ended) {
        cut->video_has_ended = dts >= end;
        if (!cut->video_has_ended)
            cut->video_end = FFMAX(cut->video_end, av_rescale_q(pkt->pts, pkt->time_base, AV_TIME_BASE_Q));
    }
    if (!ff_acq_codec_kinds(par->codec_id) || pkt->pts == AV_NOPTS_VALUE)
        return dts >= end;

    if ((cut->decodes_video || !cut->copies_video) && !acq_cut_is_trimmed(cut, pkt, end))
        return 0;
    if (!cut->copies_video)
        return 1;
    if (cut->video_reorders && dts < av_sat_add64(end, ACQ_CUT_MAX_DELAY) &&
        (!cut->video_has_ended || dts <= cut->video_end))
        return 0;
    return dts >= end;
}

/** @return whether -err_detect explode has stopped the demuxer in a file with metadata */
static inline int acq_has_exploded(const AVFormatContext *s, int error)
{
    if (error != AVERROR_INVALIDDATA || !(s->error_recognition & AV_EF_EXPLODE))
        return 0;
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (ff_acq_codec_kinds(s->streams[i]->codecpar->codec_id))
            return 1;
    return 0;
}

#endif /* AVFORMAT_EXT_DEMUX_CUT_H */
