/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The reference kernel that judges levels by the decoded samples.
 *
 * A decoder rounds its samples to integers, which the error of the coefficients
 * does not show. Where a coefficient lies nearly midway between two levels, the
 * farther one often gives the better samples.
 */

#include "libavutil/common.h"

#include "../tables.h"
#include "dsp.h"
#include "enctables.h"

/* Greater values could need class 3. */
#define MAX_POLISHED 248

/* A half, in 1/256, less what FFmpeg's decoders lose at mid grey by their gain of 16383/16384. */
#define ROUNDING 125

/* A smaller gain is as likely to come from the difference between this transform and a decoder's. */
#define LEAST_GAIN 2

typedef struct Block {
    int16_t residual[16][4]; ///< by sample and mirror image: decoded, plus ROUNDING, minus source, in 1/256
    unsigned is_248;
} Block;

/* In 1/32, as FFmpeg's decoders have it. */
static av_always_inline int decoded_magnitude(const Block *block, int position, int weighted)
{
    int inverse = dv314_by_mode(&ff_dv314enc_tables.weights[position].inverse, block->is_248);

    return 32 * dv314_mul_q15(4 * weighted, inverse);
}

/* The residual if a coefficient grew by change / 32. */
static av_always_inline void change_residual(int16_t dst[16][4], const Block *block, int position, int change)
{
    const DV314Basis *basis = &ff_dv314enc_tables.basis[position];
    int16_t changes[4];

    changes[0] = (int16_t)(4 * change);
    changes[1] = (int16_t)(changes[0] * (int16_t)dv314_by_mode(&basis->mirror_x, block->is_248));
    changes[2] = (int16_t)(changes[0] * (int16_t)dv314_by_mode(&basis->mirror_y, block->is_248));
    changes[3] = (int16_t)(changes[1] * (int16_t)dv314_by_mode(&basis->mirror_y, block->is_248));
    for (int sample = 0; sample < 16; sample++) {
        int16_t factor = (int16_t)dv314_by_mode(&basis->quadrant[sample], block->is_248);

        for (int image = 0; image < 4; image++)
            dst[sample][image] = (int16_t)(block->residual[sample][image] + dv314_mul_q15(changes[image], factor));
    }
}

static av_always_inline void apply_change(Block *block, int position, int change)
{
    change_residual(block->residual, block, position, change);
}

/* Only differences are used, so the low 16 bits are enough. */
static av_always_inline int error_after(const Block *block, int position, int change)
{
    int16_t residual[16][4];
    int sum = 0;

    change_residual(residual, block, position, change);
    for (int sample = 0; sample < 16; sample++)
        for (int image = 0; image < 4; image++)
            sum += (residual[sample][image] >> 8) * (residual[sample][image] >> 8);
    return sum;
}

/* The bits of the codes that depend on one position's amplitude. */
static av_always_inline int bits_around(const DV314Levels *levels, int lane, int position, int run, int amp)
{
    int next = position + 1, bits = amp ? dv314_code_bits(amp, run) : 0;

    while (next < 64 && !levels->amp[next][lane])
        next++;
    if (next < 64)
        bits += dv314_code_bits(levels->amp[next][lane], next - position - 1 + (amp ? 0 : run + 1));
    return bits;
}

static av_always_inline void polish_lane(DV314Levels *levels, const DV314Spectrum *src, int lane, int pattern,
                                         int lambda)
{
    Block block = { .is_248 = src->is_248[lane] };
    int run     = 0, error;

    for (int i = 0; i < 64; i++)
        block.residual[i / 4][i % 4] = ROUNDING;
    apply_change(&block, 0, 128 * dv314_coded_dc(src->coef[0][lane]) - (int16_t)src->coef[0][lane]);
    for (int position = 1; position < 64; position++) {
        int step    = ff_dv314enc_tables.step[dv314_quant_area(position)][pattern],
            coef    = (int16_t)src->coef[position][lane];
        int decoded = decoded_magnitude(&block, position, levels->amp[position][lane] * step);

        apply_change(&block, position, (coef < 0 ? -decoded : decoded) - coef);
    }
    error = error_after(&block, 0, 0);

    for (int position = 1; position < 64; position++) {
        int step    = ff_dv314enc_tables.step[dv314_quant_area(position)][pattern],
            coef    = (int16_t)src->coef[position][lane];
        int amp     = levels->amp[position][lane];
        int decoded = decoded_magnitude(&block, position, amp * step);
        int other   = (int16_t)(FFABS(coef) - decoded) < 0 ? amp - 1 : amp + 1;

        if (other * step <= MAX_POLISHED) {
            int change    = (decoded_magnitude(&block, position, other * step) - decoded) * (coef < 0 ? -1 : 1);
            int new_error = error_after(&block, position, change);
            int more_bits =
                bits_around(levels, lane, position, run, other) - bits_around(levels, lane, position, run, amp);

            if ((int16_t)(new_error - error) + dv314_mul_q15(512 * more_bits, lambda) <= -LEAST_GAIN) {
                apply_change(&block, position, change);
                levels->amp[position][lane] = amp = other;
                error                             = new_error;
            }
        }
        run = amp ? 0 : run + 1;
    }
}

static void polish_c(DV314Levels *levels, const DV314Spectrum *src, const uint8_t *pattern, const int16_t *lambda)
{
    for (int lane = 0; lane < DV314_LANES; lane++)
        polish_lane(levels, src, lane, pattern[lane], lambda[lane]);
}

av_cold void ff_dv314enc_polish_init(DV314EncDSPContext *dsp)
{
    dsp->polish = polish_c;
}
