/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finds the frame that an ST 315 time address names.
 */

#include <inttypes.h>

#include "libavcodec/ext/acq/timecode.h"
#include "libavcodec/ext/bsf/anc_codec.h"

#include "acq/st12.h"
#include "acq/st315.h"

#include "reader.h"

/* Here a frame's time code is the start of an AVTimecode. */
static const AVTimecode unknown = { 0 };

/** Above 30 frames a second, the digits count pairs of frames. */
static int64_t count_frames(const AVTimecode *tc, const AcqSt315Time *time)
{
    const int frames = tc->fps > 30 ? 2 * time->frames + time->second_field : time->frames;

    return ff_acq_timecode_count(tc, (FFTimecodeLabel){ time->hours, time->minutes, time->seconds, frames });
}

static AVTimecode timecode_from_container(const FFAcqReader *r, const AcqTrack *track, int64_t frame, AVRational rate)
{
    const AVDictionaryEntry *tag = av_dict_get(r->s->metadata, "timecode", NULL, 0);
    AVTimecode tc;

    if (!tag && track->program->video)
        tag = av_dict_get(track->program->video->metadata, "timecode", NULL, 0);
    if (!tag || ff_acq_timecode_parse(&tc, rate, tag->value) < 0)
        return unknown;
    tc.start = ff_acq_timecode_wrap(&tc, av_sat_add64(tc.start, frame));
    return tc;
}

/** Above 30 frames a second LTC names a pair of frames, and two frames in a row show which of them starts one. */
static void follow_pairs(const FFAcqReader *r, AcqTrack *track, const AVPacket *pkt)
{
    const int framing = ff_anc_framing(track->codec_id);
    const int fps     = ff_acq_timecode_counting(ff_acq_frame_rate(r, track->program, track->st), 0).fps;
    int64_t frame, pair;
    AcqSt12Time ltc;

    if (fps <= 30 || framing < 0 || acq_anc_read_st12(framing, pkt->data, pkt->size, fps, &ltc) < 0)
        return;
    frame = ff_acq_frame_number(r, track, pkt->pts);
    pair  = 1 + ((ltc.hours * 60 + ltc.minutes) * 60 + ltc.seconds) * 30 + ltc.frames;
    if (track->ltc_pair && frame > track->ltc_frame && frame - 1 == track->ltc_frame)
        track->pair_phase = 1 + ((pair == track->ltc_pair ? track->ltc_frame : frame) & 1);
    track->ltc_pair  = pair;
    track->ltc_frame = frame;
}

static AVTimecode timecode_from_anc(const AcqTrack *track, const AVPacket *pkt, int64_t frame, AVRational rate,
                                    const AcqSt315Time *address)
{
    AVTimecode tc = ff_acq_timecode_counting(rate, 0);
    AcqSt12Time time;

    if (acq_anc_read_st12(ff_anc_framing(track->codec_id), pkt->data, pkt->size, tc.fps, &time) < 0)
        return unknown;
    /* Until the pairs are known, the frame is taken to be the one of its pair that the address names. */
    if (time.second < 0)
        time.second = track->pair_phase ? (frame & 1) != track->pair_phase - 1 : address->second_field;
    tc       = ff_acq_timecode_counting(rate, time.drop_frame);
    tc.start = count_frames(&tc, &(AcqSt315Time){ .hours        = time.hours,
                                                  .minutes      = time.minutes,
                                                  .seconds      = time.seconds,
                                                  .frames       = time.frames,
                                                  .second_field = time.second });
    return tc;
}

/** @return whether the address is within reach of a frame's time code, *distance frames later */
static int is_near(const AcqSt315Time *address, const AVTimecode *frame, int64_t *distance)
{
    if (!frame->fps)
        return 0;
    *distance = ff_acq_timecode_distance(frame, frame->start, count_frames(frame, address));
    return FFABS(*distance) <= (int64_t)frame->fps * ACQ_TIME_ADDRESS_REACH / AV_TIME_BASE;
}

/** @return how long after the frame that carries it the pose's own frame comes */
static int64_t pose_offset(FFAcqReader *r, AcqTrack *track, const AVPacket *pkt, const AcqSt315Pose *pose)
{
    const AVRational rate = ff_acq_frame_rate(r, track->program, track->st);
    const int64_t frame   = ff_acq_frame_number(r, track, pkt->pts);
    AVTimecode container, anc;
    AcqSt315Time address;
    int64_t distance;

    if (!rate.num || !pose->present[ACQ_ST315_TIMECODE] ||
        acq_st315_split_time(pose->value[ACQ_ST315_TIMECODE], &address) < 0)
        return 0;
    track->has_time_address = 1;

    container = timecode_from_container(r, track, frame, rate);
    if (is_near(&address, &container, &distance))
        return av_rescale_q(distance, av_inv_q(rate), AV_TIME_BASE_Q);
    anc = timecode_from_anc(track, pkt, frame, rate, &address);
    if (is_near(&address, &anc, &distance))
        return av_rescale_q(distance, av_inv_q(rate), AV_TIME_BASE_Q);

    if ((container.fps || anc.fps) && !track->warned_of_time_address) {
        av_log(r->s, AV_LOG_WARNING,
               "The ST 315 time address in frame %" PRId64 " is more than a second from the frame's time code. "
               "Such positions stay with the frame that carries them.\n",
               frame);
        track->warned_of_time_address = 1;
    }
    return 0;
}

int ff_acq_place_poses(FFAcqReader *r, AcqTrack *track, const AVPacket *pkt, AcqSpan span)
{
    const uint8_t *data = track->payload.st315;
    int left            = track->payload.st315_size;
    AcqSt315Pose pose;
    int size, ret;

    follow_pairs(r, track, pkt);
    while ((size = acq_st315_read_pose(data, left, &pose)) > 0) {
        AcqSpan own = span;

        own.start += pose_offset(r, track, pkt, &pose);
        if ((ret = ff_acq_timeline_add(&track->program->timeline, own, track->st->index, FF_ACQ_ST315, data, size)) < 0)
            return ret;
        data += size;
        left -= size;
    }
    return 0;
}
