/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"
#include "libavutil/eval.h"

#include "libavcodec/ext/acq/decimal.h"
#include "csv_units.h"
#include "csv_value.h"
#include "formula.h"

#define DIGITS      "0123456789"
#define NUMBER_SIZE 80

/* A number as it was typed: digits with marks between them. */
typedef struct Figure {
    const char *start, *end;
    int last_mark; ///< the last point or comma, or 0
    int decimal;   ///< the decimal mark that the figure implies, or 0
} Figure;

int ff_csv_number(const char *text, double *number)
{
    char *end;

    if (!*text || text[strspn(text, DIGITS "+-.eE")] || !av_isdigit(text[strlen(text) - 1]))
        return 0;
    *number = av_strtod(text, &end);
    return !*end && isfinite(*number);
}

/* Where a fraction can only be thousands that were misread. */
static int takes_whole_numbers(const ColumnName *column)
{
    return column->type == COLUMN_FRAME || av_strstart(column->name, "iso", NULL) ||
           av_strstart(column->name, "exposure_index", NULL) || ff_acq_ends_with(column->name, "_k") ||
           ff_acq_ends_with(column->name, "_um") || ff_acq_ends_with(column->name, "_id") ||
           !strcmp(column->name, "nd_filter");
}

/* The size of a mark that only ever groups digits, or 0. */
static int group_mark_size(const char *text)
{
    static const char *const marks[] = { " ", "'", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x89", "\xe2\x80\x99" };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(marks); i++)
        if (av_strstart(text, marks[i], NULL) && strspn(text + strlen(marks[i]), DIGITS) == 3)
            return strlen(marks[i]);
    return 0;
}

static int other_mark(int mark)
{
    return mark == '.' ? ',' : '.';
}

static Figure scan_figure(const char *text)
{
    Figure figure = { .start = text };
    size_t first = strspn(text, DIGITS), last = first;
    int marks = 0, same = 1, spaced = 0;

    for (text += first; *text; text += last) {
        int size = first && !marks ? group_mark_size(text) : 0;

        if (*text == '.' || *text == ',') {
            same &= !marks++ || *text == figure.last_mark;
            figure.last_mark = (uint8_t)*text++;
        } else if (size) {
            spaced = 1;
            text += size;
        } else {
            break;
        }
        last = strspn(text, DIGITS);
    }
    figure.end = text;
    if (marks > 1 && same)
        figure.decimal = other_mark(figure.last_mark);
    else if (marks > 1 || spaced || last != 3 || !first || first > 3 || *figure.start == '0' ||
             av_tolower(*text) == 'e')
        figure.decimal = figure.last_mark;
    return figure;
}

int ff_csv_find_decimal_mark(CsvTable *t)
{
    int points = 0, commas = 0;
    int ret = ff_csv_rewind(t);

    while (ret >= 0 && (ret = ff_csv_next_row(t)) > 0) {
        for (int i = 0; i < FFMIN(t->nb_columns, t->split.nb_cells); i++) {
            const char *cell = ff_csv_cell(&t->split, i);
            int decimal;

            if (ff_column_kind(&t->columns[i]) > ACQ_RDD18_RATIO)
                continue;
            decimal = scan_figure(cell + strcspn(cell, DIGITS ".,")).decimal;
            points |= decimal == '.';
            commas |= decimal == ',';
        }
    }
    t->decimal_mark = points == commas ? DECIMAL_UNKNOWN : points ? DECIMAL_POINT : DECIMAL_COMMA;
    t->mixed_marks  = points && commas;
    return ret;
}

/* Decides for a figure such as 1,250. With nothing else to go by, semicolons mean decimal commas. 0: cannot say. */
static int assumed_decimal_mark(const CsvTable *t, const ColumnName *column, const Figure *figure)
{
    int usual = t->split.delimiter == ';' ? ',' : '.';

    if (t->decimal_mark)
        return t->decimal_mark == DECIMAL_POINT ? '.' : ',';
    if (t->mixed_marks)
        return 0;
    if (takes_whole_numbers(column) && memcmp(figure->end - 3, "000", 3) != 0)
        return other_mark(figure->last_mark);
    return figure->last_mark == usual && !takes_whole_numbers(column) ? usual : 0;
}

/* @return whether the groups before the decimal mark are of three digits */
static int put_figure(AVBPrint *out, const Figure *figure, int decimal)
{
    int fraction = 0;

    if (figure->start < figure->end && !av_isdigit(*figure->start))
        av_bprint_chars(out, '0', 1);
    for (const char *p = figure->start; p < figure->end; p++) {
        if (av_isdigit(*p)) {
            av_bprint_chars(out, *p, 1);
        } else if (*p == decimal && !fraction) {
            fraction = 1;
            av_bprint_chars(out, '.', av_isdigit(p[1]));
        } else if (fraction || *figure->start == '0' || strspn(figure->start, DIGITS) - 1 > 2 ||
                   ((*p == '.' || *p == ',') && strspn(p + 1, DIGITS) != 3)) {
            return 0;
        }
    }
    return 1;
}

static const char *skip_spaces(const char *text)
{
    const char *end = text + strlen(text);

    ff_csv_trim(&text, &end);
    return text;
}

static const char *skip_prefix(const char *text, const ColumnName *column)
{
    static const char *const prefixes[][2] = {
        { "f_number", "f" }, { "f_number", "\xc6\x92" }, { "t_number", "t" },
        { "iso", "iso" },    { "exposure_index", "ei" }, { "nd_filter", "1/" },
    };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(prefixes); i++) {
        if (strstr(column->name, prefixes[i][0]) && av_stristart(text, prefixes[i][1], &text)) {
            text = skip_spaces(text);
            return skip_spaces(text + (*text == '/'));
        }
    }
    return text;
}

/* Copies a signed number and moves *text past it. @return 1, 0 if there is none, or an error */
static int copy_number(const CsvTable *t, int index, const char **text, AVBPrint *out)
{
    const char *p = *text;
    Figure figure;
    int decimal;

    if (av_strstart(p, "-", &p) || av_strstart(p, "\xe2\x88\x92", &p) || av_strstart(p, "\xe2\x80\x93", &p))
        av_bprint_chars(out, '-', 1);
    else
        p += *p == '+';
    if (!av_isdigit(p[*p == '.' || *p == ',']))
        return 0;
    figure  = scan_figure(p);
    decimal = figure.decimal;
    if (figure.last_mark && !decimal && !(decimal = assumed_decimal_mark(t, &t->columns[index], &figure)))
        return ff_csv_error(t, index,
                            "is ambiguous: the %s may mark decimals or thousands. Say which with -decimal_mark point "
                            "or -decimal_mark comma",
                            figure.last_mark == '.' ? "point" : "comma");
    if (!put_figure(out, &figure, decimal))
        return 0;

    p = *text = figure.end;
    if (av_tolower(*p) == 'e') {
        p += 1 + (p[1] == '+' || p[1] == '-');
        if (av_isdigit(*p))
            *text = p + strspn(p, DIGITS);
        av_bprint_append_data(out, figure.end, *text - figure.end);
    }
    *text = skip_spaces(*text);
    return 1;
}

/* @return 1, 0 if text is no number or ratio in the column's unit, or an error */
static int clean_number(const CsvTable *t, int index, const char *text, AVBPrint *out)
{
    const ColumnName *column = &t->columns[index];
    double number;
    int ret;

    /* The apostrophe keeps a spreadsheet from taking 1/50 for a date. */
    text = skip_prefix(text + (*text == '\''), column);
    ret  = copy_number(t, index, &text, out);
    if (ret > 0 && *text == '/') {
        av_bprint_chars(out, '/', 1);
        text = skip_spaces(text + 1);
        ret  = copy_number(t, index, &text, out);
    }
    if (ret > 0 && !ff_csv_is_unit(text, column))
        return 0;
    if (ret > 0 && takes_whole_numbers(column) && !(ff_csv_number(out->str, &number) && number == floor(number)))
        return ff_csv_error(t, index, "is not a whole number");
    return ret;
}

static void clean_word(const char *text, AVBPrint *out)
{
    if (!strcmp(text, "\xe2\x88\x9e") || !av_strcasecmp(text, "inf"))
        text = "infinity";
    for (const char *p = text; *p; p++)
        av_bprint_chars(out, p > text && (*p == ' ' || *p == '-') ? '_' : *p, 1);
}

/* Brackets and a comma before a space only separate. Any other comma is a decimal mark. */
static void clean_array(const char *text, AVBPrint *out)
{
    for (size_t size; *text; text += size + !!text[size]) {
        size = strcspn(text, ",[]");
        av_bprint_append_data(out, text, size);
        av_bprint_chars(out, text[size] == ',' && text[size + 1] != ' ' ? '.' : ' ', !!text[size]);
    }
}

int ff_csv_clean_cell(const CsvTable *t, int column, AVBPrint *out)
{
    enum AcqRdd18Kind kind = ff_column_kind(&t->columns[column]);
    const char *text       = ff_csv_cell(&t->split, column);
    char trimmed[NUMBER_SIZE];
    const char *end;
    int ret = 0;

    av_bprint_clear(out);
    text += *text == '\'' && ff_csv_needs_guard(text + 1);
    end = text + strlen(text);
    if (kind != ACQ_RDD18_TEXT)
        ff_csv_trim(&text, &end);

    if (kind == ACQ_RDD18_ARRAY) {
        clean_array(text, out);
    } else if (kind <= ACQ_RDD18_WORD && end - text < NUMBER_SIZE) {
        av_strlcpy(trimmed, text, end - text + 1);
        if (!(ret = clean_number(t, column, trimmed, out))) {
            av_bprint_clear(out);
            clean_word(trimmed, out);
        }
    } else {
        av_bprint_append_data(out, text, end - text);
    }
    return ret < 0 ? ret : av_bprint_is_complete(out) ? 0 : AVERROR(ENOMEM);
}
