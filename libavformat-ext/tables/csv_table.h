/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A table that is being read: its header and columns, and messages about its cells.
 */

#ifndef AVFORMAT_EXT_TABLES_CSV_TABLE_H
#define AVFORMAT_EXT_TABLES_CSV_TABLE_H

#include "libavutil/attributes.h"

#include "csv_split.h"
#include "names.h"

enum DecimalMark {
    DECIMAL_UNKNOWN,
    DECIMAL_POINT = 1,
    DECIMAL_COMMA = 2,
};

typedef struct CsvTable {
    void *log;
    CsvSplitter split;
    int64_t header_row;
    int64_t units_row; ///< or 0
    ColumnName *columns;
    int nb_columns;
    int decimal_mark; ///< enum DecimalMark
    int mixed_marks;  ///< some numbers have a decimal point and some a comma
} CsvTable;

/** How much a row looks like a header. */
typedef struct CsvHeaderGuess {
    int64_t row; ///< 0 if the text is empty
    int delimiter;
    int placing, values, unknown; ///< counts of names
    int score;
} CsvHeaderGuess;

/** Look for the header among the first rows, with each delimiter. Logs nothing. */
int ff_csv_guess_header(CsvSplitter *split, CsvHeaderGuess *best);

/**
 * Find and check the header of t->split, which is open.
 * @param skipped names of columns to pass over, with commas between them, or NULL
 */
int ff_csv_read_header(CsvTable *t, const char *skipped);

/** Go to just after the header and its units. */
int ff_csv_rewind(CsvTable *t);

/** Read the next row that has a value in a column that counts. @return 1, 0 at the end, or an error */
int ff_csv_next_row(CsvTable *t);

/** @return the first column of a type, or -1 */
int ff_csv_column(const CsvTable *t, enum ColumnType type);

/** Report what is wrong with a cell of the current row. @return AVERROR_INVALIDDATA */
av_printf_format(3, 4) int ff_csv_error(const CsvTable *t, int column, const char *format, ...);

void ff_csv_table_close(CsvTable *t);

#endif /* AVFORMAT_EXT_TABLES_CSV_TABLE_H */
