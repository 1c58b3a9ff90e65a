/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The sound in a DV frame (ST 314M 4.6, and the other modes of IEC 61834).
 *
 * Pairs are numbered within the frame, and samples are interleaved.
 */

#ifndef AVCODEC_EXT_DIF_AUDIO_H
#define AVCODEC_EXT_DIF_AUDIO_H

#include <stdint.h>

#include "info.h"

#define DIF_MAX_PAIRS       4
#define DIF_MAX_SAMPLES     1944
#define DIF_AUDIO_DATA_SIZE 72

/** Marks a bad sample, in 12-bit sound too once it is unpacked. */
#define DIF_AUDIO_ERROR INT16_MIN

/* AS */
#define DIF_AS_LF             0x80000000u
#define DIF_AS_SIZE(value)    ((value) >> 24 & 63)
#define DIF_AS_CHN(value)     ((value) >> 21 & 3)
#define DIF_AS_MODE(value)    ((value) >> 16 & 15)
#define DIF_AS_STYPE(value)   ((value) >> 8 & 31)
#define DIF_AS_SMP(value)     ((value) >> 3 & 7)
#define DIF_AS_QU(value)      ((value) >> 0 & 7)
#define DIF_AUDIO_MODE_UNUSED 15

/** SMP for 48, 44.1 or 32 kHz. */
static inline int dif_audio_smp(int sample_rate)
{
    return sample_rate == 44100 ? 1 : sample_rate == 32000 ? 2 : 0;
}

/** How many pairs the frame has room for. */
static inline int dif_audio_room(const AVDVProfile *profile, int nonlinear)
{
    return profile->n_difchan << nonlinear;
}

/** The audio part of ff_dif_read_packs(). */
void ff_dif_read_audio_format(DIFInfo *info, const uint8_t *frame, int tf1);

/** The length of frame n of a stream whose sound is locked. */
int ff_dif_locked_samples(const AVDVProfile *profile, int sample_rate, int64_t n);

/**
 * Count the bad samples in the channels in use: error codes, and blocks that a deck has filled with a constant.
 * If the packs were lost, all samples are bad.
 */
int ff_dif_count_audio_errors(const DIFInfo *info, const uint8_t *frame);

/** Whether the samples of an audio block are all one value other than 0, -1 or the error code. */
int ff_dif_audio_block_is_filled(const DIFInfo *info, const uint8_t *data);

/** How many error codes the data of an audio block has. */
int ff_dif_audio_block_errors(const uint8_t *data, int nonlinear);

/**
 * Fill pcm with info->audio.samples of a pair.
 *
 * @param marks_filled give DIF_AUDIO_ERROR for the samples of filled blocks too
 */
void ff_dif_unpack_audio(int16_t *pcm, const DIFInfo *info, const uint8_t *frame, int pair, int marks_filled);

/** Store audio->samples of a pair, and zeros in the space left. */
void ff_dif_pack_audio(uint8_t *frame, const AVDVProfile *profile, const DIFAudio *audio, int pair, const int16_t *pcm);

#endif /* AVCODEC_EXT_DIF_AUDIO_H */
