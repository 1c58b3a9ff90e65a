/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The tables with which passes.c reads codes. Valid after ff_dv314dec_dsp_init().
 */

#ifndef AVCODEC_EXT_DV314_DEC_CODES_H
#define AVCODEC_EXT_DV314_DEC_CODES_H

#include "libavutil/attributes.h"
#include "libavutil/attributes_internal.h"

#include "dsp.h"

/* Codes of more than 10 bits, sign included, all start with five ones. */
#define DV314_SHORT_BITS 10
#define DV314_FIRST_LONG 0xf800

#define DV314_PAIR_BITS 12

/* EOB and the codes that do not fit have this length, which is more than any string has. */
#define DV314_NO_PAIR UINT16_MAX

/* No pair advances by twice its length, and a segment has fewer bits than this. */
#define DV314_FURTHEST_POS (2 * 8 * DV314_SEGMENT_SIZE)

typedef struct DV314OneCode {
    uint8_t length, advance;
    int16_t level;
} DV314OneCode;

typedef struct DV314CodeTables {
    /*
     * By the next 12 bits, the two codes in them. Where only one fits, it stands for
     * both. From the lowest bits up: the first level (16 bits), its advance and the
     * sum of both advances (4 each), and the second level (8).
     */
    int32_t pairs[1 << DV314_PAIR_BITS];
    DV314OneCode short_codes[1 << DV314_SHORT_BITS];
    DV314OneCode long_codes[0x10000 - DV314_FIRST_LONG];
    uint8_t slots[DV314_FURTHEST_POS]; ///< by scan position; beyond 63, the DC's
} DV314CodeTables;

extern attribute_visibility_hidden DV314CodeTables ff_dv314_code_tables;
extern attribute_visibility_hidden uint16_t ff_dv314_pair_lengths[1 << DV314_PAIR_BITS];

/** The code at the top of 16 bits. */
static av_always_inline DV314OneCode *dv314_one_code(DV314CodeTables *tables, size_t window)
{
    return window < DV314_FIRST_LONG ? &tables->short_codes[window >> (16 - DV314_SHORT_BITS)]
                                     : &tables->long_codes[window - DV314_FIRST_LONG];
}

#endif /* AVCODEC_EXT_DV314_DEC_CODES_H */
