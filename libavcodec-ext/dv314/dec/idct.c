/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Dequantisation and inverse DCTs in C.
 *
 * Archives keep hashes of what stock FFmpeg decodes, so the constants and the
 * rounding give its pixels exactly. Blocks far outside the range of a picture
 * overflow 16 bits, and there its C and x86-64 code disagree; we follow the
 * latter on every machine.
 */

#include "libavutil/attributes.h"
#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"

#include "dsp.h"

/* Close to 2^14 sqrt(2) cos(k pi / 16) */
enum { COS1 = 22725, COS2 = 21407, COS3 = 19266, COS4 = 16383, COS5 = 12873, COS6 = 8867, COS7 = 4520 };
/* The same for the four-point transform, scaled by 2^11 */
enum { COS2_248 = 2676, COS4_248 = 2048, COS6_248 = 1108 };

static av_always_inline int dequantise(int level, const DV314Dequant *dequant, const int16_t *step, int slot)
{
    return (level * step[slot] * dequant->weight[slot] + 0x4000) >> 15;
}

/* Unsigned, because the sums may wrap. */
static av_always_inline void transform8(unsigned out[8], const unsigned x[8], unsigned bias)
{
    unsigned sum = COS4 * (x[0] + x[4]) + bias, difference = COS4 * (x[0] - x[4]) + bias;
    unsigned outer = COS2 * x[2] + COS6 * x[6], inner = COS6 * x[2] - COS2 * x[6];
    unsigned even[4] = { sum + outer, difference + inner, difference - inner, sum - outer };
    unsigned odd[4]  = {
        COS1 * x[1] + COS3 * x[3] + COS5 * x[5] + COS7 * x[7],
        COS3 * x[1] - COS7 * x[3] - COS1 * x[5] - COS5 * x[7],
        COS5 * x[1] - COS1 * x[3] + COS7 * x[5] + COS3 * x[7],
        COS7 * x[1] - COS5 * x[3] + COS3 * x[5] - COS1 * x[7],
    };

    for (int i = 0; i < 4; i++) {
        out[i]     = even[i] + odd[i];
        out[7 - i] = even[i] - odd[i];
    }
}

static av_always_inline void transform_row(int16_t out[8], const unsigned x[8], int saturate)
{
    unsigned sums[8];

    if (!(x[1] | x[2] | x[3] | x[4] | x[5] | x[6] | x[7])) {
        for (int i = 0; i < 8; i++)
            out[i] = (int16_t)(8 * x[0]);
        return;
    }
    transform8(sums, x, 1 << 10);
    for (int i = 0; i < 8; i++)
        out[i] = (int16_t)(saturate ? av_clip_int16((int)sums[i] >> 11) : (int)sums[i] >> 11);
}

/* Returns 0 for a row without coefficients. */
static av_always_inline int row_88(int16_t out[8], const int16_t *levels, const DV314Dequant *dequant,
                                   const int16_t *step, int v)
{
    int first = DV314_SLOT(4, v);
    unsigned x[8];

    if (!(AV_RN32A(levels + first) | AV_RN32A(levels + first + 16) | AV_RN32A(levels + first + 32) |
          AV_RN32A(levels + first + 48))) {
        AV_ZERO64(out);
        AV_ZERO64(out + 4);
        return 0;
    }
    for (int h = 0; h < 8; h++) {
        int slot = first + DV314_SLOT(h, 4);

        x[h] = dequantise(levels[slot], dequant, step, slot);
    }
    transform_row(out, x, 1);
    return 1;
}

/* Only the first `used` rows have coefficients. */
static av_always_inline void columns_88(uint8_t *dst, ptrdiff_t stride, int16_t rows[8][8], int used)
{
    for (int column = 0; column < 8; column++) {
        unsigned x[8], sums[8];

        for (int v = 0; v < 8; v++)
            x[v] = v < used ? rows[v][column] : 0;
        x[0] = (int16_t)(x[0] + 32);
        transform8(sums, x, 0);
        for (int y = 0; y < 8; y++)
            dst[y * stride + column] = av_clip_uint8((int)sums[y] >> 20);
    }
}

void ff_dv314_idct_88_c(const DV314Block *blocks, const int16_t *levels, const DV314Dequant *dequant, int count)
{
    for (const DV314Block *block = blocks; block < blocks + count; block++) {
        DECLARE_ALIGNED(8, int16_t, rows)[8][8];
        int used = 0;

        for (int v = 0; v < 8; v++)
            used |= row_88(rows[v], levels + block->levels, dequant, dequant->step[block->quantiser], v) << v;
        if (used < 1 << 1)
            columns_88(block->dst, block->stride, rows, 1);
        else if (used < 1 << 4)
            columns_88(block->dst, block->stride, rows, 4);
        else
            columns_88(block->dst, block->stride, rows, 8);
    }
}

static av_always_inline void field_columns(uint8_t *dst, ptrdiff_t stride, int16_t rows[4][8])
{
    for (int x = 0; x < 8; x++) {
        int sum        = COS4_248 * (rows[0][x] + rows[2][x]) + (1 << 16);
        int difference = COS4_248 * (rows[0][x] - rows[2][x]) + (1 << 16);
        int outer      = COS2_248 * rows[1][x] + COS6_248 * rows[3][x];
        int inner      = COS6_248 * rows[1][x] - COS2_248 * rows[3][x];

        dst[x]              = av_clip_uint8((sum + outer) >> 17);
        dst[x + stride]     = av_clip_uint8((difference + inner) >> 17);
        dst[x + 2 * stride] = av_clip_uint8((difference - inner) >> 17);
        dst[x + 3 * stride] = av_clip_uint8((sum - outer) >> 17);
    }
}

void ff_dv314_idct_248_c(const DV314Block *blocks, const int16_t *levels, const DV314Dequant *dequant, int count)
{
    for (const DV314Block *block = blocks; block < blocks + count; block++) {
        const int16_t *level = levels + block->levels, *step = dequant->step[block->quantiser];
        ptrdiff_t stride = block->stride;
        int16_t fields[2][4][8];

        for (int u = 0; u < 4; u++) {
            unsigned x[2][8];

            for (int h = 0; h < 8; h++) {
                int slot       = DV314_SLOT(h, 2 * u);
                int sum        = dequantise(level[dequant->source[slot]], dequant, step, slot);
                int difference = dequantise(level[dequant->source[slot + 8]], dequant, step, slot + 8);

                x[0][h] = (int16_t)(sum + difference);
                x[1][h] = (int16_t)(sum - difference);
            }
            transform_row(fields[0][u], x[0], 0);
            transform_row(fields[1][u], x[1], 0);
        }
        field_columns(block->dst, 2 * stride, fields[0]);
        field_columns(block->dst + stride, 2 * stride, fields[1]);
    }
}
