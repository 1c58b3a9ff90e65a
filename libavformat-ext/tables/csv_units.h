/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The units of columns, as people write them after a number or in a row under the header.
 */

#ifndef AVFORMAT_EXT_TABLES_CSV_UNITS_H
#define AVFORMAT_EXT_TABLES_CSV_UNITS_H

#include "csv_table.h"

/** @return whether text is empty or the column's unit */
int ff_csv_is_unit(const char *text, const ColumnName *column);

/** @param wrong receives the first column with a unit that is not its own, or -1 @return whether the row gives units */
int ff_csv_is_units_row(const CsvTable *t, int *wrong);

#endif /* AVFORMAT_EXT_TABLES_CSV_UNITS_H */
