/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reference kernels from samples to weighted coefficients.
 */

#include "libavutil/common.h"

#include "../tables.h"
#include "dsp.h"
#include "enctables.h"

/* cos(n pi / 16) / 2, in 1/32768 */
enum {
    C1 = 16069,
    C2 = 15137,
    C3 = 13623,
    C4 = 11585,
    C5 = 9102,
    C6 = 6270,
    C7 = 3196
};

/*
 * Magnitudes above 255 need class 3. Steps up to 8 round none below this limit
 * to one above it, so a block can keep its class when it is coded again.
 */
#define CLASS_3_MAGNITUDE (248 * 64 + 31)

/* A block is smooth if no magnitude reaches this. */
#define SMOOTH_MAGNITUDE (8 * 64)

/* How much cheaper 2-4-8 must look. Without it, noise would decide between equals. */
#define MODE_BIAS 72

static av_always_inline int dot4(const int *x, int a, int b, int c, int d)
{
    return dv314_mul_q15(x[0], a) + dv314_mul_q15(x[1], b) + dv314_mul_q15(x[2], c) + dv314_mul_q15(x[3], d);
}

/* The even half of an 8-point DCT, which is also each half of the 2-4-8 one. */
static av_always_inline void dct4(int *dst, int stride, const int *x)
{
    int outer = dv314_mul_q15(x[0], C4) + dv314_mul_q15(x[3], C4);
    int inner = dv314_mul_q15(x[1], C4) + dv314_mul_q15(x[2], C4);

    dst[0 * stride] = av_clip_int16(outer + inner);
    dst[1 * stride] =
        dv314_mul_q15(x[0], C2) - dv314_mul_q15(x[3], C2) + dv314_mul_q15(x[1], C6) - dv314_mul_q15(x[2], C6);
    dst[2 * stride] = outer - inner;
    dst[3 * stride] =
        dv314_mul_q15(x[0], C6) - dv314_mul_q15(x[3], C6) - dv314_mul_q15(x[1], C2) + dv314_mul_q15(x[2], C2);
}

static av_always_inline void dct8(int *dst, int stride, const int *x)
{
    int sum[4], difference[4];

    for (int i = 0; i < 4; i++) {
        sum[i]        = x[i] + x[7 - i];
        difference[i] = x[i] - x[7 - i];
    }
    dct4(dst, 2 * stride, sum);
    dst[1 * stride] = dot4(difference, C1, C3, C5, C7);
    dst[3 * stride] = dot4(difference, C3, -C7, -C1, -C5);
    dst[5 * stride] = dot4(difference, C5, -C1, C7, C3);
    dst[7 * stride] = dot4(difference, C7, -C5, C3, -C1);
}

static av_always_inline void dct248(int *dst, int stride, const int *x)
{
    int sum[4], difference[4];

    for (int i = 0; i < 4; i++) {
        sum[i]        = x[2 * i] + x[2 * i + 1];
        difference[i] = x[2 * i] - x[2 * i + 1];
    }
    dct4(dst, stride, sum);
    dct4(dst + 4 * stride, stride, difference);
}

static void fdct_c(DV314Spectrum dst[2], const DV314Samples *src)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int columns[8][8], coef[2][64];

        for (int y = 0; y < 8; y++) {
            int row[8];

            for (int x = 0; x < 8; x++)
                row[x] = (src->rows[lane % 8][y / 2][lane / 8][8 * (y % 2) + x] - 128) * 32;
            dct8(&columns[0][0] + y, 8, row);
        }
        for (int h = 0; h < 8; h++) {
            dct8(coef[DV314_DCT_88] + h, 8, columns[h]);
            dct248(coef[DV314_DCT_248] + h, 8, columns[h]);
        }
        for (int mode = 0; mode < 2; mode++) {
            for (int i = 0; i < 64; i++)
                dst[mode].coef[ff_dv314_scan_position[mode][i]][lane] = coef[mode][i];
            dst[mode].is_248[lane] = -mode;
        }
    }
}

/*
 * Roughly the logarithm of a magnitude, and nothing for what rounding the samples
 * could cause. The steep start rewards the exact zeros of a block that has been
 * coded before, so that it keeps its mode and loses nothing more.
 */
static av_always_inline int apparent_cost(int16_t coef)
{
    int size = FFMIN(FFABS(coef) >> 3, 255);

    return 4 * av_clip(size - 1, 0, 4) + FFMIN(size, ((size + 1) / 2 + 57) / 2);
}

/* A level costs more the later it stands in the scan, where runs are long. */
static av_always_inline int position_weight(int position)
{
    return 5 + position / 8;
}

static void guess_mode_c(DV314Spectrum both[2])
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int saving = 0;

        for (int position = 1; position < 64; position++)
            saving += position_weight(position) *
                      (apparent_cost(both[0].coef[position][lane]) - apparent_cost(both[1].coef[position][lane]));
        both[0].is_248[lane] = -((int16_t)(MODE_BIAS - saving) < 0);
    }
}

static void merge_modes_c(DV314Spectrum both[2])
{
    for (int position = 0; position < 64; position++)
        for (int lane = 0; lane < DV314_LANES; lane++)
            if (both[0].is_248[lane])
                both[0].coef[position][lane] = both[1].coef[position][lane];
}

/*
 * FFmpeg's decoders round each coefficient to an integer after they remove the
 * weight, which moves it by up to a quarter step. Interpolating between those
 * integers puts every whole weighted value where it will really be decoded.
 */
static av_always_inline int weighted_magnitude(int magnitude, int forward, int inverse)
{
    /* In 1/32768, with a low byte of zero for the sake of byte shuffles. */
    static const int16_t inverse_gap[5] = { [2] = 16384, [3] = 11008, [4] = 8192 };

    int whole = magnitude * forward >> 21;
    int below = dv314_mul_q15(4 * whole, inverse);
    int above = dv314_mul_q15(4 * whole + 4, inverse);

    return 64 * whole + dv314_mul_q15(2 * magnitude - 64 * below, inverse_gap[above - below]);
}

static void weigh_c(DV314Spectrum *spectrum)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        unsigned is_248 = spectrum->is_248[lane];
        int largest     = 0;

        for (int position = 1; position < 64; position++) {
            int coef      = (int16_t)spectrum->coef[position][lane];
            int forward   = dv314_by_mode(&ff_dv314enc_tables.weights[position].forward, is_248);
            int inverse   = dv314_by_mode(&ff_dv314enc_tables.weights[position].inverse, is_248);
            int magnitude = weighted_magnitude(FFABS(coef), forward, inverse);

            spectrum->coef[position][lane] = 2 * magnitude + (coef < 0);
            largest                        = FFMAX(largest, magnitude);
        }
        spectrum->needs_class_3[lane] = -(largest > CLASS_3_MAGNITUDE);
        spectrum->is_smooth[lane]     = -(largest < SMOOTH_MAGNITUDE);
    }
}

av_cold void ff_dv314enc_transform_init(DV314EncDSPContext *dsp)
{
    dsp->fdct        = fdct_c;
    dsp->guess_mode  = guess_mode_c;
    dsp->merge_modes = merge_modes_c;
    dsp->weigh       = weigh_c;
}
