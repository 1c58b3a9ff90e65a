/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_BENCH_LIB_TIMING_H
#define FATE_TESTS_BENCH_LIB_TIMING_H

#define MAX_ROUNDS 1024

typedef struct Contender {
    void (*run)(void *opaque); ///< one pass over the material
    void *opaque;
    double seconds;           ///< result: the fastest pass
    double processor_seconds; ///< result: the least processor time of a pass, which leaves out waiting for a core
    double typical;           ///< result: the median over the rounds of its speed over the first contender's
    double speeds[MAX_ROUNDS];
} Contender;

/**
 * Runs the contenders in turn, round after round, for about budget seconds.
 * Taking turns gives all the same conditions, and the fastest pass is the one
 * that other programs disturbed least. A pass on two cores is left alone far
 * less often than a pass on one, so those are compared within each round.
 */
void race(Contender *contenders, int count, double budget);

#endif /* FATE_TESTS_BENCH_LIB_TIMING_H */
