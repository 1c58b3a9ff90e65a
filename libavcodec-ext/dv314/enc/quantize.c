/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reference kernels that round coefficients and count the cost.
 */

#include "libavutil/common.h"

#include "../tables.h"
#include "dsp.h"
#include "enctables.h"

/* In 1/64 step, to the nearest, plus the rounding. */
static av_always_inline int rounded_steps(unsigned coef, int area, int pattern)
{
    const DV314EncTables *t = &ff_dv314enc_tables;
    unsigned biased         = coef + (2 * t->rounding[area][pattern] + 1) * t->step[area][pattern] - 1;

    return (int)(FFMIN(biased, UINT16_MAX) * t->inverse_step[area][pattern] >> 8);
}

static av_always_inline uint32_t squared_error(const DV314Spectrum *src, int position, int lane, int decoded)
{
    int inverse = dv314_by_mode(&ff_dv314enc_tables.weights[position].inverse, src->is_248[lane]);
    int error   = dv314_mul_q15((src->coef[position][lane] >> 1) - 64 * decoded, inverse);

    return error * error;
}

/* One weight serves the whole area: it is the same for every step, so it hardly changes which is best. */
static int survey_area_c(DV314AreaCost *dst, const DV314Spectrum *src, int area, int pattern)
{
    const DV314EncTables *t = &ff_dv314enc_tables;
    int step = t->step[area][pattern], any_level = 0;

    for (int lane = 0; lane < DV314_LANES; lane++) {
        int bits = 0, run = 0, first = 0, leading = 0;
        int squares = 0; // in 1/4096 of the step's

        for (int position = dv314_area_start[area]; position < dv314_area_start[area + 1]; position++) {
            int steps = rounded_steps(src->coef[position][lane], area, pattern);
            int error = (steps & 63) - t->rounding[area][pattern];
            int amp   = FFMIN(steps >> 6, 255);

            squares += error * error;
            bits += amp ? dv314_code_bits(amp, first ? run : 0) : 0;
            if (!first) {
                first   = amp;
                leading = run;
            }
            run = amp ? 0 : run + 1;
        }
        dst->error[lane]       = (uint64_t)squares * t->area_energy[area][pattern] * step * step >> 12;
        dst->bits[lane]        = bits;
        dst->first_group[lane] = t->amp_group[FFMIN(first, 23)];
        dst->leading[lane]     = leading;
        dst->trailing[lane]    = first ? FFMIN(run, 15) : run;
        any_level |= first;
    }
    return !!any_level;
}

static void join_areas_c(DV314Survey *dst, const DV314AreaCost *const areas[4], int pattern)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int bits = DV314_EOB_BITS, run = 0;
        uint32_t error = 0;

        for (int area = 0; area < 4; area++) {
            const DV314AreaCost *cost = areas[area];
            int group                 = cost->first_group[lane];

            error += cost->error[lane];
            bits += cost->bits[lane] + ff_dv314enc_tables.run_cost[FFMIN(run + cost->leading[lane], 15)][group] / 8;
            run = (group ? 0 : run) + cost->trailing[lane];
        }
        dst->error[pattern][lane] = (float)error;
        dst->bits[pattern][lane]  = bits;
    }
}

static void quantize_c(DV314Levels *dst, const DV314Spectrum *src, const uint8_t *pattern)
{
    for (int position = 1; position < 64; position++) {
        int area = dv314_quant_area(position);

        for (int lane = 0; lane < DV314_LANES; lane++)
            dst->amp[position][lane] = FFMIN(rounded_steps(src->coef[position][lane], area, pattern[lane]) >> 6, 255);
    }
}

static void count_bits_c(uint16_t *bits, const DV314Levels *levels)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        int sum = DV314_EOB_BITS, run = 0;

        for (int position = 1; position < 64; position++) {
            int amp = levels->amp[position][lane];

            sum += amp ? dv314_code_bits(amp, run) : 0;
            run = amp ? 0 : run + 1;
        }
        bits[lane] = sum;
    }
}

static void measure_error_c(float *error, const DV314Spectrum *src, const uint8_t *pattern, const DV314Levels *levels)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        uint32_t sum = 0;

        for (int position = 1; position < 64; position++) {
            int step = ff_dv314enc_tables.step[dv314_quant_area(position)][pattern[lane]];

            sum += squared_error(src, position, lane, levels->amp[position][lane] * step);
        }
        error[lane] = (float)FFMIN(sum >> 4, DV314_MAX_ERROR);
    }
}

av_cold void ff_dv314enc_quantize_init(DV314EncDSPContext *dsp)
{
    dsp->survey_area   = survey_area_c;
    dsp->join_areas    = join_areas_c;
    dsp->quantize      = quantize_c;
    dsp->count_bits    = count_bits_c;
    dsp->measure_error = measure_error_c;
}
