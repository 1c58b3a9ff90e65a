/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The types that hold no number: text, bytes, labels and switches. */

#include <string.h>

#include "bigendian.h"
#include "rdd18_table.h"

static const uint8_t label_prefix[] = { 0x06, 0x0e, 0x2b, 0x34, 0x04, 0x01, 0x01 };

/* Text. */

size_t rdd18_string_length(const uint8_t *data, size_t size)
{
    const uint8_t *nul = memchr(data, 0, size);

    return nul ? (size_t)(nul - data) : size;
}

/* The size of the character at p if it is valid UTF-8, no control, and allowed in XML; else 0. */
static size_t printable_size(const uint8_t *p, size_t left)
{
    static const uint32_t least[] = { 0, 0, 0xa0, 0x800, 0x10000 };
    size_t size                   = p[0] >= 0xf0 ? 4 : p[0] >= 0xe0 ? 3 : 2;
    uint32_t code                 = p[0] & (0x7f >> size);

    if (p[0] < 0x80)
        return (p[0] >= ' ' && p[0] != 0x7f) || p[0] == '\t' || p[0] == '\n' || p[0] == '\r';
    if (p[0] < 0xc0 || p[0] > 0xf4 || size > left)
        return 0;
    for (size_t i = 1; i < size; i++) {
        if (p[i] >> 6 != 2)
            return 0;
        code = code << 6 | (p[i] & 0x3f);
    }
    if (code < least[size] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) || (code | 1) == 0xffff)
        return 0;
    return size;
}

static int is_escape(const uint8_t *p, size_t left, uint8_t *byte)
{
    const char *digits;

    if (left < 4 || p[0] != '\\' || p[1] != 'x')
        return 0;
    digits = (const char *)p + 2;
    return !rdd18_scan_hex(&digits, byte, 1) && *byte;
}

void rdd18_put_escaped(Rdd18Text *text, const uint8_t *data, size_t size)
{
    size_t start = 0;

    for (size_t i = 0; i < size;) {
        uint8_t byte;
        size_t step = is_escape(data + i, size - i, &byte) ? 0 : printable_size(data + i, size - i);

        if (!step) {
            rdd18_put(text, (const char *)data + start, i - start);
            rdd18_put_string(text, "\\x");
            rdd18_put_hex(text, data + i, 1);
            start = ++i;
        }
        i += step;
    }
    rdd18_put(text, (const char *)data + start, size - start);
}

void rdd18_append_unescaped(Rdd18Draft *draft, const char *text)
{
    const uint8_t *p = (const uint8_t *)text, *end = p + strlen(text);

    while (p < end) {
        uint8_t byte;

        if (is_escape(p, end - p, &byte))
            p += 4;
        else
            byte = *p++;
        rdd18_append(draft, byte, 1);
    }
}

static int string_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row, (void)value;
    return 1;
}

static void string_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    (void)row;
    rdd18_put_escaped(text, value->data, rdd18_string_length(value->data, value->size));
}

static int string_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    size_t seen = draft->old_size < sizeof(draft->old) ? draft->old_size : sizeof(draft->old);

    rdd18_append_unescaped(draft, text);
    if (row->size && draft->size > row->size)
        return ACQ_ERR_RANGE;
    /* A padded field keeps its size, and so do the frame and the track's samples. */
    if (rdd18_string_length(draft->old, seen) < seen)
        while (draft->size < draft->old_size)
            rdd18_append(draft, 0, 1);
    return 0;
}

static void string_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_put_string(text, row->size == 1 ? "one character" : "text");
    if (row->size > 1) {
        rdd18_put_string(text, " of up to ");
        rdd18_put_fixed(text, row->size, 0);
        rdd18_put_string(text, " bytes");
    }
}

const Rdd18Type rdd18_string = {
    .inspect  = string_inspect,
    .format   = string_format,
    .parse    = string_parse,
    .describe = string_describe,
};

/* Bytes. row is NULL for a value that the table lacks. */

static int hex_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    return !row->size || value->size == row->size;
}

static void hex_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, "0x");
    rdd18_put_hex(text, value->data, value->size);
}

static int hex_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    uint8_t byte;

    rdd18_skip_spaces(&text);
    if (!rdd18_skip(&text, "0x") && !rdd18_skip(&text, "0X"))
        return ACQ_ERR_SYNTAX;
    while (!rdd18_scan_hex(&text, &byte, 1))
        rdd18_append(draft, byte, 1);
    if (!rdd18_at_end(text))
        return ACQ_ERR_SYNTAX;
    return row && row->size && draft->size != row->size ? ACQ_ERR_RANGE : 0;
}

static void hex_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_put_string(text, "0x and ");
    if (row && row->size) {
        rdd18_put_fixed(text, INT64_C(2) * row->size, 0);
        rdd18_put_string(text, " hex digits");
    } else {
        rdd18_put_string(text, "two hex digits a byte");
    }
}

const Rdd18Type rdd18_hex = {
    .inspect  = hex_inspect,
    .format   = hex_format,
    .parse    = hex_parse,
    .describe = hex_describe,
};

/* SMPTE labels. */

static const Rdd18Code *find_label(const Rdd18Row *row, const uint8_t *label)
{
    if (memcmp(label, label_prefix, sizeof(label_prefix)) != 0)
        return NULL;
    return rdd18_find_code(row->codes, (uint64_t)be_read(label + 8, 4) << 32 | be_read(label + 12, 4));
}

static int label_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    if (value->size != RDD18_LABEL_SIZE)
        return 0;
    if (!find_label(row, value->data))
        value->kind = ACQ_RDD18_HEX;
    return 1;
}

static void label_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    rdd18_put_string(text, find_label(row, value->data)->word);
}

static int label_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    const Rdd18Code *code = rdd18_find_word(row->codes, text);

    if (!code)
        return hex_parse(&(Rdd18Row){ .size = RDD18_LABEL_SIZE }, text, draft);
    rdd18_append_bytes(draft, label_prefix, sizeof(label_prefix));
    rdd18_append(draft, code->version, 1);
    rdd18_append(draft, code->value, 8);
    return 0;
}

static void label_describe(const Rdd18Row *row, Rdd18Text *text)
{
    rdd18_describe_codes(text, row->codes);
    rdd18_put_string(text, ", or a label as 0x and 32 hex digits");
}

const Rdd18Type rdd18_label = {
    .inspect  = label_inspect,
    .format   = label_format,
    .parse    = label_parse,
    .describe = label_describe,
};

/* Booleans. */

int rdd18_parse_switch(const char *text)
{
    static const char *const words[] = { "off", "on", "false", "true", "no", "yes", "0", "1" };

    for (size_t i = 0; i < sizeof(words) / sizeof(*words); i++)
        if (rdd18_is_word(text, words[i]))
            return (int)(i & 1);
    return ACQ_ERR_SYNTAX;
}

static int switch_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row;
    return value->size == 1;
}

static void switch_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, value->data[0] ? "on" : "off");
}

static int switch_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    int on = rdd18_parse_switch(text);

    (void)row;
    if (on < 0)
        return on;
    rdd18_append(draft, on, 1);
    return 0;
}

static void switch_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, "on or off");
}

const Rdd18Type rdd18_switch = {
    .inspect  = switch_inspect,
    .format   = switch_format,
    .parse    = switch_parse,
    .describe = switch_describe,
};
