/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The stages that each preset runs.
 */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"

#include "batch.h"
#include "lambda.h"

/* Misses of the budgets, as ff_dv314enc_fit_miss() counts them, that are not worth another sweep of the trellis. */
#define TOLERANCE      20
#define SLOW_TOLERANCE 2

/* With the finest steps: the bits of a busy block, and the error of 64 samples that have only been rounded. */
#define BUSY_BITS      160
#define ROUNDING_ERROR (7 * 16)

av_cold void ff_dv314enc_setup(DV314EncSetup *setup, enum DV314Format format, enum DV314Preset preset)
{
    *setup = (DV314EncSetup){ .layout = dv314_layout(format), .preset = preset };
    ff_dv314enc_dsp_init(&setup->dsp);

    for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
        int is_extra = dv314_is_extra_area(setup->layout, area);
        int room     = 8 * (dv314_area_offset(area + 1) - dv314_area_offset(area));

        setup->nb_blocks += !is_extra;
        setup->budget += DV314_MBS_PER_SEGMENT * (room - DV314_BLOCK_HEADER_BITS - is_extra * DV314_EOB_BITS);
    }
    ff_dv314enc_find_positions(setup);
}

/* Running sums need no branch that depends on a segment's length. */
static av_always_inline void sum_segments(int *dst, const DV314Batch *batch, const uint32_t *sums_before)
{
    for (int i = 0; i < batch->nb_segments; i++)
        dst[i] = (int)(sums_before[batch->segments[i].end_lane] - sums_before[batch->segments[i].first_lane]);
}

void ff_dv314enc_sum_macroblocks(int *dst, const DV314Batch *batch, const uint32_t *bits)
{
    uint32_t sums_before[DV314_LANES + 1], sum = sums_before[0] = 0;

    for (int lane = 0; lane < DV314_LANES; lane++)
        sums_before[lane + 1] = sum += bits[lane];
    sum_segments(dst, batch, sums_before);
}

void ff_dv314enc_sum_blocks(int *dst, const DV314Batch *batch, const uint16_t *bits, size_t stride, int nb_blocks)
{
    uint32_t sums_before[DV314_LANES + 1], sum = sums_before[0] = 0;

    for (int lane = 0; lane < DV314_LANES; lane += 4) {
        const uint8_t *src = (const uint8_t *)(bits + lane);
        av_alias64 four    = { AV_RN64A(src) + AV_RN64A(src + stride) + AV_RN64A(src + 2 * stride) +
                               AV_RN64A(src + 3 * stride) };

        if (nb_blocks == DV314_MAX_BLOCKS)
            four.u64 += AV_RN64A(src + 4 * stride) + AV_RN64A(src + 5 * stride);
        sums_before[lane + 1] = sum += four.u16[0];
        sums_before[lane + 2] = sum += four.u16[1];
        sums_before[lane + 3] = sum += four.u16[2];
        sums_before[lane + 4] = sum += four.u16[3];
    }
    sum_segments(dst, batch, sums_before);
}

static void transform_in_likely_mode(const DV314EncSetup *setup, DV314Batch *batch)
{
    const DV314EncDSPContext *dsp = &setup->dsp;

    for (int block = 0; block < setup->nb_blocks; block++) {
        dsp->fdct(batch->unweighed, &batch->samples[block]);
        dsp->guess_mode(batch->unweighed);
        dsp->weigh(batch->spectra[block], batch->unweighed);
    }
}

static void transform_in_other_mode(const DV314EncSetup *setup, DV314Batch *batch)
{
    for (int block = 0; block < setup->nb_blocks; block++) {
        DV314Spectrum *spectra = batch->spectra[block];

        setup->dsp.fdct(batch->unweighed, &batch->samples[block]);
        for (int lane = 0; lane < DV314_LANES; lane++)
            batch->unweighed->is_248[lane] = ~spectra[0].is_248[lane];
        setup->dsp.weigh(&spectra[1], batch->unweighed);
    }
}

static void merge_chosen_modes(const DV314EncSetup *setup, DV314Batch *batch)
{
    for (int block = 0; block < setup->nb_blocks && batch->nb_modes == 2; block++) {
        const uint16_t *is_second = batch->blocks[block].is_second;
        DV314Spectrum *spectra    = batch->spectra[block];

        /* is_248 serves as the mask, and is then set right. */
        memcpy(spectra[0].is_248, is_second, sizeof(spectra[0].is_248));
        setup->dsp.merge_modes(spectra);
        for (int lane = 0; lane < DV314_LANES; lane++)
            spectra[0].is_248[lane] = ~spectra[1].is_248[lane] ^ is_second[lane];
    }
}

static void quantize_as_surveyed(const DV314EncSetup *setup, DV314Batch *batch)
{
    for (int block = 0; block < setup->nb_blocks; block++)
        setup->dsp.quantize(&batch->quantized[block].levels, batch->spectra[block], batch->blocks[block].pattern);
}

/*
 * A busy block has an error from each of its many levels, even with the finest steps. If it has no more than the
 * rounding of its samples explains, it lay on those steps already. A quarter of such blocks is enough, since
 * the others may be in the wrong mode.
 */
static int has_been_dv(const DV314Batch *batch)
{
    const DV314Survey *survey = batch->surveys[0];
    int busy = 0, exact = 0;

    for (int lane = 0; lane < batch->nb_lanes; lane++) {
        int is_busy = survey->bits[DV314_FINEST_PATTERN][lane] > BUSY_BITS;

        busy += is_busy;
        exact += is_busy & (survey->error[DV314_FINEST_PATTERN][lane] < ROUNDING_ERROR);
    }
    return 4 * exact > busy + 2;
}

/* The first nb_guarded blocks of each macro block are kept from turning flat. */
static void set_activities(const DV314EncSetup *setup, DV314Batch *batch, int nb_guarded)
{
    for (int block = 0; block < setup->nb_blocks; block++) {
        uint16_t *activity = batch->surveys[block]->activity;

        if (block < nb_guarded)
            memcpy(activity, batch->spectra[block]->activity, sizeof(batch->surveys[block]->activity));
        else
            for (int lane = 0; lane < DV314_LANES; lane += 4)
                AV_WN64A(activity + lane, DV314_FULL_ACTIVITY * UINT64_C(0x0001000100010001));
    }
}

static void survey_other_mode(const DV314EncSetup *setup, DV314Batch *batch)
{
    transform_in_other_mode(setup, batch);
    ff_dv314enc_survey_other_mode(setup, batch);
}

/* The search begins where natural pictures end up. Graphics, whose segments have few lanes, take longer from there. */
static int count_trials(const DV314Batch *batch)
{
    return batch->nb_lanes < 4 * batch->nb_segments ? DV314_MAX_TRIALS : 4;
}

static void fit(const DV314EncSetup *setup, DV314Batch *batch, int tolerance)
{
    ff_dv314enc_start_fit(setup, batch);
    ff_dv314enc_finish_fit(setup, batch, tolerance);
}

/* Takes the levels as the survey has rounded them, unless even the coarsest steps are too fine for a segment. */
static void search_by_survey(const DV314EncSetup *setup, DV314Batch *batch, int nb_trials)
{
    int all_fit = ff_dv314enc_allocate(setup, batch, nb_trials, DV314_NO_SAVING);

    merge_chosen_modes(setup, batch);
    if (all_fit)
        quantize_as_surveyed(setup, batch);
    else
        fit(setup, batch, TOLERANCE);
}

/* In grain the trellis saves several times the usual, and the steps are then chosen again. */
static void search_medium(const DV314EncSetup *setup, DV314Batch *batch)
{
    ff_dv314enc_allocate(setup, batch, count_trials(batch), DV314_USUAL_SAVING);
    ff_dv314enc_start_fit(setup, batch);
    if (ff_dv314enc_fit_miss(batch) > TOLERANCE) {
        ff_dv314enc_allocate(setup, batch, count_trials(batch), DV314_KNOWN_SAVING);
        ff_dv314enc_start_fit(setup, batch);
    }
    ff_dv314enc_finish_fit(setup, batch, TOLERANCE);
}

/*
 * Chooses steps and modes by what the trellis makes of each. That holds for one lambda only,
 * so it returns whether the choice has stayed near it. If not, lambda is left midway.
 */
static int allocate_by_trellis(const DV314EncSetup *setup, DV314Batch *batch, int is_last)
{
    int before[DV314_LANES] = { 0 }, moved = 0;

    for (int i = 0; i < batch->nb_segments; i++)
        before[i] = batch->segments[i].lambda;
    ff_dv314enc_survey_by_trellis(setup, batch);
    ff_dv314enc_allocate(setup, batch, DV314_MAX_TRIALS, DV314_KNOWN_SAVING);
    for (int i = 0; i < batch->nb_segments; i++)
        moved += FFABS(batch->segments[i].lambda - before[i]);
    if (is_last || moved <= 6 * batch->nb_segments)
        return 1;
    for (int i = 0; i < batch->nb_segments; i++)
        batch->segments[i].lambda = (batch->segments[i].lambda + before[i]) / 2;
    return 0;
}

static void search_slow(const DV314EncSetup *setup, DV314Batch *batch)
{
    survey_other_mode(setup, batch);
    ff_dv314enc_allocate(setup, batch, count_trials(batch), DV314_USUAL_SAVING);
    for (int round = 1; !allocate_by_trellis(setup, batch, round == 3); round++)
        ;
    merge_chosen_modes(setup, batch);
    fit(setup, batch, SLOW_TOLERANCE);
}

/*
 * Blocks of earlier DV lose nothing with the mode and the steps that they had, and the budget is often just enough
 * for those. So no bit may go to the rounding noise of smooth blocks, and the polish must not trade error for bits.
 */
static void search_earlier_dv(const DV314EncSetup *setup, DV314Batch *batch)
{
    set_activities(setup, batch, 0);
    survey_other_mode(setup, batch);
    search_by_survey(setup, batch, DV314_MAX_TRIALS);
    for (int i = 0; i < batch->nb_segments; i++)
        batch->segments[i].lambda = 0;
}

static void search(const DV314EncSetup *setup, DV314Batch *batch)
{
    transform_in_likely_mode(setup, batch);
    ff_dv314enc_survey(setup, batch, setup->preset == DV314_PRESET_SLOW ? 70 : 75);
    set_activities(setup, batch, setup->nb_blocks - 2); // tiles hardly show in chroma

    if (has_been_dv(batch))
        search_earlier_dv(setup, batch);
    else if (setup->preset == DV314_PRESET_SLOW)
        search_slow(setup, batch);
    else if (setup->preset == DV314_PRESET_MEDIUM && batch->nb_surveyed > DV314_FINEST_PATTERN + 1)
        search_medium(setup, batch);
    else // which includes medium if the finest steps fit, and a trellis has nothing to save
        search_by_survey(setup, batch, count_trials(batch));
    if (setup->preset == DV314_PRESET_SLOW)
        ff_dv314enc_polish(setup, batch);
}

static void encode_lanes(const DV314EncSetup *setup, DV314Batch *batch)
{
    search(setup, batch);

    for (int block = 0; block < setup->nb_blocks; block++)
        setup->dsp.write_blocks(&batch->strings[block], &batch->quantized[block].levels, batch->spectra[block],
                                batch->blocks[block].class_number);
}

void ff_dv314enc_encode_batch(const DV314EncSetup *setup, DV314Batch *batch, uint8_t *dst, const DV314Plan *plan,
                              int index)
{
    int first = plan->batch_start[index], end = plan->batch_start[index + 1];

    ff_dv314enc_gather(setup, batch, plan, index);
    if (batch->nb_lanes)
        encode_lanes(setup, batch);

    /* Packing needs little from memory, so the next batch's samples can arrive meanwhile. */
    for (int i = first, lane = 0; i < end; i++) {
        if (i + end - first < setup->layout->segments)
            ff_dv314enc_prefetch(setup, plan, plan->order[i + end - first]);
        lane = ff_dv314enc_pack(setup, batch, dst, plan, plan->order[i], lane);
    }
}
