/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finding what each pattern of steps would cost each block.
 */

#include <string.h>

#include "libavutil/intmath.h"

#include "batch.h"
#include "enctables.h"
#include "lambda.h"

/* From fine to coarse. Class 3 has nothing finer than the first two, so they are always needed. */
static const uint8_t pattern_order[DV314_NB_PATTERNS] = { 9, 10, 0, 1, 2, 3, 4, 5, 6, 7, 8, 11, 12 };

#define EIGHT_TIMES(x) x, x, x, x, x, x, x, x

/* The areas of one block that have been surveyed, by log2 of the step. */
typedef struct KnownAreas {
    const DV314AreaCost *cost[4][DV314_NB_STEPS];
} KnownAreas;

static void survey_pattern(const DV314EncDSPContext *dsp, DV314Batch *batch, int block, int pattern, KnownAreas *known)
{
    const DV314AreaCost *areas[4];

    for (int area = 0; area < 4; area++) {
        int step_log2 = ff_ctz(ff_dv314enc_tables.step[area][pattern]);

        if (!known->cost[area][step_log2]) {
            DV314AreaCost *cost = &batch->areas[block][area][step_log2];
            int any_level       = dsp->survey_area(cost, batch->spectra[block], area, pattern);

            /* If this step leaves nothing, neither does a coarser one. */
            for (int i = step_log2; i < (any_level ? step_log2 + 1 : DV314_NB_STEPS); i++)
                known->cost[area][i] = cost;
        }
        areas[area] = known->cost[area][step_log2];
    }
    dsp->join_areas(batch->surveys[block], areas, pattern);
}

static int all_within(const DV314EncSetup *setup, const DV314Batch *batch, int pattern, int limit)
{
    for (int segment = 0; segment < batch->nb_segments; segment++) {
        int bits = 0;

        for (int block = 0; block < setup->nb_blocks; block++)
            bits += dv314_segment_sum(batch->surveys[block][0].bits[pattern], segment);
        if (bits > limit)
            return 0;
    }
    return 1;
}

/* The bits are more than any block can take, so the budget holds even if the pattern is chosen. */
static void finish_survey(DV314Survey *survey, const DV314Spectrum *spectrum, int nb_surveyed)
{
    static const uint32_t most_error[8] = { EIGHT_TIMES(DV314_MAX_ERROR) };
    static const uint16_t most_bits[8]  = { EIGHT_TIMES(1023) };

    for (int i = nb_surveyed; i < DV314_NB_PATTERNS; i++) {
        for (int lane = 0; lane < DV314_LANES; lane += 8) {
            memcpy(&survey->error[pattern_order[i]][lane], most_error, sizeof(most_error));
            memcpy(&survey->bits[pattern_order[i]][lane], most_bits, sizeof(most_bits));
        }
    }
    memcpy(survey->needs_class_3, spectrum->needs_class_3, sizeof(survey->needs_class_3));
}

void ff_dv314enc_survey(const DV314EncSetup *setup, DV314Batch *batch, int enough)
{
    KnownAreas known[DV314_MAX_BLOCKS] = { 0 };
    int count                          = 0, pattern;

    do {
        pattern = pattern_order[count++];
        for (int block = 0; block < setup->nb_blocks; block++)
            survey_pattern(&setup->dsp, batch, block, pattern, &known[block]);
    } while (count < DV314_NB_PATTERNS &&
             (count < DV314_LEAST_SURVEYED || !all_within(setup, batch, pattern, pattern ? enough : setup->budget)));

    batch->nb_surveyed = count;
    for (int block = 0; block < setup->nb_blocks; block++) {
        DV314Survey *survey = batch->surveys[block];

        finish_survey(survey, batch->spectra[block], count);
        if (block < setup->nb_blocks - 2) // luma
            memcpy(survey->is_smooth, batch->spectra[block]->is_smooth, sizeof(survey->is_smooth));
        else
            memset(survey->is_smooth, 0, sizeof(survey->is_smooth));
    }
}

void ff_dv314enc_survey_by_trellis(const DV314EncSetup *setup, DV314Batch *batch)
{
    DECLARE_ALIGNED(64, DV314LambdaPair, pair) = { 0 };
    DECLARE_ALIGNED(64, DV314TrellisLambda, lambda);
    DECLARE_ALIGNED(64, uint8_t, patterns)[DV314_LANES];
    DV314Levels *levels = batch->attempts[0].levels;

    /* The better choices to come will leave room for a slightly smaller lambda. */
    for (int segment = 0; segment < batch->nb_segments; segment++)
        dv314_set_lambda_pair(&pair, segment, FFMAX(batch->lambda[segment] - 3, 0));

    for (int block = 0; block < setup->nb_blocks; block++) {
        dv314_select_lambda(&lambda, &pair, batch->surveys[block]->is_smooth);
        for (int mode = 0; mode < 2; mode++) {
            const DV314Spectrum *spectrum = &batch->spectra[block][mode];
            DV314Survey *survey           = &batch->surveys[block][mode];

            for (int i = 0; i < batch->nb_surveyed; i++) {
                int pattern = pattern_order[i];

                memset(patterns, pattern, sizeof(patterns));
                setup->dsp.trellis(levels, spectrum, patterns, &lambda);
                setup->dsp.count_bits(survey->bits[pattern], levels);
                setup->dsp.measure_error(survey->error[pattern], spectrum, patterns, levels);
            }
            finish_survey(survey, spectrum, batch->nb_surveyed);
        }
    }
}
