/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavformat/ext/common/payload.h"

#include "input_cut.h"

/* No copied picture is displayed longer than this after its decoding time. */
#define MAX_DELAY (2 * AV_TIME_BASE)

void acq_cut_add_stream(AcqCut *cut, const AVCodecParameters *par, int copied, int decoded)
{
    if (par->codec_type == AVMEDIA_TYPE_VIDEO) {
        cut->copies_video |= copied;
        cut->decodes_video |= decoded;
        cut->video_reorders |= copied && par->video_delay;
    }
}

/** Ancillary data with no camera metadata is cut as it always was. Demuxers give the others a frame rate. */
static int applies_to(const AVStream *st)
{
    const enum AVCodecID codec_id = st->codecpar->codec_id;

    if (codec_id == AV_CODEC_ID_SMPTE_436M_ANC || codec_id == AV_CODEC_ID_SMPTE_2038)
        return st->avg_frame_rate.num > 0;
    return ff_acq_codec_kinds(codec_id);
}

int acq_cut_drops(const AcqCut *cut, const AVStream *st, const AVPacket *pkt)
{
    if (!applies_to(st) || cut->copies_video)
        return 0;
    return pkt->flags & AV_PKT_FLAG_DISCARD || (cut->start != AV_NOPTS_VALUE && pkt->pts != AV_NOPTS_VALUE &&
                                                pkt->pts < av_rescale_q(cut->start, AV_TIME_BASE_Q, pkt->time_base));
}

/** The trim filter counts the duration from the first frame, which may come after the start. */
static int is_trimmed(const AcqCut *cut, const AVPacket *pkt, int64_t end)
{
    const int64_t start = av_sat_add64(av_sat_sub64(end, cut->duration), cut->late_start);
    int64_t elapsed     = av_sat_sub64(pkt->pts, av_rescale_q(start, AV_TIME_BASE_Q, pkt->time_base));

    if (cut->decodes_video && !cut->has_key_frame)
        return 0;
    if (pkt->duration > 0)
        elapsed -= elapsed % pkt->duration;
    return elapsed >= av_rescale_q(cut->duration, AV_TIME_BASE_Q, pkt->time_base);
}

static void follow_video(AcqCut *cut, const AVPacket *pkt, int64_t dts, int64_t end)
{
    const int64_t start = av_sat_sub64(end, cut->duration);
    const int64_t pts   = pkt->pts == AV_NOPTS_VALUE ? dts : av_rescale_q(pkt->pts, pkt->time_base, AV_TIME_BASE_Q);

    /* A seek in a transport stream ends between key frames, and the decoder waits for the next. */
    if (!cut->has_key_frame && pkt->flags & AV_PKT_FLAG_KEY) {
        cut->has_key_frame = 1;
        cut->late_start    = dts > start ? av_sat_sub64(pts, start) : 0;
    }
    cut->video_has_ended |= dts >= end;
    if (!cut->video_has_ended)
        cut->video_end = FFMAX(cut->video_end, pts);
}

int acq_cut_ends(AcqCut *cut, const AVStream *st, const AVPacket *pkt, int64_t dts, int64_t end)
{
    if (st->codecpar->codec_type == AVMEDIA_TYPE_VIDEO)
        follow_video(cut, pkt, dts, end);
    if (!applies_to(st) || pkt->pts == AV_NOPTS_VALUE)
        return dts >= end;

    if ((cut->decodes_video || !cut->copies_video) && !is_trimmed(cut, pkt, end))
        return 0;
    if (!cut->copies_video)
        return 1;
    if (cut->video_reorders && dts < av_sat_add64(end, MAX_DELAY) && (!cut->video_has_ended || dts <= cut->video_end))
        return 0;
    return dts >= end;
}

int acq_has_exploded(const AVFormatContext *s, int error)
{
    if (error != AVERROR_INVALIDDATA || !(s->error_recognition & AV_EF_EXPLODE))
        return 0;
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (ff_acq_codec_kinds(s->streams[i]->codecpar->codec_id))
            return 1;
    return 0;
}
