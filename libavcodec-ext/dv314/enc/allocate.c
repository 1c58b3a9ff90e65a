/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Choosing each macro block's QNO and each block's class for the segment's whole budget.
 */

#include "batch.h"
#include "lambda.h"

/* Above this mean, the search starts further from its goal, and a miss costs more. */
#define SCARCE_LAMBDA 128

/* The choices of all macro blocks with one lambda for each segment. */
typedef struct Trial {
    DECLARE_ALIGNED(64, DV314MacroblockChoice, choice);
    int lambda[DV314_BATCH_SEGMENTS];
    int spare[DV314_BATCH_SEGMENTS]; ///< bits; negative if the segment does not fit
} Trial;

/* One segment's search for lambda. */
typedef struct Search {
    int under, over; ///< the trials nearest to the budget, or -1 while there is none on that side
    int slope;       ///< the bits that one more of lambda is likely to save
    int lambda;      ///< to try next
} Search;

static int segment_bits(const DV314MacroblockChoice *choice, int segment)
{
    const uint32_t *bits = choice->bits + DV314_MBS_PER_SEGMENT * segment;

    return bits[0] + bits[1] + bits[2] + bits[3] + bits[4];
}

/*
 * What the trellis will save on the levels that the survey rounded. With a small lambda it changes few of them, and
 * with a large one there are few to change. A segment that fits with far less lambda than its bits suggested has
 * usually been DV before, and every level that the trellis took from it would be a loss.
 */
static int expected_saving(int lambda, int first_lambda)
{
    int usual = av_clip(2 * (lambda - 14), 0, 180) - av_clip(2 * (lambda - 110), 0, 40);

    return FFMAX(usual - 8 * FFMAX(first_lambda - 8 - lambda, 0), 0);
}

/*
 * A segment that would just fit with one pattern in all its blocks needs about the same lambda, whatever it shows.
 * These are means over natural pictures, from the finest pattern on. They only tell the search where to begin.
 */
static Search start_search(const DV314EncSetup *setup, const DV314Batch *batch, int segment, int trellis_follows)
{
    static const uint8_t usual_lambda[] = { 24, 58, 71, 84, 108, 123, 137, 154, 170, 184, 200 };
    static const uint8_t usual_slope[]  = { 8, 9, 13, 16, 32, 46, 40, 38, 44, 44, 44 };

    int pattern = DV314_FINEST_PATTERN, finer, coarser, lambda, i;

    while (pattern < batch->nb_surveyed - 1 && batch->uniform_bits[pattern][segment] > setup->budget)
        pattern++;
    i = pattern - DV314_FINEST_PATTERN;
    if (!i)
        return (Search){ .under = -1, .over = -1, .slope = usual_slope[0], .lambda = 0 };

    finer   = batch->uniform_bits[pattern - 1][segment];
    coarser = FFMIN(batch->uniform_bits[pattern][segment], setup->budget);
    lambda =
        usual_lambda[i - 1] + (usual_lambda[i] - usual_lambda[i - 1]) * (finer - setup->budget) / (finer - coarser);
    return (Search){ .under = -1, .over = -1, .slope = usual_slope[i], .lambda = lambda + (trellis_follows ? -2 : 1) };
}

/* Where a straight line through the two nearest trials meets the budget. */
static int crossing(const Search *search, const Trial *trials, int segment)
{
    const Trial *under = &trials[search->under], *over = &trials[search->over];
    int excess = -over->spare[segment], span = under->spare[segment] + excess;

    return over->lambda[segment] + ((under->lambda[segment] - over->lambda[segment]) * excess + span / 2) / span;
}

/* Notes the result of a trial and picks the lambda for the next. */
static void advance_search(Search *search, const Trial *trials, int index, int segment)
{
    int spare = trials[index].spare[segment], lambda;

    *(spare >= 0 ? &search->under : &search->over) = index;
    if (search->under >= 0 && search->over >= 0) {
        /* A trial that repeats another would be wasted. */
        int least = trials[search->over].lambda[segment] + 1, most = trials[search->under].lambda[segment] - 1;

        lambda = FFMAX(FFMIN(crossing(search, trials, segment), most), least);
    } else {
        /* Aim past the budget, and further each time, to get a trial on its other side. */
        int stride = (2 + FFABS(spare) / search->slope) << index;

        lambda = search->lambda + (spare >= 0 ? -stride : stride);
        if (spare < 0 && index == DV314_MAX_TRIALS - 2)
            lambda = DV314_MAX_EXCHANGE_LAMBDA;
    }
    search->lambda = av_clip(lambda, 0, DV314_MAX_EXCHANGE_LAMBDA);
}

/* Returns the number of trials made. */
static int search_lambda(const DV314EncSetup *setup, const DV314Batch *batch, Search *searches, Trial *trials,
                         int nb_modes, int nb_trials, int trellis_follows)
{
    DECLARE_ALIGNED(64, DV314Exchange, exchange) = { 0 };
    int all_fit = 0, all_at_best = 0, index;

    for (index = 0; index < DV314_MAX_TRIALS && ((index < nb_trials && !all_at_best) || !all_fit); index++) {
        Trial *trial = &trials[index];

        for (int segment = 0; segment < batch->nb_segments; segment++) {
            trial->lambda[segment] = searches[segment].lambda;
            dv314_set_exchange(&exchange, DV314_MBS_PER_SEGMENT * segment, DV314_MBS_PER_SEGMENT,
                               trial->lambda[segment]);
        }
        setup->dsp.choose_qno(&trial->choice, batch->surveys[0], &exchange, setup->nb_blocks, nb_modes,
                              batch->nb_surveyed);

        all_fit = all_at_best = 1;
        for (int segment = 0; segment < batch->nb_segments; segment++) {
            int lambda = trial->lambda[segment];
            int budget = setup->budget + (trellis_follows ? expected_saving(lambda, trials->lambda[segment]) : 0);

            trial->spare[segment] = budget - segment_bits(&trial->choice, segment);
            advance_search(&searches[segment], trials, index, segment);
            all_fit &= searches[segment].under >= 0;
            all_at_best &= !lambda && trial->spare[segment] >= 0;
        }
    }
    return index;
}

/*
 * One macro block's change of QNO can take a segment from well under its budget to over it. What the trial that
 * fits has left goes to the others, which take their choice from trials that were too generous for all.
 */
static void settle_segment(DV314Batch *batch, DV314Exchange *exchange, const Search *search, const Trial *trials,
                           int nb_trials, int segment)
{
    const Trial *base = &trials[search->under >= 0 ? search->under : search->over];
    int first_lane = DV314_MBS_PER_SEGMENT * segment, spare = base->spare[segment];
    uint32_t *bits = batch->macroblocks.bits + first_lane;
    int sources[DV314_MBS_PER_SEGMENT];

    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        sources[member] = (int)(base - trials);
        bits[member]    = base->choice.bits[first_lane + member];
    }
    for (int i = nb_trials - 1; i >= 0 && spare >= 0; i--) {
        if (trials[i].spare[segment] >= 0)
            continue;
        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
            int extra = (int)(trials[i].choice.bits[first_lane + member] - bits[member]);
            int take  = -(extra <= spare);

            sources[member] += (i - sources[member]) & take;
            bits[member] += extra & take;
            spare -= extra & take;
        }
    }
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        const Trial *source = &trials[sources[member]];

        batch->macroblocks.qno[first_lane + member] = source->choice.qno[first_lane + member];
        dv314_set_exchange(exchange, first_lane + member, 1, source->lambda[segment]);
    }
    batch->lambda[segment] =
        search->under >= 0 && search->over >= 0 ? crossing(search, trials, segment) : base->lambda[segment];
}

int ff_dv314enc_allocate(const DV314EncSetup *setup, DV314Batch *batch, int nb_modes, int nb_trials,
                         int trellis_follows)
{
    DECLARE_ALIGNED(64, DV314Exchange, exchange) = { 0 };
    Search searches[DV314_BATCH_SEGMENTS]        = { 0 };
    Trial trials[DV314_MAX_TRIALS];
    int all_fit = 1, lambdas = 0;

    for (int segment = 0; segment < batch->nb_segments; segment++) {
        searches[segment] = start_search(setup, batch, segment, trellis_follows);
        lambdas += searches[segment].lambda;
    }
    if (trellis_follows && lambdas > SCARCE_LAMBDA * batch->nb_segments)
        nb_trials += 2;
    nb_trials = search_lambda(setup, batch, searches, trials, nb_modes, nb_trials, trellis_follows);

    batch->macroblocks = trials[0].choice; // for the spare lanes
    for (int segment = 0; segment < batch->nb_segments; segment++) {
        settle_segment(batch, &exchange, &searches[segment], trials, nb_trials, segment);
        all_fit &= segment_bits(&batch->macroblocks, segment) <= setup->budget;
    }
    for (int block = 0; block < setup->nb_blocks; block++)
        setup->dsp.choose_class(&batch->blocks[block], batch->surveys[block], &exchange, batch->macroblocks.qno,
                                nb_modes, batch->nb_surveyed);
    return all_fit;
}
