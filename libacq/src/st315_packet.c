/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The coding of ST 315's identifiers and values, binary and ASCII. */

#include <math.h>
#include <string.h>

#include "bigendian.h"
#include "st315_packet.h"

#define ASCII_DIGITS   8
#define ASCII_DECIMALS 6

/* By 2 * drop frame + second field. */
static const char time_separators[4] = { '.', ':', ',', ';' };

static const int32_t powers_of_ten[] = { 1, 10, 100, 1000, 10000, 100000, 1000000, 10000000 };

/* Returns -1 for anything but digits. */
static int32_t read_digits(const uint8_t *p, int count)
{
    int32_t number = 0;

    for (int i = 0; i < count; i++) {
        if (p[i] < '0' || p[i] > '9')
            return -1;
        number = number * 10 + p[i] - '0';
    }
    return number;
}

static void write_digits(uint8_t *p, int count, int32_t number)
{
    for (; count; number /= 10)
        p[--count] = '0' + number % 10;
}

int st315_read_ascii_id(const uint8_t *p)
{
    int id = read_digits(p, 3);

    return id < ST315_PARAMETERS ? id : -1;
}

void st315_write_id(uint8_t *out, int form, int id)
{
    if (form == ACQ_ST315_ASCII)
        write_digits(out, 3, id);
    else
        out[0] = id;
}

int st315_open(St315Packet *packet, const uint8_t *data, size_t size)
{
    int form, parameters_size;

    if (size <= ST315_CAMERA)
        return ACQ_ERR_TRUNCATED;
    form = data[ST315_FORM] & 3;
    if (memcmp(data, st315_label, ST315_LABEL_SIZE) != 0 || form > ACQ_ST315_ASCII)
        return ACQ_ERR_INVALID;
    parameters_size = (int)size - st315_parameter_offset(form, 0);
    if (parameters_size < 0 || parameters_size % st315_parameter_size(form))
        return ACQ_ERR_TRUNCATED;
    *packet = (St315Packet){
        .data   = data,
        .size   = (int)size,
        .form   = form,
        .camera = form == ACQ_ST315_ASCII ? st315_read_ascii_id(data + ST315_CAMERA) : data[ST315_CAMERA],
        .count  = parameters_size / st315_parameter_size(form),
    };
    return packet->camera < 0 ? ACQ_ERR_INVALID : 0;
}

int st315_next(const uint8_t *frame, size_t size, size_t *offset, St315Packet *packet)
{
    const uint8_t *prefix = frame + *offset;
    size_t left           = size - *offset;
    int ret;

    if (left < ST315_PREFIX_SIZE || prefix[1] > left - ST315_PREFIX_SIZE)
        return ACQ_ERR_TRUNCATED;
    ret = st315_open(packet, prefix + ST315_PREFIX_SIZE, prefix[1]);
    if (ret < 0)
        return ret;
    *offset += ST315_PREFIX_SIZE + prefix[1];
    return prefix[0];
}

static int read_ascii_number(const uint8_t *p, double *value)
{
    const uint8_t *point = memchr(p + 2, '.', ASCII_DIGITS - 1);
    int whole_digits     = point ? (int)(point - p) - 1 : ASCII_DIGITS;
    int decimals         = point ? ASCII_DIGITS - 1 - whole_digits : 0;
    int32_t whole        = read_digits(p + 1, whole_digits);
    int32_t fraction     = point ? read_digits(point + 1, decimals) : 0;

    if ((p[0] != '+' && p[0] != '-') || whole < 0 || fraction < 0)
        return ACQ_ERR_INVALID;
    *value = (double)(whole * powers_of_ten[decimals] + fraction) / powers_of_ten[decimals];
    if (p[0] == '-')
        *value = -*value;
    return 0;
}

static int write_ascii_number(uint8_t *p, double value)
{
    for (int decimals = ASCII_DECIMALS; decimals >= 0; decimals--) {
        double scaled    = round(fabs(value) * powers_of_ten[decimals]);
        int whole_digits = decimals ? ASCII_DIGITS - 1 - decimals : ASCII_DIGITS;

        if (scaled > (decimals ? powers_of_ten[ASCII_DIGITS - 1] - 1 : ST315_MAX_NUMBER))
            continue;
        p[0] = value < 0 && scaled > 0 ? '-' : '+';
        write_digits(p + 1, whole_digits, (int32_t)scaled / powers_of_ten[decimals]);
        if (decimals) {
            p[1 + whole_digits] = '.';
            write_digits(p + 2 + whole_digits, decimals, (int32_t)scaled);
        }
        return 0;
    }
    return ACQ_ERR_RANGE;
}

static int read_ascii_time(const uint8_t *p, double *value)
{
    const char *separator = memchr(time_separators, p[6], sizeof(time_separators));
    AcqSt315Time time     = {
            .hours   = read_digits(p, 2),
            .minutes = read_digits(p + 2, 2),
            .seconds = read_digits(p + 4, 2),
            .frames  = read_digits(p + 7, 2),
    };

    if (!separator)
        return ACQ_ERR_INVALID;
    time.drop_frame   = (int)(separator - time_separators) >> 1;
    time.second_field = (int)(separator - time_separators) & 1;
    return acq_st315_join_time(&time, value) < 0 ? ACQ_ERR_INVALID : 0;
}

static void write_ascii_time(uint8_t *p, const AcqSt315Time *time)
{
    write_digits(p, 6, (time->hours * 100 + time->minutes) * 100 + time->seconds);
    p[6] = time_separators[2 * time->drop_frame + time->second_field];
    write_digits(p + 7, 2, time->frames);
}

static inline double read_float(const uint8_t *p)
{
    uint32_t bits = p[0] | p[1] << 8 | p[2] << 16 | (uint32_t)p[3] << 24;
    float number;

    memcpy(&number, &bits, sizeof(number));
    /* The standard's limit is no float, and rounds to the next number up. */
    return fabsf(number) == (float)ST315_MAX_NUMBER ? copysign(ST315_MAX_NUMBER, number) : number;
}

int st315_parameter_value(const St315Packet *packet, int index, double *value)
{
    const uint8_t *p = packet->data + st315_value_offset(packet->form, index);
    int id           = st315_parameter_id(packet, index);

    if (id < 0)
        return ACQ_ERR_INVALID;
    if (packet->form == ACQ_ST315_ASCII)
        return id == ACQ_ST315_TIMECODE ? read_ascii_time(p, value) : read_ascii_number(p, value);
    if (id == ACQ_ST315_TIMECODE) {
        *value = be_read(p, 4);
        return st315_check_range(id, *value) < 0 ? ACQ_ERR_INVALID : 0;
    }
    *value = read_float(p);
    return isfinite(*value) ? 0 : ACQ_ERR_INVALID;
}

int st315_write_value(uint8_t *out, int form, int id, double value)
{
    AcqSt315Time time;
    uint32_t bits;
    float number;

    if (st315_check_range(id, value) < 0)
        return ACQ_ERR_RANGE;
    if (id == ACQ_ST315_TIMECODE) {
        acq_st315_split_time(value, &time);
        if (form == ACQ_ST315_ASCII)
            write_ascii_time(out, &time);
        else
            be_write(out, 4, (uint32_t)value);
        return 0;
    }
    if (form == ACQ_ST315_ASCII)
        return write_ascii_number(out, value);
    number = (float)value;
    memcpy(&bits, &number, sizeof(bits));
    for (int i = 0; i < 4; i++)
        out[i] = bits >> 8 * i & 0xff;
    return 0;
}

int st315_check_values(const St315Packet *packet)
{
    for (int i = 0; i < packet->count; i++) {
        int id = st315_parameter_id(packet, i);
        double value;

        if (!st315_is_defined(id))
            continue;
        if (packet->form == ACQ_ST315_BINARY && id != ACQ_ST315_TIMECODE)
            value = read_float(packet->data + st315_value_offset(ACQ_ST315_BINARY, i));
        else if (st315_parameter_value(packet, i, &value) < 0)
            return ACQ_ERR_RANGE;
        if (id != ACQ_ST315_TIMECODE && !(value >= st315_min(id) && value <= st315_max(id)))
            return ACQ_ERR_RANGE;
    }
    return 0;
}
