/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The muxer's care of the sound. While the audio streams hold the frames' own
 * sound, the frames stay as they are; from the first difference on, the
 * streams' sound is written.
 */

#ifndef AVFORMAT_EXT_DV_MUX_AUDIO_H
#define AVFORMAT_EXT_DV_MUX_AUDIO_H

#include "libavformat/avformat.h"

#include "mux_match.h"

typedef struct DVInputPair {
    const AVStream *stream;
    int first_channel;
    DVSamples samples;

    int has_begun, is_aligned, is_placed;
    int64_t first_pts, first_pos;
    int first_size;

    int is_from_frames; ///< by its tag, or because it was copied from the same file
    int is_named;       ///< it is known which of their pairs
    int told_of_doubt;
    DVMatch matches[DIF_MAX_PAIRS];
    int nb_matches;

    int64_t position; ///< in the queue, of the next frame's first sample; negative if the stream begins after it
    int64_t padded;
    int64_t converted; ///< samples that have come out of the resampler
} DVInputPair;

typedef struct DVAudioWriter {
    AVFormatContext *s;
    int rewrite; ///< the option
    int nb_pairs;
    DVInputPair pairs[DIF_MAX_PAIRS];
    int has_kept_sound, is_writing;
    int64_t kept;     ///< frames
    int64_t pictures; ///< since the writing began
} DVAudioWriter;

int ff_dv_audio_add_stream(DVAudioWriter *w, const AVStream *st);
void ff_dv_audio_uninit(DVAudioWriter *w);

int ff_dv_audio_put_packet(DVAudioWriter *w, const AVPacket *pkt);

/** Whether every stream has delivered enough to decide on a frame and to fill it. */
int ff_dv_audio_is_ready(const DVAudioWriter *w);

/**
 * If the first frame already holds the sound that is next, take that from the queues.
 *
 * @param time_base of the packets
 * @return whether the frame's sound can stay
 */
int ff_dv_audio_keep(DVAudioWriter *w, const DVWaitingFrame *frames, int nb_frames, AVRational time_base);

/** Write the next sound, filled up with silence, and its packs. */
int ff_dv_audio_write(DVAudioWriter *w, uint8_t *frame, DIFInfo *info);

/** Report sound that was lacking or is left over. */
void ff_dv_audio_finish(const DVAudioWriter *w);

#endif /* AVFORMAT_EXT_DV_MUX_AUDIO_H */
