/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Choosing each macro block's QNO and each block's class for the segment's whole budget.
 */

#include <string.h>

#include "batch.h"
#include "lambda.h"

/* One step of the bisection. */
typedef struct Trial {
    DECLARE_ALIGNED(64, DV314MacroblockChoice, choice);
    int lambda[DV314_BATCH_SEGMENTS];
    int spare[DV314_BATCH_SEGMENTS]; ///< bits; negative if the segment does not fit
} Trial;

static int segment_bits(const DV314MacroblockChoice *choice, int segment)
{
    const uint32_t *bits = choice->bits + DV314_MBS_PER_SEGMENT * segment;

    return bits[0] + bits[1] + bits[2] + bits[3] + bits[4];
}

/* What the trellis will save on the levels that the survey rounded. With a small lambda it changes few of them. */
static int expected_saving(int lambda)
{
    return av_clip(2 * (lambda - 32), 0, 160);
}

/*
 * Leaves in batch->lambda the least value tried with which each segment fits, or the greatest there is.
 * Returns the number of trials.
 */
static int bisect(const DV314EncSetup *setup, DV314Batch *batch, Trial *trials, int nb_modes, int trellis_follows)
{
    DECLARE_ALIGNED(64, DV314Exchange, exchange) = { 0 };
    int is_easy                                  = batch->nb_surveyed == DV314_LEAST_SURVEYED;
    int nb_trials = is_easy ? 1 : setup->nb_trials, range = is_easy ? 2 : DV314_MAX_EXCHANGE_LAMBDA + 1;

    for (int segment = 0; segment < batch->nb_segments; segment++)
        batch->lambda[segment] = range - 1;

    for (int i = 0; i < nb_trials; i++) {
        Trial *trial = &trials[i];

        for (int segment = 0; segment < batch->nb_segments; segment++) {
            trial->lambda[segment] = batch->lambda[segment] - (range / 2 >> i);
            dv314_set_exchange(&exchange, DV314_MBS_PER_SEGMENT * segment, DV314_MBS_PER_SEGMENT,
                               trial->lambda[segment]);
        }
        setup->dsp.choose_qno(&trial->choice, batch->surveys[0], &exchange, setup->nb_blocks, nb_modes);
        for (int segment = 0; segment < batch->nb_segments; segment++) {
            int lambda = trial->lambda[segment];
            int budget = setup->budget + (trellis_follows ? expected_saving(lambda) : 0);

            trial->spare[segment]  = budget - segment_bits(&trial->choice, segment);
            batch->lambda[segment] = trial->spare[segment] >= 0 ? lambda : batch->lambda[segment];
        }
    }
    return nb_trials;
}

/*
 * One macro block's change of QNO can take a segment from well under its budget to over it.
 * What is left goes to the others, which take their choice from trials that were too generous for all.
 */
static void spend_the_rest(DV314Exchange *exchange, const Trial *trials, int nb_trials, int segment, int lambda)
{
    int first_lane = DV314_MBS_PER_SEGMENT * segment, last_fit = nb_trials - 1, spare;
    int lambdas[DV314_MBS_PER_SEGMENT], bits[DV314_MBS_PER_SEGMENT];

    while (last_fit >= 0 && trials[last_fit].spare[segment] < 0)
        last_fit--;
    if (last_fit < 0) {
        dv314_set_exchange(exchange, first_lane, DV314_MBS_PER_SEGMENT, lambda);
        return;
    }

    spare = trials[last_fit].spare[segment];
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        lambdas[member] = lambda;
        bits[member]    = trials[last_fit].choice.bits[first_lane + member];
    }
    for (int i = nb_trials - 1; i >= 0; i--) {
        if (trials[i].spare[segment] >= 0)
            continue;
        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
            int extra = (int)trials[i].choice.bits[first_lane + member] - bits[member];
            int take  = -(extra <= spare);

            lambdas[member] += (trials[i].lambda[segment] - lambdas[member]) & take;
            bits[member] += extra & take;
            spare -= extra & take;
        }
    }
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
        dv314_set_exchange(exchange, first_lane + member, 1, lambdas[member]);
}

int ff_dv314enc_allocate(const DV314EncSetup *setup, DV314Batch *batch, int nb_modes, int trellis_follows)
{
    DECLARE_ALIGNED(64, DV314Exchange, exchange) = { 0 };
    Trial trials[DV314_MAX_TRIALS]               = { 0 };
    int all_fit                                  = 1, nb_trials;

    nb_trials = bisect(setup, batch, trials, nb_modes, trellis_follows);
    for (int segment = 0; segment < batch->nb_segments; segment++)
        spend_the_rest(&exchange, trials, nb_trials, segment, batch->lambda[segment]);

    setup->dsp.choose_qno(&batch->macroblocks, batch->surveys[0], &exchange, setup->nb_blocks, nb_modes);
    for (int block = 0; block < setup->nb_blocks; block++)
        setup->dsp.choose_class(&batch->blocks[block], batch->surveys[block], &exchange, batch->macroblocks.qno,
                                nb_modes);

    for (int segment = 0; segment < batch->nb_segments; segment++)
        all_fit &= segment_bits(&batch->macroblocks, segment) <= setup->budget;
    return all_fit;
}
