/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ST 314M as the tests read it. Nothing here comes from the codec's tables or from FFmpeg's. */

#ifndef FATE_TESTS_DVDEC_LIB_SPEC_H
#define FATE_TESTS_DVDEC_LIB_SPEC_H

#include <stdint.h>

#include "libavutil/pixfmt.h"

#define NB_FORMATS   5
#define NB_CODES     89
#define END_OF_BLOCK (-1)

typedef struct Format {
    const char *name;
    enum AVPixelFormat pix_fmt;
    int height, sequences, channels;
} Format;

typedef struct Code {
    int run, amp;
    const char *bits; ///< without the sign
} Code;

/** A string with one bit to a byte. */
typedef struct Bits {
    uint8_t bit[2800];
    int size, read;
} Bits;

extern const Format formats[NB_FORMATS];
extern const Code codes[NB_CODES];
extern const int area_start[7];   ///< in the DIF block
extern const int scan[2][8][8];   ///< by mode, v and h
extern const int steps[16][4][4]; ///< by QNO, class and area

int segment_count(const Format *format);
int is_extra_area(const Format *format, int area);

/** The offset of a macro block's DIF block; segments count through the frame. */
int dif_block_offset(int segment, int member);

#endif /* FATE_TESTS_DVDEC_LIB_SPEC_H */
