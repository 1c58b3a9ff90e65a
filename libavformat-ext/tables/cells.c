/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "libavcodec/ext/acq/print.h"
#include "libavformat/internal.h"

#include "cells.h"

static TableCell *add_cell(TableCells *c, const ColumnName *column)
{
    if (c->nb_cells == TABLE_MAX_COLUMNS)
        return NULL;
    c->cells[c->nb_cells].column = *column;
    return &c->cells[c->nb_cells++];
}

static void want(TableCells *c, TableCell *cell)
{
    int index = c->nb_wanted;

    if (cell->wanted)
        return;
    cell->wanted = 1;
    c->nb_wanted++;
    /* The long raw columns stay at the end. */
    for (; !c->chosen && index && c->cells[c->order[index - 1]].column.type > cell->column.type; index--)
        c->order[index] = c->order[index - 1];
    c->order[index] = cell - c->cells;
}

/* Values come in the same order in every frame, so the search starts after the last one found. */
static TableCell *find_unknown(TableCells *c, const char *name)
{
    int first = c->first[COLUMN_UNKNOWN], count = c->nb_cells - first;

    for (int i = 0; i < count; i++) {
        c->last_unknown = (c->last_unknown + 1) % count;
        if (!strcmp(c->cells[first + c->last_unknown].column.name, name))
            return &c->cells[first + c->last_unknown];
    }
    return NULL;
}

static TableCell *find_cell(TableCells *c, const ColumnName *column)
{
    TableCell *cell;

    if (column->type == COLUMN_CAMPOS)
        return &c->cells[c->campos[column->id]];
    if (column->type != COLUMN_UNKNOWN)
        return &c->cells[c->first[column->type] + column->id];
    cell = find_unknown(c, column->name);
    return cell ? cell : add_cell(c, column);
}

static int choose_fields(TableCells *c, const char *fields)
{
    c->chosen = 1;
    do {
        size_t size = strcspn(fields, ",");
        ColumnName column;
        TableCell *cell;
        char name[128];

        av_strlcpy(name, fields, FFMIN(size + 1, sizeof(name)));
        if (!ff_column_find(name, &column)) {
            ff_column_nearest(name, &column);
            av_log(c->log, AV_LOG_ERROR, "-fields: \"%s\" is unknown. The nearest known name is %s.\n", name,
                   column.name);
            return AVERROR(EINVAL);
        }
        if (!(cell = find_cell(c, &column))) {
            av_log(c->log, AV_LOG_ERROR, "-fields: too many names.\n");
            return AVERROR(EINVAL);
        }
        want(c, cell);
        cell->used = 1;
        fields += size + !!fields[size];
    } while (*fields);
    return 0;
}

int ff_table_cells_init(TableCells *c, void *log, const char *fields, int raw)
{
    ColumnName column;
    int ret;

    av_bprint_init(&c->text, 0, AV_BPRINT_SIZE_UNLIMITED);
    av_bprint_init(&c->sets, 0, AV_BPRINT_SIZE_UNLIMITED);
    c->log   = log;
    c->cells = av_calloc(TABLE_MAX_COLUMNS, sizeof(*c->cells));
    c->order = av_calloc(TABLE_MAX_COLUMNS, sizeof(*c->order));
    if (!c->cells || !c->order)
        return AVERROR(ENOMEM);

    for (int i = 0; ff_column_iterate(&i, &column);) {
        if (!c->nb_cells || c->cells[c->nb_cells - 1].column.type != column.type)
            c->first[column.type] = c->nb_cells;
        if (column.type == COLUMN_CAMPOS)
            c->campos[column.id] = c->nb_cells;
        add_cell(c, &column);
    }
    c->first[COLUMN_UNKNOWN] = c->nb_cells;

    if (fields && (ret = choose_fields(c, fields)) < 0)
        return ret;
    for (TableCell *cell = c->cells; cell < c->cells + c->nb_cells; cell++) {
        if (cell->column.type >= COLUMN_RAW ? raw : !fields)
            want(c, cell);
        cell->used |= cell->wanted && cell->column.type <= COLUMN_TIMECODE;
    }
    return 0;
}

void ff_table_cells_free(TableCells *c)
{
    av_freep(&c->cells);
    av_freep(&c->order);
    av_bprint_finalize(&c->text, NULL);
    av_bprint_finalize(&c->sets, NULL);
}

/* The cell is what has been printed since start. */
static void end_cell(TableCells *c, TableCell *cell, enum AcqRdd18Kind kind, unsigned start)
{
    cell->present = cell->used = 1;
    cell->kind                 = kind;
    cell->offset               = start;
    cell->size                 = c->text.len - start;
    av_bprint_chars(&c->text, 0, 1);
}

static void put_text(TableCells *c, TableCell *cell, enum AcqRdd18Kind kind, const char *text)
{
    unsigned start = c->text.len;

    if (!cell->wanted)
        return;
    av_bprint_append_data(&c->text, text, strlen(text));
    end_cell(c, cell, kind, start);
}

void ff_table_put_text(TableCells *c, enum ColumnType type, enum AcqRdd18Kind kind, const char *text)
{
    put_text(c, &c->cells[c->first[type]], kind, text);
}

void ff_table_put_bytes(TableCells *c, enum ColumnType type, const uint8_t *data, int size)
{
    TableCell *cell = &c->cells[c->first[type]];
    unsigned start  = c->text.len;

    if (!cell->wanted)
        return;
    av_bprintf(&c->text, "0x");
    av_bprint_chars(&c->text, 0, 2 * size);
    if (av_bprint_is_complete(&c->text))
        ff_data_to_hex(c->text.str + start + 2, data, size, 1);
    end_cell(c, cell, ACQ_RDD18_HEX, start);
}

void ff_table_put_pose(TableCells *c, const AcqSt315Pose *pose)
{
    char text[ACQ_ST315_TEXT_SIZE];

    for (int id = 0; id < ACQ_ST315_ID_COUNT; id++)
        if (pose->present[id] && c->campos[id] && acq_st315_format(id, pose->value[id], text) >= 0)
            put_text(c, &c->cells[c->campos[id]], id == ACQ_ST315_TIMECODE ? ACQ_RDD18_WORD : ACQ_RDD18_NUMBER, text);
}

static TableCell *unknown_cell(TableCells *c, const char *name)
{
    ColumnName column = { .type = COLUMN_UNKNOWN };
    TableCell *cell   = find_unknown(c, name);

    if (cell || c->chosen)
        return cell;
    av_strlcpy(column.name, name, sizeof(column.name));
    if ((cell = add_cell(c, &column)))
        want(c, cell);
    else
        av_log_once(c->log, AV_LOG_WARNING, AV_LOG_DEBUG, &c->warned_of_limit,
                    "Too many unknown tags: %s and later ones get no column. -raw 1 keeps them.\n", name);
    return cell;
}

static int put_rdd18(TableCells *c, const uint8_t *data, int size)
{
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    int ret;

    acq_rdd18_reader_init(&reader, data, size);
    while ((ret = acq_rdd18_next(&reader, &value))) {
        unsigned start = c->text.len;
        TableCell *cell;

        if (ret < 0)
            continue;
        cell = value.item ? &c->cells[c->first[COLUMN_ITEM] + value.item->index] : unknown_cell(c, value.name);
        if (!cell || !cell->wanted || cell->present)
            continue;
        if ((ret = ff_acq_print_value(&c->text, &value)) < 0)
            return ret;
        cell->sample_size = value.columns;
        end_cell(c, cell, value.kind, start);
    }
    return 0;
}

int ff_table_start_row(TableCells *c, const uint8_t *sets, int size)
{
    int repeats, ret;

    if (!av_bprint_is_complete(&c->text) || !av_bprint_is_complete(&c->sets))
        return AVERROR(ENOMEM);
    /* Without sensor samples, most frames repeat the one before. Their text can stay. */
    repeats = c->sets.len == (unsigned)size && (!size || !memcmp(c->sets.str, sets, size));
    for (TableCell *cell = c->cells; cell < c->cells + c->nb_cells; cell++)
        cell->present &= repeats && cell->offset < c->sets_text_size;
    c->text.len = repeats ? c->sets_text_size : 0;
    if (repeats)
        return 0;

    av_bprint_clear(&c->sets);
    if (size)
        av_bprint_append_data(&c->sets, (const char *)sets, size);
    ret               = size ? put_rdd18(c, sets, size) : 0;
    c->sets_text_size = c->text.len;
    return ret;
}
