/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Arrays of integers and of half floats. */

#include <math.h>
#include <string.h>

#include "bigendian.h"
#include "rdd18_table.h"

#define BATCH_HEADER_SIZE 8
#define HALF_SIGN         0x8000
#define HALF_INFINITY     0x7c00

static size_t header_size(const Rdd18Row *row)
{
    return row->flags & RDD18_BATCH ? BATCH_HEADER_SIZE : 0;
}

int rdd18_count_elements(const Rdd18Row *row, const AcqRdd18Value *value, size_t element_size)
{
    int64_t count = row->count;

    if (row->flags & RDD18_BATCH) {
        if (value->size < BATCH_HEADER_SIZE)
            return -1;
        /* Sony writes a count of -1 for no samples. */
        count = be_read_signed(value->data, 4);
        count = count == -1 ? 0 : count;
        if (count < 0 || (count && be_read(value->data + 4, 4) != element_size) || (row->count && count != row->count))
            return -1;
    }
    return header_size(row) + (uint64_t)count * element_size == value->size ? (int)count : -1;
}

int rdd18_parse_array(const Rdd18Row *row, const char *text, Rdd18Draft *draft, size_t columns, size_t element_size,
                      int (*append_one)(const Rdd18Row *row, const char **text, size_t column, Rdd18Draft *draft))
{
    size_t numbers = 0;

    if (row->flags & RDD18_BATCH)
        rdd18_append(draft, element_size, BATCH_HEADER_SIZE);
    for (; !rdd18_at_end(text); numbers++) {
        int ret =
            numbers && !rdd18_skip_spaces(&text) ? ACQ_ERR_SYNTAX : append_one(row, &text, numbers % columns, draft);

        if (ret < 0)
            return ret;
    }
    if (numbers % columns || (row->count && numbers != row->count * columns))
        return ACQ_ERR_SYNTAX;
    if (row->flags & RDD18_BATCH && draft->out)
        be_write(draft->out, 4, numbers / columns);
    return 0;
}

/* Integers, laid out as row->layout says. */

/* Where a column starts in an element; beyond the last, the element's size. */
static size_t column_offset(const Rdd18Row *row, size_t column)
{
    size_t offset = 0;

    for (size_t i = 0; i < column && row->layout[i]; i++)
        offset += row->layout[i] - '0';
    return offset;
}

static int64_t read_integer(const Rdd18Row *row, const uint8_t *p, size_t column)
{
    size_t size = row->layout[column] - '0';

    return row->flags & RDD18_SIGNED ? be_read_signed(p, size) : (int64_t)be_read(p, size);
}

static int integers_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    size_t columns = strlen(row->layout);
    int elements   = rdd18_count_elements(row, value, column_offset(row, columns));

    value->count   = elements * columns;
    value->columns = columns > 1 ? columns : 0;
    return elements >= 0;
}

static double integers_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    size_t columns = strlen(row->layout), column = index % columns;
    size_t offset = index / columns * column_offset(row, columns) + column_offset(row, column);

    return (double)read_integer(row, value->data + header_size(row) + offset, column);
}

static void integers_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    const uint8_t *p = value->data + header_size(row);

    for (size_t i = 0, column = 0; i < value->count; i++) {
        char number[1 + RDD18_NUMBER_SIZE] = " ";
        const char *start = number + !i, *end = rdd18_write_fixed(number + 1, read_integer(row, p, column), 0);

        rdd18_put(text, start, end - start);
        p += row->layout[column] - '0';
        column = row->layout[column + 1] ? column + 1 : 0;
    }
}

static int append_integer(const Rdd18Row *row, const char **text, size_t column, Rdd18Draft *draft)
{
    int size = row->layout[column] - '0', is_signed = !!(row->flags & RDD18_SIGNED);
    double number, limit                            = ldexp(1, 8 * size - is_signed);
    int ret = rdd18_scan_number(text, &number);

    if (ret < 0)
        return ret;
    number = round(number);
    if (number >= limit || number < -limit * is_signed)
        return ACQ_ERR_RANGE;
    rdd18_append(draft, (int64_t)number, size);
    return 0;
}

static int integers_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    size_t columns = strlen(row->layout);

    return rdd18_parse_array(row, text, draft, columns, column_offset(row, columns), append_integer);
}

static void integers_describe(const Rdd18Row *row, Rdd18Text *text)
{
    if (row->count) {
        rdd18_put_fixed(text, row->count, 0);
        rdd18_put_string(text, " integers from 0 to ");
        rdd18_put_fixed(text, (INT64_C(1) << 8 * column_offset(row, 1)) - 1, 0);
    } else {
        rdd18_put_string(text, "integers in groups of ");
        rdd18_put_fixed(text, (int64_t)strlen(row->layout), 0);
    }
}

const Rdd18Type rdd18_integers = {
    .inspect  = integers_inspect,
    .number   = integers_number,
    .format   = integers_format,
    .parse    = integers_parse,
    .describe = integers_describe,
};

/* 16-bit integers in a fixed number of slots. The header has their size in bits, and unused slots hold anything. */

#define SLOT_BITS 16

static int slots_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row;
    if (value->size < BATCH_HEADER_SIZE || be_read(value->data + 4, 4) != SLOT_BITS)
        return 0;
    value->count = be_read(value->data, 4);
    return value->count <= (value->size - BATCH_HEADER_SIZE) / 2;
}

static int slots_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    int ret = rdd18_parse_array(row, text, draft, 1, SLOT_BITS, append_integer);

    while (draft->size < draft->old_size)
        rdd18_append(draft, 0xff, 1);
    return ret;
}

static void slots_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, "integers from 0 to 65535");
}

const Rdd18Type rdd18_slots = {
    .inspect  = slots_inspect,
    .number   = integers_number,
    .format   = integers_format,
    .parse    = slots_parse,
    .describe = slots_describe,
};

/* IEEE half floats. */

static unsigned read_half(const AcqRdd18Value *value, size_t index)
{
    return be_read(value->data + BATCH_HEADER_SIZE + 2 * index, 2);
}

/* HALF_INFINITY if the number is too large. */
static unsigned encode_half(double number)
{
    double size = fabs(number);
    int exponent;

    if (size >= 65520)
        return HALF_INFINITY;
    exponent = size < 0x1p-14 ? -14 : ilogb(size);
    /* The mantissa's leading 1 carries into the exponent. */
    return (number < 0 ? HALF_SIGN : 0) | (((exponent + 14) << 10) + (unsigned)rint(ldexp(size, 10 - exponent)));
}

static int half_reads_back(double number, const void *half)
{
    return encode_half(number) == *(const unsigned *)half;
}

static int halves_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    if (rdd18_count_elements(row, value, 2) < 0)
        return 0;
    value->count = row->count;
    for (size_t i = 0; i < value->count; i++)
        if ((read_half(value, i) & HALF_INFINITY) == HALF_INFINITY)
            return 0;
    return 1;
}

static double halves_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    unsigned half = read_half(value, index), mantissa = half & 0x3ff;
    int exponent = (int)(half >> 10 & 0x1f);
    double size  = exponent ? ldexp(mantissa + 0x400, exponent - 25) : ldexp(mantissa, -24);

    (void)row;
    return half & HALF_SIGN ? -size : size;
}

static void halves_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    for (size_t i = 0; i < value->count; i++) {
        unsigned half = read_half(value, i);

        rdd18_put(text, " ", i > 0);
        rdd18_put_shortest(text, halves_number(row, value, i), half_reads_back, &half);
    }
}

static int append_half(const Rdd18Row *row, const char **text, size_t column, Rdd18Draft *draft)
{
    double number;
    int ret = rdd18_scan_number(text, &number);

    (void)row, (void)column;
    if (ret < 0)
        return ret;
    if (encode_half(number) == HALF_INFINITY)
        return ACQ_ERR_RANGE;
    rdd18_append(draft, encode_half(number), 2);
    return 0;
}

static int halves_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    return rdd18_parse_array(row, text, draft, 1, 2, append_half);
}

static void halves_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_put_fixed(text, row->count, 0);
    rdd18_put_string(text, " numbers from -65504 to 65504");
}

const Rdd18Type rdd18_halves = {
    .inspect  = halves_inspect,
    .number   = halves_number,
    .format   = halves_format,
    .parse    = halves_parse,
    .describe = halves_describe,
};
