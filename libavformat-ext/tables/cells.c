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
    c->cells[c->nb_cells] = (TableCell){ .column = *column };
    return &c->cells[c->nb_cells++];
}

/* The columns that the user named come first. The others are in the order of their types, and then of their cells. */
static void show(TableCells *c, TableCell *cell)
{
    int index = c->nb_shown;

    if (cell->used)
        return;
    cell->wanted = cell->used = 1;
    c->nb_shown++;
    for (; index; index--) {
        TableCell *before = c->shown[index - 1];
        int order         = FFDIFFSIGN(before->column.type, cell->column.type);

        if (before->is_named || cell->is_named || (order ? order < 0 : before < cell))
            break;
        c->shown[index] = before;
    }
    c->shown[index] = cell;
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
        cell->is_named = 1;
        show(c, cell);
        fields += size + !!fields[size];
    } while (*fields);
    return 0;
}

static void init_part(TablePart *part)
{
    av_bprint_init(&part->set, 0, AV_BPRINT_SIZE_UNLIMITED);
    av_bprint_init(&part->text, 0, AV_BPRINT_SIZE_UNLIMITED);
}

static void clear_part(TablePart *part)
{
    for (; part->cells; part->cells = part->cells->next_in_part)
        part->cells->part = NULL;
    av_bprint_clear(&part->set);
    av_bprint_clear(&part->text);
}

static void free_part(TablePart *part)
{
    av_bprint_finalize(&part->set, NULL);
    av_bprint_finalize(&part->text, NULL);
}

int ff_table_cells_init(TableCells *c, void *log, const char *fields, int raw)
{
    ColumnName column;
    int ret;

    for (int i = 0; i < TABLE_SET_PARTS; i++)
        init_part(&c->sets[i]);
    init_part(&c->rest);
    c->log     = log;
    c->has_raw = raw;
    c->cells   = av_malloc_array(TABLE_MAX_COLUMNS, sizeof(*c->cells));
    c->shown   = av_malloc_array(TABLE_MAX_COLUMNS, sizeof(TableCell *));
    if (!c->cells || !c->shown)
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
        cell->wanted |= cell->column.type >= COLUMN_RAW ? raw : !fields;
        if (cell->wanted && cell->column.type <= COLUMN_TIMECODE)
            show(c, cell);
    }
    return 0;
}

void ff_table_cells_free(TableCells *c)
{
    av_freep(&c->cells);
    av_freep(&c->shown);
    for (int i = 0; i < TABLE_SET_PARTS; i++)
        free_part(&c->sets[i]);
    free_part(&c->rest);
}

/* The cell is what has been printed since start. */
static void end_cell(TableCells *c, TablePart *part, TableCell *cell, enum AcqRdd18Kind kind, unsigned start)
{
    show(c, cell);
    cell->part         = part;
    cell->next_in_part = part->cells;
    part->cells        = cell;
    cell->kind         = kind;
    cell->offset       = start;
    cell->size         = part->text.len - start;
    av_bprint_chars(&part->text, 0, 1);
}

static void put_text(TableCells *c, TableCell *cell, enum AcqRdd18Kind kind, const char *text)
{
    unsigned start = c->rest.text.len;

    if (!cell->wanted || cell->part)
        return;
    av_bprint_append_data(&c->rest.text, text, strlen(text));
    end_cell(c, &c->rest, cell, kind, start);
}

void ff_table_put_text(TableCells *c, enum ColumnType type, enum AcqRdd18Kind kind, const char *text)
{
    put_text(c, &c->cells[c->first[type]], kind, text);
}

void ff_table_put_bytes(TableCells *c, enum ColumnType type, const uint8_t *data, int size)
{
    TableCell *cell = &c->cells[c->first[type]];
    AVBPrint *text  = &c->rest.text;
    unsigned start  = text->len;

    if (!cell->wanted)
        return;
    av_bprintf(text, "0x");
    av_bprint_chars(text, 0, 2 * size);
    if (av_bprint_is_complete(text))
        ff_data_to_hex(text->str + start + 2, data, size, 1);
    end_cell(c, &c->rest, cell, ACQ_RDD18_HEX, start);
}

void ff_table_put_pose(TableCells *c, const AcqSt315Pose *pose)
{
    char text[ACQ_ST315_TEXT_SIZE];

    for (int id = 0; id < ACQ_ST315_ID_COUNT; id++)
        if (pose->present[id] && c->campos[id] && acq_st315_format(id, pose->value[id], text) >= 0)
            put_text(c, &c->cells[c->campos[id]], id == ACQ_ST315_TIMECODE ? ACQ_RDD18_WORD : ACQ_RDD18_NUMBER, text);
}

void ff_table_put_item(TableCells *c, const AcqRdd18Item *item, enum AcqRdd18Kind kind, const char *text)
{
    put_text(c, &c->cells[c->first[COLUMN_ITEM] + item->index], kind, text);
}

void ff_table_put_dv_tag(TableCells *c, const char *name, enum AcqRdd18Kind kind, const char *text)
{
    for (TableCell *cell = &c->cells[c->first[COLUMN_DV]]; cell->column.type == COLUMN_DV; cell++)
        if (!strcmp(cell->column.name + strlen("dv_"), name))
            put_text(c, cell, kind, text);
}

/* An a6700 has some eighty such values, one of them 4560 bytes long. */
static int is_in_obscure_set(const char *name)
{
    return (av_strstart(name, "user_", NULL) && strchr(name + strlen("user_"), '_')) ||
           av_strstart(name, "breathing_", NULL);
}

static TableCell *unknown_cell(TableCells *c, const char *name)
{
    ColumnName column = { .type = COLUMN_UNKNOWN };
    TableCell *cell   = find_unknown(c, name);

    if (cell || c->chosen)
        return cell;
    if (!c->has_raw && is_in_obscure_set(name)) {
        av_log_once(c->log, AV_LOG_INFO, AV_LOG_TRACE, &c->told_of_hidden,
                    "Sets that nobody understands get no columns. -raw 1 adds them, and so does -fields %s.\n", name);
        return NULL;
    }
    av_strlcpy(column.name, name, sizeof(column.name));
    if ((cell = add_cell(c, &column)))
        cell->wanted = 1;
    else
        av_log_once(c->log, AV_LOG_WARNING, AV_LOG_DEBUG, &c->warned_of_limit,
                    "Too many unknown tags: %s and later ones get no column. -raw 1 keeps them.\n", name);
    return cell;
}

static int print_part(TableCells *c, TablePart *part, const uint8_t *data, size_t size)
{
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    int ret;

    av_bprint_append_data(&part->set, (const char *)data, size);
    acq_rdd18_reader_init(&reader, data, size);
    while ((ret = acq_rdd18_next(&reader, &value))) {
        unsigned start = part->text.len;
        TableCell *cell;

        if (ret < 0)
            continue;
        cell = value.item ? &c->cells[c->first[COLUMN_ITEM] + value.item->index] : unknown_cell(c, value.name);
        if (!cell || !cell->wanted || (cell->has_default && (!value.size || !value.data[0])))
            continue;
        if (cell->part) {
            c->has_repeats |= cell->part != part;
            continue;
        }
        if ((ret = ff_acq_print_value(&part->text, &value)) < 0)
            return ret;
        cell->sample_size = value.columns;
        end_cell(c, part, cell, value.kind, start);
    }
    return av_bprint_is_complete(&part->set) && av_bprint_is_complete(&part->text) ? 0 : AVERROR(ENOMEM);
}

/* Part i is from starts[i] to starts[i + 1]. */
static int print_changed_parts(TableCells *c, const uint8_t *sets, const size_t *starts, int all)
{
    int ret = 0;

    for (int i = 0; i < TABLE_SET_PARTS; i++) {
        TablePart *part = &c->sets[i];
        size_t size     = starts[i + 1] - starts[i];

        if (all || part->set.len != size || (size && memcmp(part->set.str, sets + starts[i], size) != 0))
            clear_part(part);
    }
    c->has_repeats = 0;
    for (int i = 0; i < TABLE_SET_PARTS && ret >= 0; i++)
        if (starts[i + 1] > starts[i] && !c->sets[i].set.len)
            ret = print_part(c, &c->sets[i], sets + starts[i], starts[i + 1] - starts[i]);
    return ret;
}

int ff_table_start_row(TableCells *c, const uint8_t *sets, int size)
{
    size_t starts[TABLE_SET_PARTS + 1] = { [TABLE_SET_PARTS] = size };
    int all                            = c->has_repeats, ret;
    AcqKlv set;

    for (int i = 1; i < TABLE_SET_PARTS; i++) {
        starts[i] = starts[i - 1];
        if (starts[i] == (size_t)size || acq_klv_next(sets, size, &starts[i], &set) <= 0)
            starts[i] = size;
    }
    clear_part(&c->rest);
    ret = print_changed_parts(c, sets, starts, all);
    /* The first of a repeated value counts, and a part that was kept may have had the second. */
    return ret >= 0 && c->has_repeats && !all ? print_changed_parts(c, sets, starts, 1) : ret;
}
