/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The fields of a Cooke /i record. Most are groups of 6 bits, each in a byte 01xxxxxx. */

#include <math.h>
#include <string.h>

#include "rdd18_table.h"

#define RECORD_SIZE   41
#define SERIAL_SIZE   9
#define TAG_UNIT      0xe203
#define TENTH_INCH_MM 2.54
#define FAR_AWAY      0xffffff
#define PUPIL_SIGN    0x800

/* The iris ring's two bytes are no groups: 7 bits of the mark, then its top bit in bit 6 and the tenths. */
enum {
    AT_MARK   = 7,
    AT_TENTHS = 8,
    AT_S      = 29,
    AT_SERIAL = 30
};

static const uint8_t blank_record[RECORD_SIZE + 1] = "d@@@@@@\x80\x80@@@@@@@@@@@@@@@@@@@@S         \n\r";

static int is_record(const AcqRdd18Value *value)
{
    if (value->size != RECORD_SIZE || value->data[0] != 'd' || value->data[AT_S] != 'S')
        return 0;
    for (int i = 1; i < AT_S; i++)
        if (i != AT_MARK && i != AT_TENTHS && value->data[i] >> 6 != 1)
            return 0;
    return 1;
}

static int32_t field_max(const Rdd18Row *row)
{
    if (row->at == AT_MARK || row->at == AT_TENTHS)
        return row->at == AT_MARK ? 0xff : 0xf;
    return row->flags & RDD18_DISTANCE ? FAR_AWAY - 1 : row->flags & RDD18_SIGNED ? PUPIL_SIGN - 1 : 0xfff;
}

static int32_t field_min(const Rdd18Row *row)
{
    return row->flags & RDD18_SIGNED ? -field_max(row) : 0;
}

static int32_t read_field(const Rdd18Row *row, const uint8_t *record)
{
    int32_t raw = 0;

    if (row->at == AT_MARK)
        return (record[AT_MARK] & 0x7f) | (record[AT_TENTHS] & 0x40) << 1;
    if (row->at == AT_TENTHS)
        return record[AT_TENTHS] & 0xf;
    for (unsigned i = 0; i < row->size; i++)
        raw = raw << 6 | (record[row->at + i] & 0x3f);
    return row->flags & RDD18_SIGNED && raw & PUPIL_SIGN ? PUPIL_SIGN - raw : raw;
}

static void write_field(const Rdd18Row *row, uint8_t *record, int32_t raw)
{
    if (row->at == AT_MARK) {
        record[AT_MARK]   = (record[AT_MARK] & 0x80) | (raw & 0x7f);
        record[AT_TENTHS] = (record[AT_TENTHS] & ~0x40) | (raw & 0x80) >> 1;
    } else if (row->at == AT_TENTHS) {
        record[AT_TENTHS] = (record[AT_TENTHS] & 0xf0) | raw;
    } else {
        raw = raw < 0 ? PUPIL_SIGN - raw : raw;
        for (unsigned i = row->size; i > 0; raw >>= 6)
            record[row->at + --i] = 0x40 | (raw & 0x3f);
    }
}

static Rdd18Context field_context(const Rdd18Row *row, const AcqKlv *set)
{
    AcqKlvItem unit;
    int imperial =
        row->flags & RDD18_DISTANCE && rdd18_find_tag(set, TAG_UNIT, &unit) && unit.length == 1 && unit.value[0] == 1;

    return (Rdd18Context){ .unit = imperial ? TENTH_INCH_MM : 1 };
}

static int field_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    if (!is_record(value))
        return 0;
    if (read_field(row, value->data) == FAR_AWAY) {
        value->kind  = ACQ_RDD18_WORD;
        value->count = 0;
    }
    return 1;
}

static double field_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    (void)index;
    return read_field(row, value->data) * rdd18_context(value).unit / row->divisor;
}

static void field_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    /* Five decimals hold a tenth of an inch exactly. */
    if (value->kind == ACQ_RDD18_WORD)
        rdd18_put_string(text, "infinity");
    else
        rdd18_put_fixed(text, llround(field_number(row, value, 0) * 1e5), 5);
}

static int field_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    uint8_t record[RECORD_SIZE];
    double raw = FAR_AWAY;

    if (!(row->flags & RDD18_DISTANCE) || !rdd18_is_word(text, "infinity")) {
        int ret = rdd18_parse_number(text, &raw);

        if (ret < 0)
            return ret;
        raw = round(raw * row->divisor / draft->context.unit);
        if (raw < field_min(row) || raw > field_max(row))
            return ACQ_ERR_RANGE;
    }
    memcpy(record, draft->old_size ? draft->old : blank_record, RECORD_SIZE);
    write_field(row, record, (int32_t)raw);
    rdd18_append_bytes(draft, record, RECORD_SIZE);
    return 0;
}

static void field_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_describe_range(text, field_min(row) / row->divisor, field_max(row) / row->divisor);
    if (row->flags & RDD18_DISTANCE)
        rdd18_put_string(text, ", or infinity");
}

const Rdd18Type rdd18_cooke_number = {
    .context  = field_context,
    .inspect  = field_inspect,
    .number   = field_number,
    .format   = field_format,
    .parse    = field_parse,
    .describe = field_describe,
};

static size_t serial_length(const uint8_t *record)
{
    size_t length = rdd18_string_length(record + AT_SERIAL, SERIAL_SIZE);

    while (length && record[AT_SERIAL + length - 1] == ' ')
        length--;
    return length;
}

/* The serial number is the last field, so a blank one just ends the record's values. */
static int serial_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row;
    return is_record(value) && serial_length(value->data);
}

static void serial_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    (void)row;
    rdd18_put_escaped(text, value->data + AT_SERIAL, serial_length(value->data));
}

static int serial_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    const uint8_t *record = draft->old_size ? draft->old : blank_record;

    (void)row;
    rdd18_append_bytes(draft, record, AT_SERIAL);
    rdd18_append_unescaped(draft, text);
    if (draft->size > AT_SERIAL + SERIAL_SIZE)
        return ACQ_ERR_RANGE;
    while (draft->size < AT_SERIAL + SERIAL_SIZE)
        rdd18_append(draft, ' ', 1);
    rdd18_append_bytes(draft, record + draft->size, RECORD_SIZE - draft->size);
    return 0;
}

static void serial_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_string.describe(&(Rdd18Row){ .size = SERIAL_SIZE }, text);
}

const Rdd18Type rdd18_cooke_serial = {
    .inspect  = serial_inspect,
    .format   = serial_format,
    .parse    = serial_parse,
    .describe = serial_describe,
};

int rdd18_blank_cooke_serial(uint8_t *record, size_t size)
{
    if (!is_record(&(AcqRdd18Value){ .data = record, .size = size }))
        return 0;
    memset(record + AT_SERIAL, ' ', SERIAL_SIZE);
    return 1;
}
