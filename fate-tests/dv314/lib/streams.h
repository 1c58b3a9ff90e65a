/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* DV frames for the tests, and ways to decode and compare them. */

#ifndef FATE_TESTS_DVDEC_LIB_STREAMS_H
#define FATE_TESTS_DVDEC_LIB_STREAMS_H

#include "libavutil/lfg.h"

#include "bench/lib/media.h"
#include "spec.h"

#define NB_CPU_PATHS 4

/** All instruction sets, none beyond AVX2, none beyond SSE4.1, and none. */
int cpu_path(int index);

/** Where the IDCT overflows, dv314 equals only that build of stock dvvideo. */
int stock_is_x86_64_simd(void);

/** A black picture. */
AVFrame *new_picture(const Format *format);

/** A picture encoded by stock dvvideo, with both DCT modes allowed. */
AVPacket *stock_encode(AVFrame *picture);

/**
 * A legal frame of random blocks: both DCT modes, every class and QNO, from empty
 * to more than a macro block holds.
 *
 * @param max_sum bounds the sum of a block's AC magnitudes, after their steps
 */
AVPacket *random_frame(const Format *format, AVLFG *random, int max_sum);

/** Opens a decoder for this one packet. */
AVFrame *decode_with(const char *name, const char *options, int cpu_flags, const AVPacket *packet);

typedef struct Difference {
    int largest;
    double mean, mean_square;
} Difference;

Difference compare(const AVFrame *a, const AVFrame *b);

#endif /* FATE_TESTS_DVDEC_LIB_STREAMS_H */
