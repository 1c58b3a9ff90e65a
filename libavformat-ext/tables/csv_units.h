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

/** @return whether the current row gives units rather than values, or an error if one is not its column's */
int ff_csv_is_units_row(const CsvTable *t);

#endif /* AVFORMAT_EXT_TABLES_CSV_UNITS_H */
