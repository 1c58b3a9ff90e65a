/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The stages that each preset runs.
 */

#include <string.h>

#include "libavutil/common.h"

#include "batch.h"

typedef struct Choices {
    DV314MacroblockChoice macroblocks;
    DV314BlockChoice blocks[DV314_MAX_BLOCKS];
    int lambda[DV314_BATCH_SEGMENTS];
    float error[DV314_BATCH_SEGMENTS];
} Choices;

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
    for (int i = 0; i < setup->layout->segments * DV314_MBS_PER_SEGMENT; i++)
        setup->positions[i] = dv314_mb_position(setup->layout, i / DV314_MBS_PER_SEGMENT, i % DV314_MBS_PER_SEGMENT);
}

static void transform_in_likely_mode(const DV314EncSetup *setup, DV314Batch *batch)
{
    const DV314EncDSPContext *dsp = &setup->dsp;

    for (int block = 0; block < setup->nb_blocks; block++) {
        DV314Spectrum *spectra = batch->spectra[block];

        dsp->fdct(spectra, &batch->samples[block]);
        dsp->guess_mode(spectra);
        dsp->merge_modes(spectra);
        dsp->weigh(spectra);
    }
}

static void transform_in_other_mode(const DV314EncSetup *setup, DV314Batch *batch)
{
    for (int block = 0; block < setup->nb_blocks; block++) {
        DV314Spectrum *spectra = batch->spectra[block];

        setup->dsp.fdct(batch->unweighed, &batch->samples[block]);
        for (int lane = 0; lane < DV314_LANES; lane++)
            batch->unweighed->is_248[lane] = ~spectra[0].is_248[lane];
        setup->dsp.merge_modes(batch->unweighed);
        setup->dsp.weigh(batch->unweighed);
        spectra[1] = batch->unweighed[0];
    }
}

static void merge_chosen_modes(const DV314EncSetup *setup, DV314Batch *batch)
{
    for (int block = 0; block < setup->nb_blocks; block++) {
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
        setup->dsp.quantize(&batch->attempts[0].levels[block], batch->spectra[block], batch->blocks[block].pattern);
}

/* A pattern that takes no more than this share of the budget, in percent, is the coarsest worth a look. */
static void survey_likely_mode(const DV314EncSetup *setup, DV314Batch *batch, int share)
{
    transform_in_likely_mode(setup, batch);
    ff_dv314enc_survey(setup, batch, setup->budget * share / 100);
}

static void note_choices(const DV314EncSetup *setup, const DV314Batch *batch, Choices *dst)
{
    *dst = (Choices){ .macroblocks = batch->macroblocks };
    memcpy(dst->blocks, batch->blocks, sizeof(dst->blocks));
    memcpy(dst->lambda, batch->lambda, sizeof(dst->lambda));

    for (int block = 0; block < setup->nb_blocks; block++) {
        DV314BlockChoice *choice = &dst->blocks[block];

        for (int lane = 0; lane < DV314_MBS_PER_SEGMENT * batch->nb_segments; lane++)
            dst->error[lane / DV314_MBS_PER_SEGMENT] +=
                batch->surveys[block][choice->is_second[lane] & 1].error[choice->pattern[lane]][lane];
    }
}

static void restore_segment(const DV314EncSetup *setup, DV314Batch *batch, const Choices *src, int segment)
{
    batch->lambda[segment] = src->lambda[segment];
    for (int lane = DV314_MBS_PER_SEGMENT * segment; lane < DV314_MBS_PER_SEGMENT * (segment + 1); lane++) {
        batch->macroblocks.qno[lane] = src->macroblocks.qno[lane];
        for (int block = 0; block < setup->nb_blocks; block++) {
            batch->blocks[block].is_second[lane]    = src->blocks[block].is_second[lane];
            batch->blocks[block].class_number[lane] = src->blocks[block].class_number[lane];
            batch->blocks[block].pattern[lane]      = src->blocks[block].pattern[lane];
        }
    }
}

/*
 * Chooses steps and modes again, by what the trellis makes of each. That holds for the
 * first choice's lambda only: in noise, where it can be far off, the first choice stays.
 */
static void choose_again_by_trellis(const DV314EncSetup *setup, DV314Batch *batch)
{
    Choices first, second;

    note_choices(setup, batch, &first);
    ff_dv314enc_survey_by_trellis(setup, batch);
    ff_dv314enc_allocate(setup, batch, 2, DV314_MAX_TRIALS, 0);
    note_choices(setup, batch, &second);

    for (int segment = 0; segment < batch->nb_segments; segment++)
        if (second.error[segment] > first.error[segment] + first.error[segment] / 16)
            restore_segment(setup, batch, &first, segment);
    merge_chosen_modes(setup, batch);
}

static void search_fast(const DV314EncSetup *setup, DV314Batch *batch)
{
    survey_likely_mode(setup, batch, 85);
    if (ff_dv314enc_allocate(setup, batch, 1, 3, 0))
        quantize_as_surveyed(setup, batch);
    else
        ff_dv314enc_fit(setup, batch, 3);
}

static void search_medium(const DV314EncSetup *setup, DV314Batch *batch)
{
    survey_likely_mode(setup, batch, 80);
    ff_dv314enc_allocate(setup, batch, 1, 3, 1);
    ff_dv314enc_fit(setup, batch, 2);
}

static void search_slow(const DV314EncSetup *setup, DV314Batch *batch)
{
    survey_likely_mode(setup, batch, 70);
    transform_in_other_mode(setup, batch);
    ff_dv314enc_survey_other_mode(setup, batch);
    ff_dv314enc_allocate(setup, batch, 2, 3, 1);
    choose_again_by_trellis(setup, batch);
    ff_dv314enc_fit(setup, batch, 4);
    ff_dv314enc_polish(setup, batch);
}

void ff_dv314enc_encode_batch(const DV314EncSetup *setup, DV314Batch *batch, uint8_t *dst, const AVFrame *picture,
                              int first_segment)
{
    batch->first_segment = first_segment;
    batch->nb_segments   = FFMIN(setup->layout->segments - first_segment, DV314_BATCH_SEGMENTS);

    ff_dv314enc_gather(setup, batch, picture);
    if (setup->preset == DV314_PRESET_FAST)
        search_fast(setup, batch);
    else if (setup->preset == DV314_PRESET_MEDIUM)
        search_medium(setup, batch);
    else
        search_slow(setup, batch);

    for (int block = 0; block < setup->nb_blocks; block++)
        setup->dsp.write_blocks(&batch->strings[block], &batch->attempts[0].levels[block], batch->spectra[block],
                                batch->blocks[block].class_number);

    /* Packing needs little from memory, so the next batch's samples can arrive meanwhile. */
    for (int segment = 0; segment < batch->nb_segments; segment++) {
        ff_dv314enc_prefetch(setup, picture, first_segment + DV314_BATCH_SEGMENTS + segment);
        ff_dv314enc_pack(setup, batch, segment, dst + dv314_segment_offset(first_segment + segment));
    }
}
