/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "libavutil/avassert.h"
#include "libavutil/common.h"
#include "libavutil/mathematics.h"

#include "resample.h"

#define TAPS        DV_RESAMPLE_TAPS
#define HALF        (TAPS / 2)
#define KAISER_BETA 8.0

/** A windowed sinc. Phase p interpolates p / PHASES of a sample after tap HALF - 1. */
static void make_filter(DVResampler *r, float cutoff)
{
    for (int phase = 0; phase <= DV_RESAMPLE_PHASES; phase++) {
        double taps[TAPS], sum = 0;

        for (int i = 0; i < TAPS; i++) {
            double x     = i + 1 - TAPS / 2.0 - (double)phase / DV_RESAMPLE_PHASES;
            double angle = M_PI * cutoff * x;
            double edge  = 2 * x / TAPS;

            taps[i] = (x ? sin(angle) / angle : 1) * av_bessel_i0(KAISER_BETA * sqrt(FFMAX(1 - edge * edge, 0)));
            sum += taps[i];
        }
        for (int i = 0; i < TAPS; i++)
            r->filter[phase][i] = (float)(taps[i] / sum);
    }
    r->cutoff = cutoff;
}

/** Four running sums, so that each addition need not wait for the last. */
static void interpolate(const DVResampler *r, int16_t *out, const float *in, uint32_t fraction)
{
    uint64_t phase      = (uint64_t)fraction * DV_RESAMPLE_PHASES;
    const float *before = r->filter[phase >> 32], *after = r->filter[(phase >> 32) + 1];
    float weight = (float)(uint32_t)phase * 0x1p-32f;
    float sum[4] = { 0 };

    for (int i = 0; i < TAPS; i += 2, in += 4) {
        float even = before[i] + weight * (after[i] - before[i]);
        float odd  = before[i + 1] + weight * (after[i + 1] - before[i + 1]);

        sum[0] += even * in[0];
        sum[1] += even * in[1];
        sum[2] += odd * in[2];
        sum[3] += odd * in[3];
    }
    /* An offset makes truncation round, without the call that lrintf() costs. */
    out[0] = av_clip_int16((int)(sum[0] + sum[2] + 65536.5f) - 65536);
    out[1] = av_clip_int16((int)(sum[1] + sum[3] + 65536.5f) - 65536);
}

/** The position of the first output sample and the step are in input samples, with 32 bits of fraction. */
static void resample(DVResampler *r, int16_t *out, int out_samples, const int16_t *in, int in_samples, float ratio,
                     uint64_t position, uint64_t step)
{
    float padded[2 * (TAPS + DV_MAX_SAMPLES + HALF)] = { 0 };
    float *start = padded + 2 * TAPS, *last = start + 2 * (in_samples - 1);
    float cutoff = ratio == 1 ? 1 : 0.92f * FFMIN(ratio, 1);
    int delay    = ratio == 1 ? 0 : HALF;

    av_assert0(in_samples > (delay ? 0 : TAPS) && in_samples <= DV_MAX_SAMPLES);
    if (r->cutoff != cutoff)
        make_filter(r, cutoff);

    for (int i = 0; i < 2 * in_samples; i++)
        start[i] = in[i];
    /* Unknown neighbours are guessed by turning the sound about its end. */
    for (int c = 0; c < 2; c++) {
        for (int i = 1; i <= TAPS; i++)
            start[c - 2 * i] = delay ? (float)r->history[c + 2 * (TAPS - i)] : 2 * start[c] - start[c + 2 * i];
        for (int i = 1; i <= HALF; i++)
            last[c + 2 * i] = 2 * last[c] - last[c - 2 * i];
    }

    for (int i = 0; i < out_samples; i++, position += step)
        interpolate(r, out + 2 * i, start + 2 * ((int)(position >> 32) - delay - HALF + 1), (uint32_t)position);
    for (int i = 0; i < 2 * TAPS; i++)
        r->history[i] = (int16_t)start[2 * (in_samples - TAPS) + i];
}

void ff_dv_resample(DVResampler *r, int16_t *out, int out_samples, int out_rate, const int16_t *in, int in_samples,
                    int in_rate)
{
    resample(r, out, out_samples, in, in_samples, (float)out_rate / (float)in_rate, 0,
             ((uint64_t)in_samples << 32) / out_samples);
}

void ff_dv_convert(DVResampler *r, int16_t *out, int64_t done, int out_samples, int out_rate, const int16_t *in,
                   int in_rate)
{
    resample(r, out, out_samples, in, dv_convert_needs(done, out_samples, out_rate, in_rate),
             (float)out_rate / (float)in_rate, ((uint64_t)(done * in_rate % out_rate) << 32) / out_rate,
             ((uint64_t)in_rate << 32) / out_rate);
}
