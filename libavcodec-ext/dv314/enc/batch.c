/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The stages that each preset runs.
 */

#include <string.h>

#include "libavutil/common.h"

#include "batch.h"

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

static void transform_in_both_modes(const DV314EncSetup *setup, DV314Batch *batch)
{
    for (int block = 0; block < setup->nb_blocks; block++) {
        setup->dsp.fdct(batch->spectra[block], &batch->samples[block]);
        setup->dsp.weigh(&batch->spectra[block][0]);
        setup->dsp.weigh(&batch->spectra[block][1]);
    }
}

static void merge_chosen_modes(const DV314EncSetup *setup, DV314Batch *batch)
{
    for (int block = 0; block < setup->nb_blocks; block++) {
        memcpy(batch->spectra[block][0].is_248, batch->blocks[block].is_248, sizeof(batch->blocks[block].is_248));
        setup->dsp.merge_modes(batch->spectra[block]);
    }
}

static void quantize_as_surveyed(const DV314EncSetup *setup, DV314Batch *batch)
{
    for (int block = 0; block < setup->nb_blocks; block++)
        setup->dsp.quantize(&batch->attempts[0].levels[block], batch->spectra[block], batch->blocks[block].pattern);
}

static void search_fast(const DV314EncSetup *setup, DV314Batch *batch)
{
    transform_in_likely_mode(setup, batch);
    ff_dv314enc_survey(setup, batch, setup->budget * T(9, 70) / 100);
    if (ff_dv314enc_allocate(setup, batch, 1, 0))
        quantize_as_surveyed(setup, batch);
    else
        ff_dv314enc_fit(setup, batch, 3);
}

static void search_medium(const DV314EncSetup *setup, DV314Batch *batch)
{
    transform_in_likely_mode(setup, batch);
    ff_dv314enc_survey(setup, batch, setup->budget * T(9, 55) / 100);
    ff_dv314enc_allocate(setup, batch, 1, 1);
    ff_dv314enc_fit(setup, batch, T(1, 3));
}

static void search_slow(const DV314EncSetup *setup, DV314Batch *batch)
{
    transform_in_likely_mode(setup, batch);
    ff_dv314enc_survey(setup, batch, setup->budget * T(9, 50) / 100);
    ff_dv314enc_allocate(setup, batch, 1, 1);

    transform_in_both_modes(setup, batch);
    ff_dv314enc_survey_by_trellis(setup, batch);
    ff_dv314enc_allocate(setup, batch, 2, 0);
    merge_chosen_modes(setup, batch);
    ff_dv314enc_fit(setup, batch, T(4, 6));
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
    ff_dv314enc_pack(setup, batch, dst);
}
