/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A track's frames on their way to the timeline, and how long a picture waits for them.
 */

#include "reader.h"

/* A tracker's poses trail the picture, so the first time address may name a frame that is already read. */
#define FIRST_ADDRESS_FRAMES 8

int64_t ff_acq_frame_number(const FFAcqReader *r, const AcqTrack *track, int64_t pts)
{
    const AVStream *video = track->program->video;
    const AVRational rate = ff_acq_frame_rate(r, track->program, track->st);

    if (r->container->has_edit_units)
        return pts;
    if (!rate.num || pts == AV_NOPTS_VALUE)
        return track->nb_frames;
    if (video && video->start_time != AV_NOPTS_VALUE)
        pts = av_sat_sub64(pts, av_rescale_q(video->start_time, video->time_base, track->st->time_base));
    return av_rescale_q(pts, track->st->time_base, av_inv_q(rate));
}

void ff_acq_set_frame_rate(const FFAcqReader *r, AcqTrack *track)
{
    const AVRational rate = ff_acq_frame_rate(r, track->program, track->st);

    if (rate.num)
        track->st->avg_frame_rate = rate;
}

static int keep_for_bundle(FFAcqReader *r, const AcqTrack *track, const AVPacket *pkt, AcqSpan span)
{
    if (!acq_is_bundled(r, track) || !track->program->reads_video || span.start == AV_NOPTS_VALUE || !pkt->size)
        return 0;
    return ff_acq_timeline_add_packet(&track->program->timeline, span, track->st->index, pkt);
}

int ff_acq_track_frame(FFAcqReader *r, AcqTrack *track, AVPacket *pkt, AcqSpan span)
{
    FFAcqPayload *payload = &track->payload;
    int ret;

    if (!r->options->enabled)
        return keep_for_bundle(r, track, pkt, span);
    payload->log               = r->s;
    payload->error_recognition = r->s->error_recognition;
    payload->float_order       = r->options->float_order;

    ret = ff_acq_payload_read(payload, track->codec_id, pkt, ff_acq_frame_number(r, track, pkt->pts));
    track->nb_frames++;
    if (ret < 0)
        return ret;
    if (payload->seen && !track->st->avg_frame_rate.num)
        ff_acq_set_frame_rate(r, track);
    if (payload->damaged)
        pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
    if (!track->program->reads_video || span.start == AV_NOPTS_VALUE)
        return 0;

    if ((ret = keep_for_bundle(r, track, pkt, span)) < 0)
        return ret;
    if (payload->rdd18_size && !(r->s->flags & ACQ_FMT_FLAG_COPY_ONLY)) {
        ret = ff_acq_timeline_add(&track->program->timeline, span, track->st->index, FF_ACQ_RDD18, payload->rdd18,
                                  payload->rdd18_size);
        if (ret < 0)
            return ret;
    }
    return ff_acq_place_poses(r, track, pkt, span);
}

int64_t ff_acq_patience(const FFAcqReader *r, const AcqProgram *program)
{
    return r->container->has_edit_units ? 2 * ff_acq_frame_duration(r, program, NULL) : r->container->patience;
}

/** @return how much later than a picture its pose may be carried */
static int64_t pose_delay(const FFAcqReader *r, const AcqTrack *track, AcqSpan picture)
{
    if (track->has_time_address)
        return ACQ_TIME_ADDRESS_REACH;
    if (ff_acq_codec_kinds(track->codec_id) & FF_ACQ_ST315 && r->s->pb && r->s->pb->seekable & AVIO_SEEKABLE_NORMAL)
        return FFMIN(FIRST_ADDRESS_FRAMES * picture.duration, ACQ_TIME_ADDRESS_REACH);
    return 0;
}

int ff_acq_tracks_have_passed(const FFAcqReader *r, const AcqProgram *program, AcqSpan picture)
{
    for (const AcqTrack *track = program->tracks; track; track = track->next) {
        const int64_t end = picture.start + picture.duration * 3 / 4 + pose_delay(r, track, picture);

        if (track->complete_until < end && program->now <= end + ff_acq_patience(r, program))
            return 0;
    }
    return 1;
}
