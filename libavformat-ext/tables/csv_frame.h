/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The metadata that is in force at a row of a table.
 */

#ifndef AVFORMAT_EXT_TABLES_CSV_FRAME_H
#define AVFORMAT_EXT_TABLES_CSV_FRAME_H

#include "csv_table.h"

/** A column's part in the frame. */
typedef struct CsvEdit {
    int column;
    const ColumnName *name;
    char *held;   ///< the last value that did not come from the raw column, or NULL
    int removes;  ///< what is held is the lack of a value
    int fresh;    ///< the current row has a cell for it
    int compared; ///< with the raw bytes, where only the first of a repeated value counts
} CsvEdit;

typedef struct CsvFrame {
    int is_campos; ///< ST 315, not RDD 18
    int raw_column;
    CsvEdit *edits; ///< in the order in which values must be set
    int nb_edits;
    uint8_t *data;
    unsigned capacity;
    int size;
    int camera;
} CsvFrame;

/** f must be zeroed. @return whether the table has columns of this kind, or an error */
int ff_csv_frame_init(CsvFrame *f, const CsvTable *t, int is_campos);

/** Go back to before the first row. */
void ff_csv_frame_reset(CsvFrame *f);

/** Bring in the current row. */
int ff_csv_frame_update(CsvFrame *f, const CsvTable *t);

/** Drop what is true of one frame only, before the values are repeated. */
void ff_csv_frame_age(CsvFrame *f);

void ff_csv_frame_free(CsvFrame *f);

#endif /* AVFORMAT_EXT_TABLES_CSV_FRAME_H */
