/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The fields of the record that an ALEXA Mini puts in its lens set. Each has 32 bits, and all ones means unset. */

#include <math.h>
#include <string.h>

#include "bigendian.h"
#include "rdd18_table.h"

#define TAG_RECORD      0x8200
#define RECORD_SIZE     256
#define FIELD_SIZE      4
#define UNSET           UINT32_MAX
#define AT_FOCAL_LENGTH 0xa8
#define AT_T_NUMBER     0xac
#define AT_VERSION      0xfc

int rdd18_is_arri_record(size_t size)
{
    return size >= RECORD_SIZE && size <= RDD18_MAX_RECORD_SIZE;
}

static int is_float(const Rdd18Row *row, const uint8_t *record)
{
    uint32_t version = be_read(record + AT_VERSION, FIELD_SIZE);

    return row->flags & RDD18_ONCE_FLOAT && (version >> 16 ? version >> 16 : version) < 3;
}

/* Without a lens that reports, the focus is all ones too. */
static int is_infinite(const Rdd18Row *row, const uint8_t *record)
{
    uint32_t focal_length = be_read(record + AT_FOCAL_LENGTH, FIELD_SIZE);
    uint32_t t_number     = be_read(record + AT_T_NUMBER, FIELD_SIZE);

    return row->flags & RDD18_DISTANCE && be_read(record + row->at, FIELD_SIZE) == UNSET &&
           ((focal_length && focal_length != UNSET) || (t_number && t_number != UNSET));
}

/* Returns whether the field holds a number. A closed iris is negative, and has none. */
static int read_field(const Rdd18Row *row, const uint8_t *record, int32_t *steps)
{
    uint32_t bits = be_read(record + row->at, FIELD_SIZE);
    float number;

    if (row->flags & RDD18_SIGNED) {
        *steps = be_read_signed(record + row->at + 2, 2);
        return bits != UNSET;
    }
    *steps = be_read_signed(record + row->at, FIELD_SIZE);
    if (is_float(row, record)) {
        memcpy(&number, &bits, sizeof(number));
        *steps = number > 0 && number < 1e9f ? (int32_t)lrintf(number) : 0;
    }
    return *steps >= !!(row->flags & RDD18_NOT_ZERO);
}

static int field_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    int32_t steps;

    if (!rdd18_is_arri_record(value->size))
        return 0;
    if (!is_infinite(row, value->data))
        return read_field(row, value->data, &steps);
    value->kind  = ACQ_RDD18_WORD;
    value->count = 0;
    return 1;
}

static double field_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    int32_t steps;

    (void)index;
    read_field(row, value->data, &steps);
    return steps / row->divisor;
}

/* In its lowest terms, so that 20000 microseconds read 1/50. */
static void field_ratio(const Rdd18Row *row, const AcqRdd18Value *value, size_t index, int64_t *num, int64_t *den)
{
    int32_t steps;

    (void)index;
    read_field(row, value->data, &steps);
    *num = steps;
    *den = (int64_t)row->divisor;
    for (int prime = 2; prime <= 5; prime += 3)
        for (; !(*num % prime) && !(*den % prime); *den /= prime)
            *num /= prime;
}

static void field_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    int64_t num, den;

    if (value->kind == ACQ_RDD18_WORD) {
        rdd18_put_string(text, "infinity");
    } else if (value->kind == ACQ_RDD18_RATIO) {
        field_ratio(row, value, 0, &num, &den);
        rdd18_put_ratio(text, num, den);
    } else {
        rdd18_put_fixed(text, llround(field_number(row, value, 0) * 1000), 3);
    }
}

static int encode_field(const Rdd18Row *row, const uint8_t *record, const char *text, uint32_t *bits)
{
    const int is_signed = !!(row->flags & RDD18_SIGNED);
    double number;
    int ret;

    *bits = UNSET;
    if (row->flags & RDD18_DISTANCE && rdd18_is_word(text, "infinity"))
        return 0;
    if ((ret = rdd18_parse_number(text, &number)) < 0)
        return ret;
    number = round(number * row->divisor);
    if (number < (is_signed ? INT16_MIN : 0) || number > (is_signed ? INT16_MAX : INT32_MAX))
        return ACQ_ERR_RANGE;
    *bits = is_signed ? (uint16_t)(int16_t)number : (uint32_t)number;
    if (is_float(row, record))
        memcpy(bits, &(float){ (float)number }, sizeof(*bits));
    return 0;
}

/* Only a record that is there is edited. */
static int field_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    uint32_t bits;
    int ret = encode_field(row, draft->old, text, &bits);

    if (ret < 0)
        return ret;
    rdd18_append_bytes(draft, draft->old, draft->old_size);
    if (draft->out)
        be_write(draft->out + row->at, FIELD_SIZE, bits);
    return 0;
}

const Rdd18Type rdd18_arri = {
    .inspect = field_inspect,
    .number  = field_number,
    .ratio   = field_ratio,
    .format  = field_format,
    .parse   = field_parse,
};

static int is_known(size_t at)
{
    for (const Rdd18Row *row = rdd18_find_row(RDD18_SET_lens, TAG_RECORD, 0); row; row = rdd18_next_field(row))
        if (at - row->at < FIELD_SIZE)
            return 1;
    return at - AT_VERSION < FIELD_SIZE;
}

void rdd18_unset_arri_field(const Rdd18Row *row, uint8_t *record, size_t size)
{
    if (row)
        be_write(record + row->at, FIELD_SIZE, row->flags & RDD18_DISTANCE ? 0 : UNSET);
    for (size_t at = 0; at < size && !row; at++)
        if (!is_known(at))
            record[at] = 0xff;
}
