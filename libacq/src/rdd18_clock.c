/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sony's date and time: a byte for the zone, then YYYYMMDDhhmmss in BCD. */

#include <string.h>

#include "rdd18_table.h"

#define CLOCK_SIZE  8
#define HALF_HOURS  0x1f
#define WEST        0x20
#define SUMMER_TIME 0x40

/* Each BCD byte: what comes before it in the text, and its range. */
static const struct {
    const char *before;
    uint8_t min, max;
} parts[CLOCK_SIZE - 1] = {
    { "", 0, 99 }, { "", 0, 99 }, { "-", 1, 12 }, { "-", 1, 31 }, { "T", 0, 23 }, { ":", 0, 59 }, { ":", 0, 60 },
};

static int is_valid(const uint8_t *clock)
{
    for (int i = 0; i < CLOCK_SIZE - 1; i++) {
        int units = clock[1 + i] & 15, part = 10 * (clock[1 + i] >> 4) + units;

        if (units > 9 || part < parts[i].min || part > parts[i].max)
            return 0;
    }
    return 1;
}

static int clock_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row;
    return value->size == CLOCK_SIZE && is_valid(value->data);
}

static void load_clock(const Rdd18Draft *draft, uint8_t *clock)
{
    static const uint8_t epoch[CLOCK_SIZE] = { 0, 0x19, 0x70, 1, 1 };

    memcpy(clock, draft->old_size ? draft->old : epoch, CLOCK_SIZE);
}

static void date_time_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    unsigned half_hours = value->data[0] & HALF_HOURS;

    (void)row;
    for (int i = 0; i < CLOCK_SIZE - 1; i++) {
        rdd18_put_string(text, parts[i].before);
        rdd18_put_hex(text, value->data + 1 + i, 1);
    }
    rdd18_put_string(text, value->data[0] & WEST ? "-" : "+");
    rdd18_put_padded(text, half_hours / 2, 2);
    rdd18_put_string(text, half_hours & 1 ? ":30" : ":00");
}

/* Without a zone in the text, the clock keeps the one it has. */
static int parse_zone(const char *text, uint8_t *zone)
{
    unsigned hours = 0, minutes = 0;
    int west;

    if (rdd18_at_end(text))
        return 0;
    west = rdd18_skip(&text, "-");
    if (west || rdd18_skip(&text, "+")) {
        if (rdd18_scan_digits(&text, 2, &hours) || !rdd18_skip(&text, ":") || rdd18_scan_digits(&text, 2, &minutes))
            return ACQ_ERR_SYNTAX;
    } else {
        rdd18_skip(&text, "Z");
    }
    if (!rdd18_at_end(text))
        return ACQ_ERR_SYNTAX;
    if (2 * hours > HALF_HOURS || (minutes && minutes != 30))
        return ACQ_ERR_RANGE;
    *zone = (*zone & ~(HALF_HOURS | WEST)) | (west ? WEST : 0) | (2 * hours + minutes / 30);
    return 0;
}

static int date_time_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    uint8_t clock[CLOCK_SIZE];
    int ret;

    (void)row;
    load_clock(draft, clock);
    rdd18_skip_spaces(&text);
    for (int i = 0; i < CLOCK_SIZE - 1; i++) {
        int separated = rdd18_skip(&text, parts[i].before) || (*parts[i].before == 'T' && rdd18_skip(&text, " "));

        if (!separated || rdd18_scan_hex(&text, clock + 1 + i, 1) < 0)
            return ACQ_ERR_SYNTAX;
    }
    if ((ret = parse_zone(text, clock)) < 0)
        return ret;
    rdd18_append_bytes(draft, clock, CLOCK_SIZE);
    return is_valid(clock) ? 0 : ACQ_ERR_RANGE;
}

static void date_time_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, "YYYY-MM-DDThh:mm:ss+hh:mm, the zone in half hours");
}

const Rdd18Type rdd18_date_time = {
    .inspect  = clock_inspect,
    .format   = date_time_format,
    .parse    = date_time_parse,
    .describe = date_time_describe,
};

static void summer_time_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, value->data[0] & SUMMER_TIME ? "on" : "off");
}

static int summer_time_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    uint8_t clock[CLOCK_SIZE];
    int on = rdd18_parse_switch(text);

    (void)row;
    if (on < 0)
        return on;
    load_clock(draft, clock);
    clock[0] = (clock[0] & ~SUMMER_TIME) | (on ? SUMMER_TIME : 0);
    rdd18_append_bytes(draft, clock, CLOCK_SIZE);
    return 0;
}

static void summer_time_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_switch.describe(row, text);
}

const Rdd18Type rdd18_summer_time = {
    .inspect  = clock_inspect,
    .format   = summer_time_format,
    .parse    = summer_time_parse,
    .describe = summer_time_describe,
};
