/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Filling each segment to the last few bits with the trellis, once its steps are chosen.
 *
 * A sweep runs the trellis for every block. Once that comes near the budgets, the blocks of the macro blocks take
 * turns at a lambda that aims past them, and each segment keeps as many of the results as it needs.
 */

#include <string.h>

#include "libavutil/common.h"

#include "batch.h"
#include "lambda.h"

#define MAX_SWEEPS 7

/* Turns that are taken to use spare bits, even if every segment fits. */
#define LEAST_TURNS 4

/* By this turn, every block has had the greatest lambda. */
#define LAST_RESORT 26

static void run_trellis(const DV314EncSetup *setup, const DV314Batch *batch, DV314Quantized *dst, int block,
                        const DV314LaneLambda *by_lane)
{
    DECLARE_ALIGNED(64, DV314TrellisLambda, lambda);

    setup->dsp.prepare_lambda(&lambda, by_lane->lanes, batch->surveys[block]->activity);
    setup->dsp.trellis(&dst->levels, dst->bits, batch->spectra[block], batch->blocks[block].pattern, &lambda);
}

static void count_excess(const DV314EncSetup *setup, DV314Batch *batch)
{
    int bits[DV314_LANES];

    ff_dv314enc_sum_blocks(bits, batch, batch->quantized->bits, sizeof(*batch->quantized), setup->nb_blocks);
    for (int i = 0; i < batch->nb_segments; i++)
        batch->segments[i].excess = bits[i] - batch->segments[i].budget;
}

/* Runs the trellis for every block, with its segment's lambda. */
static void sweep(const DV314EncSetup *setup, DV314Batch *batch)
{
    DV314LaneLambda by_lane = { 0 };

    for (int i = 0; i < batch->nb_segments; i++)
        dv314_set_lambda(&by_lane, &batch->segments[i], batch->segments[i].lambda);
    for (int block = 0; block < setup->nb_blocks; block++)
        run_trellis(setup, batch, &batch->quantized[block], block, &by_lane);
    count_excess(setup, batch);
}

/* A unit of lambda is 1/23 of it. Bits that take a change of n units are thus misjudged by n / 46 on average. */
int ff_dv314enc_fit_miss(const DV314Batch *batch)
{
    int sum = 0;

    for (const DV314Segment *s = batch->segments; s < batch->segments + batch->nb_segments; s++) {
        /* Where the trellis has found little to save, it has few small levels to give up. */
        if (s->excess > 0)
            sum += s->excess * FFMIN(s->excess / av_clip(2 + s->saving / 10, 1, s->slope), 255);
        else
            sum -= s->excess * FFMIN(-s->excess / s->slope, s->lambda);
    }
    return sum / (46 * batch->nb_segments);
}

void ff_dv314enc_start_fit(const DV314EncSetup *setup, DV314Batch *batch)
{
    int surveyed[DV314_LANES];

    /* The trellis usually meets the budget with a little less lambda than the choice of steps took. */
    for (int i = 0; i < batch->nb_segments; i++)
        batch->segments[i].lambda = FFMAX(batch->segments[i].lambda - 4, 0);
    sweep(setup, batch);

    ff_dv314enc_sum_macroblocks(surveyed, batch, batch->macroblocks.bits);
    for (int i = 0; i < batch->nb_segments; i++) {
        DV314Segment *s = &batch->segments[i];

        s->saving = surveyed[i] - s->budget - s->excess;
        s->slope  = 1 + (2 * s->lambda * (s->end_lane - s->first_lane) + 5 * FFMAX(s->saving, 0)) / 128;
    }
}

/* One segment's search for lambda by sweeps. */
typedef struct Search {
    int too_small, enough;        ///< the nearest on each side
    int last_lambda, last_excess; ///< of the sweep before
} Search;

/* By the secant method, or by halving where that would leave what is known. */
static int next_lambda(Search *search, const DV314Segment *s, int most_stride)
{
    int stride = av_clip(ROUNDED_DIV(s->excess, s->slope), -most_stride, most_stride);
    int lambda = FFMAX(s->lambda + stride, 0);

    *(s->excess > 0 ? &search->too_small : &search->enough) = s->lambda;
    search->last_lambda                                     = s->lambda;
    search->last_excess                                     = s->excess;
    if (!stride || (lambda > search->too_small && lambda < search->enough))
        return lambda;
    return (search->too_small + search->enough + 1) / 2;
}

static void approach_budgets(const DV314EncSetup *setup, DV314Batch *batch, int tolerance)
{
    int nb_segments = batch->nb_segments;
    Search searches[DV314_LANES];

    for (int i = 0; i < nb_segments; i++)
        searches[i] = (Search){ .too_small = -1, .enough = DV314_MAX_TRELLIS_LAMBDA };
    for (int count = 1; count < MAX_SWEEPS && ff_dv314enc_fit_miss(batch) > tolerance; count++) {
        for (int i = 0; i < nb_segments; i++)
            batch->segments[i].lambda = next_lambda(&searches[i], &batch->segments[i], 16 * count);
        sweep(setup, batch);
        for (int i = 0; i < nb_segments; i++) {
            DV314Segment *s = &batch->segments[i];

            if (s->lambda != searches[i].last_lambda)
                s->slope = FFMAX((searches[i].last_excess - s->excess) / (s->lambda - searches[i].last_lambda), 1);
        }
    }
}

/*
 * Replaces blocks by batch->alternative: by a shorter one while the segment does not fit, and by a longer one if it
 * has room. Returns whether all segments then fit.
 * @param is_better take every alternative for which there is room
 */
static int take_alternatives(const DV314EncSetup *setup, DV314Batch *batch, int block, int is_better)
{
    DECLARE_ALIGNED(64, uint8_t, taken)[DV314_LANES] = { 0 };
    const uint16_t *other                            = batch->alternative.bits;
    uint16_t *bits                                   = batch->quantized[block].bits;
    int all_fit                                      = 1;

    for (DV314Segment *s = batch->segments; s < batch->segments + batch->nb_segments; s++) {
        int excess = s->excess;

        for (int lane = s->first_lane; lane < s->end_lane; lane++) {
            int extra = other[lane] - bits[lane];
            int take  = -(((extra < 0) & (excess > 0)) | (((extra > 0) | is_better) & (excess + extra <= 0)));

            taken[lane] = take;
            bits[lane] += extra & take;
            excess += extra & take;
        }
        s->excess = excess;
        all_fit &= excess <= 0;
    }
    setup->dsp.merge_levels(&batch->quantized[block].levels, &batch->alternative.levels, taken, 255);
    return all_fit;
}

/* A segment that is slow to fit moves further with each turn, and in the end reaches any lambda. */
static int lambda_for_turn(const DV314Segment *s, int first_stride, int turn)
{
    int growth = av_clip(3 * s->excess / (4 * s->slope), -8, 8) + (s->excess > 0 ? turn * turn / 16 : 0);

    return av_clip(s->lambda + first_stride + turn * growth, 0, DV314_MAX_TRELLIS_LAMBDA);
}

void ff_dv314enc_finish_fit(const DV314EncSetup *setup, DV314Batch *batch, int tolerance)
{
    DV314LaneLambda by_lane = { 0 };
    int strides[DV314_LANES], all_fit = 1, all_at_best = 1;

    approach_budgets(setup, batch, tolerance);

    for (int i = 0; i < batch->nb_segments; i++) {
        const DV314Segment *s = &batch->segments[i];

        strides[i] = av_clip(3 * s->excess / (4 * s->slope), -32, 32) + (s->excess > 0 ? 2 : -5);
        all_fit &= s->excess <= 0;
        all_at_best &= !s->lambda;
    }
    for (int turn = 0; !all_fit || (!all_at_best && turn < LEAST_TURNS); turn++) {
        int block = turn % setup->nb_blocks;

        if (turn < LAST_RESORT) {
            for (int i = 0; i < batch->nb_segments; i++)
                dv314_set_lambda(&by_lane, &batch->segments[i], lambda_for_turn(&batch->segments[i], strides[i], turn));
            run_trellis(setup, batch, &batch->alternative, block, &by_lane);
        } else {
            /* DC alone fits whatever the picture. */
            memset(&batch->alternative.levels, 0, sizeof(batch->alternative.levels));
            setup->dsp.count_bits(batch->alternative.bits, &batch->alternative.levels);
        }
        all_fit = take_alternatives(setup, batch, block, 0);
    }
}

void ff_dv314enc_polish(const DV314EncSetup *setup, DV314Batch *batch)
{
    DECLARE_ALIGNED(64, int16_t, lambda)[DV314_LANES];
    DV314Quantized *polished      = &batch->alternative;
    const DV314EncDSPContext *dsp = &setup->dsp;
    DV314LaneLambda by_lane       = { 0 };

    for (int block = 0; block < setup->nb_blocks; block++)
        dsp->count_bits(batch->quantized[block].bits, &batch->quantized[block].levels);
    count_excess(setup, batch);
    for (int i = 0; i < batch->nb_segments; i++)
        dv314_set_lambda(&by_lane, &batch->segments[i], batch->segments[i].lambda);

    for (int block = 0; block < setup->nb_blocks; block++) {
        for (int lane = 0; lane < DV314_LANES; lane++) {
            int own = dv314_block_lambda(by_lane.lanes[lane], batch->surveys[block]->activity[lane]);

            lambda[lane] = av_clip_int16((int)dv314_exp2(own + 2 * 16, 4));
        }
        dsp->fdct(batch->unweighed, &batch->samples[block]);
        memcpy(batch->unweighed->is_248, batch->spectra[block]->is_248, sizeof(batch->unweighed->is_248));
        dsp->merge_modes(batch->unweighed);

        polished->levels = batch->quantized[block].levels;
        dsp->polish(&polished->levels, batch->unweighed, batch->blocks[block].pattern, lambda);
        dsp->count_bits(polished->bits, &polished->levels);
        take_alternatives(setup, batch, block, 1);
    }
}
