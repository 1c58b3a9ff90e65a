/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Numbers that are computed or rounded, unlike the recorded ones of libavcodec-ext/acq/print.h.
 */

#ifndef AVFORMAT_EXT_TABLES_DECIMAL_H
#define AVFORMAT_EXT_TABLES_DECIMAL_H

#include "libavutil/bprint.h"

/** Append a number to so many significant digits, with a point whatever the locale. */
void ff_decimal_print(AVBPrint *bp, double number, int digits);

/** Append a number or a ratio as a camera shows it, given its column's name and its exact text. */
void ff_decimal_print_rounded(AVBPrint *bp, const char *name, const char *exact);

#endif /* AVFORMAT_EXT_TABLES_DECIMAL_H */
