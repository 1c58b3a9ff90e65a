/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "acq/st315.h"

#include "libavcodec/ext/acq/decimal.h"
#include "libavcodec/ext/acq/print.h"
#include "libavformat/internal.h"

#include "csv_frame.h"
#include "csv_value.h"

static int compare_edits(const void *a, const void *b)
{
    const CsvEdit *x = a, *y = b;

    if (x->name->type != y->name->type)
        return FFDIFFSIGN(x->name->type, y->name->type);
    return x->name->id != y->name->id ? FFDIFFSIGN(x->name->id, y->name->id) : FFDIFFSIGN(x->column, y->column);
}

int ff_csv_frame_init(CsvFrame *f, const CsvTable *t, int is_campos)
{
    f->is_campos  = is_campos;
    f->raw_column = ff_csv_column(t, is_campos ? COLUMN_CAMPOS_RAW : COLUMN_RAW);
    if (!(f->edits = av_calloc(t->nb_columns, sizeof(*f->edits))))
        return AVERROR(ENOMEM);
    for (int i = 0; i < t->nb_columns; i++) {
        enum ColumnType type = t->columns[i].type;

        if (is_campos ? type == COLUMN_CAMPOS : type == COLUMN_ITEM || type == COLUMN_UNKNOWN)
            f->edits[f->nb_edits++] = (CsvEdit){ .column = i, .name = &t->columns[i] };
    }
    qsort(f->edits, f->nb_edits, sizeof(*f->edits), compare_edits);
    ff_csv_frame_reset(f);
    return f->nb_edits || f->raw_column >= 0;
}

void ff_csv_frame_reset(CsvFrame *f)
{
    for (int i = 0; i < f->nb_edits; i++)
        av_freep(&f->edits[i].held);
    f->size   = 0;
    f->camera = ACQ_ST315_ANY_CAMERA;
}

void ff_csv_frame_free(CsvFrame *f)
{
    ff_csv_frame_reset(f);
    av_freep(&f->edits);
    av_freep(&f->data);
    f->nb_edits = 0;
}

static int reserve(CsvFrame *f, size_t size)
{
    uint8_t *data = av_fast_realloc(f->data, &f->capacity, size + 1);

    if (!data)
        return AVERROR(ENOMEM);
    f->data = data;
    return 0;
}

static int read_cells(CsvFrame *f, const CsvTable *t, AVBPrint *text)
{
    for (int i = 0; i < f->nb_edits; i++) {
        CsvEdit *edit = &f->edits[i];
        int ret       = ff_csv_clean_cell(t, edit->column, text);

        if (ret < 0)
            return ret;
        if (!(edit->fresh = text->len > 0))
            continue;
        edit->removes = !strcmp(ff_csv_cell(&t->split, edit->column), "-");
        av_free(edit->held);
        if (!(edit->held = av_strdup(text->str)))
            return AVERROR(ENOMEM);
    }
    return 0;
}

static int check_poses(const uint8_t *data, int size)
{
    AcqSt315Pose pose;
    int used;

    while ((used = acq_st315_read_pose(data, size, &pose)) > 0) {
        data += used;
        size -= used;
    }
    return used;
}

static int load_raw(CsvFrame *f, const CsvTable *t, const char *hex)
{
    size_t limit = f->is_campos ? ACQ_ST315_MAX_SIZE : ACQ_MAX_FRAME_SIZE, digits;
    int ret;

    av_stristart(hex, "0x", &hex);
    digits = strspn(hex, "0123456789abcdefABCDEF");
    if (hex[digits] || digits & 1)
        return ff_csv_error(t, f->raw_column, "is not hex, with two digits a byte");
    if (digits / 2 > limit)
        return ff_csv_error(t, f->raw_column, "is more than the %zu bytes that a frame can have", limit);
    if ((ret = reserve(f, digits / 2)) < 0)
        return ret;
    f->size = ff_hex_to_data(f->data, hex);
    ret     = f->is_campos ? check_poses(f->data, f->size) : acq_rdd18_check(f->data, f->size, NULL);
    if (ret < 0)
        return ff_csv_error(t, f->raw_column, "is damaged: %s. Spreadsheets cut cells at 32,767 characters",
                            acq_strerror(ret));
    return 0;
}

/* A spreadsheet may have written 4 as 4.00. */
static int same_value(const char *cell, const char *printed, int is_number)
{
    double a, b;

    return !strcmp(cell, printed) || (is_number && ff_csv_number(cell, &a) && ff_csv_number(printed, &b) && a == b);
}

static int is_column_of(const ColumnName *column, const AcqRdd18Value *value)
{
    if (value->item)
        return column->type == COLUMN_ITEM && column->id == (int)value->item->index;
    return column->type == COLUMN_UNKNOWN && !strcmp(column->name, value->name);
}

/* A cell that says what the raw bytes say is no edit, and ends the one before it. */
static int drop_unedited_items(CsvFrame *f, AVBPrint *text)
{
    AcqRdd18Reader reader;
    AcqRdd18Value value;

    acq_rdd18_reader_init(&reader, f->data, f->size);
    for (int i = 0; i < f->nb_edits; i++)
        f->edits[i].compared = 0;
    while (acq_rdd18_next(&reader, &value) > 0) {
        CsvEdit *edit = f->edits, *end = edit + f->nb_edits;

        while (edit < end && !is_column_of(edit->name, &value))
            edit++;
        if (edit == end || !edit->fresh || edit->removes || edit->compared++)
            continue;
        av_bprint_clear(text);
        if (ff_acq_print_value(text, &value) < 0)
            return AVERROR(ENOMEM);
        if (same_value(edit->held, text->str, value.kind == ACQ_RDD18_NUMBER))
            av_freep(&edit->held);
    }
    return 0;
}

/* The columns describe the camera of campos_camera_id if the frame has it, and else the first. */
static void drop_unedited_parameters(CsvFrame *f)
{
    char printed[ACQ_ST315_TEXT_SIZE];
    AcqSt315Pose pose;
    double camera;

    f->camera = ACQ_ST315_ANY_CAMERA;
    for (int i = 0; i < f->nb_edits; i++)
        if (f->edits[i].name->id == ACQ_ST315_CAMERA_ID && f->edits[i].held &&
            acq_st315_parse(ACQ_ST315_CAMERA_ID, f->edits[i].held, &camera) >= 0 &&
            acq_st315_find_pose(f->data, f->size, camera, &pose) >= 0)
            f->camera = camera;
    if (acq_st315_find_pose(f->data, f->size, f->camera, &pose) < 0)
        return;
    for (int i = 0; i < f->nb_edits; i++) {
        CsvEdit *edit = &f->edits[i];
        int id        = edit->name->id;

        if (edit->fresh && edit->held && pose.present[id] && acq_st315_format(id, pose.value[id], printed) >= 0 &&
            same_value(edit->held, printed, 1))
            av_freep(&edit->held);
    }
}

static int set_parameter(CsvFrame *f, const CsvEdit *edit)
{
    int id = edit->name->id, size;
    double value;

    if (edit->removes)
        return f->size && id != ACQ_ST315_CAMERA_ID ? acq_st315_remove(f->data, f->size, f->camera, id) : f->size;
    if ((size = acq_st315_parse(id, edit->held, &value)) < 0)
        return size;
    size = acq_st315_set(f->data, f->size, f->capacity, f->camera, id, value);
    if (size >= 0 && id == ACQ_ST315_CAMERA_ID && f->camera != ACQ_ST315_ANY_CAMERA)
        f->camera = value;
    return size;
}

/* Jan-50 is what a spreadsheet makes of 1/50, and 2-Aug of 2.8 where points are not decimal marks. */
static int looks_like_date(const char *text)
{
    static const char months[] = "jan feb mar apr may jun jul aug sep oct nov dec mrz mai okt dez ";

    for (const char *month = months; *month; month += 4)
        for (const char *p = text; *p && p < text + 5; p++)
            if (!av_strncasecmp(p, month, 3) && strpbrk(text, "0123456789"))
                return 1;
    return 0;
}

/*
 * Shown as a number, such a date is its count of days since 1900: 18629 for 1/51, which became January 1951. No ratio
 * is a whole number of that size. A distance may be, but it has at most four digits before its zeros.
 */
static int is_date_serial(const CsvEdit *edit)
{
    const ColumnName *column = edit->name;
    double days;

    if (column->type != COLUMN_ITEM || !ff_csv_number(edit->held, &days) || days != floor(days) || days > 73050)
        return 0;
    if (ff_column_kind(column) == ACQ_RDD18_RATIO)
        return days >= 10959; /* 1930, the first year that two digits can mean */
    return days >= 36526 && fmod(days, 10) != 0 &&
           (av_strstart(column->name, "foc", NULL) || ff_acq_ends_with(column->name, "_number"));
}

static int report_refusal(const CsvTable *t, const CsvEdit *edit, int error)
{
    char expected[2048] = "a time code such as 10:00:00:00";
    double min, max;

    if (error != ACQ_ERR_SYNTAX && error != ACQ_ERR_RANGE)
        return ff_csv_error(t, edit->column, "cannot be stored: %s", acq_strerror(error));
    if (edit->name->type != COLUMN_CAMPOS)
        acq_rdd18_describe(edit->name->name, expected, sizeof(expected));
    else if (acq_st315_range(edit->name->id, &min, &max) >= 0)
        snprintf(expected, sizeof(expected), "a number from %.9g to %.9g", min, max);
    return ff_csv_error(
        t, edit->column, "%s: the column takes %s%s", error == ACQ_ERR_RANGE ? "is out of range" : "cannot be read",
        expected,
        looks_like_date(edit->held) ? ". A spreadsheet may have made a date of it: format the column as text" : "");
}

static int apply(CsvFrame *f, const CsvTable *t, const CsvEdit *edit)
{
    int size = reserve(f, f->size + 4 * strlen(edit->held) + 256);

    if (size < 0)
        return size;
    if (is_date_serial(edit))
        return ff_csv_error(t, edit->column,
                            "is a date's serial number: a spreadsheet has made a date of a value such as 1/50 or 2.8. "
                            "Format the column as text, and enter the values again");
    if (f->is_campos)
        size = set_parameter(f, edit);
    else if (edit->removes)
        size = acq_rdd18_remove(f->data, f->size, edit->name->name);
    else
        size = acq_rdd18_set(f->data, f->size, f->capacity, edit->name->name, edit->held);
    if (size < 0)
        return report_refusal(t, edit, size);
    f->size = size;
    return 0;
}

int ff_csv_frame_update(CsvFrame *f, const CsvTable *t)
{
    AVBPrint text;
    int ret, has_raw = 0;

    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    ret = read_cells(f, t, &text);
    if (ret >= 0 && f->raw_column >= 0 && (ret = ff_csv_clean_cell(t, f->raw_column, &text)) >= 0 && text.len) {
        has_raw = 1;
        ret     = load_raw(f, t, text.str);
        if (ret >= 0 && f->is_campos)
            drop_unedited_parameters(f);
        else if (ret >= 0)
            ret = drop_unedited_items(f, &text);
    }
    av_bprint_finalize(&text, NULL);

    /* New raw bytes have none of the edits that still hold. */
    for (int i = 0; i < f->nb_edits && ret >= 0; i++)
        if (f->edits[i].held && (has_raw || f->edits[i].fresh))
            ret = apply(f, t, &f->edits[i]);
    return ret;
}

void ff_csv_frame_age(CsvFrame *f)
{
    int size;

    /* A time address says which frame a pose is for. */
    if (!f->is_campos || !f->size)
        return;
    if ((size = acq_st315_remove(f->data, f->size, f->camera, ACQ_ST315_TIMECODE)) >= 0)
        f->size = size;
    for (int i = 0; i < f->nb_edits; i++)
        if (f->edits[i].name->id == ACQ_ST315_TIMECODE && !f->edits[i].removes)
            av_freep(&f->edits[i].held);
}
