/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVFORMAT_EXT_TABLES_FORMULA_H
#define AVFORMAT_EXT_TABLES_FORMULA_H

#include <string.h>

/**
 * Whether text needs an apostrophe before it, lest a spreadsheet run it as a formula.
 * Text that seems to have one already gets another, so that reading can always take one away.
 */
static inline int ff_csv_needs_guard(const char *text)
{
    text += strspn(text, "' ");
    return *text && strchr("=+-@\t\r\n", *text);
}

#endif /* AVFORMAT_EXT_TABLES_FORMULA_H */
