/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The reference trellis.
 *
 * A path is a choice of the positions that keep a level; a state is the last
 * such position. Costs are in 1/8 bit and relative to the best path so far, so
 * they fit in bytes: a path more than 13 bits behind can never catch up.
 */

#include <string.h>

#include "libavutil/common.h"

#include "../tables.h"
#include "dsp.h"
#include "enctables.h"
#include "lambda.h"

/* A level may follow the best path, or one that ends at most this far back. More would gain about 0.003 dB. */
#define WINDOW 2

typedef struct Candidate {
    int amp;
    int gain; ///< the error that it saves over a zero, in 1/8 bit
} Candidate;

static void prepare_lambda_c(DV314TrellisLambda *dst, const uint16_t *lambda, const uint16_t *activity)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int own = dv314_block_lambda(lambda[lane], activity[lane]);

        dst->inverse_root[lane] = av_clip_uint16((int)dv314_exp2(16 * 32 - own, 5));
        /* Zeroing a weighted magnitude m adds an error of 4 m^2 or more: 32 bits' worth at m = sqrt(8 lambda). */
        dst->always_keep[lane] = av_clip_uint16((int)dv314_exp2(6 * 32 + 16 + own, 5));
    }
}

static av_always_inline Candidate find_candidate(const DV314Spectrum *src, int position, int lane, int pattern,
                                                 const DV314TrellisLambda *lambda)
{
    const DV314EncTables *t = &ff_dv314enc_tables;
    int area                = dv314_quant_area(position);
    unsigned coef           = src->coef[position][lane];
    unsigned inverse_step   = t->inverse_step[area][pattern];
    unsigned steps          = coef * inverse_step >> 8;
    unsigned nearest        = (steps + 32) >> 6;
    unsigned root, worth, excess, counted, gain, loss;

    if (!nearest)
        return (Candidate){ 0 };

    /* The worth of an error of one step, in 1/256 bit. */
    root  = FFMIN(lambda->inverse_root[lane], 512 * inverse_step - 1) * t->step[area][pattern];
    worth = (root * root >> 16) * dv314_by_mode(&t->weights[position].energy, src->is_248[lane]) >> 16;

    /* In steps, error falls by n (2x - n) from 0 to the nearest level n, and by 2x - 2n + 1 from n - 1. */
    excess  = 2 * ((steps + 32) & 63);
    counted = FFMIN(nearest, 5);
    loss    = worth * (32 * excess) >> 16;
    gain    = worth * (32 * counted * (excess + 64 * (counted - 1))) >> 16;
    gain    = steps > FFMAX(lambda->always_keep[lane] * inverse_step >> 8, 95) ? 255 : FFMIN(gain, 255);

    if (nearest < 16 && loss < t->lower_saves[nearest])
        return (Candidate){ nearest - 1, FFMAX((int)gain - (int)loss, 0) };
    return (Candidate){ FFMIN(nearest, 255), gain };
}

/* Returns the bits. */
static av_always_inline int trellis_lane(DV314Levels *dst, const DV314Spectrum *src, int lane, int pattern,
                                         const DV314TrellisLambda *lambda)
{
    const DV314EncTables *t = &ff_dv314enc_tables;
    uint8_t behind[WINDOW]; // by run: how much more than the best path the one that ends there costs
    uint8_t run_before[64];
    int best_run = 0, bits = DV314_EOB_BITS, next;

    memset(behind, 255, sizeof(behind));
    behind[0] = 0;

    for (int position = 1; position < 64; position++) {
        Candidate candidate = find_candidate(src, position, lane, pattern, lambda);
        int cost            = 255, lead;

        if (candidate.amp) {
            int group = t->amp_group[FFMIN(candidate.amp, 23)];
            int run   = best_run;

            cost = t->run_cost[FFMIN(run, 15)][group];
            for (int i = 0; i < WINDOW; i++) {
                if (behind[i] + t->run_cost[i][group] < cost) {
                    cost = behind[i] + t->run_cost[i][group];
                    run  = i;
                }
            }
            cost += t->group_cost[group];
            run_before[position] = run;
        }
        dst->amp[position][lane] = candidate.amp;

        lead     = FFMAX(candidate.gain - cost, 0);
        best_run = lead ? 0 : best_run + 1;
        for (int i = WINDOW - 1; i > 0; i--)
            behind[i] = FFMIN(behind[i - 1] + lead, 255);
        behind[0] = FFMAX(cost - candidate.gain, 0);
    }

    next = 63 - best_run;
    for (int position = 63; position > 0; position--) {
        if (position == next) {
            bits += dv314_code_bits(dst->amp[position][lane], run_before[position]);
            next -= run_before[position] + 1;
        } else {
            dst->amp[position][lane] = 0;
        }
    }
    return bits;
}

static void trellis_c(DV314Levels *dst, uint16_t *bits, const DV314Spectrum *src, const uint8_t *pattern,
                      const DV314TrellisLambda *lambda)
{
    for (int lane = 0; lane < DV314_LANES; lane++)
        bits[lane] = trellis_lane(dst, src, lane, pattern[lane], lambda);
}

av_cold void ff_dv314enc_trellis_init(DV314EncDSPContext *dsp)
{
    dsp->prepare_lambda = prepare_lambda_c;
    dsp->trellis        = trellis_c;
}
