/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reference kernels that choose QNO, class and DCT mode by cost.
 */

#include "libavutil/common.h"

#include "dsp.h"
#include "enctables.h"
#include "lambda.h"

#define TAG_BITS 13

/*
 * The cost of a pattern that has not been surveyed. It is above any other, and six of them still fit in 32 bits.
 * Its bits are more than any block can take, so the budget holds even if it is chosen.
 */
#define UNSURVEYED (0x13000U << TAG_BITS | 1023)

/*
 * Error and bits together, in 1/8 bit. The bits alone follow in the low TAG_BITS,
 * where they are carried through comparisons and through sums over a macro block.
 * The only inexact step is one multiplication, which every processor rounds alike.
 */
static av_always_inline uint32_t cost_of(const DV314Survey *surveys, int mode, int pattern, int lane,
                                         const uint16_t *lambda)
{
    const DV314Survey *survey = &surveys[mode];
    float worth               = dv314_exp2(3 * 16 - dv314_block_lambda(lambda[lane], surveys->activity[lane]), 4);
    float error               = survey->error[pattern][lane] * worth;
    uint32_t bits             = survey->bits[pattern][lane];

    return ((uint32_t)FFMIN(error, 65535.0f) + 8 * bits) << TAG_BITS | bits;
}

/* Adds the cost of a block's cheapest class and mode at each QNO. */
static av_always_inline void add_block(uint32_t sums[16], const DV314Survey *surveys, int nb_modes, int nb_patterns,
                                       int lane, const uint16_t *lambda)
{
    uint32_t costs[2][DV314_NB_PATTERNS]; // in classes 0 to 2, and in class 3

    for (int pattern = 0; pattern < DV314_NB_PATTERNS; pattern++) {
        costs[0][pattern] = costs[1][pattern] = pattern < nb_patterns ? UINT32_MAX : UNSURVEYED;
        for (int mode = 0; mode < nb_modes && pattern < nb_patterns; mode++) {
            uint32_t cost = cost_of(surveys, mode, pattern, lane, lambda);

            if (!surveys[mode].needs_class_3[lane])
                costs[0][pattern] = FFMIN(costs[0][pattern], cost);
            costs[1][pattern] = FFMIN(costs[1][pattern], cost);
        }
    }
    for (int qno = 0; qno < 16; qno++) {
        const uint8_t *pattern = ff_dv314enc_tables.pattern[qno];
        uint32_t least         = FFMIN3(costs[0][pattern[0]], costs[0][pattern[1]], costs[0][pattern[2]]);

        sums[qno] += FFMIN(least, costs[1][pattern[3]]);
    }
}

static void choose_qno_c(DV314MacroblockChoice *dst, const DV314Survey *surveys, const uint16_t *lambda, int nb_blocks,
                         int nb_modes, int nb_patterns)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        uint32_t sums[16] = { 0 };
        int best          = 0;

        for (int block = 0; block < nb_blocks; block++)
            add_block(sums, surveys + 2 * block, nb_modes, nb_patterns, lane, lambda);
        for (int qno = 1; qno < 16; qno++)
            if (sums[qno] <= sums[best])
                best = qno;
        dst->qno[lane]  = best;
        dst->bits[lane] = av_zero_extend(sums[best], TAG_BITS);
    }
}

static void choose_class_c(DV314BlockChoice *dst, const DV314Survey *surveys, const uint16_t *lambda,
                           const uint32_t *qno, int nb_modes, int nb_patterns)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        uint32_t best = UINT32_MAX;

        /* This stays if the QNO has no surveyed pattern for the block. */
        dst->is_second[lane]    = 0;
        dst->class_number[lane] = 3;
        dst->pattern[lane]      = ff_dv314enc_tables.class_3_pattern[qno[lane]];
        for (int mode = 0; mode < nb_modes; mode++) {
            for (int pattern = 0; pattern < nb_patterns; pattern++) {
                int class_number =
                    ff_dv314enc_tables.class_for[pattern][surveys[mode].needs_class_3[lane] & 1][qno[lane]];
                uint32_t cost = cost_of(surveys, mode, pattern, lane, lambda);

                if (class_number != DV314_NO_CLASS && cost < best) {
                    best                    = cost;
                    dst->is_second[lane]    = -mode;
                    dst->class_number[lane] = class_number;
                    dst->pattern[lane]      = pattern;
                }
            }
        }
    }
}

av_cold void ff_dv314enc_choose_init(DV314EncDSPContext *dsp)
{
    dsp->choose_qno   = choose_qno_c;
    dsp->choose_class = choose_class_c;
}
