/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Spending each segment's bits where they remove the most error.
 *
 * Every choice in a segment minimises error + lambda * bits for one lambda, and
 * the search is for the least lambda with which the segment fits.
 */

#include <string.h>

#include "libavutil/common.h"

#include "batch.h"

#define MAX_SURVEY_LAMBDA  255
#define MAX_TRELLIS_LAMBDA 400

/* The attempts nearest to a segment's budget, or -1 while there is none on that side. */
typedef struct Bracket {
    int attempt, lambda, bits;
} Bracket;

typedef struct Search {
    Bracket under, over;
    int lambda;
} Search;

/* 32768 * 2^(-n / 32) */
static int halving(int n)
{
    static const uint16_t fraction[32] = { 32768, 32066, 31379, 30706, 30048, 29405, 28774, 28158, 27554, 26964, 26386,
                                           25821, 25268, 24726, 24196, 23678, 23170, 22674, 22188, 21713, 21247, 20792,
                                           20347, 19911, 19484, 19066, 18658, 18258, 17867, 17484, 17109, 16743 };

    return fraction[n & 31] >> (n >> 5);
}

static void set_exchange(DV314Exchange *exchange, int segment, int lambda)
{
    int scale = (halving(2 * (lambda & 15)) - 1) >> 7;

    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        exchange->scale[DV314_MBS_PER_SEGMENT * segment + member] = scale;
        exchange->shift[DV314_MBS_PER_SEGMENT * segment + member] = 5 + (lambda >> 4);
    }
}

static void set_trellis_lambda(DV314TrellisLambda *dst, int segment, int lambda)
{
    int inverse_root = FFMIN(2 * halving(lambda), UINT16_MAX);
    /* Zeroing a weighted magnitude m adds an error of 4 m^2 or more: 36 bits' worth at m = 3 sqrt(lambda). */
    int always_keep = FFMIN(3 * 128 * 16384 / inverse_root, UINT16_MAX);

    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        dst->inverse_root[DV314_MBS_PER_SEGMENT * segment + member] = inverse_root;
        dst->always_keep[DV314_MBS_PER_SEGMENT * segment + member]  = always_keep;
    }
}

static int chosen_bits(const DV314Batch *batch, int segment)
{
    const uint32_t *bits = batch->macroblocks.bits + DV314_MBS_PER_SEGMENT * segment;

    return bits[0] + bits[1] + bits[2] + bits[3] + bits[4];
}

int ff_dv314enc_allocate(const DV314EncSetup *setup, DV314Batch *batch, int nb_modes, int budget)
{
    DECLARE_ALIGNED(64, DV314Exchange, exchange) = { 0 };
    int all_fit                                  = 1;

    /* Bisection: lambda is the least value not yet known to overflow. */
    memset(batch->lambda, 0, sizeof(batch->lambda));
    for (int stride = (MAX_SURVEY_LAMBDA + 1) / 2; stride; stride /= 2) {
        for (int segment = 0; segment < batch->nb_segments; segment++)
            set_exchange(&exchange, segment, batch->lambda[segment] + stride - 1);
        setup->dsp.choose_qno(&batch->macroblocks, batch->surveys[0], &exchange, setup->nb_blocks, nb_modes);
        for (int segment = 0; segment < batch->nb_segments; segment++)
            batch->lambda[segment] += stride * (chosen_bits(batch, segment) > budget);
    }

    for (int segment = 0; segment < batch->nb_segments; segment++)
        set_exchange(&exchange, segment, batch->lambda[segment]);
    setup->dsp.choose_qno(&batch->macroblocks, batch->surveys[0], &exchange, setup->nb_blocks, nb_modes);
    for (int block = 0; block < setup->nb_blocks; block++)
        setup->dsp.choose_class(&batch->blocks[block], batch->surveys[block], &exchange, batch->macroblocks.qno, nb_modes);

    for (int segment = 0; segment < batch->nb_segments; segment++)
        all_fit &= chosen_bits(batch, segment) <= budget;
    return all_fit;
}

void ff_dv314enc_survey_by_trellis(const DV314EncSetup *setup, DV314Batch *batch)
{
    DECLARE_ALIGNED(64, DV314TrellisLambda, lambda) = { 0 };
    DECLARE_ALIGNED(64, uint8_t, patterns)[DV314_LANES];
    DV314Levels *levels = batch->attempts[0].levels;

    for (int segment = 0; segment < batch->nb_segments; segment++)
        set_trellis_lambda(&lambda, segment, FFMAX(batch->lambda[segment] + T(5, 0), 0));

    for (int block = 0; block < setup->nb_blocks; block++) {
        for (int mode = 0; mode < 2; mode++) {
            const DV314Spectrum *spectrum = &batch->spectra[block][mode];
            DV314Survey *survey           = &batch->surveys[block][mode];

            for (int pattern = 0; pattern < DV314_NB_PATTERNS; pattern++) {
                memset(patterns, pattern, sizeof(patterns));
                setup->dsp.trellis(levels, spectrum, patterns, &lambda);
                setup->dsp.count_bits(survey->bits[pattern], levels);
                setup->dsp.measure_error(survey->error[pattern], spectrum, patterns, levels);
            }
        }
    }
}

static int attempt_bits(const DV314Attempt *attempt, int nb_blocks, int segment)
{
    int sum = 0;

    for (int block = 0; block < nb_blocks; block++)
        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
            sum += attempt->bits[block][DV314_MBS_PER_SEGMENT * segment + member];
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
    search->lambda = av_clip(lambda, 0, MAX_TRELLIS_LAMBDA);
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
        set_trellis_lambda(&lambda, segment, searches[segment].lambda);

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
