/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Strings of the spare bits that finished blocks leave to the others (ST 314M 5.6).
 *
 * A string is one little-endian number whose most significant bit is read
 * first. So it is built from its end, and shrinks as it is read.
 */

#ifndef AVCODEC_EXT_DV314_SPARE_H
#define AVCODEC_EXT_DV314_SPARE_H

#include <stddef.h>

#include "libavutil/attributes.h"
#include "libavutil/intreadwrite.h"

/** Room on each side of a string for reads and writes of whole words. */
#define DV314_SPARE_MARGIN 16

/** The lowest n bits, for n up to 7. */
static av_always_inline unsigned dv314_low_bits(unsigned byte, size_t n)
{
    static const uint8_t masks[8] = { 0, 1, 3, 7, 15, 31, 63, 127 };

    return byte & masks[n];
}

/** Writes the bits of the frame before `end`, at least 96, in front of the `size` bits of a string. */
static av_always_inline void dv314_prepend_area(uint8_t *bytes, size_t size, const uint8_t *end)
{
    uint8_t *at  = bytes + (size >> 3);
    size_t shift = size & 7;

    AV_WL64(at, AV_RB64(end - 8) << shift | dv314_low_bits(*at, shift));
    AV_WL64(at + 8, AV_RB64(end - 14) << shift >> 16);
}

/** The first 57 bits or more of a string of `size` bits, at the top. Those beyond its end are undefined. */
static av_always_inline uint64_t dv314_peek_string(const uint8_t *bytes, ptrdiff_t size)
{
    return AV_RL64(bytes + ((size - 57) >> 3)) << (-size & 7);
}

/** The same for the last `size` bits of the frame before `end`. It reads up to 8 bytes from there on. */
static av_always_inline uint64_t dv314_peek_area(const uint8_t *end, ptrdiff_t size)
{
    return AV_RB64(end + (-size >> 3)) << (-size & 7);
}

#endif /* AVCODEC_EXT_DV314_SPARE_H */
