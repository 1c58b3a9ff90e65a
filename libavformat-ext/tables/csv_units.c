/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"

#include "csv_units.h"

#define UNIT_SIZE 32

/* By the end of a column's name, which is a unit itself where it follows the last underscore. */
static const char *const spellings[][2] = {
    { "_pct", "%,percent" },
    { "_deg", "\xc2\xb0,degree,degrees" },
    { "_um", "\xc2\xb5m" },
    { "_us", "\xc2\xb5s" },
    { "_s", "sec,secs,second,seconds" },
    { "_m", "metre,metres,meter,meters" },
    { "_mm", "millimetre,millimetres,millimeter,millimeters" },
    { "_k", "kelvin,\xc2\xb0K" },
    { "_dps", "deg/s,\xc2\xb0/s" },
};

/* What is written for a column that has no unit in its name. */
static const char *const scales[][2] = {
    { "frame", "frame,frames,f,fr,n" },
    { "timecode", "tc,smpte,hh:mm:ss:ff,hh:mm:ss;ff,h:m:s:f" },
    { "f_number", "f,f/,f-stop,f stop,f-number,stop,stops" },
    { "t_number", "t,t/,t-stop,t stop,stop,stops" },
    { "iso", "iso,asa" },
    { "exposure_index", "ei,iso,asa" },
    { "nd_filter", "1/n,1/x" },
};

static int is_among(const char *text, const char *list)
{
    size_t size = strlen(text);

    for (; *list; list += strcspn(list, ","), list += !!*list)
        if (strcspn(list, ",") == size && !av_strncasecmp(list, text, size))
            return 1;
    return 0;
}

int ff_csv_is_unit(const char *text, const ColumnName *column)
{
    const char *unit = strrchr(column->name, '_');

    for (size_t i = 0; unit && i < FF_ARRAY_ELEMS(spellings); i++)
        if (!strcmp(unit, spellings[i][0]) && is_among(text, spellings[i][1]))
            return 1;
    return !*text || (unit && !av_strcasecmp(text, unit + 1));
}

static int describes(const char *text, const ColumnName *column)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(scales); i++)
        if (strstr(column->name, scales[i][0]) && is_among(text, scales[i][1]))
            return 1;
    return ff_csv_is_unit(text, column) || is_among(text, "#,no,no.,nr,number,index,int,integer,float,value,ratio");
}

static int is_other_unit(const char *text)
{
    static const char others[] = "m,cm,mm,km,ft,feet,foot,in,inch,inches,',\",s,ms,min,1/s,rad,deg,k,db,hz,fps,stops";

    for (size_t i = 0; i < FF_ARRAY_ELEMS(spellings); i++)
        if (is_among(text, spellings[i][1]))
            return 1;
    return is_among(text, others);
}

/* Without brackets and spaces. */
static void read_cell(const CsvTable *t, int index, char text[UNIT_SIZE])
{
    const char *start = ff_csv_cell(&t->split, index), *end = start + strlen(start);

    ff_csv_trim(&start, &end);
    if (end - start > 1 && strchr("([", *start) && strchr(")]", end[-1])) {
        start++;
        end--;
    }
    av_strlcpy(text, start, FFMIN(end - start + 1, UNIT_SIZE));
}

/* Only numbers and time codes tell, since any word may be a lens. A row with a unit among them holds no values. */
int ff_csv_is_units_row(const CsvTable *t, int *wrong)
{
    int units = 0;

    *wrong = -1;
    for (int i = 0; i < t->nb_columns; i++) {
        const ColumnName *column = &t->columns[i];
        enum AcqRdd18Kind kind   = ff_column_kind(column);
        char text[UNIT_SIZE];

        read_cell(t, i, text);
        if ((kind > ACQ_RDD18_RATIO && kind != ACQ_RDD18_ARRAY && column->type != COLUMN_TIMECODE) || !*text ||
            is_among(text, "-,\xe2\x80\x93,n/a,none"))
            continue;
        if (describes(text, column))
            units++;
        else if (!is_other_unit(text))
            return 0;
        else if (*wrong < 0)
            *wrong = i;
    }
    return units > 0 || *wrong >= 0;
}
