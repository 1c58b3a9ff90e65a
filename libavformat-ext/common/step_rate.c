/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdlib.h>

#include "libavutil/common.h"

#include "step_rate.h"

/* clang-format off */
static const AVRational standard_rates[] = {
    {  24000, 1001 }, {  24, 1 }, {  25, 1 }, {  30000, 1001 }, {  30, 1 }, { 48000, 1001 }, { 48, 1 }, { 50, 1 },
    {  60000, 1001 }, {  60, 1 }, { 100, 1 }, { 120000, 1001 }, { 120, 1 },
};
/* clang-format on */

static int compare_steps(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

static double step_of(AVRational rate)
{
    return ACQ_STEP_CLOCK / av_q2d(rate);
}

/* Missing frames make steps longer and jitter makes a few shorter, so a short one tells how many frames each spans. */
static double mean_step(const int *steps, int count)
{
    const int typical = steps[(count - 1) / 4];
    double ticks = 0, frames = 0;

    for (int i = 0; i < count; i++) {
        if (steps[i] < 4.5 * typical) {
            ticks += steps[i];
            frames += rint((double)steps[i] / typical);
        }
    }
    return ticks / frames;
}

static AVRational nearest_standard_rate(double step)
{
    AVRational best = standard_rates[0];

    for (size_t i = 1; i < FF_ARRAY_ELEMS(standard_rates); i++)
        if (fabs(step_of(standard_rates[i]) - step) < fabs(step_of(best) - step))
            best = standard_rates[i];
    return fabs(step_of(best) - step) < 0.015 * step ? best : (AVRational){ 0, 1 };
}

/* For senders that skip the frames without data: the lowest rate that has a frame at every timestamp. */
static AVRational common_rate(const int *steps, int count)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(standard_rates); i++) {
        int fitting = 0;

        while (fitting < count && fabs(remainder(steps[fitting], step_of(standard_rates[i]))) < 1)
            fitting++;
        if (fitting == count)
            return standard_rates[i];
    }
    return (AVRational){ 0, 1 };
}

AVRational ff_acq_rate_from_steps(int *steps, int count)
{
    AVRational rate;
    double step;

    if (!count)
        return (AVRational){ 0, 1 };
    qsort(steps, count, sizeof(*steps), compare_steps);
    step = mean_step(steps, count);
    rate = nearest_standard_rate(step);
    if (!rate.num && 10LL * steps[count - 1 - count / 4] > 11LL * steps[count / 4])
        rate = common_rate(steps, count);
    if (!rate.num)
        rate = av_d2q(ACQ_STEP_CLOCK / step, 1001);
    return rate;
}
