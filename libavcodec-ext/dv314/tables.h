/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * ST 314M's coding tables: scans, quantiser steps, weights and variable-length codes.
 */

#ifndef AVCODEC_EXT_DV314_TABLES_H
#define AVCODEC_EXT_DV314_TABLES_H

#include <stdint.h>

enum DV314DCTMode {
    DV314_DCT_88,
    DV314_DCT_248
};

#define DV314_NB_CODES     89
#define DV314_EOB_RUN      255  ///< DV314Code.run of the end-of-block code
#define DV314_RUN_ESCAPE   0x7e ///< 7 bits, then 6 of run (6..61)
#define DV314_LEVEL_ESCAPE 0x7f ///< 7 bits, then 8 of amplitude (23..255) and the sign

/** run zeros, then a coefficient of magnitude amp. A sign bit follows unless amp is 0. */
typedef struct DV314Code {
    uint8_t run, amp;
    uint8_t length; ///< without the sign
} DV314Code;

/** The codes but for the escapes. They are canonical: counting upward in this order gives their bits. */
extern const DV314Code ff_dv314_codes[DV314_NB_CODES];

/** Position in the scan, by [DCT mode][8 * v + h]. In 2-4-8, rows 0-3 are sums and rows 4-7 differences. */
extern const uint8_t ff_dv314_scan_position[2][64];

/** The quantiser area (0..3) of a position in the scan. */
static inline int dv314_quant_area(int position)
{
    return (position > 5) + (position > 20) + (position > 42);
}

/** log2 of the quantiser step, without class 3's further factor of 2. */
int ff_dv314_step_log2(int qno, int class_number, int quant_area);

/** The factor from DCT coefficient (h, v) to coded value. */
double ff_dv314_weight(enum DV314DCTMode mode, int h, int v);

#endif /* AVCODEC_EXT_DV314_TABLES_H */
