/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdarg.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"
#include "libavutil/log.h"
#include "libavutil/mem.h"

#include "csv_table.h"
#include "csv_units.h"

#define MAX_TITLE_ROWS 50
#define MAX_QUOTED     60

/* Enough of a cell to know it by, on one line. */
static void quote_cell(AVBPrint *bp, const char *text)
{
    int i;

    av_bprint_chars(bp, '"', 1);
    for (i = 0; text[i] && (i < MAX_QUOTED || (i < MAX_QUOTED + 3 && (text[i] & 0xc0) == 0x80)); i++)
        av_bprint_chars(bp, (uint8_t)text[i] < ' ' ? ' ' : text[i], 1);
    av_bprintf(bp, text[i] ? "...\"" : "\"");
}

int ff_csv_error(const CsvTable *t, int column, const char *format, ...)
{
    const char *cell = ff_csv_cell(&t->split, column);
    AVBPrint message;
    va_list args;

    av_bprint_init(&message, 0, AV_BPRINT_SIZE_UNLIMITED);
    if (t->split.row > t->header_row && column < t->nb_columns && *t->columns[column].name)
        av_bprintf(&message, " (%s)", t->columns[column].name);
    av_bprintf(&message, ": ");
    if (*cell && !t->split.fault) {
        quote_cell(&message, cell);
        av_bprint_chars(&message, ' ', 1);
    }
    va_start(args, format);
    av_vbprintf(&message, format, args);
    va_end(args);
    av_log(t->log, AV_LOG_ERROR, "Row %" PRId64 ", column %d%s.\n", t->split.row, column + 1, message.str);
    av_bprint_finalize(&message, NULL);
    return AVERROR_INVALIDDATA;
}

static CsvHeaderGuess judge_row(const CsvSplitter *split)
{
    CsvHeaderGuess guess = { .row = split->row };

    guess.delimiter = split->nb_fields > 1 ? split->delimiter : CSV_NO_DELIMITER;
    for (int i = 0; i < FFMIN(split->nb_cells, TABLE_MAX_COLUMNS); i++) {
        const char *cell = ff_csv_cell(split, i);
        ColumnName column;

        if (av_isdigit(*cell) || !ff_column_find(cell, &column))
            guess.unknown += !!*cell;
        else if (column.type <= COLUMN_TIMECODE)
            guess.placing++;
        else
            guess.values++;
    }
    /* Titles such as "Lens" and "Camera, A" have known names too, but seldom "frame". */
    if (guess.placing + guess.values)
        guess.score = 8 * (3 * !!guess.placing + guess.placing + guess.values) + 2 * !guess.unknown;
    guess.score += split->nb_fields > 1;
    return guess;
}

int ff_csv_guess_header(CsvSplitter *split, CsvHeaderGuess *best)
{
    void *log = split->input.log;
    int ret   = 0;

    *best            = (CsvHeaderGuess){ .score = -1 };
    split->input.log = NULL;
    for (const char *delimiter = ",;\t|"; *delimiter && ret >= 0; delimiter++) {
        split->delimiter = (uint8_t)*delimiter;
        ret              = ff_csv_split_rewind(split);
        for (int i = 0; ret >= 0 && i <= MAX_TITLE_ROWS && (ret = ff_csv_split_row(split)) > 0; i++) {
            CsvHeaderGuess guess = judge_row(split);

            if (guess.score > best->score)
                *best = guess;
            if ((best->placing && best->values && best->row <= split->row) || split->nb_cells > TABLE_MAX_COLUMNS)
                break;
        }
        /* A row that is too long is reported when it is read in earnest. */
        if (ret == AVERROR_INVALIDDATA) {
            ret = 0;
            if (!best->row)
                *best = (CsvHeaderGuess){ .row = split->row, .delimiter = split->delimiter };
        }
    }
    split->input.log = log;
    return FFMIN(ret, 0);
}

int ff_csv_rewind(CsvTable *t)
{
    int ret = ff_csv_split_rewind(&t->split);

    while (ret >= 0 && t->split.row < FFMAX(t->header_row, t->units_row))
        if (!(ret = ff_csv_split_row(&t->split)))
            ret = AVERROR_INVALIDDATA;
    return FFMIN(ret, 0);
}

static int is_listed(const char *name, const char *list)
{
    while (list && *list) {
        size_t size = strcspn(list, ",");
        char entry[128];

        av_strlcpy(entry, list, FFMIN(size + 1, sizeof(entry)));
        if (ff_column_names_match(name, entry))
            return 1;
        list += size + !!list[size];
    }
    return 0;
}

static int skip_column(ColumnName *column, const char *name)
{
    column->type = COLUMN_SKIPPED;
    av_strlcpy(column->name, name, sizeof(column->name));
    return 0;
}

/* Unknown columns are added to extra. */
static int name_column(CsvTable *t, int index, const char *skipped, AVBPrint *extra)
{
    const char *cell   = ff_csv_cell(&t->split, index);
    ColumnName *column = &t->columns[index];
    int is_known;

    if (!*cell || is_listed(cell, skipped))
        return skip_column(column, cell);
    if (!(is_known = ff_column_find(cell, column)) && ff_column_is_near_miss(cell, column))
        return ff_csv_error(t, index,
                            "is an unknown column. The nearest known name is %s. To leave the column out, name it in "
                            "-skip_columns",
                            column->name);
    if (!is_known || column->type == COLUMN_DV) {
        av_bprintf(extra, "%s", extra->len ? ", " : "");
        quote_cell(extra, cell);
        return skip_column(column, cell);
    }
    for (int i = 0; i < index; i++)
        if (t->columns[i].type == column->type && !strcmp(t->columns[i].name, column->name))
            return ff_csv_error(t, index, "repeats column %d", i + 1);
    return 0;
}

/* All faults of the header are told at once. */
static int name_columns(CsvTable *t, const char *skipped)
{
    int status = 0, ret;
    AVBPrint extra;

    av_bprint_init(&extra, 0, AV_BPRINT_SIZE_AUTOMATIC);
    for (int i = 0; i < t->nb_columns; i++)
        if ((ret = name_column(t, i, skipped, &extra)) < 0)
            status = ret;
    if (extra.len)
        av_log(t->log, AV_LOG_WARNING,
               "Row %" PRId64 ": these columns name no value that can be stored, and are left out: %s.\n",
               t->header_row, extra.str);
    return status;
}

static int skip_units_row(CsvTable *t)
{
    int ret = ff_csv_next_row(t), wrong;

    if (ret <= 0 || !ff_csv_is_units_row(t, &wrong))
        return FFMIN(ret, 0);
    if (wrong >= 0)
        return ff_csv_error(t, wrong, "is not the unit in the column's name. Convert the values below it");
    t->units_row = t->split.row;
    av_log(t->log, AV_LOG_INFO, "Row %" PRId64 " gives units, and is skipped.\n", t->units_row);
    return 0;
}

int ff_csv_read_header(CsvTable *t, const char *skipped)
{
    CsvHeaderGuess guess;
    int ret;

    if ((ret = ff_csv_guess_header(&t->split, &guess)) < 0)
        return ret;
    if (!guess.row) {
        av_log(t->log, AV_LOG_ERROR, "The table is empty.\n");
        return AVERROR_INVALIDDATA;
    }
    t->header_row      = guess.row;
    t->split.delimiter = guess.delimiter;
    if ((ret = ff_csv_rewind(t)) < 0)
        return ret;
    if (guess.row > 1)
        av_log(t->log, AV_LOG_INFO, "Row %" PRId64 " is the header; what is above it is a title.\n", guess.row);
    if (t->split.fault)
        return ff_csv_error(t, t->split.fault_cell, "%s", t->split.fault);
    if (t->split.nb_cells > TABLE_MAX_COLUMNS)
        return ff_csv_error(t, TABLE_MAX_COLUMNS, "is beyond the limit of %d columns", TABLE_MAX_COLUMNS);
    if (!guess.placing && !guess.values) {
        ColumnName nearest;

        ff_column_nearest(ff_csv_cell(&t->split, 0), &nearest);
        return ff_csv_error(t, 0,
                            "is an unknown column, like all in the row. The nearest known name is %s. A table needs "
                            "a header such as frame,f_number,iso",
                            nearest.name);
    }

    if (!(t->columns = av_calloc(t->split.nb_cells, sizeof(*t->columns))))
        return AVERROR(ENOMEM);
    t->nb_columns = t->split.nb_cells;
    return (ret = name_columns(t, skipped)) < 0 ? ret : skip_units_row(t);
}

int ff_csv_next_row(CsvTable *t)
{
    CsvSplitter *split = &t->split;
    int ret;

    while ((ret = ff_csv_split_row(split)) > 0) {
        int values = 0;

        if (split->fault)
            return ff_csv_error(t, split->fault_cell, "%s", split->fault);
        for (int i = 0; i < split->nb_cells; i++) {
            if (!*ff_csv_cell(split, i))
                continue;
            if (i >= t->nb_columns || !*t->columns[i].name)
                return ff_csv_error(t, i,
                                    "is in a column that has no name. A value with the delimiter in it needs quotes");
            values += t->columns[i].type != COLUMN_SKIPPED;
        }
        if (values)
            return 1;
    }
    return ret;
}

int ff_csv_column(const CsvTable *t, enum ColumnType type)
{
    for (int i = 0; i < t->nb_columns; i++)
        if (t->columns[i].type == type)
            return i;
    return -1;
}

void ff_csv_table_close(CsvTable *t)
{
    ff_csv_split_close(&t->split);
    av_freep(&t->columns);
}
