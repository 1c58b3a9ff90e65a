/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Exif's GPS angles and time: three ratios, in sixtieths of each other. The sign has a tag of its own. */

#include <math.h>

#include "bigendian.h"
#include "rdd18_table.h"

#define TRIPLE_SIZE 24
/* Seconds, of arc or of time, are kept to five decimals. */
#define TICK_DECIMALS 5
#define SECOND        INT64_C(100000)
#define MINUTE        (60 * SECOND)
#define WHOLE         (60 * MINUTE)

/* The byte for a positive value, and that for a negative one. */
static const char *sign_bytes(unsigned tag)
{
    return tag == 0x8502 ? "NS" : tag == 0x8504 ? "EW" : "\0\1";
}

/* 1 or -1, or 0 if item is no sign for the row. A letter may have Exif's NUL after it. */
static int sign_of(const Rdd18Row *row, const AcqKlvItem *item)
{
    const uint8_t *bytes = (const uint8_t *)sign_bytes(row->item.tag);

    if (item->length != 1 && (item->length != 2 || item->value[1]))
        return 0;
    return (item->value[0] == bytes[0]) - (item->value[0] == bytes[1]);
}

Rdd18Context rdd18_gps_context(const Rdd18Row *row, const AcqKlv *set)
{
    AcqKlvItem item;
    int negative =
        row->flags & RDD18_SIGN_TAG && rdd18_find_tag(set, row->item.tag - 1, &item) && sign_of(row, &item) < 0;

    return (Rdd18Context){ .unit = negative ? -1 : 1 };
}

void rdd18_set_gps_sign(const Rdd18Row *row, int negative, Rdd18Draft *draft)
{
    /* A sign that is right stays as it is written. */
    if (draft->old_size && negative == (draft->context.unit < 0))
        return;
    draft->companion_tag  = row->item.tag - 1;
    draft->companion[0]   = sign_bytes(row->item.tag)[negative];
    draft->companion_size = 1;
}

int rdd18_is_gps_sign(const AcqKlv *set, const AcqKlvItem *item)
{
    const Rdd18Row *row = rdd18_find_row(RDD18_SET_gps, item->tag + 1, 0);
    AcqRdd18Value value;
    AcqKlvItem signed_item;

    return row && row->flags & RDD18_SIGN_TAG && sign_of(row, item) &&
           rdd18_find_tag(set, row->item.tag, &signed_item) && rdd18_inspect(row, set, &signed_item, &value);
}

/* In degrees or hours; infinite if the bytes are no three ratios. */
static double read_triple(const AcqRdd18Value *value)
{
    double sum = 0;

    if (value->size != TRIPLE_SIZE)
        return INFINITY;
    for (const uint8_t *p = value->data; p < value->data + TRIPLE_SIZE; p += 8) {
        if (!be_read(p + 4, 4))
            return INFINITY;
        sum = 60 * sum + (double)be_read(p, 4) / be_read(p + 4, 4);
    }
    return sum / 3600;
}

static int64_t to_ticks(double number)
{
    return llround(fabs(number) * (double)WHOLE);
}

static void append_triple(Rdd18Draft *draft, int64_t ticks)
{
    /* Cameras write thousandths. */
    int64_t step = ticks % 100 ? 1 : 100;

    rdd18_append(draft, ticks / WHOLE, 4);
    rdd18_append(draft, 1, 4);
    rdd18_append(draft, ticks / MINUTE % 60, 4);
    rdd18_append(draft, 1, 4);
    rdd18_append(draft, ticks % MINUTE / step, 4);
    rdd18_append(draft, SECOND / step, 4);
}

static int angle_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    return read_triple(value) <= row->max;
}

static double angle_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    (void)row, (void)index;
    return rdd18_context(value).unit * read_triple(value);
}

static int angle_reads_back(double number, const void *ticks)
{
    return to_ticks(number) == *(const int64_t *)ticks;
}

static void angle_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    double number = angle_number(row, value, 0);
    int64_t ticks = to_ticks(number);

    rdd18_put_shortest(text, copysign((double)ticks / (double)WHOLE, number), angle_reads_back, &ticks);
}

static int angle_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    double number;
    int ret = rdd18_parse_number(text, &number);

    if (ret < 0)
        return ret;
    if (fabs(number) > row->max)
        return ACQ_ERR_RANGE;
    rdd18_set_gps_sign(row, number < 0, draft);
    append_triple(draft, to_ticks(number));
    return 0;
}

static void angle_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_describe_range(text, -(double)row->max, row->max);
}

const Rdd18Type rdd18_gps_angle = {
    .context  = rdd18_gps_context,
    .inspect  = angle_inspect,
    .number   = angle_number,
    .format   = angle_format,
    .parse    = angle_parse,
    .describe = angle_describe,
};

static int time_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row;
    return read_triple(value) < 24 && to_ticks(read_triple(value)) < 24 * WHOLE;
}

static void time_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    int64_t ticks = to_ticks(read_triple(value));

    (void)row;
    rdd18_put_padded(text, ticks / WHOLE, 2);
    rdd18_put_string(text, ":");
    rdd18_put_padded(text, ticks / MINUTE % 60, 2);
    rdd18_put_string(text, ticks % MINUTE < 10 * SECOND ? ":0" : ":");
    rdd18_put_fixed(text, ticks % MINUTE, TICK_DECIMALS);
}

static int time_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    unsigned hours, minutes;
    double seconds;

    (void)row;
    rdd18_skip_spaces(&text);
    if (rdd18_scan_digits(&text, 2, &hours) || !rdd18_skip(&text, ":") || rdd18_scan_digits(&text, 2, &minutes) ||
        !rdd18_skip(&text, ":") || rdd18_parse_number(text, &seconds))
        return ACQ_ERR_SYNTAX;
    seconds = round(seconds * (double)SECOND);
    if (hours > 23 || minutes > 59 || seconds < 0 || seconds >= (double)MINUTE)
        return ACQ_ERR_RANGE;
    append_triple(draft, hours * WHOLE + minutes * MINUTE + (int64_t)seconds);
    return 0;
}

static void time_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, "hh:mm:ss, with decimals if need be");
}

const Rdd18Type rdd18_gps_time = {
    .inspect  = time_inspect,
    .format   = time_format,
    .parse    = time_parse,
    .describe = time_describe,
};
