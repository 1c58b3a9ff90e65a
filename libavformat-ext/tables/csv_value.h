/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Turns cells as people type them into the text that libacq reads.
 */

#ifndef AVFORMAT_EXT_TABLES_CSV_VALUE_H
#define AVFORMAT_EXT_TABLES_CSV_VALUE_H

#include "csv_table.h"

/** Set t->decimal_mark from the numbers that can be read in one way only. This reads all rows. */
int ff_csv_find_decimal_mark(CsvTable *t);

/** Replace out with a cell of the current row, less its unit, digit grouping and formula guard. */
int ff_csv_clean_cell(const CsvTable *t, int column, AVBPrint *out);

/** @return whether all of text is a plain decimal number */
int ff_csv_number(const char *text, double *number);

#endif /* AVFORMAT_EXT_TABLES_CSV_VALUE_H */
