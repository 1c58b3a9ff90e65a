/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Choosing each macro block's QNO and each block's class for the segment's whole budget.
 */

#include "batch.h"
#include "lambda.h"

/* A miss below the budget wastes bits, while the trellis can take a few more off. In bits for each macro block. */
#define OVERSHOOT 8

/* The choices of all macro blocks with one lambda for each segment. */
typedef struct Trial {
    DECLARE_ALIGNED(64, DV314MacroblockChoice, choice);
    int lambda[DV314_LANES];
    int spare[DV314_LANES]; ///< bits; negative if the segment does not fit
} Trial;

/* One segment's search for lambda. */
typedef struct Search {
    int under, over; ///< the trials nearest to the budget, or -1 while there is none on that side
    int slope;       ///< the bits that one more of lambda is likely to save
    int lambda;      ///< to try next
} Search;

/*
 * What the trellis will save on the levels that the survey rounded, in five macro blocks. With a small lambda it
 * changes few of them, and with a large one there are few to change. A segment that fits with less lambda than its
 * bits suggested has few small levels.
 */
static int usual_saving(int lambda, int first_lambda)
{
    int usual = av_clip(2 * (lambda - 14), 0, 180) - av_clip(2 * (lambda - 110), 0, 40);

    return FFMAX(usual - 6 * FFMAX(first_lambda - lambda, 0), 0);
}

/*
 * A segment that would just fit with one pattern in all its blocks needs about the same lambda, whatever it shows.
 * These are means over natural pictures, from the finest pattern on. They only tell the search where to begin.
 */
static Search start_search(const DV314Batch *batch, int segment, enum DV314Saving saving)
{
    static const uint8_t usual_lambda[] = { 20, 61, 75, 88, 112, 127, 141, 158, 174, 188, 204 };
    static const uint8_t usual_slope[]  = { 3, 4, 5, 6, 13, 18, 16, 15, 18, 18, 18 }; // of a macro block

    const DV314Segment *s = &batch->segments[segment];
    Search search         = { .under = -1, .over = -1 };
    int pattern           = DV314_FINEST_PATTERN, i;

    while (pattern < batch->nb_surveyed - 1 && batch->uniform_bits[pattern][segment] > s->budget)
        pattern++;
    i            = pattern - DV314_FINEST_PATTERN;
    search.slope = usual_slope[i] * (s->end_lane - s->first_lane);
    if (i && saving == DV314_KNOWN_SAVING) {
        search.lambda = s->lambda;
    } else if (i) {
        int finer   = batch->uniform_bits[pattern - 1][segment];
        int coarser = FFMIN(batch->uniform_bits[pattern][segment], s->budget);

        search.lambda =
            usual_lambda[i - 1] + (usual_lambda[i] - usual_lambda[i - 1]) * (finer - s->budget) / (finer - coarser);
    }
    return search;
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

static int allowed_bits(const DV314Segment *segment, enum DV314Saving saving, int lambda, int first_lambda)
{
    int nb_lanes = segment->end_lane - segment->first_lane;

    if (saving == DV314_USUAL_SAVING)
        return segment->budget + usual_saving(lambda, first_lambda) * nb_lanes / DV314_MBS_PER_SEGMENT;
    if (saving == DV314_KNOWN_SAVING)
        return segment->budget + segment->saving + OVERSHOOT * nb_lanes;
    return segment->budget;
}

/* Returns the number of trials made. */
static int search_lambda(const DV314EncSetup *setup, const DV314Batch *batch, Search *searches, Trial *trials,
                         int nb_trials, enum DV314Saving saving)
{
    DV314LaneLambda by_lane = { 0 };
    int all_fit = 0, all_at_best = 0, index;

    for (index = 0; index < DV314_MAX_TRIALS && ((index < nb_trials && !all_at_best) || !all_fit); index++) {
        Trial *trial = &trials[index];
        int bits[DV314_LANES];

        for (int i = 0; i < batch->nb_segments; i++) {
            trial->lambda[i] = searches[i].lambda;
            dv314_set_lambda(&by_lane, &batch->segments[i], trial->lambda[i]);
        }
        setup->dsp.choose_qno(&trial->choice, batch->surveys[0], by_lane.lanes, setup->nb_blocks, batch->nb_modes,
                              batch->nb_surveyed);
        ff_dv314enc_sum_macroblocks(bits, batch, trial->choice.bits);

        all_fit = all_at_best = 1;
        for (int i = 0; i < batch->nb_segments; i++) {
            trial->spare[i] = allowed_bits(&batch->segments[i], saving, trial->lambda[i], trials->lambda[i]) - bits[i];
            advance_search(&searches[i], trials, index, i);
            all_fit &= searches[i].under >= 0;
            all_at_best &= !trial->lambda[i] && trial->spare[i] >= 0;
        }
    }
    return index;
}

/*
 * One macro block's change of QNO can take a segment from well under its budget to over it. What the trial that
 * fits has left goes to the others, which take their choice from trials that were too generous for all.
 */
static void mix_trials(DV314Batch *batch, uint16_t *lambda, const Search *search, const Trial *trials, int nb_trials,
                       int index)
{
    DV314Segment *segment = &batch->segments[index];
    const Trial *base     = &trials[search->under >= 0 ? search->under : search->over];
    uint32_t *bits        = batch->macroblocks.bits;
    int spare             = base->spare[index];
    int sources[DV314_LANES];

    for (int lane = segment->first_lane; lane < segment->end_lane; lane++) {
        sources[lane] = (int)(base - trials);
        bits[lane]    = base->choice.bits[lane];
    }
    for (int i = search->over >= 0 ? nb_trials - 1 : -1; i >= 0 && spare >= 0; i--) {
        if (trials[i].spare[index] >= 0)
            continue;
        for (int lane = segment->first_lane; lane < segment->end_lane; lane++) {
            int extra = (int)(trials[i].choice.bits[lane] - bits[lane]);
            int take  = -(extra <= spare);

            sources[lane] += (i - sources[lane]) & take;
            bits[lane] += extra & take;
            spare -= extra & take;
        }
    }
    for (int lane = segment->first_lane; lane < segment->end_lane; lane++) {
        batch->macroblocks.qno[lane] = trials[sources[lane]].choice.qno[lane];
        lambda[lane]                 = trials[sources[lane]].lambda[index];
    }
    segment->lambda = search->under >= 0 && search->over >= 0 ? crossing(search, trials, index) : base->lambda[index];
}

int ff_dv314enc_allocate(const DV314EncSetup *setup, DV314Batch *batch, int nb_trials, enum DV314Saving saving)
{
    DV314LaneLambda by_lane      = { 0 };
    Search searches[DV314_LANES] = { 0 };
    Trial trials[DV314_MAX_TRIALS];
    int all_fit = 1;

    for (int i = 0; i < batch->nb_segments; i++)
        searches[i] = start_search(batch, i, saving);
    nb_trials = search_lambda(setup, batch, searches, trials, nb_trials, saving);

    batch->macroblocks = trials[0].choice; // for the spare lanes
    for (int i = 0; i < batch->nb_segments; i++) {
        mix_trials(batch, by_lane.lanes, &searches[i], trials, nb_trials, i);
        all_fit &= searches[i].under >= 0;
    }
    for (int block = 0; block < setup->nb_blocks; block++)
        setup->dsp.choose_class(&batch->blocks[block], batch->surveys[block], by_lane.lanes, batch->macroblocks.qno,
                                batch->nb_modes, batch->nb_surveyed);
    return all_fit;
}
