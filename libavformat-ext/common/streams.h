/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What kind of stream something is, as libavformat and the ffmpeg program must both judge it.
 */

#ifndef AVFORMAT_EXT_COMMON_STREAMS_H
#define AVFORMAT_EXT_COMMON_STREAMS_H

#include <stdlib.h>

#include "libavformat/avformat.h"
#include "libavutil/opt.h"
#include "libavutil/time_internal.h"

/** Where a file has several videos, this tag of a data stream says which one it describes, counted from 0. */
#define ACQ_TAG_VIDEO "describes_video"

static inline int ff_acq_is_picture_stream(const AVStream *st)
{
    return st->codecpar->codec_type == AVMEDIA_TYPE_VIDEO && !(st->disposition & AV_DISPOSITION_ATTACHED_PIC);
}

/** @return whether a stream is a MOV time code track, which the muxers make from the video's tag */
static inline int ff_acq_is_timecode_track(const AVStream *st)
{
    return st->codecpar->codec_type == AVMEDIA_TYPE_DATA && st->codecpar->codec_tag == MKTAG('t', 'm', 'c', 'd');
}

/** @return whether all of an output's streams are data streams */
static inline int ff_acq_has_only_data(const AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (s->streams[i]->codecpar->codec_type != AVMEDIA_TYPE_DATA)
            return 0;
    return 1;
}

/** @return a file's nth video, or NULL */
static inline AVStream *ff_acq_nth_video(const AVFormatContext *s, int64_t n)
{
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (ff_acq_is_picture_stream(s->streams[i]) && !n--)
            return s->streams[i];
    return NULL;
}

/** @return how many videos come before a stream */
static inline int ff_acq_video_number(const AVFormatContext *s, const AVStream *st)
{
    int n = 0;

    for (int i = 0; i < st->index; i++)
        n += ff_acq_is_picture_stream(s->streams[i]);
    return n;
}

static inline const char *ff_acq_tag(const AVDictionary *tags, const char *key)
{
    const AVDictionaryEntry *tag = av_dict_get(tags, key, NULL, 0);

    return tag ? tag->value : NULL;
}

/** FFmpeg 9.0 keeps its own function for this inside libavformat, out of the ffmpeg program's reach. */
static inline int ff_acq_set_creation_time(AVFormatContext *s, time_t seconds, int flags)
{
    char text[64];
    struct tm utc;

    if (!gmtime_r(&seconds, &utc) || !strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%S.000000Z", &utc))
        return 0;
    return av_dict_set(&s->metadata, "creation_time", text, flags);
}

/** @return the reel that a file or one of its streams names, as MOV's time code track and MXF do; or NULL */
static inline const char *ff_acq_reel_tag(const AVFormatContext *s)
{
    const char *reel = ff_acq_tag(s->metadata, "reel_name");

    for (unsigned i = 0; !reel && i < s->nb_streams; i++)
        reel = ff_acq_tag(s->streams[i]->metadata, "reel_name");
    return reel;
}

static inline int ff_acq_count_channels(const AVFormatContext *s)
{
    int channels = 0;

    for (unsigned i = 0; i < s->nb_streams; i++)
        if (s->streams[i]->codecpar->codec_type == AVMEDIA_TYPE_AUDIO)
            channels = av_sat_add32(channels, s->streams[i]->codecpar->ch_layout.nb_channels);
    return channels;
}

/** @return the video that a data stream's tag names, or NULL */
static inline AVStream *ff_acq_tagged_video(const AVFormatContext *s, const AVStream *st)
{
    const char *tag = ff_acq_tag(st->metadata, ACQ_TAG_VIDEO);

    return tag ? ff_acq_nth_video(s, strtoll(tag, NULL, 10)) : NULL;
}

/** @return where a format's private data holds an option, or NULL if it has no such option */
static inline void *ff_acq_option_field(void *priv_data, const char *name)
{
    const AVOption *option = av_opt_find(priv_data, name, NULL, 0, 0);

    return option ? (uint8_t *)priv_data + option->offset : NULL;
}

#endif /* AVFORMAT_EXT_COMMON_STREAMS_H */
