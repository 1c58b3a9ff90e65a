/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Frame numbers and time codes. Inline, because the ffmpeg program must count as the muxers do.
 */

#ifndef AVFORMAT_EXT_TEXT_CLOCK_H
#define AVFORMAT_EXT_TEXT_CLOCK_H

#include <math.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"
#include "libavutil/error.h"
#include "libavutil/timecode.h"

/** Up to here, a day's frames fit an AVTimecode. */
#define FF_ACQ_MAX_RATE 10000

static inline int ff_acq_is_rate(AVRational rate)
{
    return rate.num > 0 && rate.den > 0 && av_q2d(rate) <= FF_ACQ_MAX_RATE;
}

/** The frame that is showing at a time, allowing for timestamps that were rounded down. */
static inline int64_t ff_acq_frame_at(double seconds, AVRational rate)
{
    return floor(av_clipd(seconds * av_q2d(rate), -1e15, 1e15) + 1.0 / 16);
}

/** Start at 00:00:00:00. Unlike av_timecode_init(), this takes any rate without a warning. */
static inline void ff_acq_timecode_init(AVTimecode *tc, AVRational rate)
{
    *tc = (AVTimecode){ .rate = rate, .fps = FFMAX(lrint(av_q2d(rate)), 1) };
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

/** @return 0, AVERROR_INVALIDDATA if text is not HH:MM:SS:FF, or AVERROR(ERANGE) if the rate has no such frame */
static inline int ff_acq_timecode_parse(AVTimecode *tc, AVRational rate, const char *text)
{
    int part[4]    = { 0 }, minutes;
    char separator = 0;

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
    if (part[3] >= (int)tc->fps || (separator == ';' && tc->fps % 30))
        return AVERROR(ERANGE);

    tc->flags = separator == ';' ? AV_TIMECODE_FLAG_DROPFRAME : 0;
    if (part[1] % 10 && !part[2] && part[3] < ff_acq_timecode_dropped(tc))
        return AVERROR(ERANGE);
    minutes   = 60 * part[0] + part[1];
    tc->start = (60 * minutes + part[2]) * tc->fps + part[3] - (minutes - minutes / 10) * ff_acq_timecode_dropped(tc);
    return 0;
}

/** The time code that many frames after tc's start, or before it; it wraps at midnight. */
static inline char *ff_acq_timecode_string(const AVTimecode *tc, int64_t frames, char text[AV_TIMECODE_STR_SIZE])
{
    int day           = ff_acq_frames_a_day(tc);
    AVTimecode result = *tc;

    result.start = (tc->start + frames % day + day) % day;
    return av_timecode_make_string(&result, text, 0);
}

#endif /* AVFORMAT_EXT_TEXT_CLOCK_H */
