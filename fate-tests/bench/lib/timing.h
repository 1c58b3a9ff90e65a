/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_BENCH_LIB_TIMING_H
#define FATE_TESTS_BENCH_LIB_TIMING_H

typedef struct Contender {
    void (*run)(void *opaque); ///< one pass over the material
    void *opaque;
    double seconds; ///< result: the fastest pass
} Contender;

/**
 * Runs the contenders in turn, round after round, for about budget seconds.
 * Taking turns gives all the same conditions, and the fastest pass is the one
 * that other programs disturbed least.
 */
void race(Contender *contenders, int count, double budget);

#endif /* FATE_TESTS_BENCH_LIB_TIMING_H */
