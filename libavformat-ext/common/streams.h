/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What kind of stream or muxer something is, as libavformat and the ffmpeg program must both judge it.
 */

#ifndef AVFORMAT_EXT_COMMON_STREAMS_H
#define AVFORMAT_EXT_COMMON_STREAMS_H

#include "libavformat/avformat.h"
#include "libavutil/opt.h"

/* Lists for av_match_name(). These muxers write our data streams picture by picture: */
#define ACQ_MUX_MXF    "mxf,mxf_d10"
#define ACQ_MUX_MOV    "mov,mp4"
#define ACQ_MUX_MPEGTS "mpegts"
#define ACQ_MUX_NUT    "nut"
#define ACQ_MUX_RTP    "rtp"
#define ACQ_MUX_RELAY  "tee,hls,segment,stream_segment,ssegment"
/* These take any stream as it is, or hand it on to another muxer: */
#define ACQ_MUX_TRANSPARENT "crc,framecrc,hash,framehash,streamhash,md5,framemd5,null,fifo,rtp_mpegts"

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

/** @return the stream that the metadata describes, or NULL if there is none or no telling which */
static inline AVStream *ff_acq_only_video(const AVFormatContext *s)
{
    AVStream *video = NULL;

    for (unsigned i = 0; i < s->nb_streams; i++) {
        if (!ff_acq_is_picture_stream(s->streams[i]))
            continue;
        if (video)
            return NULL;
        video = s->streams[i];
    }
    return video;
}

static inline const char *ff_acq_tag(const AVDictionary *tags, const char *key)
{
    const AVDictionaryEntry *tag = av_dict_get(tags, key, NULL, 0);

    return tag ? tag->value : NULL;
}

/** @return where a format's private data holds an option, or NULL if it has no such option */
static inline void *ff_acq_option_field(void *priv_data, const char *name)
{
    const AVOption *option = av_opt_find(priv_data, name, NULL, 0, 0);

    return option ? (uint8_t *)priv_data + option->offset : NULL;
}

#endif /* AVFORMAT_EXT_COMMON_STREAMS_H */
