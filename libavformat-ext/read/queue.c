/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * av_read_frame() with a queue in which packets wait for metadata.
 */

#include "libavutil/mem.h"

#include "../common/frame_parts.h"
#include "reader.h"

/* Reached only if timestamps stand still. The first packet then leaves with what there is. */
#define MAX_WAITING       8192
#define MAX_WAITING_BYTES (512 << 20)

static void drop_first(FFAcqReader *r)
{
    AcqWaiting *w = r->first;

    r->first = w->next;
    if (!r->first)
        r->last = NULL;
    r->nb_waiting--;
    r->waiting_bytes -= w->counted_size;
    av_packet_free(&w->pkt);
    av_free(w);
}

void ff_acq_demux_flush(AVFormatContext *s)
{
    FFAcqReader *r = acq_reader(s);

    if (!r || r->catching_up)
        return;
    while (r->first)
        drop_first(r);
    r->status         = 0;
    r->first_position = 0;

    for (AcqProgram *program = r->programs; program; program = program->next) {
        program->now   = INT64_MIN;
        program->epoch = 0;
        for (AcqTrack *track = program->tracks; track; track = track->next) {
            ff_acq_join_forget(&track->packets, INT64_MAX);
            ff_acq_join_forget(&track->poses, INT64_MAX);
            track->complete_until = INT64_MIN;
            track->open_frame     = NULL;
        }
    }
    for (int i = 0; i < r->nb_streams; i++) {
        AcqStream *stream = r->streams[i];

        stream->epoch = stream->jumps = stream->nb_pictures = 0;
        stream->last_timestamp = stream->last_dts = stream->last_time = AV_NOPTS_VALUE;
        ff_acq_display_order_reset(&stream->order);
        if (stream->avchd)
            ff_acq_avchd_flush(stream);
    }
}

/** Move the last packet ahead of the picture and sound of its time, for callers that stop reading at some time. */
static void bring_forward(FFAcqReader *r, AcqWaiting *before_last, int64_t time)
{
    AcqWaiting *last  = r->last;
    AcqWaiting **link = NULL;

    for (AcqWaiting **at = &r->first; *at != last; at = &(*at)->next) {
        if ((*at)->stream == last->stream)
            link = NULL;
        else if (!link && (*at)->decoded >= time)
            link = at;
    }
    if (!link)
        return;
    before_last->next = NULL;
    r->last           = before_last;
    last->next        = *link;
    *link             = last;
}

static int enqueue_metadata(FFAcqReader *r, AcqStream *stream, AVPacket *pkt)
{
    AcqTrack *track    = stream->track;
    const AcqSpan span = {
        .start    = ff_acq_time(stream, pkt->pts),
        .duration = FFMAX(ff_acq_time(stream, pkt->duration) - stream->epoch, 0),
        .preroll  = !!(pkt->flags & AV_PKT_FLAG_DISCARD),
    };
    AcqWaiting *previous = r->last;
    int ret;

    /* What an edit list hides is of use only beside the hidden pictures that precede the clip. */
    if (span.preroll && (!stream->program->reads_video || pkt->pts >= stream->st->start_time))
        return 0;
    if (track->is_cndm && (ret = ff_acq_canon_unwrap(pkt)) < 0)
        return ret;
    if (track->cut_position && pkt->pos == track->cut_position)
        pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
    if (span.start != AV_NOPTS_VALUE)
        track->complete_until = span.start + span.duration;
    /* Where no picture is read, one track's packets show that another has none for a time. */
    if (span.start != AV_NOPTS_VALUE && stream->program->video && r->streams[stream->program->video->index]->is_listed)
        stream->program->now = span.start;
    if ((ret = ff_acq_track_frame(r, track, pkt, span)) < 0)
        return ret;
    if (stream->st->discard >= AVDISCARD_ALL || (!pkt->size && track->codec_id == AV_CODEC_ID_RTMD))
        return 0;
    if (!ff_acq_queue_append(r, stream, pkt))
        return AVERROR(ENOMEM);
    if (r->container->has_own_order && span.start != AV_NOPTS_VALUE)
        bring_forward(r, previous, span.start);
    return 0;
}

/** @return whether a packet is of KLV that we read only to look at it, or is a listed picture left over from probing */
static int is_unwanted(const AcqStream *stream)
{
    return stream->is_listed ||
           (stream->own_discard == AVDISCARD_ALL && stream->st->codecpar->codec_id == AV_CODEC_ID_SMPTE_KLV);
}

static int enqueue(FFAcqReader *r, AVPacket *pkt)
{
    AcqStream *stream = r->streams[pkt->stream_index];
    const int video   = ff_acq_is_picture_stream(stream->st);
    AcqWaiting *w;

    if (stream->track && !r->container->is_playlist)
        return r->container->is_transport && ff_acq_codec_has_parts(stream->track->codec_id)
                   ? ff_acq_enqueue_part(r, stream, pkt)
                   : enqueue_metadata(r, stream, pkt);
    if (is_unwanted(stream))
        return 0;

    if (!(w = ff_acq_queue_append(r, stream, pkt)))
        return AVERROR(ENOMEM);
    if ((video || stream->st->codecpar->codec_type == AVMEDIA_TYPE_AUDIO) && w->pkt->dts != AV_NOPTS_VALUE &&
        !(w->pkt->flags & AV_PKT_FLAG_DISCARD)) {
        ff_acq_follow_clock(r, stream, w->pkt->dts);
        stream->program->now = w->decoded = ff_acq_time(stream, w->pkt->dts);
    }
    return video ? ff_acq_picture_enter(r, w) : 0;
}

/** Finish frames to which nothing has been added for too long, or all of them. */
static int close_frames(FFAcqReader *r, int all)
{
    for (AcqProgram *program = r->programs; program; program = program->next) {
        for (AcqTrack *track = program->tracks; track; track = track->next) {
            const AcqWaiting *w = track->open_frame;
            int ret;

            if (!w || (!all && w->span.start != AV_NOPTS_VALUE &&
                       program->now <= w->span.start + ff_acq_max_delay(r, program)))
                continue;
            if ((ret = ff_acq_close_frame(r, track)) < 0)
                return ret;
        }
    }
    return 0;
}

static int must_drain(const FFAcqReader *r)
{
    return r->status || r->nb_waiting > MAX_WAITING || r->waiting_bytes > MAX_WAITING_BYTES;
}

/** After damage or silence the clip has no more metadata. After any other error there may be more, unread. */
static int has_failed(const FFAcqReader *r)
{
    return r->status && r->status != AVERROR_EOF && r->status != AVERROR_INVALIDDATA && r->status != AVERROR(ETIMEDOUT);
}

static int is_ready(const FFAcqReader *r, const AcqWaiting *w)
{
    if (w->stream->track && w->stream->track->open_frame == w)
        return 0;
    return must_drain(r) || !w->is_picture || ff_acq_picture_is_ready(r, w);
}

/** @return 1 if the caller gets the packet, 0 if it is dropped, or an error */
static int dequeue(FFAcqReader *r, AVPacket *pkt)
{
    AcqWaiting *w = r->first;
    int ret       = w->is_picture ? ff_acq_picture_leave(r, w) : 0;

    if (ret >= 0 && !(w->stream->track && (w->stream->st->discard >= AVDISCARD_ALL || w->refused)) &&
        (w->pkt->pos < 0 || w->pkt->pos >= r->first_position)) {
        av_packet_move_ref(pkt, w->pkt);
        ret = 1;
    }
    drop_first(r);
    return ret;
}

static int resume(FFAcqReader *r, FFAcqReadFunc *read)
{
    r->has_seeked = 0;
    for (int i = 0; i < r->nb_streams; i++) {
        AcqStream *stream  = r->streams[i];
        const int64_t time = av_sat_sub64(r->seek_time, ff_acq_start_time(r, stream->st) - 3);

        if (stream->shown)
            stream->next_listed = FFMAX(ff_acq_picture_from(r, stream, time) - 1, 0);
    }
    return r->container->after_seek ? r->container->after_seek(r, read) : 0;
}

/** @return 1 if pkt need not wait, 0 if it was queued or dropped, or an error */
static int read_next(FFAcqReader *r, AVPacket *pkt, FFAcqReadFunc *read)
{
    int ret;

    if ((ret = ff_acq_update_streams(r)) < 0)
        return ret;
    if (r->has_seeked && (ret = resume(r, read)) < 0)
        return ret;
    if (!r->first && (ret = ff_acq_enqueue_listed(r)))
        return FFMIN(ret, 0);
    if ((ret = ff_acq_read_demuxer(r, pkt, read)) < 0)
        return ret;

    if (r->nb_streams < (int)r->s->nb_streams)
        ret = ff_acq_update_streams(r);
    if (ret >= 0)
        ret = ff_acq_identify_klv(r, r->streams[pkt->stream_index], pkt);
    if (ret >= 0 && !r->first && !r->has_tracks && !acq_reorders(r) && !acq_gives_records(r) &&
        !is_unwanted(r->streams[pkt->stream_index])) {
        av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, ACQ_PKT_DATA_EDIT_UNIT);
        return 1;
    }
    if (ret >= 0)
        ret = enqueue(r, pkt);
    av_packet_unref(pkt);
    return ret;
}

int ff_acq_read_frame(AVFormatContext *s, AVPacket *pkt, FFAcqReadFunc *read)
{
    FFAcqReader *r = acq_reader(s);
    int ret;

    if (r->seeking)
        return read(s, pkt);

    for (;;) {
        if ((ret = close_frames(r, must_drain(r))) < 0) {
            r->status = ret;
        } else if (r->first && is_ready(r, r->first)) {
            if ((ret = dequeue(r, pkt)))
                return FFMIN(ret, 0);
        } else if (r->status && !has_failed(r) && (ret = ff_acq_enqueue_listed(r))) {
            if (ret < 0)
                return ret;
        } else if (r->status) {
            ret       = r->status;
            r->status = 0;
            return ret;
        } else {
            ret = read_next(r, pkt, read);
            /* After these the caller may read on, so pictures go on waiting for their metadata. */
            if (ret > 0 || ret == AVERROR(EAGAIN) || ret == AVERROR_EXIT)
                return FFMIN(ret, 0);
            r->status = ret;
            if (ret < 0 && r->is_cut_off)
                ff_acq_doubt_last_pictures(r);
        }
    }
}
