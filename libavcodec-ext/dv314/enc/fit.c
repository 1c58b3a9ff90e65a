/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Filling each segment to the last few bits with the trellis, once its steps are chosen.
 */

#include <string.h>

#include "libavutil/common.h"

#include "batch.h"
#include "lambda.h"

/* The attempts nearest to a segment's budget, or -1 while there is none on that side. */
typedef struct Bracket {
    int attempt, lambda, bits;
} Bracket;

typedef struct Search {
    Bracket under, over;
    int lambda;
} Search;

/* Notes an attempt's result and picks the lambda for the next. */
static void advance_search(Search *search, int attempt, int bits, int budget)
{
    Bracket *side = bits <= budget ? &search->under : &search->over;
    int lambda;

    if (side->attempt < 0 || FFABS(bits - budget) <= FFABS(side->bits - budget))
        *side = (Bracket){ attempt, search->lambda, bits };

    if (search->under.attempt >= 0 && search->over.attempt >= 0) {
        int span = FFMAX(search->over.bits - search->under.bits, 1);

        lambda = search->over.lambda +
                 ROUNDED_DIV((search->under.lambda - search->over.lambda) * (search->over.bits - budget), span);
    } else {
        /* Aim past the budget, and further each time, to get an attempt on its other side. */
        int stride = (3 + FFMIN(FFABS(bits - budget) / 9, 24)) << attempt;

        lambda = search->lambda + (bits <= budget ? -stride : stride);
    }
    search->lambda = av_clip(lambda, 0, DV314_MAX_TRELLIS_LAMBDA);
}

/* Noise can make the bits fall steeply with lambda. A mix of attempts that are far apart leaves some blocks bare. */
static int is_settled(const Search *search, int attempt)
{
    if (search->under.attempt < 0)
        return 0;
    return search->over.attempt < 0 || search->over.bits - search->under.bits < 400 ||
           attempt >= DV314_MAX_ATTEMPTS - 2;
}

/* Starts from an attempt that fits, and takes every block of another for which there is room. */
static void mix_attempts(const DV314EncSetup *setup, const DV314Batch *batch, int segment, int fitting, int better,
                         uint8_t sources[][DV314_LANES])
{
    const DV314Attempt *from = &batch->attempts[fitting], *to = &batch->attempts[better];
    int first_lane = DV314_MBS_PER_SEGMENT * segment, spare = setup->budget;

    /* Blocks that become shorter make room for the others. */
    for (int block = 0; block < setup->nb_blocks; block++)
        for (int lane = first_lane; lane < first_lane + DV314_MBS_PER_SEGMENT; lane++)
            spare -= FFMIN(from->bits[block][lane], to->bits[block][lane]);

    for (int block = 0; block < setup->nb_blocks; block++) {
        for (int lane = first_lane; lane < first_lane + DV314_MBS_PER_SEGMENT; lane++) {
            int extra = FFMAX(to->bits[block][lane] - from->bits[block][lane], 0);
            int take  = -(extra <= spare);

            sources[block][lane] = fitting + ((better - fitting) & take);
            spare -= extra & take;
        }
    }
}

static void merge_attempts(const DV314EncSetup *setup, DV314Batch *batch, int count, uint8_t sources[][DV314_LANES])
{
    for (int block = 0; block < setup->nb_blocks; block++)
        for (int attempt = 1; attempt < count; attempt++)
            setup->dsp.merge_levels(&batch->attempts[0].levels[block], &batch->attempts[attempt].levels[block],
                                    sources[block], attempt);
}

static void make_attempt(const DV314EncSetup *setup, DV314Batch *batch, int index, const Search *searches)
{
    DECLARE_ALIGNED(64, DV314LambdaPair, pair) = { 0 };
    DECLARE_ALIGNED(64, DV314TrellisLambda, lambda);
    DV314Attempt *attempt = &batch->attempts[index];

    for (int segment = 0; segment < batch->nb_segments; segment++)
        dv314_set_lambda_pair(&pair, segment, searches[segment].lambda);

    for (int block = 0; block < setup->nb_blocks; block++) {
        DV314Levels *levels = &attempt->levels[block];

        dv314_select_lambda(&lambda, &pair, batch->surveys[block]->is_smooth);
        /* The last resort, DC alone, fits whatever the picture. */
        if (index == DV314_MAX_ATTEMPTS - 1) {
            memset(levels, 0, sizeof(*levels));
            setup->dsp.count_bits(attempt->bits[block], levels);
        } else {
            setup->dsp.trellis(levels, attempt->bits[block], batch->spectra[block], batch->blocks[block].pattern,
                               &lambda);
        }
    }
}

void ff_dv314enc_fit(const DV314EncSetup *setup, DV314Batch *batch, int nb_attempts)
{
    Search searches[DV314_BATCH_SEGMENTS]                                = { 0 };
    DECLARE_ALIGNED(64, uint8_t, sources)[DV314_MAX_BLOCKS][DV314_LANES] = { 0 };
    int all_settled = 0, all_at_best = 0, attempt;

    /* The trellis usually meets the budget with a little less lambda than the choice of steps took. */
    for (int segment = 0; segment < batch->nb_segments; segment++)
        searches[segment] =
            (Search){ .under.attempt = -1, .over.attempt = -1, .lambda = FFMAX(batch->lambda[segment] - 5, 0) };

    for (attempt = 0; (attempt < nb_attempts && !all_at_best) || !all_settled; attempt++) {
        int totals[DV314_BATCH_SEGMENTS];

        make_attempt(setup, batch, attempt, searches);
        dv314_sum_segments(totals, batch->attempts[attempt].bits[0], sizeof(batch->attempts->bits[0]),
                           setup->nb_blocks);
        all_settled = all_at_best = 1;
        for (int segment = 0; segment < batch->nb_segments; segment++) {
            int bits = totals[segment];

            all_at_best &= bits <= setup->budget && searches[segment].lambda <= 1;
            advance_search(&searches[segment], attempt, bits, setup->budget);
            all_settled &= is_settled(&searches[segment], attempt);
        }
    }

    for (int segment = 0; segment < batch->nb_segments; segment++) {
        const Bracket *under = &searches[segment].under;
        const Bracket *over  = searches[segment].over.attempt < 0 ? under : &searches[segment].over;

        mix_attempts(setup, batch, segment, under->attempt, over->attempt, sources);
        batch->lambda[segment] = (under->lambda + over->lambda) / 2;
    }
    merge_attempts(setup, batch, attempt, sources);
}

void ff_dv314enc_polish(const DV314EncSetup *setup, DV314Batch *batch)
{
    DECLARE_ALIGNED(64, uint8_t, sources)[DV314_MAX_BLOCKS][DV314_LANES] = { 0 };
    DECLARE_ALIGNED(64, int16_t, lambda)[DV314_LANES]                    = { 0 };
    DV314Attempt *before = &batch->attempts[0], *after = &batch->attempts[1];
    const DV314EncDSPContext *dsp = &setup->dsp;

    for (int block = 0; block < setup->nb_blocks; block++) {
        for (int lane = 0; lane < DV314_MBS_PER_SEGMENT * batch->nb_segments; lane++) {
            int own = batch->lambda[lane / DV314_MBS_PER_SEGMENT];

            lambda[lane] = dv314_linear_lambda(batch->surveys[block]->is_smooth[lane] ? dv314_smooth_lambda(own) : own);
        }
        dsp->fdct(batch->unweighed, &batch->samples[block]);
        memcpy(batch->unweighed->is_248, batch->spectra[block]->is_248, sizeof(batch->unweighed->is_248));
        dsp->merge_modes(batch->unweighed);

        after->levels[block] = before->levels[block];
        dsp->polish(&after->levels[block], batch->unweighed, batch->blocks[block].pattern, lambda);
        dsp->count_bits(before->bits[block], &before->levels[block]);
        dsp->count_bits(after->bits[block], &after->levels[block]);
    }

    for (int segment = 0; segment < batch->nb_segments; segment++)
        mix_attempts(setup, batch, segment, 0, 1, sources);
    merge_attempts(setup, batch, 2, sources);
}
