/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Video packets in the queue: their time, and their side data.
 */

#include "libavutil/intreadwrite.h"

#include "reader.h"

/* Metadata is kept this long after its decoding time: several video streams may be far apart. */
#define KEEP_TIME   (2 * AV_TIME_BASE)
#define KEEP_FRAMES 4

#define DEFAULT_FRAME_DURATION (AV_TIME_BASE / 25)

static int64_t picture_duration(const FFAcqReader *r, const AcqWaiting *w)
{
    int64_t duration = 0;

    if (!r->container->has_edit_units && w->pkt->duration > 0)
        duration = ff_acq_time(w->stream, w->pkt->duration) - w->stream->epoch;
    if (duration <= 0)
        duration = ff_acq_frame_duration(r, w->stream->program, NULL);
    return duration > 0 ? duration : DEFAULT_FRAME_DURATION;
}

/** Change places with those of the last pictures that are displayed later. */
static void settle(FFAcqReader *r, AcqWaiting *picture)
{
    for (AcqWaiting *w = r->first; w != picture; w = w->next) {
        if (w->stream != picture->stream || !w->unsettled)
            continue;
        w->unsettled--;
        if (w->rank > picture->rank) {
            w->span.start = ff_acq_time(w->stream, ++w->display_unit);
            picture->display_unit--;
        }
    }
    picture->unsettled = ACQ_MAX_REORDER;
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
        settle(r, w);
    w->span.start        = ff_acq_time(stream, w->display_unit);
    w->decoded           = ff_acq_time(stream, unit - ACQ_MAX_REORDER);
    stream->program->now = ff_acq_time(stream, unit);
    return 0;
}

int ff_acq_picture_enter(FFAcqReader *r, AcqWaiting *w)
{
    AVPacket *pkt                = w->pkt;
    const AVCodecParameters *par = w->stream->st->codecpar;
    const uint8_t *unit          = av_packet_get_side_data(pkt, ACQ_PKT_DATA_EDIT_UNIT, NULL);

    w->is_picture    = w->stream->program->tracks || acq_reorders(r);
    w->span.duration = picture_duration(r, w);
    w->span.preroll  = !!(pkt->flags & AV_PKT_FLAG_DISCARD);
    if (unit) {
        const int64_t stored_unit = AV_RN64(unit);

        av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, ACQ_PKT_DATA_EDIT_UNIT);
        /* An H.264 index without reordering is right if the decoder needs no delay. */
        if (par->codec_id != AV_CODEC_ID_H264 || par->video_delay || pkt->pts == AV_NOPTS_VALUE)
            return enter_untimed(r, w, stored_unit);
    }
    w->span.start = ff_acq_time(w->stream, pkt->pts);
    if (w->decoded == AV_NOPTS_VALUE && !w->span.preroll)
        w->decoded = w->span.start;
    return 0;
}

static int gets_bundle(const FFAcqReader *r, const AcqProgram *program)
{
    for (const AcqTrack *track = program->tracks; track; track = track->next)
        if (acq_is_bundled(r, track))
            return 1;
    return 0;
}

int ff_acq_picture_is_ready(const FFAcqReader *r, const AcqWaiting *w)
{
    if (w->unsettled)
        return 0;
    return (!r->options->enabled && !gets_bundle(r, w->stream->program)) || w->span.start == AV_NOPTS_VALUE ||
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

static int64_t keep_time(const FFAcqReader *r, const AcqWaiting *w)
{
    for (int i = 0; i < r->nb_streams; i++)
        if (r->streams[i] != w->stream && ff_acq_is_picture_stream(r->streams[i]->st))
            return KEEP_TIME;
    return KEEP_FRAMES * FFMIN(w->span.duration, KEEP_TIME / KEEP_FRAMES);
}

int ff_acq_picture_leave(FFAcqReader *r, AcqWaiting *w)
{
    AcqProgram *program = w->stream->program;
    int ret;

    if (w->reordered && (acq_reorders(r) || has_metadata(program)))
        set_timestamps(w);
    w->stream->last_dts = w->pkt->dts;

    if (w->span.start == AV_NOPTS_VALUE)
        return 0;
    if (!w->span.preroll)
        ff_acq_timeline_forget(&program->timeline, w->decoded - keep_time(r, w));
    if (r->options->enabled && (ret = ff_acq_attach_values(r, w)) < 0)
        return ret;
    if (r->options->enabled && r->clip.tags && (ret = ff_acq_clip_tag_picture(&r->clip, w->pkt)) < 0)
        return ret;
    return gets_bundle(r, program) ? ff_acq_attach_bundle(r, w) : 0;
}
