/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A file's start time code, and a single frame's on its way from one file to another.
 */

#ifndef AVFORMAT_EXT_COMMON_FRAME_TIMECODE_H
#define AVFORMAT_EXT_COMMON_FRAME_TIMECODE_H

#include "acq/rtmd.h"
#include "acq/st315.h"
#include "libavcodec/ext/acq/timecode.h"

#include "streams.h"

/** One frame's time code, with the way that its source counts. */
typedef struct AcqFrameTimecode {
    FFTimecodeLabel label;
    int fps; ///< 0 if there is none
    int drop_frame;
} AcqFrameTimecode;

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

/** From this rate on, MOV fails at its end if it is given a time code. */
#define ACQ_MAX_TRACK_RATE 255.5

/** Change every time code tag that a file and its streams have. */
static inline int ff_acq_replace_timecode_tags(AVFormatContext *s, const char *text)
{
    int ret = ff_acq_tag(s->metadata, "timecode") ? av_dict_set(&s->metadata, "timecode", text, 0) : 0;

    for (unsigned i = 0; i < s->nb_streams && ret >= 0; i++)
        if (ff_acq_tag(s->streams[i]->metadata, "timecode"))
            ret = av_dict_set(&s->streams[i]->metadata, "timecode", text, 0);
    return ret;
}

/** @return the count that starts at a tag; its fps is 0 if the tag is NULL or not valid at that rate */
static inline AVTimecode ff_acq_timecode_from_tag(const char *text, AVRational rate)
{
    AVTimecode tc;

    return text && ff_acq_is_rate(rate) && ff_acq_timecode_parse(&tc, rate, text) >= 0 ? tc : (AVTimecode){ 0 };
}

/** @return the time code that many frames after tc's start, or none if tc's fps is 0 */
static inline AcqFrameTimecode ff_acq_frame_timecode(const AVTimecode *tc, int64_t frames)
{
    if (!tc->fps)
        return (AcqFrameTimecode){ 0 };
    return (AcqFrameTimecode){ ff_acq_timecode_label(tc, frames), tc->fps, !!ff_acq_timecode_dropped(tc) };
}

/** @return whether two counts start with the same digits; cameras and people leave out the mark of drop frame */
static inline int ff_acq_starts_alike(const AVTimecode *a, const AVTimecode *b)
{
    const AcqFrameTimecode first = ff_acq_frame_timecode(a, 0), second = ff_acq_frame_timecode(b, 0);

    return first.fps && second.fps && !memcmp(&first.label, &second.label, sizeof(first.label));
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

static inline AcqRtmdTimecode ff_acq_rtmd_timecode(const AcqFrameTimecode *frame)
{
    return (AcqRtmdTimecode){ .hours   = frame->label.hours,
                              .minutes = frame->label.minutes,
                              .seconds = frame->label.seconds,
                              .frames  = frame->label.frames,
                              .drop    = frame->drop_frame,
                              .rate    = frame->fps };
}

static inline char *ff_acq_frame_timecode_string(const AcqFrameTimecode *frame, char text[AV_TIMECODE_STR_SIZE])
{
    const AVTimecode counting = ff_acq_timecode_counting((AVRational){ frame->fps, 1 }, frame->drop_frame);

    return ff_acq_timecode_string(&counting, ff_acq_timecode_count(&counting, frame->label), text);
}

/**
 * Follow the time codes that a stream's packets state, in rtmd's header or as ST 12-2.
 *
 * @param count      counts from frame 0 so as to agree with the last packet that stated one; its fps is 0 until then
 * @param drop_frame whether the file says so, which rtmd samples leave out
 * @return whether this packet states one
 */
int ff_acq_follow_timecode(AVTimecode *count, enum AVCodecID codec_id, const AVPacket *pkt, int64_t frame,
                           AVRational rate, int drop_frame);

/**
 * Find the frame that a pose's time address names. That may be up to a second from the frame that carries it.
 *
 * @param distance receives how many frames after the carrier it is, or 0
 * @return 1; 0 if there is no address or no time code to compare; or -1 if the address is out of reach
 */
int ff_acq_place_pose(const AcqSt315Pose *pose, const AcqFrameTimecode *carrier, int *distance);

/** @return the time code of a frame where the count starts at zero */
static inline AcqFrameTimecode ff_acq_counted_timecode(AVRational rate, int64_t frame)
{
    AVTimecode count;

    ff_acq_timecode_init(&count, rate);
    return ff_acq_frame_timecode(&count, frame);
}

#endif /* AVFORMAT_EXT_COMMON_FRAME_TIMECODE_H */
