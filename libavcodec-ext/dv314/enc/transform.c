/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reference kernels from samples to weighted coefficients.
 */

#include <stddef.h>

#include "libavutil/common.h"
#include "libavutil/intfloat.h"

#include "../tables.h"
#include "dsp.h"
#include "enctables.h"

/*
 * Samples enter in 1/32. The rows come out in 1/16, which leaves the columns room to add
 * before they multiply within 16 bits. The columns come out in 1/32 again.
 */
enum Pass {
    ROWS,
    COLUMNS
};

/* In 1/32768: cos(n pi / 16), and for the rows a quarter of it. */
static const int16_t cosines[2][8] = {
    [ROWS]    = { 0, 8035, 7568, 6811, 5793, 4551, 3135, 1598 },
    [COLUMNS] = { 0, 32138, 30274, 27246, 23170, 18205, 12540, 6393 },
};

/*
 * Magnitudes above 255 need class 3. Steps up to 8 round none below this limit
 * to one above it, so a block can keep its class when it is coded again.
 */
#define CLASS_3_MAGNITUDE (248 * 64 + 31)

/* With less energy than this, a block keeps a quarter of its variance only if it keeps every level. */
#define LEAST_ENERGY 10

/* The activities of a block with no more than that, and with one unit more. */
#define LEAST_ACTIVITY 32
#define FIRST_ACTIVITY 44

/* How much cheaper 2-4-8 must look. Without it, noise would decide between equals. */
#define MODE_BIAS 72

/* By the angle n pi / 16, into the frequencies n and 8 - n. */
static av_always_inline void rotate(int *dst, ptrdiff_t stride, int a, int b, int n, enum Pass pass)
{
    int cosine = cosines[pass][n], sine = cosines[pass][8 - n];

    dst[n * stride]       = dv314_mul_q15(a, cosine) + dv314_mul_q15(b, sine);
    dst[(8 - n) * stride] = dv314_mul_q15(a, sine) - dv314_mul_q15(b, cosine);
}

/* The even frequencies of an 8-point DCT, which are also each half of the 2-4-8 one. */
static av_always_inline void dct4(int *dst, ptrdiff_t stride, const int *x, enum Pass pass)
{
    int outer = x[0] + x[3], inner = x[1] + x[2], factor = cosines[pass][4];

    if (pass == ROWS) {
        dst[0]          = dv314_mul_q15(outer + inner, factor);
        dst[4 * stride] = dv314_mul_q15(outer - inner, factor);
    } else {
        dst[0]          = av_clip_int16(dv314_mul_q15(outer, factor) + dv314_mul_q15(inner, factor));
        dst[4 * stride] = dv314_mul_q15(outer, factor) - dv314_mul_q15(inner, factor);
    }
    rotate(dst, stride, x[0] - x[3], x[1] - x[2], 2, pass);
}

static av_always_inline void dct8(int *dst, ptrdiff_t stride, const int *x, enum Pass pass)
{
    int sum[4], difference[4], plus, minus;

    for (int i = 0; i < 4; i++) {
        sum[i]        = x[i] + x[7 - i];
        difference[i] = x[i] - x[7 - i];
    }
    dct4(dst, stride, sum, pass);
    plus  = dv314_mul_q15(difference[1] + difference[2], cosines[COLUMNS][4]);
    minus = dv314_mul_q15(difference[1] - difference[2], cosines[COLUMNS][4]);
    rotate(dst, stride, difference[0] + plus, difference[3] + minus, 1, pass);
    rotate(dst, stride, difference[0] - plus, difference[3] - minus, 5, pass);
}

/* The stride must be even: dct4() fills every other frequency. */
static av_always_inline void dct248(int *dst, ptrdiff_t stride, const int *x)
{
    int sum[4], difference[4];

    for (int i = 0; i < 4; i++) {
        sum[i]        = x[2 * i] + x[2 * i + 1];
        difference[i] = x[2 * i] - x[2 * i + 1];
    }
    dct4(dst, stride / 2, sum, COLUMNS);
    dct4(dst + 4 * stride, stride / 2, difference, COLUMNS);
}

static void fdct_c(DV314Spectrum dst[2], const DV314Samples *src)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int columns[8][8], coef[2][64];

        for (int y = 0; y < 8; y++) {
            int row[8];

            for (int x = 0; x < 8; x++)
                row[x] = (src->rows[lane % 8][y / 2][lane / 8][8 * (y % 2) + x] - 128) * 32;
            dct8(&columns[0][0] + y, 8, row, ROWS);
        }
        for (int h = 0; h < 8; h++) {
            dct8(coef[DV314_DCT_88] + h, 8, columns[h], COLUMNS);
            dct248(coef[DV314_DCT_248] + h, 8, columns[h]);
        }
        for (int mode = 0; mode < 2; mode++) {
            for (int i = 0; i < 64; i++)
                dst[mode].coef[ff_dv314_scan_position[mode][i]][lane] = coef[mode][i];
            dst[mode].is_248[lane] = -mode;
        }
    }
}

/* Roughly the logarithm of a magnitude in 1/4, with a step where it becomes worth a level. */
static av_always_inline int apparent_cost(int16_t coef)
{
    static const uint8_t steep_start[16] = { 0, 0, 0, 2, 6, 8, 8, 8, 8, 8, 9, 10, 11, 12, 13, 14 };

    int size = FFMIN(FFABS(coef) >> 3, 255);

    return steep_start[FFMIN(size, 15)] + FFMIN(size, ((size + 1) / 2 + 73) / 2);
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

/* The energy is about half the sum of the squared coefficients. A float's top bits are 8 log2(x) + 8 * 127. */
static av_always_inline int activity(int energy)
{
    float excess = (float)FFMAX(FFMIN(energy, UINT16_MAX) - LEAST_ENERGY, 0);

    return FFMAX((int)(av_float2int(excess) >> 20) - 8 * 127 + FIRST_ACTIVITY, LEAST_ACTIVITY);
}

static void weigh_c(DV314Spectrum *dst, const DV314Spectrum both[2])
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        unsigned is_248          = both->is_248[lane];
        const DV314Spectrum *src = &both[is_248 & 1];
        int largest = 0, energy = 0;

        for (int position = 1; position < 64; position++) {
            int coef      = (int16_t)src->coef[position][lane];
            int forward   = dv314_by_mode(&ff_dv314enc_tables.weights[position].forward, is_248);
            int inverse   = dv314_by_mode(&ff_dv314enc_tables.weights[position].inverse, is_248);
            int magnitude = weighted_magnitude(FFABS(coef), forward, inverse);

            dst->coef[position][lane] = 2 * magnitude + (coef < 0);
            energy += dv314_mul_q15(av_clip_int16(4 * magnitude), av_clip_int16(4 * magnitude));
            largest = FFMAX(largest, magnitude);
        }
        dst->coef[0][lane]       = src->coef[0][lane];
        dst->is_248[lane]        = is_248;
        dst->needs_class_3[lane] = -(largest > CLASS_3_MAGNITUDE);
        dst->activity[lane]      = activity(energy);
    }
}

av_cold void ff_dv314enc_transform_init(DV314EncDSPContext *dsp)
{
    dsp->fdct        = fdct_c;
    dsp->guess_mode  = guess_mode_c;
    dsp->merge_modes = merge_modes_c;
    dsp->weigh       = weigh_c;
}
