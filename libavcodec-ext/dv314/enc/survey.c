/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finding what each pattern of steps would cost each block.
 */

#include <string.h>

#include "libavutil/intmath.h"
#include "libavutil/intreadwrite.h"

#include "batch.h"
#include "enctables.h"

/* The trellis tries a block's pattern, and the next finer and coarser ones. Trying all would gain about 0.02 dB. */
#define WINDOW 3

/* The areas of one block that have been surveyed, by log2 of the step. */
typedef struct KnownAreas {
    const DV314AreaCost *cost[4][DV314_NB_STEPS];
} KnownAreas;

static void survey_pattern(const DV314EncDSPContext *dsp, DV314Batch *batch, int block, int mode, int pattern,
                           KnownAreas *known)
{
    const DV314AreaCost *areas[4];

    for (int area = 0; area < 4; area++) {
        int step_log2 = ff_ctz(ff_dv314enc_tables.step[area][pattern]);

        if (!known->cost[area][step_log2]) {
            DV314AreaCost *cost = &batch->areas[block][area][step_log2];
            int any_level       = dsp->survey_area(cost, &batch->spectra[block][mode], area, pattern);

            /* If this step leaves nothing, neither does a coarser one. */
            for (int i = step_log2; i < (any_level ? step_log2 + 1 : DV314_NB_STEPS); i++)
                known->cost[area][i] = cost;
        }
        areas[area] = known->cost[area][step_log2];
    }
    dsp->join_areas(&batch->surveys[block][mode], areas, pattern);
}

/* The bits are more than any block can take, so the budget holds even if one of these patterns is chosen. */
static void mark_as_useless(DV314Survey *survey, int nb_patterns)
{
    static const float most_error[4]   = { DV314_MAX_ERROR, DV314_MAX_ERROR, DV314_MAX_ERROR, DV314_MAX_ERROR };
    static const uint16_t most_bits[8] = { 1023, 1023, 1023, 1023, 1023, 1023, 1023, 1023 };

    for (int pattern = 0; pattern < nb_patterns; pattern++) {
        for (int lane = 0; lane < DV314_LANES; lane += 8) {
            memcpy(&survey->error[pattern][lane], most_error, sizeof(most_error));
            memcpy(&survey->error[pattern][lane + 4], most_error, sizeof(most_error));
            memcpy(&survey->bits[pattern][lane], most_bits, sizeof(most_bits));
        }
    }
}

static int any_needs_class_3(const DV314Spectrum *spectrum)
{
    uint64_t any = 0;

    for (int lane = 0; lane < DV314_LANES; lane += 4)
        any |= AV_RN64A(spectrum->needs_class_3 + lane);
    return any != 0;
}

/* If the finest pattern fits, the two before it serve only the blocks that need class 3. */
static void finish_survey(const DV314EncDSPContext *dsp, DV314Batch *batch, int block, int mode, KnownAreas *known)
{
    const DV314Spectrum *spectrum = &batch->spectra[block][mode];
    DV314Survey *survey           = &batch->surveys[block][mode];

    if (batch->nb_surveyed == DV314_FINEST_PATTERN + 1 && !any_needs_class_3(spectrum))
        mark_as_useless(survey, DV314_FINEST_PATTERN);
    else
        for (int pattern = 0; pattern < DV314_FINEST_PATTERN; pattern++)
            survey_pattern(dsp, batch, block, mode, pattern, known);
    memcpy(survey->needs_class_3, spectrum->needs_class_3, sizeof(survey->needs_class_3));
}

/* Surveys a pattern in every block, and tells whether each segment then keeps within a percentage of its budget. */
static int survey_all_blocks(const DV314EncSetup *setup, DV314Batch *batch, int pattern, int share, KnownAreas *known)
{
    int *bits = batch->uniform_bits[pattern], all_within = 1;

    for (int block = 0; block < setup->nb_blocks; block++)
        survey_pattern(&setup->dsp, batch, block, 0, pattern, &known[block]);
    ff_dv314enc_sum_blocks(bits, batch, batch->surveys[0]->bits[pattern], sizeof(batch->surveys[0]), setup->nb_blocks);
    for (int i = 0; i < batch->nb_segments; i++)
        all_within &= 100 * bits[i] <= share * batch->segments[i].budget;
    return all_within;
}

void ff_dv314enc_survey(const DV314EncSetup *setup, DV314Batch *batch, int share)
{
    KnownAreas known[DV314_MAX_BLOCKS] = { 0 };
    int is_enough                      = survey_all_blocks(setup, batch, DV314_FINEST_PATTERN, 100, known);

    batch->nb_modes    = 1;
    batch->nb_surveyed = DV314_FINEST_PATTERN + 1;
    while (!is_enough && batch->nb_surveyed < DV314_NB_PATTERNS)
        is_enough = survey_all_blocks(setup, batch, batch->nb_surveyed++, share, known);

    for (int block = 0; block < setup->nb_blocks; block++)
        finish_survey(&setup->dsp, batch, block, 0, &known[block]);
}

void ff_dv314enc_survey_other_mode(const DV314EncSetup *setup, DV314Batch *batch)
{
    for (int block = 0; block < setup->nb_blocks; block++) {
        KnownAreas known = { 0 };

        for (int pattern = DV314_FINEST_PATTERN; pattern < batch->nb_surveyed; pattern++)
            survey_pattern(&setup->dsp, batch, block, 1, pattern, &known);
        finish_survey(&setup->dsp, batch, block, 1, &known);
    }
    batch->nb_modes = 2;
}

/* The surveyed patterns that a block may have, from fine to coarse. */
typedef struct Ranking {
    uint8_t patterns[DV314_NB_PATTERNS];
    uint8_t window_start[DV314_NB_PATTERNS]; ///< by pattern: the rank of the first to try in its place
} Ranking;

static Ranking rank_patterns(int needs_class_3, int nb_surveyed, int window)
{
    static const uint8_t by_mean_step[DV314_NB_PATTERNS] = { 2, 3, 4, 0, 5, 1, 6, 7, 8, 9, 10, 11, 12 };

    Ranking ranking = { 0 };
    int count       = 0;

    for (int i = 0; i < DV314_NB_PATTERNS; i++) {
        int pattern = by_mean_step[i];

        ranking.window_start[pattern] = FFMAX(count - 1, 0);
        if (pattern < nb_surveyed && (!needs_class_3 || memchr(ff_dv314enc_tables.class_3_pattern, pattern, 16)))
            ranking.patterns[count++] = pattern;
    }
    /* A window that is longer than the ranking finds pattern 0 after its end, which any block may have. */
    for (int pattern = 0; pattern < DV314_NB_PATTERNS; pattern++)
        ranking.window_start[pattern] = FFMIN(ranking.window_start[pattern], FFMAX(count - window, 0));
    return ranking;
}

static void survey_both_modes(const DV314EncSetup *setup, DV314Batch *batch, int block, const uint8_t *patterns,
                              const DV314TrellisLambda *lambda)
{
    DECLARE_ALIGNED(64, uint16_t, bits)[DV314_LANES];
    DECLARE_ALIGNED(64, float, error)[DV314_LANES];
    DV314Levels *levels = &batch->alternative.levels;

    for (int mode = 0; mode < 2; mode++) {
        const DV314Spectrum *spectrum = &batch->spectra[block][mode];
        DV314Survey *survey           = &batch->surveys[block][mode];

        setup->dsp.trellis(levels, bits, spectrum, patterns, lambda);
        setup->dsp.measure_error(error, spectrum, patterns, levels);
        for (int lane = 0; lane < DV314_LANES; lane++) {
            survey->error[patterns[lane]][lane] = error[lane];
            survey->bits[patterns[lane]][lane]  = bits[lane];
        }
    }
}

void ff_dv314enc_survey_by_trellis(const DV314EncSetup *setup, DV314Batch *batch)
{
    DV314LaneLambda by_lane = { 0 };
    DECLARE_ALIGNED(64, DV314TrellisLambda, lambda);
    DECLARE_ALIGNED(64, uint8_t, patterns)[DV314_LANES];
    int window          = batch->nb_surveyed > DV314_FINEST_PATTERN + 1 ? WINDOW : 1;
    Ranking rankings[2] = { rank_patterns(0, batch->nb_surveyed, window),
                            rank_patterns(1, batch->nb_surveyed, window) };

    /* The better choices to come will leave room for a slightly smaller lambda. */
    for (const DV314Segment *s = batch->segments; s < batch->segments + batch->nb_segments; s++)
        dv314_set_lambda(&by_lane, s, FFMAX(s->lambda - 2, 0));

    for (int block = 0; block < setup->nb_blocks; block++) {
        const DV314BlockChoice *choice = &batch->blocks[block];
        const DV314Survey *surveys     = batch->surveys[block];

        setup->dsp.prepare_lambda(&lambda, by_lane.lanes, surveys->activity);
        for (int i = 0; i < window; i++) {
            for (int lane = 0; lane < DV314_LANES; lane++) {
                const Ranking *ranking = &rankings[surveys[choice->is_second[lane] & 1].needs_class_3[lane] & 1];

                patterns[lane] = ranking->patterns[ranking->window_start[choice->pattern[lane]] + i];
            }
            survey_both_modes(setup, batch, block, patterns, &lambda);
        }
    }
}
