/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Sony's gyro and accelerometer samples, and their axes. */

#include <math.h>
#include <stdlib.h>

#include "bigendian.h"
#include "rdd18_table.h"

#define AXES           3
#define SAMPLE_SIZE    6
#define SAMPLES_AT     8
#define RADIAN_DEGREES 57.29577951308232
#define GRAVITY        9.80665

/* Both sets have their tags at the same distances below that of the samples. */
enum {
    SCALE_BELOW = 2,
    UNIT_BELOW  = 3
};

static Rdd18Context motion_context(const Rdd18Row *row, const AcqKlv *set)
{
    const Rdd18Row *scale_row = rdd18_find_row(row->set, row->item.tag - SCALE_BELOW, row->item.index - SCALE_BELOW);
    Rdd18Context context      = { .unit = 1 };
    AcqRdd18Value scale;
    AcqKlvItem item;

    if (rdd18_find_tag(set, row->item.tag - UNIT_BELOW, &item) && item.length == 1 && item.value[0])
        context.unit = row->set == RDD18_SET_gyro ? RADIAN_DEGREES : 1 / GRAVITY;
    if (rdd18_find_tag(set, scale_row->item.tag, &item) && rdd18_inspect(scale_row, set, &item, &scale))
        acq_rdd18_number(&scale, 0, &context.scale);
    return context;
}

static double step_of(Rdd18Context context)
{
    return context.unit / context.scale;
}

static int read_sample(const AcqRdd18Value *value, size_t index)
{
    return be_read_signed(value->data + SAMPLES_AT + 2 * index, 2);
}

static int motion_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    int samples = rdd18_count_elements(row, value, SAMPLE_SIZE);

    value->count   = (size_t)samples * AXES;
    value->columns = AXES;
    return samples >= 0 && rdd18_context(value).scale > 0;
}

static double motion_number(const Rdd18Row *row, const AcqRdd18Value *value, size_t index)
{
    Rdd18Context context = rdd18_context(value);

    (void)row;
    return read_sample(value, index) * context.unit / context.scale;
}

/* clang-format off */
#define GROUP(a, b, c) { '0' + (a), '0' + (b), '0' + (c), (c) ? 3 : (b) ? 2 : (a) != 0 }
#define TEN(a, b)      GROUP(a, b, 0), GROUP(a, b, 1), GROUP(a, b, 2), GROUP(a, b, 3), GROUP(a, b, 4), \
                       GROUP(a, b, 5), GROUP(a, b, 6), GROUP(a, b, 7), GROUP(a, b, 8), GROUP(a, b, 9)
#define HUNDRED(a)     TEN(a, 0), TEN(a, 1), TEN(a, 2), TEN(a, 3), TEN(a, 4), \
                       TEN(a, 5), TEN(a, 6), TEN(a, 7), TEN(a, 8), TEN(a, 9)
/* Three digits, and how many are left without trailing zeros. The last row is only read over. */
static const char groups[1001][4] = {
    HUNDRED(0), HUNDRED(1), HUNDRED(2), HUNDRED(3), HUNDRED(4),
    HUNDRED(5), HUNDRED(6), HUNDRED(7), HUNDRED(8), HUNDRED(9),
};
/* clang-format on */

#define GROUP_DECIMALS 6

/* rdd18_write_fixed() for millionths below 1000, which the sensors' values are, in a third of the steps. */
static inline char *write_millionths(char *out, uint32_t millionths)
{
    uint32_t thousandths = millionths / 1000, whole = thousandths / 1000;
    const char *high = groups[thousandths - 1000 * whole], *low = groups[millionths - 1000 * thousandths];
    size_t zeros = (whole < 100) + (whole < 10);
    int decimals = low[3] + (high[3] | 3 * !!low[3]);

    memcpy(out, (const char *)groups + 4 * whole + zeros, 4);
    out += 3 - zeros;
    *out = '.';
    memcpy(out + 1, high, 4);
    memcpy(out + 4, low, 4);
    return out + decimals + !!decimals;
}

/* Most of an export is these numbers, so all get the decimals that tell two steps apart, with no search. */
static void motion_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    const uint8_t *in = value->data + SAMPLES_AT, *end = value->data + value->size;
    double step    = step_of(rdd18_context(value));
    int decimals   = 0;
    uint64_t limit = 0, to_millionths = 0;

    (void)row;
    while (step * rdd18_powers_of_ten[decimals] < 1.001)
        decimals++;
    step *= rdd18_powers_of_ten[decimals];
    if (decimals <= GROUP_DECIMALS) {
        limit         = (uint64_t)rdd18_powers_of_ten[decimals + 3];
        to_millionths = (uint64_t)rdd18_powers_of_ten[GROUP_DECIMALS - decimals];
    }
    while (in < end) {
        char chunk[64 * (2 + RDD18_NUMBER_SIZE)], *p = chunk;
        const uint8_t *stop = end - in > 2 * 64 ? in + 2 * 64 : end;

        for (; in < stop; in += 2) {
            int sample    = be_read_signed(in, 2);
            int64_t units = (int64_t)(abs(sample) * step + 0.5);

            *p = '-';
            p += sample < 0;
            p    = (uint64_t)units < limit ? write_millionths(p, (uint32_t)(units * to_millionths))
                                           : rdd18_write_fixed(p, units, decimals);
            *p++ = ' ';
        }
        rdd18_put(text, chunk, p - chunk - (in == end));
    }
}

static int append_sample(const Rdd18Row *row, const char **text, size_t column, Rdd18Draft *draft)
{
    double number;
    int ret = rdd18_scan_number(text, &number);

    (void)row, (void)column;
    if (ret < 0)
        return ret;
    number = round(number / step_of(draft->context));
    if (number < INT16_MIN || number > INT16_MAX)
        return ACQ_ERR_RANGE;
    rdd18_append(draft, (int64_t)number, 2);
    return 0;
}

static int motion_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    /* Samples need a scale. These are the FX3's: 65.5 and 8192, as floats. */
    if (draft->context.scale == 0) {
        int is_gyro = row->set == RDD18_SET_gyro;

        draft->context.scale  = is_gyro ? 65.5 : 8192;
        draft->companion_tag  = row->item.tag - SCALE_BELOW;
        draft->companion_size = 4;
        be_write(draft->companion, 4, is_gyro ? 0x42830000 : 0x46000000);
    }
    return rdd18_parse_array(row, text, draft, AXES, SAMPLE_SIZE, append_sample);
}

static void motion_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, "numbers in groups of 3, within 32767 steps of the scale");
}

const Rdd18Type rdd18_motion = {
    .context  = motion_context,
    .inspect  = motion_inspect,
    .number   = motion_number,
    .format   = motion_format,
    .parse    = motion_parse,
    .describe = motion_describe,
};

/* A nibble a column, the lowest first: +x -x +y -y +z -z. Shown as XYZ, with a small letter for a reversed axis. */

static const char axis_letters[] = "XxYyZz";

static unsigned axis_of(const AcqRdd18Value *value, int column)
{
    return be_read(value->data, 2) >> 4 * column & 15;
}

static int axes_inspect(const Rdd18Row *row, AcqRdd18Value *value)
{
    (void)row;
    if (value->size != 2)
        return 0;
    for (int i = 0; i < AXES; i++)
        if (axis_of(value, i) >= 2 * AXES)
            return 0;
    return !axis_of(value, AXES);
}

static void axes_format(const Rdd18Row *row, const AcqRdd18Value *value, Rdd18Text *text)
{
    (void)row;
    for (int i = 0; i < AXES; i++)
        rdd18_put(text, &axis_letters[axis_of(value, i)], 1);
}

static int axes_parse(const Rdd18Row *row, const char *text, Rdd18Draft *draft)
{
    unsigned raw = 0;

    (void)row;
    rdd18_skip_spaces(&text);
    for (int i = 0; i < AXES; i++, text++) {
        unsigned axis = 0;

        while (axis_letters[axis] != *text)
            if (++axis == 2 * AXES)
                return ACQ_ERR_SYNTAX;
        raw |= axis << 4 * i;
    }
    rdd18_append(draft, raw, 2);
    return rdd18_at_end(text) ? 0 : ACQ_ERR_SYNTAX;
}

static void axes_describe(const Rdd18Row *row, Rdd18Text *text)
{
    (void)row;
    rdd18_put_string(text, "three of X, Y and Z, in lower case for a reversed axis");
}

const Rdd18Type rdd18_axes = {
    .inspect  = axes_inspect,
    .format   = axes_format,
    .parse    = axes_parse,
    .describe = axes_describe,
};
