/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"

#include "acq/st315.h"

#include "libavcodec/ext/acq/decimal.h"
#include "names.h"

#define KEY_SIZE 96

/* The iterator counts through one range for each type. */
#define TYPE_SHIFT 16

/* clang-format off */
static const char *const dv_names[] = {
    "dv_timecode", "dv_timecode_estimated", "dv_binary_groups", "dv_track_number",
    "dv_recording_date", "dv_recording_time", "dv_recording_start", "dv_recording_end",
    "dv_concealed_macroblocks", "dv_error_macroblocks", "dv_broken_segments", "dv_audio_errors",
    "dv_iris", "dv_gain_code", "dv_focus_mode", "dv_shutter_lines",
    "dv_captures", "dv_repaired_macroblocks", "dv_repaired_audio_blocks", "dv_repaired_packs",
    "dv_disputed_macroblocks",
};
/* clang-format on */

static int column_at(enum ColumnType type, int index, ColumnName *column)
{
    static const char *const single[COLUMN_SKIPPED] = {
        [COLUMN_FRAME] = "frame", [COLUMN_TIME] = "time_s",           [COLUMN_TIMECODE] = "timecode",
        [COLUMN_RAW] = "raw",     [COLUMN_CAMPOS_RAW] = "campos_raw",
    };
    const AcqRdd18Item *item = type == COLUMN_ITEM ? acq_rdd18_item(index) : NULL;

    column->type = type;
    column->id   = type == COLUMN_CAMPOS ? acq_st315_id_at(index) : index;
    if (type == COLUMN_CAMPOS && column->id >= 0) {
        av_strlcpy(column->name, "campos_", sizeof(column->name));
        av_strlcat(column->name, acq_st315_name(column->id), sizeof(column->name));
    } else if (type == COLUMN_DV && index < (int)FF_ARRAY_ELEMS(dv_names)) {
        av_strlcpy(column->name, dv_names[index], sizeof(column->name));
    } else if (item || (single[type] && !index)) {
        av_strlcpy(column->name, item ? item->name : single[type], sizeof(column->name));
    } else {
        return 0;
    }
    return 1;
}

int ff_column_iterate(int *iterator, ColumnName *column)
{
    for (int type; (type = *iterator >> TYPE_SHIFT) < COLUMN_SKIPPED; *iterator = (type + 1) << TYPE_SHIFT) {
        if (column_at(type, *iterator & ((1 << TYPE_SHIFT) - 1), column)) {
            ++*iterator;
            return 1;
        }
    }
    return 0;
}

enum AcqRdd18Kind ff_column_kind(const ColumnName *column)
{
    if (column->type == COLUMN_ITEM)
        return acq_rdd18_item(column->id)->kind;
    if (column->type == COLUMN_FRAME || column->type == COLUMN_TIME ||
        (column->type == COLUMN_CAMPOS && column->id != ACQ_ST315_TIMECODE))
        return ACQ_RDD18_NUMBER;
    return ACQ_RDD18_HEX;
}

/* Reduces a name to its lower-case letters and digits. Signs of units are spelled out. */
static void make_key(const char *text, char key[KEY_SIZE])
{
    static const char *const signs[][2] = {
        { "%", "pct" }, { "\xc2\xb0", "deg" }, { "\xc2\xb5", "u" }, { "\xc2\xa0", "" }, { "\xef\xbb\xbf", "" },
    };
    size_t size = 0;

    av_stristart(text, "acq.", &text);
    while (*text && size < KEY_SIZE - 4) {
        int c    = av_tolower(*text);
        size_t i = 0;

        if ((c >= 'a' && c <= 'z') || av_isdigit(c)) {
            key[size++] = c;
            text++;
            continue;
        }
        while (i < FF_ARRAY_ELEMS(signs) && !av_strstart(text, signs[i][0], &text))
            i++;
        if (i < FF_ARRAY_ELEMS(signs))
            size += av_strlcpy(key + size, signs[i][1], 4);
        else if (!strchr(" \t\r\n_-.()[]#:", *text++))
            key[size++] = c;
    }
    key[size] = 0;
}

int ff_column_names_match(const char *a, const char *b)
{
    char key_a[KEY_SIZE], key_b[KEY_SIZE];

    make_key(a, key_a);
    make_key(b, key_b);
    return !strcmp(key_a, key_b);
}

static int key_is_name(const char *key, const char *name)
{
    for (; *name; name++)
        if (*name != '_' && *name != *key++)
            return 0;
    return !*key;
}

static int find_unknown(const char *text, ColumnName *column)
{
    av_stristart(text, "acq.", &text);
    if (av_strlcpy(column->name, text, sizeof(column->name)) >= sizeof(column->name))
        return 0;
    for (char *p = column->name; *p; p++)
        *p = *p == ' ' || *p == '-' ? '_' : av_tolower(*p);
    column->type = COLUMN_UNKNOWN;
    column->id   = 0;
    return acq_rdd18_is_name(column->name);
}

int ff_column_find(const char *text, ColumnName *column)
{
    char key[KEY_SIZE];

    make_key(text, key);
    if (!*key)
        return 0;
    for (int i = 0; ff_column_iterate(&i, column);)
        if (key_is_name(key, column->name))
            return 1;
    return find_unknown(text, column);
}

/* The edits that turn one key into the other. Two letters that changed places are one. */
static int edit_distance(const char *a, const char *b)
{
    uint8_t cost[KEY_SIZE][KEY_SIZE];
    int rows = strlen(a), columns = strlen(b);

    for (int i = 0; i <= rows; i++) {
        for (int j = 0; j <= columns; j++) {
            int best = i + j;

            if (i && j)
                best = FFMIN3(cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = FFMIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

/* What crews call these values. */
static int find_synonym(const char *key, ColumnName *column)
{
    static const char *const synonyms[][2] = {
        { "aperture", "f_number" },      { "iris", "f_number" },   { "fstop", "f_number" },
        { "tstop", "t_number" },         { "tc", "timecode" },     { "focus", "focus_distance_m" },
        { "zoom", "focal_length_mm" },   { "seconds", "time_s" },  { "wb", "white_balance_k" },
        { "shutter", "shutter_time_s" }, { "fps", "capture_fps" }, { "shutterspeed", "shutter_time_s" },
        { "focal", "focal_length_mm" },  { "nd", "nd_filter" },    { "kelvin", "white_balance_k" },
        { "ei", "exposure_index" },      { "asa", "iso" },         { "exposuretime", "shutter_time_s" },
        { "timestamp", "time_s" },
    };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(synonyms); i++)
        if (!strcmp(key, synonyms[i][0]))
            return ff_column_find(synonyms[i][1], column);
    return 0;
}

/* Words that may follow a name without making it another thing's, as "notes" would. */
static const char *const endings[] = {
    "m",  "mm", "cm", "um",  "nm", "ft", "feet", "in",  "s",  "ms",     "us",    "sec",   "deg",   "rad",  "pct",
    "db", "k",  "hz", "dps", "g",  "no", "nr",   "num", "id", "number", "index", "value", "speed", "name", "model",
};

/* A column's name without its unit, and if bare without campos_ or gps_ either. */
static void make_stem(const ColumnName *column, int bare, char key[KEY_SIZE])
{
    const char *name = column->name, *unit = strrchr(name, '_');

    if (bare && !av_strstart(name, "campos_", &name))
        av_strstart(name, "gps_", &name);
    make_key(name, key);
    for (size_t i = 0; unit && unit > name && i < FF_ARRAY_ELEMS(endings); i++)
        if (strlen(endings[i]) <= 3 && !strcmp(unit + 1, endings[i]))
            key[strlen(key) - strlen(endings[i])] = 0;
}

/* @return the edits between two keys, or INT_MAX if they are too many to be slips of the hand */
static int count_slips(const char *key, const char *known)
{
    int size = FFMAX(strlen(key), strlen(known)), edits;

    if (size - (int)FFMIN(strlen(key), strlen(known)) > 2)
        return INT_MAX;
    edits = edit_distance(key, known);
    /* A short word with another letter is another word: "row" is not "raw", but "ios" is "iso". */
    if (size < 5 && edits == 1)
        return size > 2 && strspn(key, known) == strlen(key) ? 1 : INT_MAX;
    return edits <= (size >= 8 ? 2 : size >= 5) ? edits : INT_MAX;
}

static int misses_narrowly(const char *key, ColumnName *column)
{
    char known[KEY_SIZE];
    ColumnName candidate;
    int least = INT_MAX;

    if (find_synonym(key, column))
        return 1;
    for (int i = 0; ff_column_iterate(&i, &candidate);) {
        if (candidate.type == COLUMN_DV)
            continue;
        /* gps_date and gps_mode are not what a Date or a Mode means. */
        for (int form = 0; form < (ff_column_kind(&candidate) == ACQ_RDD18_NUMBER ? 3 : 2); form++) {
            int edits;

            if (form)
                make_stem(&candidate, form == 2, known);
            else
                make_key(candidate.name, known);
            if ((edits = count_slips(key, known)) < least) {
                least   = edits;
                *column = candidate;
            }
        }
    }
    return least < INT_MAX;
}

int ff_column_is_near_miss(const char *text, ColumnName *column)
{
    char key[KEY_SIZE];

    make_key(text, key);
    if (misses_narrowly(key, column))
        return 1;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(endings); i++) {
        char shorter[KEY_SIZE];

        if (strlen(key) < strlen(endings[i]) + 2 || !ff_acq_ends_with(key, endings[i]))
            continue;
        av_strlcpy(shorter, key, strlen(key) - strlen(endings[i]) + 1);
        if (misses_narrowly(shorter, column))
            return 1;
    }
    if (!av_strstart(key, "campos", NULL))
        return 0;
    ff_column_nearest(text, column);
    return 1;
}

void ff_column_nearest(const char *text, ColumnName *column)
{
    char key[KEY_SIZE], known[KEY_SIZE];
    ColumnName candidate;
    int least = INT_MAX;

    make_key(text, key);
    if (find_synonym(key, column))
        return;
    for (int i = 0; ff_column_iterate(&i, &candidate);) {
        int cost;

        make_key(candidate.name, known);
        cost = 16 * edit_distance(key, known);
        /* A unit or campos_ is easily left out, and a word easily added. */
        if (strlen(key) > 1 && (strstr(known, key) || av_strstart(key, known, NULL)))
            cost = FFMIN(cost, 16 + cost / 16);
        if (candidate.type == COLUMN_CAMPOS && av_strstart(known + strlen("campos"), key, NULL))
            cost = FFMIN(cost, 16 + (int)(strlen(known) - strlen("campos") - strlen(key)) + 1);
        if (cost < least) {
            least   = cost;
            *column = candidate;
        }
    }
}
