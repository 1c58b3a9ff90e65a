/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Dequantisation and inverse DCTs in C.
 *
 * Archives keep hashes of what stock FFmpeg decodes, so the constants and the
 * rounding are those of its simple_idct (by Michael Niedermayer), and give its
 * pixels exactly. Blocks far outside the range of a picture
 * overflow 16 bits, and there its C and x86-64 code disagree; we follow the
 * latter on every machine.
 */

#include "libavutil/attributes.h"
#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"

#include "dsp.h"

/* Close to 2^14 sqrt(2) cos(k pi / 16) */
enum {
    COS1 = 22725,
    COS2 = 21407,
    COS3 = 19266,
    COS4 = 16383,
    COS5 = 12873,
    COS6 = 8867,
    COS7 = 4520
};
/* The same for the four-point transform, scaled by 2^11 */
enum {
    COS2_248 = 2676,
    COS4_248 = 2048,
    COS6_248 = 1108
};

/*
 * Each loop below does eight transforms side by side, without branches, so that
 * the compiler can use whatever vectors the machine always has.
 */
typedef struct Matrix {
    DECLARE_ALIGNED(16, int16_t, at)[8][8]; ///< by input or output, then by transform
} Matrix;

/* The result is by DV314_RANK() in both directions. */
static av_always_inline void dequantise(Matrix *restrict out, const int16_t *restrict levels,
                                        const DV314Dequant *restrict dequant, int quantiser)
{
    DECLARE_ALIGNED(16, int16_t, pairs)[4][8][2];
    const int16_t *step = dequant->step[quantiser];

    for (int slot = 0; slot < 64; slot++)
        ((int16_t *)pairs)[slot] = ((int16_t)(levels[slot] * step[slot]) * dequant->weight[slot] + 0x4000) >> 15;
    for (int pair = 0; pair < 4; pair++) {
        for (int i = 0; i < 8; i++) {
            out->at[2 * pair][i]     = pairs[pair][i][0];
            out->at[2 * pair + 1][i] = pairs[pair][i][1];
        }
    }
}

/* Unsigned, because the sums may wrap. */
static av_always_inline unsigned dot(int16_t a, int16_t factor_a, int16_t b, int16_t factor_b)
{
    return (unsigned)(a * factor_a) + (unsigned)(b * factor_b);
}

static av_always_inline void transform8(int sums[restrict 8][8], const Matrix *restrict in, unsigned bias)
{
    for (int i = 0; i < 8; i++) {
        int16_t x4 = in->at[0][i], x0 = in->at[1][i], x2 = in->at[2][i], x6 = in->at[3][i];
        int16_t x1 = in->at[4][i], x3 = in->at[5][i], x5 = in->at[6][i], x7 = in->at[7][i];
        unsigned sum = dot(x0, COS4, x4, COS4) + bias, difference = dot(x0, COS4, x4, -COS4) + bias;
        unsigned outer = dot(x2, COS2, x6, COS6), inner = dot(x2, COS6, x6, -COS2);
        unsigned even[4] = { sum + outer, difference + inner, difference - inner, sum - outer };
        unsigned odd[4]  = {
             dot(x1, COS1, x3, COS3) + dot(x5, COS5, x7, COS7),
             dot(x1, COS3, x3, -COS7) + dot(x5, -COS1, x7, -COS5),
             dot(x1, COS5, x3, -COS1) + dot(x5, COS7, x7, COS3),
             dot(x1, COS7, x3, -COS5) + dot(x5, COS3, x7, -COS1),
        };

        for (int k = 0; k < 4; k++) {
            sums[k][i]     = (int)(even[k] + odd[k]);
            sums[7 - k][i] = (int)(even[k] - odd[k]);
        }
    }
}

static av_always_inline int clamp(int value, int low, int high)
{
    return FFMIN(FFMAX(value, low), high);
}

/* Leaves the matrix transposed, for the columns. */
static av_always_inline void transform_rows(Matrix *m, int saturate)
{
    DECLARE_ALIGNED(16, int16_t, has_more)[8];
    int sums[8][8];
    Matrix rows;

    transform8(sums, m, 1 << 10);
    for (int i = 0; i < 8; i++)
        has_more[i] = m->at[0][i] | m->at[2][i] | m->at[3][i] | m->at[4][i] | m->at[5][i] | m->at[6][i] | m->at[7][i];
    for (int x = 0; x < 8; x++) {
        for (int i = 0; i < 8; i++) {
            int16_t full = (int16_t)(saturate ? clamp(sums[x][i] >> 11, INT16_MIN, INT16_MAX) : sums[x][i] >> 11);
            int16_t flat = (int16_t)(8 * m->at[1][i]);

            rows.at[x][i] = has_more[i] ? full : flat;
        }
    }
    for (int x = 0; x < 8; x++)
        for (int i = 0; i < 8; i++)
            m->at[i][x] = rows.at[x][i];
}

static av_always_inline void put_block(DV314Place place, int sums[restrict 8][8], int shift)
{
    DECLARE_ALIGNED(16, uint8_t, pixels)[64];

    for (int i = 0; i < 64; i++) {
        int16_t value = (int16_t)(((int *)sums)[i] >> shift);

        value     = FFMAX(value, 0);
        value     = FFMIN(value, 255);
        pixels[i] = (uint8_t)value;
    }
    for (ptrdiff_t y = 0; y < 8; y++)
        AV_COPY64U(place.dst + y * place.stride, pixels + 8 * y);
}

void ff_dv314_idct_88_c(const DV314Block *blocks, const int16_t *levels, const DV314Dequant *dequant,
                        const DV314Place *places, int count)
{
    for (const DV314Block *block = blocks; block < blocks + count; block++) {
        int sums[8][8];
        Matrix m;

        dequantise(&m, levels + 64 * block->number, dequant, block->value);
        transform_rows(&m, 1);
        for (int x = 0; x < 8; x++)
            m.at[1][x] = (int16_t)(m.at[1][x] + 32);
        transform8(sums, &m, 0);
        put_block(places[block->number], sums, 20);
    }
}

/* The rows of a field are in the order 2 0 1 3. */
static av_always_inline void transform_field(int sums[restrict 8][8], const Matrix *restrict in, int field)
{
    for (int x = 0; x < 8; x++) {
        int16_t x2 = in->at[4 * field][x], x0 = in->at[4 * field + 1][x];
        int16_t x1 = in->at[4 * field + 2][x], x3 = in->at[4 * field + 3][x];
        int sum = COS4_248 * (x0 + x2) + (1 << 16), difference = COS4_248 * (x0 - x2) + (1 << 16);
        int outer = COS2_248 * x1 + COS6_248 * x3, inner = COS6_248 * x1 - COS2_248 * x3;

        sums[field][x]     = sum + outer;
        sums[field + 2][x] = difference + inner;
        sums[field + 4][x] = difference - inner;
        sums[field + 6][x] = sum - outer;
    }
}

void ff_dv314_idct_248_c(const DV314Block *blocks, const int16_t *levels, const DV314Dequant *dequant,
                         const DV314Place *places, int count)
{
    for (const DV314Block *block = blocks; block < blocks + count; block++) {
        DECLARE_ALIGNED(16, int16_t, sorted)[64];
        Matrix coded, m;
        int sums[8][8];

        for (int slot = 0; slot < 64; slot++)
            sorted[slot] = levels[64 * block->number + dequant->source[slot]];
        dequantise(&coded, sorted, dequant, block->value);
        for (int h = 0; h < 8; h++) {
            for (int i = 0; i < 4; i++) {
                m.at[h][i]     = (int16_t)(coded.at[h][i] + coded.at[h][i + 4]);
                m.at[h][i + 4] = (int16_t)(coded.at[h][i] - coded.at[h][i + 4]);
            }
        }
        transform_rows(&m, 0);
        transform_field(sums, &m, 0);
        transform_field(sums, &m, 1);
        put_block(places[block->number], sums, 17);
    }
}
