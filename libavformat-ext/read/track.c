/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A track's frames on their way to the pictures, and how long a picture waits for them.
 */

#include "reader.h"

/* How far a time address may move a pose. */
#define TIME_ADDRESS_REACH AV_TIME_BASE
/* A tracker's poses trail the picture, so the first time address may name a frame that is already read. */
#define FIRST_ADDRESS_FRAMES 8

void ff_acq_set_frame_rate(const FFAcqReader *r, AcqTrack *track)
{
    const AVRational rate = ff_acq_frame_rate(r, ff_acq_track_clock(track));

    if (rate.num && track->st)
        track->st->avg_frame_rate = rate;
}

/** @return how many frames after the one that carries it a pose's own frame comes, by either of its time codes */
static int pose_distance(FFAcqReader *r, AcqTrack *track, const AcqSt315Pose *pose, int64_t frame, AcqFrameTimecode own)
{
    const AVStream *clock = ff_acq_track_clock(track);
    const AVTimecode start =
        ff_acq_timecode_from_tag(ff_acq_start_timecode_tag(r->s, clock), ff_acq_frame_rate(r, clock));
    const AcqFrameTimecode count = ff_acq_frame_timecode(&start, frame);
    int distance, by_count, by_own = 0;

    track->has_time_address = 1;
    if ((by_count = ff_acq_place_pose(pose, &count, &distance)) <= 0 &&
        (by_own = ff_acq_place_pose(pose, &own, &distance)) <= 0 && (by_count || by_own))
        av_log_once(r->s, AV_LOG_WARNING, AV_LOG_TRACE, &track->warned_of_time_address,
                    "The ST 315 time address in frame %" PRId64 " is more than a second from the frame's time code. "
                    "Such positions stay with the frame that carries them.\n",
                    frame);
    return distance;
}

static int place_poses(FFAcqReader *r, AcqTrack *track, const AcqEntry *carrier, int64_t frame, AcqFrameTimecode own)
{
    const AVRational rate = ff_acq_frame_rate(r, ff_acq_track_clock(track));
    AcqBytes rest         = carrier->part.poses, bytes;
    AcqSt315Pose pose;
    int ret = 0;

    while (ret >= 0 && (bytes = ff_acq_next_pose(&rest, &pose)).size) {
        AcqSpan span = carrier->span;
        AcqPart part;

        if (rate.num && pose.present[ACQ_ST315_TIMECODE])
            span.start += av_rescale_q(pose_distance(r, track, &pose, frame, own), av_inv_q(rate), AV_TIME_BASE_Q);
        if ((ret = ff_acq_part_ref(&part, &carrier->part)) < 0)
            break;
        part.sets  = (AcqBytes){ 0 };
        part.poses = bytes;
        ret        = ff_acq_join_add(&track->poses, span, &part);
    }
    return ret;
}

static int keep_part(FFAcqReader *r, AcqTrack *track, AcqPart *part, AcqSpan span, int64_t frame)
{
    AcqFrameTimecode own = { 0 };
    int ret;

    if ((acq_gives_records(r) || part->poses.size) &&
        ff_acq_follow_timecode(&track->count, track->codec_id, part->pkt, frame,
                               ff_acq_frame_rate(r, ff_acq_track_clock(track)),
                               !!ff_acq_timecode_dropped(&track->count)))
        own = ff_acq_frame_timecode(&track->count, frame);
    part->pkt->opaque = track->st;
    part->pkt->flags &= ~AV_PKT_FLAG_DISCARD;
    if ((ret = ff_acq_join_add(&track->packets, span, part)) < 0)
        return ret;
    if (track->gives_timecode)
        track->packets.last->timecode = own;
    return acq_gives_values(r) ? place_poses(r, track, track->packets.last, frame, own) : 0;
}

int ff_acq_track_frame(FFAcqReader *r, AcqTrack *track, AVPacket *pkt, AcqSpan span)
{
    const int64_t frame = ff_acq_frame_number(r, track, pkt->pts);
    AcqPart part;
    int ret;

    track->nb_frames++;
    if (!pkt->size || (!r->options->enabled && !acq_gives_records(r)))
        return 0;
    track->parser.log               = r->s;
    track->parser.error_recognition = r->s->error_recognition;
    track->parser.float_order       = r->options->float_order;
    if ((ret = ff_acq_part_init(&part, track->codec_id, pkt)) < 0)
        return ret;
    if (r->options->enabled)
        ret = ff_acq_part_read(&part, &track->parser, frame);
    pkt->flags |= part.pkt->flags & FF_ACQ_PKT_FLAG_REPORTED;
    if (track->parser.seen && track->st && !track->st->avg_frame_rate.num)
        ff_acq_set_frame_rate(r, track);
    if (ret >= 0 && track->program->reads_video && span.start != AV_NOPTS_VALUE)
        return keep_part(r, track, &part, span, frame);
    ff_acq_part_unref(&part);
    return ret;
}

/** @return how much later than a picture its pose may be carried */
static int64_t pose_delay(const FFAcqReader *r, const AcqTrack *track, AcqSpan picture)
{
    if (!acq_gives_values(r))
        return 0;
    if (track->has_time_address)
        return TIME_ADDRESS_REACH;
    if (ff_acq_codec_kinds(track->codec_id) & FF_ACQ_ST315 && r->s->pb && r->s->pb->seekable & AVIO_SEEKABLE_NORMAL)
        return FFMIN(FIRST_ADDRESS_FRAMES * picture.duration, TIME_ADDRESS_REACH);
    return 0;
}

int ff_acq_tracks_have_passed(const FFAcqReader *r, const AcqProgram *program, AcqSpan picture)
{
    for (const AcqTrack *track = program->tracks; track && !r->container->is_playlist; track = track->next) {
        const int64_t end = picture.start + picture.duration * 3 / 4 + pose_delay(r, track, picture);

        if (!track->is_in_pictures && track->complete_until < end && program->now <= end + ff_acq_max_delay(r, program))
            return 0;
    }
    return 1;
}
