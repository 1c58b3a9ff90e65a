/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Lambda: the squared error that one bit is worth.
 *
 * Every choice in a segment minimises error + lambda * bits, and the search is
 * for the least lambda with which the segment fits. It is held as the integer
 * 16 * (log2(lambda) + 4).
 */

#ifndef AVCODEC_EXT_DV314_ENC_LAMBDA_H
#define AVCODEC_EXT_DV314_ENC_LAMBDA_H

#include "libavutil/common.h"
#include "libavutil/intfloat.h"

#define DV314_MAX_EXCHANGE_LAMBDA 255
#define DV314_MAX_TRELLIS_LAMBDA  400

/** The activity of a block that always takes its segment's lambda. */
#define DV314_FULL_ACTIVITY (64 + DV314_MAX_TRELLIS_LAMBDA / 2)

/**
 * 2^(n / 2^bits), interpolated along straight lines between the powers of 2. That is how a float's bits read, so
 * every instruction set has it at the cost of a shift.
 */
static inline float dv314_exp2(int n, int bits)
{
    return av_int2float((uint32_t)(n + (127 << bits)) << (23 - bits));
}

/**
 * With one lambda for all, a block with less variance than that would lose it, and a sky that shares its segments
 * with foliage would turn into tiles. Such a block takes the geometric mean of lambda and a share of its variance.
 * The rule has no step, since grain of an even strength would fall on both sides of one.
 *
 * @param activity half of the lambda at which the rule sets in, plus 64
 */
static inline int dv314_block_lambda(int lambda, int activity)
{
    return av_clip(lambda / 2 + activity - 64, 0, lambda);
}

#endif /* AVCODEC_EXT_DV314_ENC_LAMBDA_H */
