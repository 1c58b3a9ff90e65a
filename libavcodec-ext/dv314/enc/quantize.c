/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reference kernels that round coefficients and count the cost.
 */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/intmath.h"

#include "../tables.h"
#include "dsp.h"
#include "enctables.h"

static const uint8_t area_start[5] = { 1, 6, 21, 43, 64 };

/* One area of one block, coded with one step. */
typedef struct AreaCost {
    uint32_t error;      ///< in 1/256
    int bits;            ///< of all codes but the first, whose run begins in an earlier area
    int first_amp;       ///< 0 if the area has no level
    int first_position, last_position;
} AreaCost;

static av_always_inline int rounded_amp(unsigned coef, int area, int pattern)
{
    const DV314EncTables *t = &ff_dv314enc_tables;
    int steps               = coef * t->inverse_step[area][pattern] >> 8;

    return steps < t->dead_zone[area][pattern] ? 0 : (steps + t->rounding[area][pattern]) >> 6;
}

static av_always_inline uint32_t squared_error(const DV314Spectrum *src, int position, int lane, int decoded)
{
    int inverse = dv314_by_mode(&ff_dv314enc_tables.weights[position].inverse, src->is_248[lane]);
    int error   = dv314_mul_q15((src->coef[position][lane] >> 1) - 64 * decoded, inverse);

    return error * error;
}

static AreaCost survey_area(const DV314Spectrum *src, int lane, int area, int pattern)
{
    const DV314EncTables *t = &ff_dv314enc_tables;
    AreaCost cost           = { 0 };

    for (int position = area_start[area]; position < area_start[area + 1]; position++) {
        int amp = rounded_amp(src->coef[position][lane], area, pattern);

        cost.error += squared_error(src, position, lane, amp * t->step[area][pattern]);
        if (!amp)
            continue;
        amp = FFMIN(amp, 255);
        if (cost.first_amp) {
            cost.bits += dv314_code_bits(amp, position - cost.last_position - 1);
        } else {
            cost.first_amp      = amp;
            cost.first_position = position;
        }
        cost.last_position = position;
    }
    return cost;
}

/*
 * Patterns share the work for an area in which they have the same step.
 * Keep this inline: GCC 12 takes it for a function without effects, and drops calls to it.
 */
static av_always_inline void survey_lane(DV314Survey *dst, const DV314Spectrum *src, int lane)
{
    const DV314EncTables *t = &ff_dv314enc_tables;
    unsigned steps_done[4]  = { 0 };
    AreaCost costs[4][6];

    for (int pattern = 0; pattern < DV314_NB_PATTERNS; pattern++) {
        int bits = DV314_EOB_BITS, previous = 0;
        uint32_t error = 0;

        for (int area = 0; area < 4; area++) {
            int step       = t->step[area][pattern];
            AreaCost *cost = &costs[area][ff_ctz(step)];

            if (!(steps_done[area] & step))
                *cost = survey_area(src, lane, area, pattern);
            steps_done[area] |= step;
            error += cost->error;
            if (cost->first_amp) {
                bits += dv314_code_bits(cost->first_amp, cost->first_position - previous - 1) + cost->bits;
                previous = cost->last_position;
            }
        }
        dst->error[pattern][lane] = FFMIN(error >> 4, DV314_MAX_ERROR);
        dst->bits[pattern][lane]  = bits;
    }
}

static void survey_c(DV314Survey *dst, const DV314Spectrum *src)
{
    for (int lane = 0; lane < DV314_LANES; lane++)
        survey_lane(dst, src, lane);
    memcpy(dst->needs_class_3, src->needs_class_3, sizeof(dst->needs_class_3));
}

static void quantize_c(DV314Levels *dst, const DV314Spectrum *src, const uint8_t *pattern)
{
    for (int position = 1; position < 64; position++) {
        int area = dv314_quant_area(position);

        for (int lane = 0; lane < DV314_LANES; lane++)
            dst->amp[position][lane] = av_clip_uint8(rounded_amp(src->coef[position][lane], area, pattern[lane]));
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

static void measure_error_c(uint32_t *error, const DV314Spectrum *src, const uint8_t *pattern, const DV314Levels *levels)
{
    for (int lane = 0; lane < DV314_LANES; lane++) {
        uint32_t sum = 0;

        for (int position = 1; position < 64; position++) {
            int step = ff_dv314enc_tables.step[dv314_quant_area(position)][pattern[lane]];

            sum += squared_error(src, position, lane, levels->amp[position][lane] * step);
        }
        error[lane] = FFMIN(sum >> 4, DV314_MAX_ERROR);
    }
}

av_cold void ff_dv314enc_quantize_init(DV314EncDSPContext *dsp)
{
    dsp->survey        = survey_c;
    dsp->quantize      = quantize_c;
    dsp->count_bits    = count_bits_c;
    dsp->measure_error = measure_error_c;
}
