/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The muxer's care of the sound. While the audio streams hold what the demuxer
 * gives for the frames, the frames keep their own; from the first difference
 * on, the streams' sound is written.
 */

#ifndef AVFORMAT_EXT_DV_MUX_AUDIO_H
#define AVFORMAT_EXT_DV_MUX_AUDIO_H

#include "libavformat/avformat.h"
#include "libavutil/fifo.h"

#include "sound.h"

typedef struct DVInputPair {
    const AVStream *stream;
    int first_channel;
    AVFifo *samples; ///< of both channels, in native byte order
    AVFifo *ends;    ///< int64_t: where each packet ends, counted like taken
    int64_t taken;
    int64_t first_pts;
    int is_aligned;
    int64_t late; ///< samples by which the stream has yet to begin
    int64_t padded;
    DVResampler resampler;
    int64_t converted; ///< samples that have come out of it
} DVInputPair;

typedef struct DVAudioWriter {
    AVFormatContext *s;
    int nb_pairs;
    DVInputPair pairs[DIF_MAX_PAIRS];
    int has_kept_sound, is_writing;
    int64_t pictures; ///< since the writing began
} DVAudioWriter;

int ff_dv_audio_add_stream(DVAudioWriter *w, const AVStream *st);
void ff_dv_audio_uninit(DVAudioWriter *w);

int ff_dv_audio_put_packet(DVAudioWriter *w, const AVPacket *pkt);

/** Whether every stream has delivered enough for any frame. */
int ff_dv_audio_is_ready(const DVAudioWriter *w);

/**
 * If the frame already holds the sound that is next, take that from the queues.
 *
 * @param time_base of the packet
 * @return whether the frame's sound can stay
 */
int ff_dv_audio_keep(DVAudioWriter *w, const AVPacket *pkt, AVRational time_base, const DIFInfo *info);

/** Write the next sound, filled up with silence, and its packs. */
int ff_dv_audio_write(DVAudioWriter *w, uint8_t *frame, DIFInfo *info);

/** Report sound that was lacking or is left over. */
void ff_dv_audio_finish(const DVAudioWriter *w);

#endif /* AVFORMAT_EXT_DV_MUX_AUDIO_H */
