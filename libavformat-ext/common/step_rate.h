/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The frame rate of metadata that comes without pictures, from the steps between its 90 kHz timestamps.
 */

#ifndef AVFORMAT_EXT_COMMON_STEP_RATE_H
#define AVFORMAT_EXT_COMMON_STEP_RATE_H

#include <stdint.h>

#include "libavutil/rational.h"

#define ACQ_STEP_CLOCK 90000

/** @return whether a step may be some frames long: from a millisecond to ten seconds */
static inline int ff_acq_is_step(int64_t ticks)
{
    return ticks >= ACQ_STEP_CLOCK / 1000 && ticks <= 10 * ACQ_STEP_CLOCK;
}

/** @param steps all pass ff_acq_is_step(); they are sorted here @return the rate, or 0/1 if count is 0 */
AVRational ff_acq_rate_from_steps(int *steps, int count);

#endif /* AVFORMAT_EXT_COMMON_STEP_RATE_H */
