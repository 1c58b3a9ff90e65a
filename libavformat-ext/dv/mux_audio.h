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

#include "mux_input.h"
#include "mux_match.h"

typedef struct DVInputPair {
    DVPairSource source;
    const AVStream *stream; ///< its first
    DVSamples samples;
    int is_aligned, is_placed;

    int is_from_frames; ///< by its tag, or because it was copied from the same file
    int named_pair;     ///< which of their pairs, from 1, or 0 if that is not known
    int told_of_doubt;
    DVMatch matches[2 * DIF_MAX_PAIRS];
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
    DVInputPair *half_pair; ///< has one mono stream so far
    int has_kept_sound, is_writing;
    int follows_frames; ///< the sound has the frames' unlocked clock
    int told_of_other_channels;
    int64_t kept;     ///< frames
    int64_t pictures; ///< since the writing began
} DVAudioWriter;

int ff_dv_audio_add_stream(DVAudioWriter *w, const AVStream *st);
/** When all have been added. */
int ff_dv_audio_check_streams(const DVAudioWriter *w);
void ff_dv_audio_uninit(DVAudioWriter *w);

int ff_dv_audio_put_packet(DVAudioWriter *w, const AVPacket *pkt);

/** Whether every stream has delivered enough to decide on a frame and to fill it. */
int ff_dv_audio_is_ready(const DVAudioWriter *w, const DVWaitingFrame *frame);

/** Make do with what the streams have delivered for the frame. */
int ff_dv_audio_end_waiting(DVAudioWriter *w, const DVWaitingFrame *frame);

/**
 * If the first frame already holds the sound that is next, take that from the queues.
 *
 * @param time_base of the packets
 * @return whether the frame's sound can stay
 */
int ff_dv_audio_keep(DVAudioWriter *w, const DVWaitingFrame *frames, int nb_frames, AVRational time_base);

/**
 * Write the next sound, filled up with silence. The frame's further channels stay if its format can.
 *
 * @param afresh write the audio packs even if the format stays
 */
int ff_dv_audio_write(DVAudioWriter *w, uint8_t *frame, DIFInfo *info, int afresh);

/** Report sound that was lacking or is left over. */
void ff_dv_audio_finish(const DVAudioWriter *w);

#endif /* AVFORMAT_EXT_DV_MUX_AUDIO_H */
