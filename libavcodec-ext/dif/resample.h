/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Fit one frame's stereo sound to another number of samples.
 */

#ifndef AVCODEC_EXT_DIF_RESAMPLE_H
#define AVCODEC_EXT_DIF_RESAMPLE_H

#include <stdint.h>

/** The most samples of one channel that go in or come out. */
#define DV_MAX_SAMPLES 2048

/** The most by which a frame is stretched. */
#define DV_MAX_CORRECTION 40

/** Drift is taken out over this many frames, too slowly for the pitch to be heard to move. */
#define DV_CORRECTION_FRAMES 16

#define DV_RESAMPLE_TAPS   32
#define DV_RESAMPLE_PHASES 64

/** How many samples at the start of the output can depend on the frame before. */
#define DV_RESAMPLE_LEAD_IN (2 * DV_RESAMPLE_TAPS)

/** Zero it before use. */
typedef struct DVResampler {
    float cutoff; ///< that the filter was made for
    float filter[DV_RESAMPLE_PHASES + 1][DV_RESAMPLE_TAPS];
    int16_t history[2 * DV_RESAMPLE_TAPS];
} DVResampler;

/**
 * At equal rates the sound is stretched between its ends, so that it joins
 * frames that were left alone. Otherwise it is delayed by half the filter,
 * and joins the frame that was converted before it.
 */
void ff_dv_resample(DVResampler *r, int16_t *out, int out_samples, int out_rate, const int16_t *in, int in_samples,
                    int in_rate);

/** How many input samples an exact conversion takes for out_samples, after it has given done samples. */
static inline int dv_convert_needs(int64_t done, int out_samples, int out_rate, int in_rate)
{
    return (int)((done + out_samples) * in_rate / out_rate - done * in_rate / out_rate);
}

/** Convert at the exact ratio of two different rates, from the samples that dv_convert_needs() asks for. */
void ff_dv_convert(DVResampler *r, int16_t *out, int64_t done, int out_samples, int out_rate, const int16_t *in,
                   int in_rate);

#endif /* AVCODEC_EXT_DIF_RESAMPLE_H */
