/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_BENCH_LIB_QUALITY_H
#define FATE_TESTS_BENCH_LIB_QUALITY_H

#include "libavcodec/avcodec.h"

/** Over the samples of all three planes together. */
typedef struct Quality {
    double psnr;      ///< of equal pictures, as if they differed by a half in one sample
    double ssim;      ///< the mean over 8x8 windows, four samples apart
    double flattened; ///< the share of luma blocks that have lost over three quarters of their variance
} Quality;

/** Encodes, and decodes with stock dvvideo, as many times as there are generations. */
Quality quality_of(const char *codec, const char *options, const AVFrame *original, int generations);

#endif /* FATE_TESTS_BENCH_LIB_QUALITY_H */
