/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Video packets in the queue: their time, and when they may leave.
 */

#include "libavutil/intreadwrite.h"

#include "reader.h"

#define DEFAULT_FRAME_DURATION (AV_TIME_BASE / 25)

/** MP4 makes the picture before a gap last through it; with reordering, it says so of the wrong picture. */
static int64_t picture_duration(const FFAcqReader *r, const AcqWaiting *w)
{
    const int64_t nominal = ff_acq_frame_duration(r, w->stream->st);
    const int64_t stated =
        r->container->has_edit_units ? 0 : ff_acq_time(w->stream, w->pkt->duration) - w->stream->epoch;

    if (stated > 0 && (!nominal || stated < nominal || r->container->is_transport))
        return stated;
    return nominal ? nominal : DEFAULT_FRAME_DURATION;
}

static int64_t unit_time(const FFAcqReader *r, const AcqStream *stream, int64_t unit)
{
    const AVRational rate = ff_acq_frame_rate(r, stream->st);

    return ff_acq_start_time(r, stream->st) + av_rescale_q(av_clip64(unit, INT_MIN, INT_MAX),
                                                           rate.num ? av_inv_q(rate) : (AVRational){ 1, 25 },
                                                           AV_TIME_BASE_Q);
}

/** Change places with those of the last pictures that are displayed later. */
static void reorder(FFAcqReader *r, AcqWaiting *picture)
{
    for (AcqWaiting *w = r->first; w != picture; w = w->next) {
        if (w->stream != picture->stream || !w->may_move)
            continue;
        w->may_move--;
        if (w->rank.value > picture->rank.value) {
            w->span.start = unit_time(r, w->stream, ++w->display_unit);
            picture->display_unit--;
        }
    }
    picture->may_move = ACQ_MAX_REORDER;
}

static int enter_untimed(FFAcqReader *r, AcqWaiting *w, int64_t unit)
{
    AcqStream *stream = w->stream;
    int ret           = ff_acq_display_rank(&stream->order, stream->st->codecpar, w->pkt, &w->rank);

    if (ret < 0)
        return ret;
    w->stored_unit = w->display_unit = unit;
    w->reordered                     = ret;
    if (w->reordered)
        reorder(r, w);
    w->span.start        = unit_time(r, stream, w->display_unit);
    w->decoded           = unit_time(r, stream, unit - ACQ_MAX_REORDER);
    stream->program->now = unit_time(r, stream, unit);
    return 0;
}

int ff_acq_picture_enter(FFAcqReader *r, AcqWaiting *w)
{
    AVPacket *pkt       = w->pkt;
    AcqStream *stream   = w->stream;
    const AVStream *st  = stream->st;
    const uint8_t *unit = av_packet_get_side_data(pkt, ACQ_PKT_DATA_EDIT_UNIT, NULL);

    w->is_picture    = stream->program->tracks || acq_reorders(r) || acq_gives_records(r);
    w->span.duration = picture_duration(r, w);
    w->span.preroll  = !!(pkt->flags & AV_PKT_FLAG_DISCARD);
    /* AVI and bare streams say only in which order the pictures are stored. */
    stream->lacks_pts |= !stream->nb_pictures++ && pkt->pts == AV_NOPTS_VALUE && !r->has_tracks;
    if (unit) {
        const int64_t stored_unit = AV_RN64(unit);

        av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, ACQ_PKT_DATA_EDIT_UNIT);
        /* An H.264 index without reordering is right if the decoder needs no delay. */
        if (st->codecpar->codec_id != AV_CODEC_ID_H264 || st->codecpar->video_delay || pkt->pts == AV_NOPTS_VALUE)
            return enter_untimed(r, w, stored_unit);
    } else if (stream->lacks_pts && !r->container->has_edit_units) {
        const int64_t elapsed = w->decoded == AV_NOPTS_VALUE ? 0 : w->decoded - ff_acq_start_time(r, st);

        return enter_untimed(r, w, FFMAX(stream->nb_pictures - 1, (elapsed + w->span.duration / 2) / w->span.duration));
    }
    w->span.start = ff_acq_time(stream, pkt->pts);
    if (w->decoded == AV_NOPTS_VALUE && !w->span.preroll)
        w->decoded = w->span.start;
    return 0;
}

int ff_acq_enqueue_listed(FFAcqReader *r)
{
    for (int i = 0; i < r->nb_streams; i++) {
        AcqStream *stream = r->streams[i];
        AcqWaiting *w;
        int64_t pts;

        if (!stream->is_listed || stream->next_listed >= stream->nb_listed)
            continue;
        pts = stream->shown ? stream->shown[stream->next_listed] : stream->next_listed;
        stream->next_listed++;
        w = ff_acq_queue_append(
            r, stream, &(AVPacket){ .pts = pts, .dts = pts, .pos = -1, .stream_index = i, .flags = AV_PKT_FLAG_KEY });
        if (!w)
            return AVERROR(ENOMEM);
        w->is_picture = 1;
        w->span.start = w->decoded = ff_acq_time(stream, pts);
        w->span.duration           = picture_duration(r, w);
        w->pkt->duration           = av_rescale_q(w->span.duration, AV_TIME_BASE_Q, stream->st->time_base);
        return 1;
    }
    return 0;
}

/** The metadata of a picture that is displayed after missing ones lay in an edit unit that is missing too. */
void ff_acq_doubt_last_pictures(FFAcqReader *r)
{
    int64_t first_doubtful = INT64_MAX;

    for (const AcqWaiting *w = r->first; w; w = w->next)
        for (const AcqWaiting *before = r->first; w->may_move > ACQ_MAX_REORDER / 2 && before; before = before->next)
            if (before->reordered && before->display_unit == w->display_unit - 1 &&
                ff_acq_display_has_gap(&w->stream->order, before->rank, w->rank))
                first_doubtful = FFMIN(first_doubtful, w->display_unit);
    for (AcqWaiting *w = r->first; w; w = w->next)
        if (w->reordered && w->display_unit >= first_doubtful)
            w->is_in_doubt = 1;
}

int ff_acq_picture_is_ready(const FFAcqReader *r, const AcqWaiting *w)
{
    if (w->may_move)
        return 0;
    return (!r->options->enabled && !acq_gives_records(r)) || w->span.start == AV_NOPTS_VALUE ||
           ff_acq_tracks_have_passed(r, w->stream->program, w->span);
}

static int has_metadata(const AcqProgram *program)
{
    for (const AcqTrack *track = program->tracks; track; track = track->next)
        if (track->announced)
            return 1;
    return 0;
}

/** libavformat's guess would put the pictures a frame or two behind the data stream. */
static void set_timestamps(AcqWaiting *w)
{
    int64_t dts = w->stored_unit - w->stream->st->codecpar->video_delay;

    if (w->stream->last_dts != AV_NOPTS_VALUE && dts <= w->stream->last_dts)
        dts = av_sat_add64(w->stream->last_dts, 1);
    w->pkt->pts = w->display_unit;
    w->pkt->dts = FFMIN(dts, w->display_unit);
}

int ff_acq_picture_leave(FFAcqReader *r, AcqWaiting *w)
{
    if (w->reordered && r->container->has_edit_units && (acq_reorders(r) || has_metadata(w->stream->program)))
        set_timestamps(w);
    w->stream->last_dts = w->pkt->dts;
    return ff_acq_make_record(r, w);
}
