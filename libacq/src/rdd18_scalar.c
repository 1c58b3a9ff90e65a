/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The types that hold one number. */

#include <math.h>
#include <string.h>

#include "bigendian.h"
#include "rdd18_table.h"

#define UNKNOWN_FOCAL_LENGTH 0xffff
#define MAX_MANTISSA         0xfff
/* A scale outside these cannot be meant, and would make samples that are too long to print. */
#define MIN_FLOAT 0.001f
#define MAX_FLOAT 1e9f

/* A raw value, and how a number becomes one. */
typedef struct Coded {
    const Rdd18Row *row;
    int64_t raw;
    int (*encode)(const Rdd18Row *row, double number, int64_t *raw);
} Coded;

static int reads_back(double number, const void *opaque)
{
    const Coded *coded = opaque;
    int64_t raw;

    return !coded->encode(coded->row, number, &raw) && raw == coded->raw;
}

static int parse_coded(const Rdd18Row *row, const char *text, Rdd18Draft *draft, size_t size,
                       int (*encode)(const Rdd18Row *row, double number, int64_t *raw))
{
    double number;
    int64_t raw;
    int ret;

    if ((ret = rdd18_parse_number(text, &number)) < 0 || (ret = encode(row, number, &raw)) < 0)
        return ret;
    rdd18_append(draft, raw, size);
    return 0;
}

void rdd18_describe_range(Rdd18Text *text, double min, double max)
{
    rdd18_put_string(text, "a number from ");
    rdd18_put_fixed(text, (int64_t)(min * 1e5 + copysign(1e-3, min)), 5);
    rdd18_put_string(text, " to ");
    rdd18_put_fixed(text, (int64_t)(max * 1e5 + 1e-3), 5);
}

/* Integers in steps of 1 / divisor, some of them with words. */

static int64_t integer_max(const Rdd18Row *row)
{
    return row->max ? row->max : (INT64_C(1) << (8 * row->size - !!(row->flags & RDD18_SIGNED))) - 1;
}

static int64_t integer_min(const Rdd18Row *row)
{
    return row->flags & RDD18_SIGNED ? -integer_max(row) - 1 : 0;
}

static int64_t integer_raw(const Rdd18Row *row, const AcqRdd18Value *value)
{
    return row->flags & RDD18_SIGNED ? be_read_signed(value->data, row->size)
                                     : (int64_t)be_read(value->data, row->size);
}

static int integer_encode(const Rdd18Row *row, double number, int64_t *raw)
{
    double steps = round(number * row->divisor) + row->zero, max = (double)integer_max(row);

    if (row->flags & RDD18_FULL_SCALE && steps == max + 1)
        steps = max;
    if (steps < (double)integer_min(row) || steps > max || (row->codes && steps != number))
        return ACQ_ERR_RANGE;
    *raw = (int64_t)steps;
    return 0;
}

static int integer_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    if (value->size != row->size || integer_raw(row, value) > integer_max(row))
        return 0;
    if (row->codes && !rdd18_find_code(row->codes, integer_raw(row, value))) {
        value->kind  = ACQ_RDD18_NUMBER;
        value->count = 1;
    }
    return 1;
}

static double integer_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    (void)index;
    return (double)(integer_raw(row, value) - row->zero) / row->divisor;
}

static void integer_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    Coded coded = { row, integer_raw(row, value), integer_encode };

    if (value->kind == ACQ_RDD18_WORD)
        rdd18_put_string(text, rdd18_find_code(row->codes, coded.raw)->word);
    else
        rdd18_put_shortest(text, integer_number(row, value, 0), reads_back, &coded);
}

static int integer_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    const Rdd18Code *code = rdd18_find_word(row->codes, text);

    if (!code)
        return parse_coded(row, text, draft, row->size, integer_encode);
    rdd18_append(draft, code->value, row->size);
    return 0;
}

static void integer_describe(const Rdd18Row *row, Rdd18Text *text)
{
    if (row->codes) {
        rdd18_describe_codes(text, row->codes);
        rdd18_put_string(text, ", or ");
    }
    rdd18_describe_range(text, (double)(integer_min(row) - row->zero) / row->divisor,
                         (double)(integer_max(row) - row->zero + !!(row->flags & RDD18_FULL_SCALE)) / row->divisor);
}

const Rdd18Type rdd18_integer = {
    .inspect  = integer_inspect,
    .number   = integer_number,
    .format   = integer_format,
    .parse    = integer_parse,
    .describe = integer_describe,
};

/* F- and T-numbers: 2^(8 - raw / 8192). */

static int stop_encode(const Rdd18Row *row, double number, int64_t *raw)
{
    (void)row;
    if (number < 1 || number > 256)
        return ACQ_ERR_RANGE;
    *raw = llround(fmin(8192 * (8 - log2(number)), UINT16_MAX));
    return 0;
}

static int stop_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row;
    return value->size == 2;
}

static double stop_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    (void)row, (void)index;
    return exp2(8 - be_read(value->data, 2) / 8192.0);
}

static void stop_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    rdd18_put_shortest(text, stop_number(row, value, 0), reads_back,
                       &(Coded){ row, be_read(value->data, 2), stop_encode });
}

static int stop_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    return parse_coded(row, text, draft, 2, stop_encode);
}

static void stop_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_describe_range(text, 1, 256);
}

const Rdd18Type rdd18_stop = {
    .inspect  = stop_inspect,
    .number   = stop_number,
    .format   = stop_format,
    .parse    = stop_parse,
    .describe = stop_describe,
};

/* Distances: a signed 4-bit power of ten and a 12-bit mantissa, in metres. */

static int distance_shift(const Rdd18Row *row)
{
    return row->flags & RDD18_FOCAL ? 3 : 0;
}

static int distance_exponent(const Rdd18Row *row, const AcqRdd18Value *value)
{
    return ((value->data[0] >> 4) ^ 8) - 8 + distance_shift(row);
}

static double times_power_of_ten(double number, int exponent)
{
    return exponent < 0 ? number / rdd18_powers_of_ten[-exponent] : number * rdd18_powers_of_ten[exponent];
}

static int distance_encode(const Rdd18Row *row, double number, int64_t *raw)
{
    for (int exponent = -8; exponent < 8 && number >= 0; exponent++) {
        double mantissa = round(times_power_of_ten(number, -exponent - distance_shift(row)));

        if (mantissa > MAX_MANTISSA)
            continue;
        *raw = ((exponent + 16) % 16) << 12 | (int)mantissa;
        return row->flags & RDD18_FOCAL && (mantissa == 0 || *raw == UNKNOWN_FOCAL_LENGTH) ? ACQ_ERR_RANGE : 0;
    }
    return ACQ_ERR_RANGE;
}

static int distance_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    unsigned raw;

    if (value->size != 2)
        return 0;
    /* With a manual lens, cameras send all ones for one focal length and zero for the other. */
    raw = be_read(value->data, 2);
    if (row->flags & RDD18_FOCAL && (raw == UNKNOWN_FOCAL_LENGTH || !(raw & MAX_MANTISSA))) {
        value->kind  = ACQ_RDD18_WORD;
        value->count = 0;
    }
    return 1;
}

static double distance_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    (void)index;
    return times_power_of_ten(be_read(value->data, 2) & MAX_MANTISSA, distance_exponent(row, value));
}

static void distance_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    int exponent = distance_exponent(row, value);

    if (value->kind == ACQ_RDD18_WORD)
        rdd18_put_string(text, "unknown");
    else if (exponent < 0)
        rdd18_put_fixed(text, be_read(value->data, 2) & MAX_MANTISSA, -exponent);
    else
        rdd18_put_fixed(text, (int64_t)distance_number(row, value, 0), 0);
}

static int distance_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    /* An ARRI camera's table has this word, and the register has only its greatest distance for it. */
    if (!(row->flags & RDD18_FOCAL) && rdd18_is_word(text, "infinity"))
        text = "4.095e10";
    if (!(row->flags & RDD18_FOCAL) || !rdd18_is_word(text, "unknown"))
        return parse_coded(row, text, draft, 2, distance_encode);
    rdd18_append(draft, row->item.tag == 0x8004 ? 0x8000 : UNKNOWN_FOCAL_LENGTH, 2);
    return 0;
}

static void distance_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_put_string(text, row->flags & RDD18_FOCAL ? "a number above 0, or unknown" : "a number from 0 to 4.095e10");
}

const Rdd18Type rdd18_distance = {
    .inspect  = distance_inspect,
    .number   = distance_number,
    .format   = distance_format,
    .parse    = distance_parse,
    .describe = distance_describe,
};

/* The scale of motion samples, in IEEE single precision. */

static int float_encode(const Rdd18Row *row, double number, int64_t *raw)
{
    float single = (float)fmax(fmin(number, 2 * MAX_FLOAT), 0);
    uint32_t bits;

    (void)row;
    if (single < MIN_FLOAT || single > MAX_FLOAT)
        return ACQ_ERR_RANGE;
    memcpy(&bits, &single, sizeof(bits));
    *raw = bits;
    return 0;
}

static double float_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    uint32_t bits = be_read(value->data, 4);
    float single;

    (void)row, (void)index;
    memcpy(&single, &bits, sizeof(single));
    return single;
}

static int float_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    return value->size == 4 && float_number(row, value, 0) >= MIN_FLOAT && float_number(row, value, 0) <= MAX_FLOAT;
}

static void float_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    rdd18_put_shortest(text, float_number(row, value, 0), reads_back,
                       &(Coded){ row, be_read(value->data, 4), float_encode });
}

static int float_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    return parse_coded(row, text, draft, 4, float_encode);
}

static void float_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_describe_range(text, MIN_FLOAT, MAX_FLOAT);
}

const Rdd18Type rdd18_float = {
    .inspect  = float_inspect,
    .number   = float_number,
    .format   = float_format,
    .parse    = float_parse,
    .describe = float_describe,
};
