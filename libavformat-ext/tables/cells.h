/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The columns of a table that is being written, and their text in the current row.
 */

#ifndef AVFORMAT_EXT_TABLES_CELLS_H
#define AVFORMAT_EXT_TABLES_CELLS_H

#include "libavutil/bprint.h"

#include "acq/st315.h"

#include "names.h"

/** Cameras send about ten sets a frame. The last part takes all further ones. */
#define TABLE_SET_PARTS 16

/** Most sets repeat from frame to frame, so each keeps its text until it changes. */
typedef struct TablePart {
    AVBPrint set; ///< its bytes
    AVBPrint text;
    struct TableCell *cells; ///< a list of those whose text this is
} TablePart;

typedef struct TableCell {
    ColumnName column;
    int is_named; ///< by the user
    int wanted;
    int has_default; ///< which counts before empty text in the sets
    int used;        ///< some row has had a value

    const TablePart *part; ///< NULL if the current row has no value
    struct TableCell *next_in_part;
    enum AcqRdd18Kind kind;
    int sample_size; ///< how many of an array's numbers belong together, or 0
    unsigned offset, size;
} TableCell;

typedef struct TableCells {
    void *log;
    TableCell *cells; ///< an index stays the same for the whole table
    int nb_cells;
    TableCell **shown; ///< the cells that are wanted and used, in order; a new one never reorders the others
    int nb_shown;
    int chosen; ///< by the user; else unknown values add columns as they come

    int first[COLUMN_SKIPPED]; ///< the first cell of each type
    int campos[ACQ_ST315_ID_COUNT];
    int last_unknown;
    int has_raw;
    int warned_of_limit, told_of_hidden;

    TablePart sets[TABLE_SET_PARTS];
    TablePart rest;  ///< what does not come from the sets
    int has_repeats; ///< the row's sets give some value twice, so that they depend on each other
} TableCells;

/**
 * c must be zeroed. Call ff_table_cells_free() in any case.
 * @param fields names with commas between them, or NULL for all
 * @param raw    whether to add the raw columns
 */
int ff_table_cells_init(TableCells *c, void *log, const char *fields, int raw);
void ff_table_cells_free(TableCells *c);

/** Start a new row with the values of a frame's RDD 18 sets, which may be empty. */
int ff_table_start_row(TableCells *c, const uint8_t *sets, int size);

/** Fill the one column of a type. Errors show in av_bprint_is_complete(&c->rest.text). */
void ff_table_put_text(TableCells *c, enum ColumnType type, enum AcqRdd18Kind kind, const char *text);
void ff_table_put_bytes(TableCells *c, enum ColumnType type, const uint8_t *data, int size);

/** The same for other columns, unless they are filled. */
void ff_table_put_item(TableCells *c, const AcqRdd18Item *item, enum AcqRdd18Kind kind, const char *text);
void ff_table_put_dv_tag(TableCells *c, const char *name, enum AcqRdd18Kind kind, const char *text);
void ff_table_put_pose(TableCells *c, const AcqSt315Pose *pose);

static inline const char *ff_table_cell_text(const TableCell *cell)
{
    return cell->part ? cell->part->text.str + cell->offset : "";
}

#endif /* AVFORMAT_EXT_TABLES_CELLS_H */
