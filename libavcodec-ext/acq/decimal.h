/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Numbers that are computed or rounded, unlike the recorded ones of print.h. Inline, because a frame's summary and the
 * tables must round alike, and libavcodec exports nothing new.
 */

#ifndef AVCODEC_EXT_ACQ_DECIMAL_H
#define AVCODEC_EXT_ACQ_DECIMAL_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/bprint.h"
#include "libavutil/common.h"

#include "acq/st315.h"

static inline int ff_acq_ends_with(const char *name, const char *end)
{
    return strlen(name) >= strlen(end) && !strcmp(name + strlen(name) - strlen(end), end);
}

/** Take the zeros off the end of a number that has a point, and the point if nothing follows it. */
static inline void ff_decimal_trim(char *text)
{
    size_t size = strlen(text);

    while (text[size - 1] == '0')
        size--;
    text[size - (text[size - 1] == '.')] = 0;
}

/** Append a number to so many significant digits, with a point whatever the locale. */
static inline void ff_decimal_print(AVBPrint *bp, double number, int digits)
{
    char text[32];

    snprintf(text, sizeof(text), "%.*g", digits, number);
    for (const char *p = text + !strcmp(text, "-0"); *p; p++)
        av_bprint_chars(bp, *p == ',' ? '.' : *p, 1);
}

static inline void ff_decimal_print_places(AVBPrint *bp, double number, int places)
{
    double unit = pow(10, places);

    ff_decimal_print(bp, round(number * unit) / unit, 15);
}

/* Two digits, but custom has rounded some stops down. */
static inline void ff_decimal_print_stop(AVBPrint *bp, double stop)
{
    static const double marks[][2] = { { 1.26, 1.2 }, { 3.364, 3.3 }, { 3.564, 3.5 }, { 5.657, 5.6 }, { 22.63, 22 } };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(marks); i++)
        if (fabs(stop / marks[i][0] - 1) < 0.005)
            stop = marks[i][1];
    ff_decimal_print_places(bp, stop, stop < 1 ? 2 : stop < 10);
}

static inline void ff_decimal_print_ratio(AVBPrint *bp, const char *name, const char *exact)
{
    double ratio = (double)strtoll(exact, NULL, 10) / (double)strtoll(strchr(exact, '/') + 1, NULL, 10);

    if (!strcmp(name, "shutter_time_s") && ratio > 0 && ratio < 0.3) {
        av_bprintf(bp, "1/");
        ff_decimal_print_places(bp, 1 / ratio, 0);
    } else {
        ff_decimal_print_places(bp, ratio, 2);
    }
}

/** Append a number or a ratio as a camera shows it, given its column's name and its exact text. */
static inline void ff_decimal_print_rounded(AVBPrint *bp, const char *name, const char *exact)
{
    /* By the end of the name. A position is to the millimetre, and GPS and the rest stay as they are. */
    static const struct {
        const char *unit;
        int places, position_places;
    } units[]       = { { "_m", 2, 3 }, { "_mm", 1, 1 }, { "_deg", 1, 2 }, { "_pct", 1, 1 }, { "_db", 1, 1 } };
    int is_position = av_strstart(name, "campos_", NULL);
    double number;

    if (strchr(exact, '/')) {
        ff_decimal_print_ratio(bp, name, exact);
        return;
    }
    if (!av_strstart(name, "gps_", NULL) && acq_st315_parse(ACQ_ST315_USER, exact, &number) >= 0) {
        if (ff_acq_ends_with(name, "f_number") || ff_acq_ends_with(name, "t_number")) {
            ff_decimal_print_stop(bp, number);
            return;
        }
        for (size_t i = 0; i < FF_ARRAY_ELEMS(units); i++) {
            if (ff_acq_ends_with(name, units[i].unit)) {
                ff_decimal_print_places(bp, number, is_position ? units[i].position_places : units[i].places);
                return;
            }
        }
    }
    av_bprintf(bp, "%s", exact);
}

#endif /* AVCODEC_EXT_ACQ_DECIMAL_H */
