/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Data streams as MPEG-TS has them: RDD 18 goes by the name of KLV, and a frame may be spread over several packets.
 */

#include <string.h>

#include "../common/frame_parts.h"
#include "reader.h"

int ff_acq_identify_klv(FFAcqReader *r, AcqStream *stream, const AVPacket *pkt)
{
    if (stream->track || stream->foreign || stream->st->codecpar->codec_id != AV_CODEC_ID_SMPTE_KLV)
        return 0;
    if (acq_rdd18_is_set(pkt->data, pkt->size) || ff_acq_is_marker(pkt->data, pkt->size)) {
        stream->track = ff_acq_add_track(r, stream->program, stream->st, AV_CODEC_ID_RDD18);
        return stream->track ? 0 : AVERROR(ENOMEM);
    }
    /* A packet that starts with no key is the rest of a frame, and proves nothing. */
    stream->foreign = pkt->size >= 4 && !memcmp(pkt->data, "\x06\x0e\x2b\x34", 4);
    return 0;
}

int ff_acq_close_frame(FFAcqReader *r, AcqTrack *track)
{
    const AVRational rate = ff_acq_frame_rate(r, track->program->video);
    AcqWaiting *w         = track->open_frame;
    AVPacket *pkt;
    int ret;

    if (!w)
        return 0;
    pkt               = w->pkt;
    track->open_frame = NULL;

    if (w->refused)
        return ff_acq_report_fault(r->s, r->s->error_recognition, ff_acq_frame_number(r, track, pkt->pts), pkt->pos,
                                   ACQ_TOO_LARGE);
    if (track->codec_id == AV_CODEC_ID_RDD18 && ff_acq_is_marker(pkt->data, pkt->size) &&
        pkt->size <= ACQ_KLV_KEY_SIZE + 9 + (int)strlen(FF_ACQ_MARKER)) {
        w->refused = 1;
        return 0;
    }
    if ((ret = ff_acq_track_frame(r, track, pkt, w->span)) < 0)
        return ret;
    if ((track->parser.seen || track->announced) && rate.num && !pkt->duration)
        pkt->duration = av_rescale_q(1, av_inv_q(rate), track->st->time_base);
    return 0;
}

static int extend_frame(AcqWaiting *w, const AVPacket *pkt)
{
    int ret = w->refused ? 0 : ff_acq_append_part(w->pkt, pkt);

    w->refused |= ret == AVERROR(ERANGE);
    return w->refused ? 0 : ret;
}

int ff_acq_enqueue_part(FFAcqReader *r, AcqStream *stream, AVPacket *pkt)
{
    AcqTrack *track = stream->track;
    AcqWaiting *w;
    int ret;

    if (track->open_frame && ff_acq_continues_frame(track->open_frame->pkt, pkt))
        return extend_frame(track->open_frame, pkt);
    if ((ret = ff_acq_close_frame(r, track)) < 0)
        return ret;

    ff_acq_follow_clock(r, stream, pkt->pts);
    if (!(w = track->open_frame = ff_acq_queue_append(r, stream, pkt)))
        return AVERROR(ENOMEM);
    w->span.start = ff_acq_time(stream, w->pkt->pts);
    if (w->span.start != AV_NOPTS_VALUE)
        track->complete_until = w->span.start - track->disorder;
    return 0;
}
