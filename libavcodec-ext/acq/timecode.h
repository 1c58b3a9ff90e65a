/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * All arithmetic on frame numbers and time codes. An AVTimecode is a way of counting (fps and the drop-frame flag)
 * with a start; a label is what a clock shows for one frame. Inline, because both libraries and the ffmpeg program
 * must count alike, and libavcodec exports nothing new.
 */

#ifndef AVCODEC_EXT_ACQ_TIMECODE_H
#define AVCODEC_EXT_ACQ_TIMECODE_H

#include <math.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"
#include "libavutil/error.h"
#include "libavutil/timecode.h"

/** Up to here, a day's frames fit an AVTimecode. */
#define FF_ACQ_MAX_RATE 10000

/** HH:MM:SS:FF. Frames count at the full rate: up to 49 at 50 frames a second. */
typedef struct FFTimecodeLabel {
    int hours, minutes, seconds, frames;
} FFTimecodeLabel;

static inline int ff_acq_is_rate(AVRational rate)
{
    return rate.num > 0 && rate.den > 0 && av_q2d(rate) <= FF_ACQ_MAX_RATE;
}

/** Rates within half a per cent, such as 24 and 23.976, count frames alike. */
static inline int ff_acq_is_same_rate(AVRational a, AVRational b)
{
    return a.num && b.num && fabs(av_q2d(a) / av_q2d(b) - 1) < 0.005;
}

/** The frame that is showing at a time, allowing for timestamps that were rounded down. */
static inline int64_t ff_acq_frame_at(double seconds, AVRational rate)
{
    return floor(av_clipd(seconds * av_q2d(rate), -1e15, 1e15) + 1.0 / 16);
}

/** Start at 00:00:00:00. Unlike av_timecode_init(), this takes any rate without a warning. */
static inline void ff_acq_timecode_init(AVTimecode *tc, AVRational rate)
{
    *tc = (AVTimecode){ .rate = rate, .fps = FFMAX(lround(av_q2d(rate)), 1) };
}

/** Start at 00:00:00:00, with drop-frame counting if that is asked for and the rate has it. */
static inline AVTimecode ff_acq_timecode_counting(AVRational rate, int drop_frame)
{
    AVTimecode tc;

    ff_acq_timecode_init(&tc, rate);
    tc.flags = drop_frame && !(tc.fps % 30) ? AV_TIMECODE_FLAG_DROPFRAME : 0;
    return tc;
}

/** How many frame numbers are left out at the start of nine minutes in ten. */
static inline int ff_acq_timecode_dropped(const AVTimecode *tc)
{
    return tc->flags & AV_TIMECODE_FLAG_DROPFRAME ? tc->fps / 15 : 0;
}

static inline int ff_acq_frames_a_day(const AVTimecode *tc)
{
    return 24 * (3600 * tc->fps - 54 * ff_acq_timecode_dropped(tc));
}

/** @return a count of frames as one from 0 to the day's last */
static inline int ff_acq_timecode_wrap(const AVTimecode *tc, int64_t frames)
{
    int day = ff_acq_frames_a_day(tc);

    return (frames % day + day) % day;
}

/** @return the frames from one count to another, the shorter way round the clock */
static inline int ff_acq_timecode_distance(const AVTimecode *tc, int64_t from, int64_t to)
{
    int half = ff_acq_frames_a_day(tc) / 2;

    return ff_acq_timecode_wrap(tc, (int64_t)ff_acq_timecode_wrap(tc, to) - ff_acq_timecode_wrap(tc, from) + half) -
           half;
}

/** @return the frames from midnight to a label, whatever tc's start is */
static inline int64_t ff_acq_timecode_count(const AVTimecode *tc, FFTimecodeLabel label)
{
    int64_t minutes = 60LL * label.hours + label.minutes;

    return (60 * minutes + label.seconds) * tc->fps + label.frames -
           (minutes - minutes / 10) * ff_acq_timecode_dropped(tc);
}

/** @return whether any frame of the day has this label */
static inline int ff_acq_timecode_exists(const AVTimecode *tc, FFTimecodeLabel label)
{
    return (unsigned)label.hours < 24 && (unsigned)label.minutes < 60 && (unsigned)label.seconds < 60 &&
           (unsigned)label.frames < tc->fps &&
           (!(label.minutes % 10) || label.seconds || label.frames >= ff_acq_timecode_dropped(tc));
}

/** @return the label that many frames after tc's start, or before it; it wraps at midnight */
static inline FFTimecodeLabel ff_acq_timecode_label(const AVTimecode *tc, int64_t frames)
{
    int number = ff_acq_timecode_wrap(tc, (int64_t)tc->start + ff_acq_timecode_wrap(tc, frames));
    int fps    = tc->fps;

    if (ff_acq_timecode_dropped(tc))
        number = av_timecode_adjust_ntsc_framenum2(number, fps);
    return (FFTimecodeLabel){ number / fps / 3600, number / fps / 60 % 60, number / fps % 60, number % fps };
}

/** @return 0, AVERROR_INVALIDDATA if text is not HH:MM:SS:FF, or AVERROR(ERANGE) if the rate has no such frame */
static inline int ff_acq_timecode_parse(AVTimecode *tc, AVRational rate, const char *text)
{
    int part[4]    = { 0 };
    char separator = 0;
    FFTimecodeLabel label;

    ff_acq_timecode_init(tc, rate);
    for (int i = 0; i < 4; i++) {
        size_t digits = strspn(text, "0123456789");

        if (!digits || digits > 4)
            return AVERROR_INVALIDDATA;
        while (digits--)
            part[i] = 10 * part[i] + *text++ - '0';
        if (i < 3 && (!(separator = *text++) || !strchr(":;", separator)))
            return AVERROR_INVALIDDATA;
    }
    if (*text || part[0] > 23 || part[1] > 59 || part[2] > 59)
        return AVERROR_INVALIDDATA;
    if (separator == ';' && tc->fps % 30)
        return AVERROR(ERANGE);

    *tc   = ff_acq_timecode_counting(rate, separator == ';');
    label = (FFTimecodeLabel){ part[0], part[1], part[2], part[3] };
    if (!ff_acq_timecode_exists(tc, label))
        return AVERROR(ERANGE);
    tc->start = ff_acq_timecode_count(tc, label);
    return 0;
}

/** The time code that many frames after tc's start, or before it; it wraps at midnight. */
static inline char *ff_acq_timecode_string(const AVTimecode *tc, int64_t frames, char text[AV_TIMECODE_STR_SIZE])
{
    AVTimecode result = *tc;

    result.start = ff_acq_timecode_wrap(tc, (int64_t)tc->start + ff_acq_timecode_wrap(tc, frames));
    return av_timecode_make_string(&result, text, 0);
}

#endif /* AVCODEC_EXT_ACQ_TIMECODE_H */
