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
#include "libavutil/intreadwrite.h"

#include "../layout.h"
#include "dsp.h"
#include "enctables.h"

#define DV314_MAX_EXCHANGE_LAMBDA 255
#define DV314_MAX_TRELLIS_LAMBDA  400

/** 32768 * 2^(-n / 32) */
static inline int dv314_halving(int n)
{
    static const uint16_t fraction[32] = { 32768, 32066, 31379, 30706, 30048, 29405, 28774, 28158, 27554, 26964, 26386,
                                           25821, 25268, 24726, 24196, 23678, 23170, 22674, 22188, 21713, 21247, 20792,
                                           20347, 19911, 19484, 19066, 18658, 18258, 17867, 17484, 17109, 16743 };

    return fraction[n & 31] >> (n >> 5);
}

/** In 1/64, for polish(). */
static inline int dv314_linear_lambda(int lambda)
{
    return lambda >= 13 * 16 ? INT16_MAX : dv314_halving(2 * (13 * 16 - lambda));
}

/**
 * Smooth blocks count their error more when bits are scarce. Otherwise a sky
 * that shares its segments with foliage would lose its slopes and turn into tiles.
 */
static inline int dv314_smooth_lambda(int lambda)
{
    return FFMIN(lambda, 72 + (lambda - 72) * 5 / 16);
}

static inline void dv314_set_exchange(DV314Exchange *exchange, int first_lane, int nb_lanes, int lambda)
{
    float ordinary = ff_dv314enc_tables.exchange_rate[lambda];
    float smooth   = ff_dv314enc_tables.exchange_rate[dv314_smooth_lambda(lambda)];

    for (int lane = first_lane; lane < first_lane + nb_lanes; lane++) {
        exchange->rate[0][lane] = ordinary;
        exchange->rate[1][lane] = smooth;
    }
}

static inline void dv314_set_trellis_lambda(DV314TrellisLambda *dst, int first_lane, int nb_lanes, int lambda)
{
    int inverse_root = FFMIN(2 * dv314_halving(lambda), UINT16_MAX);
    /* Zeroing a weighted magnitude m adds an error of 4 m^2 or more: 36 bits' worth at m = 3 sqrt(lambda). */
    int always_keep = FFMIN(3 * 128 * 16384 / inverse_root, UINT16_MAX);

    for (int lane = first_lane; lane < first_lane + nb_lanes; lane++) {
        dst->inverse_root[lane] = inverse_root;
        dst->always_keep[lane]  = always_keep;
    }
}

/** The trellis' lambda for ordinary and for smooth blocks. */
typedef struct DV314LambdaPair {
    DV314TrellisLambda ordinary, smooth;
} DV314LambdaPair;

static inline void dv314_set_lambda_pair(DV314LambdaPair *dst, int segment, int lambda)
{
    int first_lane = DV314_MBS_PER_SEGMENT * segment;

    dv314_set_trellis_lambda(&dst->ordinary, first_lane, DV314_MBS_PER_SEGMENT, lambda);
    dv314_set_trellis_lambda(&dst->smooth, first_lane, DV314_MBS_PER_SEGMENT, dv314_smooth_lambda(lambda));
}

/** Four lanes at a time. */
static inline void dv314_select_lambda(DV314TrellisLambda *dst, const DV314LambdaPair *pair, const uint16_t *is_smooth)
{
    for (int lane = 0; lane < DV314_LANES; lane += 4) {
        uint64_t mask = AV_RN64A(is_smooth + lane);

        AV_WN64A(dst->inverse_root + lane, (AV_RN64A(pair->smooth.inverse_root + lane) & mask) |
                                               (AV_RN64A(pair->ordinary.inverse_root + lane) & ~mask));
        AV_WN64A(dst->always_keep + lane, (AV_RN64A(pair->smooth.always_keep + lane) & mask) |
                                              (AV_RN64A(pair->ordinary.always_keep + lane) & ~mask));
    }
}

#endif /* AVCODEC_EXT_DV314_ENC_LAMBDA_H */
