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

static int attempt_bits(const DV314Attempt *attempt, int nb_blocks, int segment)
{
    int sum = 0;

    for (int block = 0; block < nb_blocks; block++)
        sum += dv314_segment_sum(attempt->bits[block], segment);
    return sum;
}

/* Notes an attempt's result and picks the lambda for the next. */
static void advance_search(Search *search, int attempt, int bits, int budget)
{
    Bracket *side = bits <= budget ? &search->under : &search->over;
    int lambda;

    if (side->attempt < 0 || FFABS(bits - budget) <= FFABS(side->bits - budget))
        *side = (Bracket){ attempt, search->lambda, bits };

    if (search->under.attempt >= 0 && search->over.attempt >= 0) {
        int span = search->over.bits - search->under.bits;

        lambda = search->over.lambda + ROUNDED_DIV((search->under.lambda - search->over.lambda) * (search->over.bits - budget), span);
    } else {
        /* Aim past the budget, and further each time, to get an attempt on its other side. */
        int stride = (T(6, 3) + FFABS(bits - budget) * T(7, 12) / 64) << attempt;

        lambda = search->lambda + (bits <= budget ? -stride : stride);
    }
    search->lambda = av_clip(lambda, 0, DV314_MAX_TRELLIS_LAMBDA);
}

/* Starts from the attempt that fits and takes every block of the one that does not for which there is room. */
static void mix_attempts(const DV314EncSetup *setup, const DV314Batch *batch, int segment, const Search *search,
                         uint8_t sources[][DV314_LANES])
{
    int under = search->under.attempt;
    int over  = search->over.attempt < 0 ? under : search->over.attempt;
    int spare = setup->budget - search->under.bits;

    for (int block = 0; block < setup->nb_blocks; block++) {
        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
            int lane  = DV314_MBS_PER_SEGMENT * segment + member;
            int extra = batch->attempts[over].bits[block][lane] - batch->attempts[under].bits[block][lane];
            int take  = extra <= spare;

            sources[block][lane] = take ? over : under;
            spare -= take ? extra : 0;
        }
    }
}

static void make_attempt(const DV314EncSetup *setup, DV314Batch *batch, int index, const Search *searches)
{
    DECLARE_ALIGNED(64, DV314TrellisLambda, lambda) = { 0 };
    DV314Attempt *attempt                           = &batch->attempts[index];

    for (int segment = 0; segment < batch->nb_segments; segment++)
        dv314_set_trellis_lambda(&lambda, DV314_MBS_PER_SEGMENT * segment, DV314_MBS_PER_SEGMENT, searches[segment].lambda);

    for (int block = 0; block < setup->nb_blocks; block++) {
        DV314Levels *levels = &attempt->levels[block];

        /* The last resort, DC alone, fits whatever the picture. */
        if (index == DV314_MAX_ATTEMPTS - 1)
            memset(levels, 0, sizeof(*levels));
        else
            setup->dsp.trellis(levels, batch->spectra[block], batch->blocks[block].pattern, &lambda);
        setup->dsp.count_bits(attempt->bits[block], levels);
    }
}

void ff_dv314enc_fit(const DV314EncSetup *setup, DV314Batch *batch, int nb_attempts)
{
    Search searches[DV314_BATCH_SEGMENTS];
    DECLARE_ALIGNED(64, uint8_t, sources)[DV314_MAX_BLOCKS][DV314_LANES] = { 0 };
    int all_fit = 0, attempt;

    for (int segment = 0; segment < batch->nb_segments; segment++)
        searches[segment] = (Search){ .under.attempt = -1, .over.attempt = -1, .lambda = FFMAX(batch->lambda[segment] + T(8, 0), 0) };

    for (attempt = 0; attempt < nb_attempts || !all_fit; attempt++) {
        make_attempt(setup, batch, attempt, searches);
        all_fit = 1;
        for (int segment = 0; segment < batch->nb_segments; segment++) {
            int bits = attempt_bits(&batch->attempts[attempt], setup->nb_blocks, segment);

            advance_search(&searches[segment], attempt, bits, setup->budget);
            all_fit &= searches[segment].under.attempt >= 0;
        }
    }

    for (int segment = 0; segment < batch->nb_segments; segment++)
        mix_attempts(setup, batch, segment, &searches[segment], sources);
    while (--attempt)
        for (int block = 0; block < setup->nb_blocks; block++)
            setup->dsp.merge_levels(&batch->attempts[0].levels[block], &batch->attempts[attempt].levels[block],
                                    sources[block], attempt);
}
