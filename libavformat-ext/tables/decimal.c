/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"

#include "acq/st315.h"

#include "decimal.h"
#include "names.h"

void ff_decimal_print(AVBPrint *bp, double number, int digits)
{
    char text[32];

    snprintf(text, sizeof(text), "%.*g", digits, number);
    for (const char *p = text + !strcmp(text, "-0"); *p; p++)
        av_bprint_chars(bp, *p == ',' ? '.' : *p, 1);
}

static void print_places(AVBPrint *bp, double number, int places)
{
    double unit = pow(10, places);

    ff_decimal_print(bp, round(number * unit) / unit, 15);
}

/* Two digits, but custom has rounded some stops down. */
static void print_stop(AVBPrint *bp, double stop)
{
    static const double marks[][2] = { { 1.26, 1.2 }, { 3.364, 3.3 }, { 3.564, 3.5 }, { 5.657, 5.6 }, { 22.63, 22 } };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(marks); i++)
        if (fabs(stop / marks[i][0] - 1) < 0.005)
            stop = marks[i][1];
    print_places(bp, stop, stop < 1 ? 2 : stop < 10);
}

static void print_ratio(AVBPrint *bp, const char *name, const char *exact)
{
    double ratio = (double)strtoll(exact, NULL, 10) / (double)strtoll(strchr(exact, '/') + 1, NULL, 10);

    if (!strcmp(name, "shutter_time_s") && ratio > 0 && ratio < 0.3) {
        av_bprintf(bp, "1/");
        print_places(bp, 1 / ratio, 0);
    } else {
        print_places(bp, ratio, 2);
    }
}

void ff_decimal_print_rounded(AVBPrint *bp, const char *name, const char *exact)
{
    /* By the end of the name. A position is to the millimetre, and GPS and the rest stay as they are. */
    static const struct {
        const char *unit;
        int places, position_places;
    } units[]       = { { "_m", 2, 3 }, { "_mm", 1, 1 }, { "_deg", 1, 2 }, { "_pct", 1, 1 }, { "_db", 1, 1 } };
    int is_position = av_strstart(name, "campos_", NULL);
    double number;

    if (strchr(exact, '/')) {
        print_ratio(bp, name, exact);
        return;
    }
    if (!av_strstart(name, "gps_", NULL) && acq_st315_parse(ACQ_ST315_USER, exact, &number) >= 0) {
        if (ff_column_ends_with(name, "f_number") || ff_column_ends_with(name, "t_number")) {
            print_stop(bp, number);
            return;
        }
        for (size_t i = 0; i < FF_ARRAY_ELEMS(units); i++) {
            if (ff_column_ends_with(name, units[i].unit)) {
                print_places(bp, number, is_position ? units[i].position_places : units[i].places);
                return;
            }
        }
    }
    av_bprintf(bp, "%s", exact);
}
