/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sony's distortion table: a focal length and a radius in nm, a byte, the angles' scale, and an array of angles. */

#include <math.h>
#include <string.h>

#include "bigendian.h"
#include "rdd18_table.h"

#define AT_SCALE   9
#define AT_ARRAY   13
#define AT_ANGLES  21
#define NM_DIGITS  6
#define NM_A_MM    1e6
#define MAX_ANGLES ((RDD18_MAX_RECORD_SIZE - AT_ANGLES) / 2)
/* Every camera seen has this scale. A table with another stays hex, since its text could not say so. */
#define STEPS_A_DEGREE 200

static const uint8_t blank_table[AT_ANGLES] = { [AT_SCALE] = 0x43, 0x48, [AT_ANGLES - 1] = 2 };

static int is_table(const AcqRdd18Value *value)
{
    return value->size >= AT_ANGLES && value->size <= RDD18_MAX_RECORD_SIZE &&
           !memcmp(value->data + AT_SCALE, blank_table + AT_SCALE, 4) && be_read(value->data + AT_ARRAY + 4, 4) == 2 &&
           AT_ANGLES + UINT64_C(2) * be_read(value->data + AT_ARRAY, 4) == value->size;
}

static int length_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row;
    return is_table(value);
}

static double length_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    (void)index;
    return be_read(value->data + row->at, 4) / NM_A_MM;
}

static void length_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    rdd18_put_fixed(text, be_read(value->data + row->at, 4), NM_DIGITS);
}

static int length_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    double number;
    int ret = rdd18_parse_number(text, &number);

    if (ret < 0)
        return ret;
    number = round(number * NM_A_MM);
    if (number < 0 || number > UINT32_MAX)
        return ACQ_ERR_RANGE;
    rdd18_append_bytes(draft, draft->old_size ? draft->old : blank_table,
                       draft->old_size ? draft->old_size : AT_ANGLES);
    if (draft->out)
        be_write(draft->out + row->at, 4, (uint64_t)number);
    return 0;
}

static void length_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_describe_range(text, 0, UINT32_MAX / NM_A_MM);
}

const Rdd18Type rdd18_distortion_length = {
    .inspect  = length_inspect,
    .number   = length_number,
    .format   = length_format,
    .parse    = length_parse,
    .describe = length_describe,
};

static int angles_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row;
    if (!is_table(value))
        return 0;
    value->count = (value->size - AT_ANGLES) / 2;
    return 1;
}

static double angles_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    (void)row;
    return (double)be_read(value->data + AT_ANGLES + 2 * index, 2) / STEPS_A_DEGREE;
}

static void angles_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    for (size_t i = 0; i < value->count; i++) {
        rdd18_put(text, " ", i > 0);
        rdd18_put_fixed(text, llround(angles_number(row, value, i) * 1000), 3);
    }
}

static int append_angle(const Rdd18Row *row, const char **text, size_t column, Rdd18Draft *draft)
{
    double number;
    int ret = rdd18_scan_number(text, &number);

    (void)row, (void)column;
    if (ret < 0)
        return ret;
    number = round(number * STEPS_A_DEGREE);
    if (number < 0 || number > UINT16_MAX || AT_ARRAY + draft->size + 2 > RDD18_MAX_RECORD_SIZE)
        return ACQ_ERR_RANGE;
    rdd18_append(draft, (uint64_t)number, 2);
    return 0;
}

static int angles_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    Rdd18Draft array = { .out = draft->out ? draft->out + AT_ARRAY : NULL };
    int ret          = rdd18_parse_array(row, text, &array, 1, 2, append_angle);

    rdd18_append_bytes(draft, draft->old_size ? draft->old : blank_table, AT_ARRAY);
    draft->size += array.size;
    return ret;
}

static void angles_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, "up to ");
    rdd18_put_fixed(text, MAX_ANGLES, 0);
    rdd18_put_string(text, " numbers from 0 to 327.675");
}

const Rdd18Type rdd18_distortion_angles = {
    .inspect  = angles_inspect,
    .number   = angles_number,
    .format   = angles_format,
    .parse    = angles_parse,
    .describe = angles_describe,
};
