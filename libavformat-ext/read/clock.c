/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Frame rates, frame numbers and times.
 */

#include "reader.h"

/* Timestamps are clipped to MAX_TIME (4 years), which leaves room for thousands of jumps back. */
#define MAX_TIME   (INT64_C(1) << 47)
#define EPOCH_STEP (4 * MAX_TIME)
#define MAX_EPOCH  (INT64_MAX / 2)

/* Some encoders send metadata in the pictures' coded order, which is no jump. */
#define MAX_DISORDER (AV_TIME_BASE / 4)

static int is_rate(AVRational rate)
{
    return rate.num > 0 && rate.den > 0 && av_q2d(rate) >= 0.001 && av_q2d(rate) <= 10000;
}

AVRational ff_acq_frame_rate(const FFAcqReader *r, const AVStream *st)
{
    AVRational rate;

    if (!st)
        return (AVRational){ 0, 1 };
    if (r->container->has_edit_units && is_rate(av_inv_q(st->time_base)))
        return av_inv_q(st->time_base);
    /* The average of a video with gaps is no picture's rate. */
    if (is_rate(rate = av_guess_frame_rate(r->s, (AVStream *)st, NULL)) && ff_acq_is_picture_stream(st))
        return rate;
    return is_rate(st->avg_frame_rate) ? st->avg_frame_rate : (AVRational){ 0, 1 };
}

const AVStream *ff_acq_track_clock(const AcqTrack *track)
{
    return track->video ? track->video : track->program->video ? track->program->video : track->st;
}

int64_t ff_acq_frame_duration(const FFAcqReader *r, const AVStream *st)
{
    const AVRational rate = ff_acq_frame_rate(r, st);

    return rate.num ? av_rescale(AV_TIME_BASE, rate.den, rate.num) : 0;
}

static int64_t to_time_base(const AVStream *st, int64_t timestamp)
{
    return av_clip64(av_rescale_q(timestamp, st->time_base, AV_TIME_BASE_Q), -MAX_TIME, MAX_TIME);
}

int64_t ff_acq_start_time(const FFAcqReader *r, const AVStream *st)
{
    return r->container->has_edit_units || st->start_time == AV_NOPTS_VALUE ? 0 : to_time_base(st, st->start_time);
}

int64_t ff_acq_picture_from(const FFAcqReader *r, const AcqStream *video, int64_t time)
{
    const AVRational rate = ff_acq_frame_rate(r, video->st);
    int64_t low = 0, high = video->nb_listed;

    /* Times are rounded to microseconds. */
    time = av_sat_sub64(time, 2);
    if (!video->shown || time < -2)
        return rate.num ? av_rescale_q_rnd(time, AV_TIME_BASE_Q, av_inv_q(rate), AV_ROUND_UP) : 0;
    time = av_sat_add64(time, ff_acq_start_time(r, video->st));
    while (low < high) {
        const int64_t middle = (low + high) / 2;

        if (to_time_base(video->st, video->shown[middle]) < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

int64_t ff_acq_frame_number(const FFAcqReader *r, const AcqTrack *track, int64_t pts)
{
    const AVStream *clock = ff_acq_track_clock(track);
    const AVRational rate = ff_acq_frame_rate(r, clock);

    if (r->container->has_edit_units)
        return pts;
    if (!rate.num || pts == AV_NOPTS_VALUE)
        return track->nb_frames;
    /* A second field's packet is half a frame late. */
    return ff_acq_frame_at((to_time_base(track->st, pts) - ff_acq_start_time(r, clock)) / 1e6 + 0.2 / av_q2d(rate),
                           rate);
}

int64_t ff_acq_time(const AcqStream *stream, int64_t timestamp)
{
    return timestamp == AV_NOPTS_VALUE ? AV_NOPTS_VALUE : stream->epoch + to_time_base(stream->st, timestamp);
}

int64_t ff_acq_max_delay(const FFAcqReader *r, const AcqProgram *program)
{
    return r->container->has_edit_units ? 2 * ff_acq_frame_duration(r, program->video) : r->container->max_delay;
}

void ff_acq_follow_clock(FFAcqReader *r, AcqStream *stream, int64_t timestamp)
{
    AcqProgram *program = stream->program;
    int64_t time, step_back;

    if (!r->container->is_transport || timestamp == AV_NOPTS_VALUE)
        return;
    time      = to_time_base(stream->st, timestamp);
    step_back = stream->last_timestamp == AV_NOPTS_VALUE ? 0 : stream->last_timestamp - time;

    if (step_back > MAX_DISORDER) {
        if (stream->epoch == program->epoch && program->epoch < MAX_EPOCH) {
            program->epoch += EPOCH_STEP;
            program->previous_end = stream->last_timestamp;
        }
        stream->epoch = program->epoch;
    } else if (stream->epoch != program->epoch) {
        /* Another stream has jumped. This one may be finishing the old part, or have paused since before it ended. */
        if (stream->last_timestamp == AV_NOPTS_VALUE || time - stream->last_timestamp > MAX_DISORDER ||
            time > program->previous_end + ff_acq_max_delay(r, program))
            stream->epoch = program->epoch;
    } else if (stream->track) {
        stream->track->disorder = FFMAX(stream->track->disorder, step_back);
    }
    stream->last_timestamp = time;
}
