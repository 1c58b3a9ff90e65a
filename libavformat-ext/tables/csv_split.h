/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Splits text into rows and cells, as RFC 4180 and spreadsheets quote them.
 */

#ifndef AVFORMAT_EXT_TABLES_CSV_SPLIT_H
#define AVFORMAT_EXT_TABLES_CSV_SPLIT_H

#include "libavutil/bprint.h"

#include "decode.h"

#define CSV_MAX_ROW_SIZE (4 << 20)
#define CSV_NO_DELIMITER 0x100

typedef struct CsvSplitter {
    TextDecoder input;
    int delimiter;
    int64_t row; ///< the number that a spreadsheet shows for the current row
    int row_size;
    AVBPrint text; ///< the cells, each with its NUL
    int *cells;    ///< their offsets
    unsigned cells_capacity;
    int nb_cells;      ///< up to the last that is not empty
    int nb_fields;     ///< with the empty ones after it
    const char *fault; ///< what is wrong with the row, or NULL
    int fault_cell;
} CsvSplitter;

/** s must be zeroed. Call ff_csv_split_close() in any case. */
int ff_csv_split_open(CsvSplitter *s, AVIOContext *pb, enum TextEncoding encoding, void *log);
void ff_csv_split_close(CsvSplitter *s);
int ff_csv_split_rewind(CsvSplitter *s);

/** Read the next row that is not empty; s->fault may be set. @return 1, 0 at the end, or an error */
int ff_csv_split_row(CsvSplitter *s);

/** @return a cell of the current row, without quotes or the space around them; "" if there is none */
static inline const char *ff_csv_cell(const CsvSplitter *s, int index)
{
    return index >= 0 && index < s->nb_cells ? s->text.str + s->cells[index] : "";
}

/** Move both ends inward over spaces, the non-breaking and invisible ones too. */
void ff_csv_trim(const char **start, const char **end);

#endif /* AVFORMAT_EXT_TABLES_CSV_SPLIT_H */
