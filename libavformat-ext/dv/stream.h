/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Split DV frames into video and audio streams. Through libavformat/dv.h this
 * also serves AVI type 1, QuickTime's DV audio and FireWire capture.
 */

#ifndef AVFORMAT_EXT_DV_STREAM_H
#define AVFORMAT_EXT_DV_STREAM_H

#include "libavformat/avformat.h"
#include "libavformat/dv.h"

#include "sound.h"
#include "survey.h"

typedef struct DVPair {
    AVStream *stream;
    DVSound sound;
    DVResampler resampler;
    int announced_rate, recorded_rate;

    /* Silence owed for the frames before the pair first appeared. */
    DVSound backlog;

    /* The packet that waits to be fetched, if samples is not 0. */
    int samples;
    int16_t pcm[2 * DV_MAX_SAMPLES];
} DVPair;

/** Owns nothing: its users release it with av_free(). */
struct DVDemuxContext {
    AVFormatContext *s;
    AVStream *video;
    DVSoundOptions options;
    int sample_rate; ///< of the audio streams; 0 until it is known

    DIFInfo info;
    int64_t pos;     ///< of the frame
    int64_t origin;  ///< the timestamp at which reading began
    int64_t elapsed; ///< since then, in DV_TIMESCALE_VIDEO

    int is_described; ///< by a survey or a container
    DVTape probed;    ///< or else by the pictures that are read while probing
    int has_timecode, has_date;
    int told_of_drift;
    int converted_rate; ///< of the last frame with sound, if that is not the stream's
    int sound_was_damaged;

    int nb_pairs;
    DVPair pairs[DIF_MAX_PAIRS];
};

int ff_dv_stream_init(DVDemuxContext *c, AVFormatContext *s);

/** Set the video stream's properties and the file's tags, where no earlier frame has. */
int ff_dv_stream_describe(DVDemuxContext *c, const DIFInfo *info);

/** Check c->options, and describe the video stream and create the audio streams as a survey has found. */
int ff_dv_stream_plan(DVDemuxContext *c, const DVTape *tape);

/**
 * Take a whole frame and queue its sound for avpriv_dv_get_packet().
 *
 * @param pkt receives the video packet's properties, but not its data; may be NULL
 */
int ff_dv_stream_put_frame(DVDemuxContext *c, AVPacket *pkt, const uint8_t *frame, const AVDVProfile *profile,
                           int64_t pos);

/** Let the time of a missing frame pass, and queue silence for it. Not before the first frame. */
void ff_dv_stream_skip_frame(DVDemuxContext *c);

#endif /* AVFORMAT_EXT_DV_STREAM_H */
