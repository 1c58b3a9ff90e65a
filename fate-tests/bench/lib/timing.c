/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "libavutil/time.h"

#include "timing.h"

#define MIN_ROUNDS 3

static double now(void)
{
    return av_gettime_relative() * 1e-6;
}

void race(Contender *contenders, int count, double budget)
{
    double end = now() + budget;

    for (int i = 0; i < count; i++)
        contenders[i].seconds = INFINITY;
    for (int round = 0; round < MIN_ROUNDS || now() < end; round++) {
        for (Contender *c = contenders; c < contenders + count; c++) {
            double start = now();

            c->run(c->opaque);
            c->seconds = fmin(c->seconds, now() - start);
        }
    }
}
