/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ST 315's parameters: their names, their limits and their text. */

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rdd18_text.h"
#include "st315_packet.h"

/* clang-format off */
#define OBJECT(n)  "object" #n "_x_m", "object" #n "_y_m", "object" #n "_z_m"
#define USERS(n)   "user_" #n "0", "user_" #n "1", "user_" #n "2", "user_" #n "3", "user_" #n "4", \
                   "user_" #n "5", "user_" #n "6", "user_" #n "7", "user_" #n "8", "user_" #n "9"

static const char names[ACQ_ST315_ID_COUNT][18] = {
    [ACQ_ST315_X] = "x_m", "y_m", "z_m", "pan_deg", "tilt_deg", "roll_deg",
    "longitude_deg", "latitude_deg", "altitude_m", "vertical_fov_deg", "focus_distance_m", "f_number",
    [ACQ_ST315_TIMECODE] = "timecode",
    [ACQ_ST315_OBJECTS] =
    OBJECT(1), OBJECT(2),  OBJECT(3),  OBJECT(4),  OBJECT(5),  OBJECT(6),  OBJECT(7),  OBJECT(8),
    OBJECT(9), OBJECT(10), OBJECT(11), OBJECT(12), OBJECT(13), OBJECT(14), OBJECT(15), OBJECT(16),
    [ACQ_ST315_USER] = "user_64", "user_65", "user_66", "user_67", "user_68", "user_69",
    USERS(7),  USERS(8),  USERS(9),  USERS(10), USERS(11), USERS(12), USERS(13), USERS(14), USERS(15),
    USERS(16), USERS(17), USERS(18), USERS(19), USERS(20), USERS(21), USERS(22), USERS(23), USERS(24),
    "user_250", "user_251", "user_252", "user_253", "user_254", "user_255",
    [ACQ_ST315_CAMERA_ID] = "camera_id",
};
/* clang-format on */

const char *acq_st315_name(int id)
{
    return id >= 0 && id < ACQ_ST315_ID_COUNT && names[id][0] ? names[id] : NULL;
}

int acq_st315_id_at(int index)
{
    int id = index;

    if (index <= 0 || index >= ST315_PARAMETERS)
        return index ? ACQ_ERR_NOT_FOUND : ACQ_ST315_CAMERA_ID;
    /* A reserved ID lies on each side of the time address. */
    id += id > ACQ_ST315_F_NUMBER;
    id += id > ACQ_ST315_TIMECODE;
    return id < ST315_PARAMETERS ? id : ACQ_ERR_NOT_FOUND;
}

int acq_st315_id(const char *name)
{
    for (int id = 0; id < ACQ_ST315_ID_COUNT; id++)
        if (names[id][0] && !strcmp(names[id], name))
            return id;
    return ACQ_ERR_NOT_FOUND;
}

int acq_st315_range(int id, double *min, double *max)
{
    if (id < 0 || id >= ACQ_ST315_ID_COUNT || id == ACQ_ST315_TIMECODE)
        return ACQ_ERR_NOT_FOUND;
    *max = st315_max(id);
    *min = st315_min(id);
    return 0;
}

int st315_check_range(int id, double value)
{
    AcqSt315Time time;
    double min, max;

    if (id == ACQ_ST315_TIMECODE)
        return acq_st315_split_time(value, &time);
    if (acq_st315_range(id, &min, &max) < 0)
        return ACQ_ERR_NOT_FOUND;
    return value >= min && value <= max && (id != ACQ_ST315_CAMERA_ID || value == floor(value)) ? 0 : ACQ_ERR_RANGE;
}

static int is_time(const AcqSt315Time *t)
{
    return t->hours >= 0 && t->hours < 24 && t->minutes >= 0 && t->minutes < 60 && t->seconds >= 0 && t->seconds < 60 &&
           t->frames >= 0 && t->frames < 30;
}

static int from_bcd(uint32_t bcd)
{
    return (bcd & 15) > 9 ? -1 : (int)((bcd >> 4) * 10 + (bcd & 15));
}

static uint32_t to_bcd(int number)
{
    return (uint32_t)(number / 10 << 4 | number % 10);
}

int acq_st315_split_time(double value, AcqSt315Time *time)
{
    uint32_t bits;

    if (!(value >= 0 && value <= UINT32_MAX) || value != floor(value))
        return ACQ_ERR_RANGE;
    bits  = (uint32_t)value;
    *time = (AcqSt315Time){
        .hours        = from_bcd(bits & 0x3f),
        .minutes      = from_bcd(bits >> 8 & 0x7f),
        .seconds      = from_bcd(bits >> 16 & 0x7f),
        .frames       = from_bcd(bits >> 24 & 0x3f),
        .second_field = (int)(bits >> 23 & 1),
        .drop_frame   = (int)(bits >> 30 & 1),
        .color_frame  = (int)(bits >> 31),
    };
    return is_time(time) ? 0 : ACQ_ERR_RANGE;
}

int acq_st315_join_time(const AcqSt315Time *time, double *value)
{
    if (!is_time(time))
        return ACQ_ERR_RANGE;
    *value = to_bcd(time->hours) | to_bcd(time->minutes) << 8 | to_bcd(time->seconds) << 16 |
             to_bcd(time->frames) << 24 | (time->second_field ? 1U << 23 : 0) | (time->drop_frame ? 1U << 30 : 0) |
             (time->color_frame ? 1U << 31 : 0);
    return 0;
}

static int format_time(double value, char *text)
{
    AcqSt315Time t;

    if (acq_st315_split_time(value, &t) < 0)
        return ACQ_ERR_RANGE;
    return snprintf(text, ACQ_ST315_TEXT_SIZE, "%02d:%02d:%02d%c%02d%s", t.hours, t.minutes, t.seconds,
                    t.drop_frame ? ';' : ':', t.frames, t.second_field ? ".1" : "");
}

/* For the very large and the very small. */
static int format_with_exponent(char *text, double value, int is_float)
{
    char printed[2 * ACQ_ST315_TEXT_SIZE];
    int length = 0;

    for (int decimals = 0; decimals < DBL_DECIMAL_DIG; decimals++) {
        double back;

        snprintf(printed, sizeof(printed), "%.*e", decimals, value);
        back = strtod(printed, NULL);
        if (is_float ? fabs(back) <= FLT_MAX && (float)back == (float)value : back == value)
            break;
    }
    for (const char *p = printed; *p; p++)
        if (strchr("0123456789e+-", *p))
            text[length++] = *p;
        else if (length && text[length - 1] != '.')
            text[length++] = '.';
    text[length] = 0;
    return length;
}

int acq_st315_format(int id, double value, char text[ACQ_ST315_TEXT_SIZE])
{
    double size = fabs(value), scale = 1;
    int is_float;

    if (id == ACQ_ST315_TIMECODE)
        return format_time(value, text);
    if (!isfinite(value))
        return ACQ_ERR_RANGE;
    is_float = size <= FLT_MAX && (float)size == size;
    for (int decimals = 0; decimals <= 18 && size * scale < 1e15; decimals++) {
        double scaled = round(size * scale);

        if (is_float ? (float)(scaled / scale) == (float)size : scaled / scale == size) {
            char *end = rdd18_write_fixed(text, (int64_t)copysign(scaled, value), decimals);

            *end = 0;
            return (int)(end - text);
        }
        scale *= 10;
    }
    return format_with_exponent(text, value, is_float);
}

static int is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static int parse_time(const char *p, double *value)
{
    AcqSt315Time time = { 0 };
    int *parts[]      = { &time.hours, &time.minutes, &time.seconds, &time.frames };

    for (int i = 0; i < 4; i++) {
        if (i) {
            if (*p != ':' && *p != ';')
                return ACQ_ERR_SYNTAX;
            time.drop_frame |= *p++ == ';';
        }
        if (!is_digit(*p))
            return ACQ_ERR_SYNTAX;
        *parts[i] = *p++ - '0';
        if (is_digit(*p))
            *parts[i] = *parts[i] * 10 + *p++ - '0';
    }
    time.second_field = !strcmp(p, ".1");
    if (*p && !time.second_field && strcmp(p, ".0") != 0)
        return ACQ_ERR_SYNTAX;
    return acq_st315_join_time(&time, value);
}

/* User parameters span all floats, so this takes strtod(). Without a decimal point, it is the same in every locale. */
static int parse_number(const char *p, double *value)
{
    enum {
        MAX_DIGITS   = 40,
        MAX_EXPONENT = 100000
    };
    char plain[MAX_DIGITS + 32] = { *p == '-' ? '-' : '+', '0' };
    int length = 2, has_digit = 0, after_point = 0;
    long long exponent = 0;

    p += *p == '-' || *p == '+';
    for (; is_digit(*p) || (*p == '.' && !after_point); p++) {
        if (*p == '.') {
            after_point = 1;
            continue;
        }
        has_digit = 1;
        exponent += (length == MAX_DIGITS) - after_point;
        if (length < MAX_DIGITS && (length > 2 || *p != '0'))
            plain[length++] = *p;
    }
    if ((*p == 'e' || *p == 'E') && is_digit(p[1 + (p[1] == '-' || p[1] == '+')])) {
        char *end;
        long stated = strtol(p + 1, &end, 10);

        exponent += stated < -MAX_EXPONENT ? -MAX_EXPONENT : stated > MAX_EXPONENT ? MAX_EXPONENT : stated;
        p = end;
    }
    if (*p || !has_digit)
        return ACQ_ERR_SYNTAX;
    snprintf(plain + length, sizeof(plain) - length, "e%lld", exponent);
    *value = strtod(plain, NULL);
    return 0;
}

int acq_st315_parse(int id, const char *text, double *value)
{
    double number;
    int ret = id == ACQ_ST315_TIMECODE ? parse_time(text, &number) : parse_number(text, &number);

    if (ret >= 0)
        ret = st315_check_range(id, number);
    if (ret >= 0)
        *value = number;
    return ret;
}
