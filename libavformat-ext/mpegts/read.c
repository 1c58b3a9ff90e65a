/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MPEG-TS: tells RDD 18 from other KLV, and joins the PES packets of a frame.
 */

#include <string.h>

#include "libavformat/demux.h"
#include "libavutil/mem.h"

#include "acq/rdd18.h"

#include "../read/reader.h"

/* A multiple of 188, 192 and 204, so that going back by it keeps the packet alignment. */
#define CATCH_UP_BYTES (7 * 153408)

int ff_acq_ts_identify(FFAcqReader *r, AcqStream *stream, const AVPacket *pkt)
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

int ff_acq_ts_close_frame(FFAcqReader *r, AcqTrack *track)
{
    const AVRational rate = ff_acq_frame_rate(r, track->program, NULL);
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
    if ((track->payload.seen || track->announced) && rate.num && !pkt->duration)
        pkt->duration = av_rescale_q(1, av_inv_q(rate), track->st->time_base);
    return 0;
}

static int continues_frame(const AcqTrack *track, const AVPacket *pkt)
{
    const AVPacket *frame = track->open_frame->pkt;

    return frame->pts != AV_NOPTS_VALUE && (pkt->pts == frame->pts || pkt->pts == AV_NOPTS_VALUE);
}

static int extend_frame(AcqWaiting *w, const AVPacket *pkt)
{
    const int size = w->pkt->size;
    int ret;

    w->refused |= pkt->size > ACQ_MAX_FRAME_SIZE - size;
    if (w->refused)
        return 0;
    if ((ret = av_grow_packet(w->pkt, pkt->size)) < 0)
        return ret;
    memcpy(w->pkt->data + size, pkt->data, pkt->size);
    w->pkt->flags |= pkt->flags & AV_PKT_FLAG_CORRUPT;
    return 0;
}

int ff_acq_ts_enqueue(FFAcqReader *r, AcqStream *stream, AVPacket *pkt)
{
    AcqTrack *track = stream->track;
    AcqWaiting *w;
    int ret;

    if (track->open_frame && continues_frame(track, pkt))
        return extend_frame(track->open_frame, pkt);
    if ((ret = ff_acq_ts_close_frame(r, track)) < 0)
        return ret;

    ff_acq_follow_clock(r, stream, pkt->pts);
    if (!(w = track->open_frame = ff_acq_queue_append(r, stream, pkt)))
        return AVERROR(ENOMEM);
    w->span.start = ff_acq_time(stream, w->pkt->pts);
    if (w->span.start != AV_NOPTS_VALUE)
        track->complete_until = w->span.start - track->disorder;
    return 0;
}

/** Read up to the end position, and queue the metadata from the time that the seek has reached. */
static int read_metadata_before(FFAcqReader *r, int64_t end, const int64_t *reached, int count, FFAcqReadFunc *read)
{
    AVPacket *pkt = av_packet_alloc();
    int ret       = pkt ? 0 : AVERROR(ENOMEM);

    /* The demuxer drops its unfinished packets only if the position changes, so stop beyond the end, not at it. */
    while (ret >= 0 && avio_tell(r->s->pb) <= end && ff_acq_read_demuxer(r, pkt, read) >= 0) {
        const int index = pkt->stream_index;

        if (index < count && r->streams[index]->track && pkt->pos < end && pkt->pts != AV_NOPTS_VALUE &&
            pkt->pts >= reached[index])
            ret = ff_acq_ts_enqueue(r, r->streams[index], pkt);
        av_packet_unref(pkt);
    }
    av_packet_free(&pkt);
    return ret;
}

int ff_acq_ts_catch_up(FFAcqReader *r, FFAcqReadFunc *read)
{
    AVFormatContext *s = r->s;
    const int64_t end  = avio_tell(s->pb);
    const int count    = r->nb_streams;
    int64_t *reached, position;
    int wanted = 0, ret;

    r->has_seeked = 0;
    for (int i = 0; i < count; i++)
        wanted |= r->streams[i]->track && (r->streams[i]->track->announced || r->streams[i]->track->payload.seen);
    if (!wanted)
        return 0;

    if (!(reached = av_malloc_array(count, sizeof(*reached))))
        return AVERROR(ENOMEM);
    for (int i = 0; i < count; i++)
        reached[i] = ffstream(s->streams[i])->cur_dts;

    ret = avio_seek(s->pb, FFMAX(end - CATCH_UP_BYTES, 0), SEEK_SET) < 0
              ? 0
              : read_metadata_before(r, end, reached, count, read);

    /* Put the demuxer back as the seek left it. */
    r->catching_up = 1;
    ff_read_frame_flush(s);
    r->catching_up = 0;
    for (int i = 0; i < count; i++)
        ffstream(s->streams[i])->cur_dts = reached[i];
    av_free(reached);
    position = avio_seek(s->pb, end, SEEK_SET);
    return position < 0 ? position : ret;
}
