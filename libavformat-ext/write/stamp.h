/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the ffmpeg program tells libavformat about a packet's origin. Private to the two.
 */

#ifndef AVFORMAT_EXT_WRITE_STAMP_H
#define AVFORMAT_EXT_WRITE_STAMP_H

#include "libavformat/avformat.h"
#include "libavutil/avstring.h"

/** The muxers that match our data streams to the pictures, as lists for av_match_name(). */
#define ACQ_MUX_MXF    "mxf,mxf_d10"
#define ACQ_MUX_MOV    "mov,mp4"
#define ACQ_MUX_MPEGTS "mpegts"
#define ACQ_MUX_RELAY  "tee,hls,segment,stream_segment,ssegment"

/** Packet side data that holds an AcqStamp. It never reaches a muxer. */
#define ACQ_PKT_DATA_STAMP ((enum AVPacketSideDataType)0x1f0)

/** As the time of an empty data packet: its stream has ended. */
#define ACQ_STAMP_END INT64_MAX

/** Times are in AV_TIME_BASE units. */
typedef struct AcqStamp {
    /** Of a data packet, where it starts; of a picture, the time whose metadata describes it. */
    int64_t time;
    /** The time that a picture had in its input, which differs if the frame rate has changed. */
    int64_t own_time;
    /** How long after its input's start time code a picture was; 0 if the output has another time code. */
    int64_t elapsed;
} AcqStamp;

static inline int ff_acq_is_picture_stream(const AVStream *st)
{
    return st->codecpar->codec_type == AVMEDIA_TYPE_VIDEO && !(st->disposition & AV_DISPOSITION_ATTACHED_PIC);
}

/** @return whether a stream is a MOV time code track, which the muxers make from the video's tag */
static inline int ff_acq_is_timecode_track(const AVStream *st)
{
    return st->codecpar->codec_type == AVMEDIA_TYPE_DATA && st->codecpar->codec_tag == MKTAG('t', 'm', 'c', 'd');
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

#endif /* AVFORMAT_EXT_WRITE_STAMP_H */
