/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "clip_span.h"
#include "hooks.h"
#include "inputs.h"

/** @return in frames, with the fraction that a cut between two leaves */
static double find_origin(const OutputFile *of, const InputStream *ist, AVRational rate)
{
    const InputStream *video = acq_find_video(ist->file);
    AVRational time_base     = ist->st->time_base;
    double ticks             = av_rescale_q(ist->file->ts_offset, AV_TIME_BASE_Q, time_base);

    if (of->start_time != AV_NOPTS_VALUE)
        ticks -= av_rescale_q(of->start_time, AV_TIME_BASE_Q, time_base);
    if (video && video->st->start_time != AV_NOPTS_VALUE) {
        int64_t start = av_rescale_q(video->st->start_time, video->st->time_base, time_base);

        /* The video's start time leaves out the leading pictures of an open GOP, and the metadata's does not. */
        ticks += ist->st->start_time != AV_NOPTS_VALUE ? FFMIN(start, ist->st->start_time) : start;
    } else if (!video && ist->st->start_time != AV_NOPTS_VALUE &&
               (ist->file->ctx->iformat->flags & AVFMT_TS_DISCONT || ist->par->codec_id == AV_CODEC_ID_RFC8331)) {
        /* A broadcast clock starts anywhere, and the time code is that of the stream's first frame. */
        ticks += ist->st->start_time;
    }
    return ticks * av_q2d(time_base) * av_q2d(rate);
}

/** @return in seconds; 0 if it is not known */
static double video_length(const InputFile *file)
{
    const InputStream *video = acq_find_video(file);

    if (!video)
        return 0;
    /* Raw DV has a constant rate, which makes the estimate exact. */
    if (file->ctx->duration_estimation_method == AVFMT_DURATION_FROM_BITRATE &&
        video->par->codec_id != AV_CODEC_ID_DVVIDEO)
        return 0;
    if (video->st->duration > 0)
        return video->st->duration * av_q2d(video->st->time_base);
    return FFMAX(file->ctx->duration, 0) / 1e6;
}

static int64_t whole_frames(double frames)
{
    return ff_acq_frame_at(frames, (AVRational){ 1, 1 });
}

/** @return how many frames start before a time, the first of them that far after 0 */
static int64_t frames_before(double seconds, AVRational rate, double fraction)
{
    return ceil(av_clipd(seconds * av_q2d(rate) - fraction - 1e-3, -1e15, 1e15));
}

AcqClipSpan acq_clip_span(const OutputFile *of, const InputStream *ist, AVRational rate)
{
    const AcqInputTiming timing = acq_input_timing(ist);
    const double origin = find_origin(of, ist, rate), length = video_length(ist->file);
    const double fraction = FFMAX(origin - whole_frames(origin), 0);
    const int64_t cut     = acq_frames_cut(ist, rate);
    AcqClipSpan span      = { .origin = whole_frames(origin) };

    span.start = span.end = FFMAX(span.origin + cut, 0);
    if (!length || timing.has_jumped || timing.scale != 1)
        return span;
    span.end = span.origin + whole_frames((length + timing.looped / 1e6) * av_q2d(rate) + 0.4);
    if (timing.duration != INT64_MAX)
        span.end = FFMIN(span.end, span.origin + cut + frames_before(timing.duration / 1e6, rate, 0));
    if (of->recording_time != INT64_MAX)
        span.end = FFMIN(span.end, frames_before(of->recording_time / 1e6, rate, fraction));
    return span;
}

int64_t acq_clip_first_frame(const OutputFile *of, const InputStream *ist, AVRational rate)
{
    const double dropped = ceil(av_clipd(-find_origin(of, ist, rate) - 1e-3, 0, 1e15));

    return FFMAX(acq_frames_cut(ist, rate), (int64_t)dropped);
}

int64_t acq_clip_late_start(const OutputFile *of, const InputStream *ist, AVRational rate)
{
    const double asked_for = FFMAX(ist->file->input_ts_offset, 0) * av_q2d(rate) / AV_TIME_BASE;

    if (copy_ts || !acq_find_video(ist->file))
        return 0;
    return FFMAX(whole_frames(find_origin(of, ist, rate) - asked_for), 0);
}
