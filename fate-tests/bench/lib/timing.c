/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "libavutil/macros.h"
#include "libavutil/time.h"

#include "timing.h"

#define MIN_ROUNDS 3

static double now(void)
{
    return av_gettime_relative() * 1e-6;
}

static int compare(const void *a, const void *b)
{
    return FFDIFFSIGN(*(const double *)a, *(const double *)b);
}

void race(Contender *contenders, int count, double budget)
{
    double end = now() + budget;
    int rounds = 0;

    for (int i = 0; i < count; i++)
        contenders[i].seconds = contenders[i].processor_seconds = INFINITY;
    for (; rounds < MIN_ROUNDS || (rounds < MAX_ROUNDS && now() < end); rounds++) {
        double first = 0;

        for (int i = 0; i < count; i++) {
            clock_t ticks = clock();
            double start  = now(), seconds;

            contenders[i].run(contenders[i].opaque);
            seconds                      = now() - start;
            first                        = i ? first : seconds;
            contenders[i].speeds[rounds] = first / seconds;
            contenders[i].seconds        = fmin(contenders[i].seconds, seconds);
            contenders[i].processor_seconds =
                fmin(contenders[i].processor_seconds, (double)(clock() - ticks) / CLOCKS_PER_SEC);
        }
    }
    for (int i = 0; i < count; i++) {
        qsort(contenders[i].speeds, rounds, sizeof(double), compare);
        contenders[i].typical = contenders[i].speeds[rounds / 2];
    }
}
