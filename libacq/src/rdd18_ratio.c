/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Ratios of two 32-bit integers, alone and as a matrix. */

#include "bigendian.h"
#include "rdd18_table.h"

#define RATIO_SIZE 8
/* A ratio is shown as a number if it has no more decimals than this. */
#define EXACT_DECIMALS 6
#define EXACT_UNITS    1000000

static void ratio_terms(const Rdd18Row *row, const AcqRdd18Value *value, size_t index, int64_t *num, int64_t *den)
{
    const uint8_t *p     = value->data + value->size - (value->count - index) * RATIO_SIZE;
    const uint8_t *above = row->flags & RDD18_REVERSED ? p + 4 : p, *below = row->flags & RDD18_REVERSED ? p : p + 4;

    *num = row->flags & RDD18_SIGNED ? be_read_signed(above, 4) : (int64_t)be_read(above, 4);
    *den = row->flags & RDD18_SIGNED ? be_read_signed(below, 4) : (int64_t)be_read(below, 4);
    if (row->flags & RDD18_SIGN_TAG && rdd18_context(value).unit < 0)
        *num = -*num;
}

static double ratio_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    int64_t num, den;

    ratio_terms(row, value, index, &num, &den);
    return (double)num / (double)den;
}

static void ratio_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    for (size_t i = 0; i < value->count; i++) {
        int64_t num, den;

        ratio_terms(row, value, i, &num, &den);
        rdd18_put(text, " ", i > 0);
        if (value->kind == ACQ_RDD18_NUMBER)
            rdd18_put_fixed(text, num * EXACT_UNITS / den, EXACT_DECIMALS);
        else
            rdd18_put_ratio(text, num, den);
    }
}

static int append_ratio(const Rdd18Row *row, const char **text, size_t column, Rdd18Draft *draft)
{
    int64_t num, den;
    int ret = rdd18_scan_ratio(text, row->flags & (RDD18_SIGNED | RDD18_MARKED) ? INT32_MAX : UINT32_MAX, &num, &den);

    (void)column;
    if (ret < 0)
        return ret;
    if (row->flags & RDD18_SIGN_TAG) {
        rdd18_set_gps_sign(row, num < 0, draft);
        num = num < 0 ? -num : num;
    }
    if (!(row->flags & RDD18_SIGNED) && (num < 0 || den < 0 || num > UINT32_MAX))
        return ACQ_ERR_RANGE;
    rdd18_append(draft, row->flags & RDD18_REVERSED ? den : num, 4);
    rdd18_append(draft, row->flags & RDD18_REVERSED ? num : den, 4);
    return 0;
}

static int ratio_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    int64_t num, den;

    if (value->size != RATIO_SIZE)
        return 0;
    ratio_terms(row, value, 0, &num, &den);
    if (den && row->flags & RDD18_DECIMAL && num * EXACT_UNITS % den)
        value->kind = ACQ_RDD18_RATIO;
    return den != 0 && !(row->flags & RDD18_MARKED && (num | den) > INT32_MAX);
}

static int ratio_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    int ret = append_ratio(row, &text, 0, draft);

    return ret < 0 || rdd18_at_end(text) ? ret : ACQ_ERR_SYNTAX;
}

static void ratio_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_put_string(text, row->flags & RDD18_DECIMAL ? "a number" : "a ratio n/d or a number");
    if (!(row->flags & (RDD18_SIGNED | RDD18_SIGN_TAG)))
        rdd18_put_string(text, ", not negative");
}

const Rdd18Type rdd18_ratio = {
    .context  = rdd18_gps_context,
    .inspect  = ratio_inspect,
    .number   = ratio_number,
    .ratio    = ratio_terms,
    .format   = ratio_format,
    .parse    = ratio_parse,
    .describe = ratio_describe,
};

static int matrix_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    if (rdd18_count_elements(row, value, RATIO_SIZE) < 0)
        return 0;
    value->count = row->count;
    for (size_t i = 0; i < value->count; i++) {
        int64_t num, den;

        ratio_terms(row, value, i, &num, &den);
        if (!den)
            return 0;
    }
    return 1;
}

static int matrix_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    return rdd18_parse_array(row, text, draft, 1, RATIO_SIZE, append_ratio);
}

static void matrix_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_put_fixed(text, row->count, 0);
    rdd18_put_string(text, " ratios or numbers");
}

const Rdd18Type rdd18_matrix = {
    .inspect  = matrix_inspect,
    .number   = ratio_number,
    .ratio    = ratio_terms,
    .format   = ratio_format,
    .parse    = matrix_parse,
    .describe = matrix_describe,
};
