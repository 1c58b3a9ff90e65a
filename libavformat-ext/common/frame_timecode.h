/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A file's start time code, and a single frame's on its way from one file to another.
 */

#ifndef AVFORMAT_EXT_COMMON_FRAME_TIMECODE_H
#define AVFORMAT_EXT_COMMON_FRAME_TIMECODE_H

#include "flags.h"
#include "streams.h"

/** @return the tag of st, which may be NULL, else the file's, else any stream's; or NULL */
static inline const char *ff_acq_start_timecode_tag(const AVFormatContext *s, const AVStream *st)
{
    const char *text = st ? ff_acq_tag(st->metadata, "timecode") : NULL;

    if (!text)
        text = ff_acq_tag(s->metadata, "timecode");
    for (unsigned i = 0; !text && i < s->nb_streams; i++)
        text = ff_acq_tag(s->streams[i]->metadata, "timecode");
    return text;
}

/** Change every time code tag that a file and its streams have. */
static inline int ff_acq_replace_timecode_tags(AVFormatContext *s, const char *text)
{
    int ret = ff_acq_tag(s->metadata, "timecode") ? av_dict_set(&s->metadata, "timecode", text, 0) : 0;

    for (unsigned i = 0; i < s->nb_streams && ret >= 0; i++)
        if (ff_acq_tag(s->streams[i]->metadata, "timecode"))
            ret = av_dict_set(&s->streams[i]->metadata, "timecode", text, 0);
    return ret;
}

/** @return whether two tags name the same digits, with or without drop-frame counting */
static inline int ff_acq_is_same_time(const char *a, const char *b)
{
    for (; *a && (*a == *b || (strchr(":;", *a) && *b && strchr(":;", *b))); a++)
        b++;
    return !*a && !*b;
}

/** @return the time code that many frames after tc's start */
static inline AcqFrameTimecode ff_acq_frame_timecode(const AVTimecode *tc, int64_t frames)
{
    return (AcqFrameTimecode){ ff_acq_timecode_label(tc, frames), tc->fps, !!ff_acq_timecode_dropped(tc) };
}

/** @return the time code that many frames after a tag's, or none if the tag is NULL or not valid at that rate */
static inline AcqFrameTimecode ff_acq_frame_timecode_from_tag(const char *text, AVRational rate, int64_t frames)
{
    AVTimecode tc;

    if (!text || !ff_acq_is_rate(rate) || ff_acq_timecode_parse(&tc, rate, text) < 0)
        return (AcqFrameTimecode){ 0 };
    return ff_acq_frame_timecode(&tc, frames);
}

/** @return the count at a rate that starts with a frame's time code. At another rate, the second stays. */
static inline AVTimecode ff_acq_timecode_from_frame(const AcqFrameTimecode *frame, AVRational rate)
{
    AVTimecode tc         = ff_acq_timecode_counting(rate, frame->drop_frame && rate.num % rate.den);
    FFTimecodeLabel label = frame->label;

    label.frames = (int64_t)label.frames * tc.fps / frame->fps;
    if (!ff_acq_timecode_exists(&tc, label))
        label.frames = ff_acq_timecode_dropped(&tc);
    tc.start = ff_acq_timecode_wrap(&tc, ff_acq_timecode_count(&tc, label));
    return tc;
}

#endif /* AVFORMAT_EXT_COMMON_FRAME_TIMECODE_H */
