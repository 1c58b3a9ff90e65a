/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdio.h>
#include <string.h>
#include <time.h>

#include "libavutil/avstring.h"
#include "libavutil/error.h"
#include "libavutil/parseutils.h"
#include "libavutil/time_internal.h"

#include "../acq/timecode.h"
#include "packs.h"

#define NOT_BCD     1000
#define YEAR_2070   3155760000LL
#define DAY_SECONDS 86400

/** The number in byte 1..4 of a pack. */
static int digits(uint32_t value, int byte, int mask)
{
    int bcd = value >> 8 * (4 - byte) & mask;

    return (bcd & 15) > 9 ? NOT_BCD : (bcd >> 4) * 10 + (bcd & 15);
}

static uint32_t to_bcd(int number, int byte)
{
    return (uint32_t)(number / 10 << 4 | number % 10) << 8 * (4 - byte);
}

static int timecode_fps(const AVDVProfile *profile)
{
    return profile->dsf ? 25 : 30;
}

static AVTimecode timecode_counting(const AVDVProfile *profile, uint32_t timecode)
{
    return ff_acq_timecode_counting((AVRational){ timecode_fps(profile), 1 }, !!(timecode & DIF_TIMECODE_DROP));
}

/* Time code and time of day share the layout of their last three bytes. */
static int seconds_of_day(uint32_t time)
{
    return digits(time, 4, 0x3F) * 3600 + digits(time, 3, 0x7F) * 60 + digits(time, 2, 0x7F);
}

static uint32_t clock_digits(int seconds)
{
    return to_bcd(seconds % 60, 2) | to_bcd(seconds / 60 % 60, 3) | to_bcd(seconds / 3600, 4);
}

int ff_dif_time_is_valid(uint32_t time)
{
    return digits(time, 2, 0x7F) < 60 && digits(time, 3, 0x7F) < 60 && digits(time, 4, 0x3F) < 24;
}

int ff_dif_timecode_is_valid(const AVDVProfile *profile, uint32_t timecode)
{
    return digits(timecode, 1, 0x3F) < timecode_fps(profile) && ff_dif_time_is_valid(timecode);
}

int ff_dif_timecode_to_frames(const AVDVProfile *profile, uint32_t timecode)
{
    const AVTimecode tc = timecode_counting(profile, timecode);

    return ff_acq_timecode_count(&tc, (FFTimecodeLabel){ digits(timecode, 4, 0x3F), digits(timecode, 3, 0x7F),
                                                         digits(timecode, 2, 0x7F), digits(timecode, 1, 0x3F) });
}

uint32_t ff_dif_timecode_add(const AVDVProfile *profile, uint32_t timecode, int64_t frames)
{
    AVTimecode tc = timecode_counting(profile, timecode);
    FFTimecodeLabel label;

    tc.start = ff_dif_timecode_to_frames(profile, timecode);
    label    = ff_acq_timecode_label(&tc, frames);
    return (timecode & ~DIF_TIMECODE_DIGITS) | to_bcd(label.frames, 1) | to_bcd(label.seconds, 2) |
           to_bcd(label.minutes, 3) | to_bcd(label.hours, 4);
}

int ff_dif_timecode_exists(const AVDVProfile *profile, uint32_t timecode)
{
    /* Counting on by no frames changes only a number that is left out. */
    return ff_dif_timecode_is_valid(profile, timecode) && ff_dif_timecode_add(profile, timecode, 0) == timecode;
}

int ff_dif_timecode_parse(const AVDVProfile *profile, const char *text, uint32_t *timecode)
{
    unsigned hours, minutes, seconds, frames;
    char separator, rest;

    if (av_sscanf(text, "%2u:%2u:%2u%c%2u%c", &hours, &minutes, &seconds, &separator, &frames, &rest) != 5 ||
        !strchr(":;.,", separator) || hours > 23 || minutes > 59 || seconds > 59 ||
        frames >= (unsigned)profile->ltc_divisor || (separator != ':' && profile->dsf))
        return AVERROR(EINVAL);

    frames /= profile->ltc_divisor / timecode_fps(profile);
    *timecode = (separator != ':' ? DIF_TIMECODE_DROP : 0) | to_bcd(frames, 1) |
                clock_digits(hours * 3600 + minutes * 60 + seconds);
    return ff_dif_timecode_exists(profile, *timecode) ? 0 : AVERROR(EINVAL);
}

char *ff_dif_timecode_string(char text[AV_TIMECODE_STR_SIZE], const AVDVProfile *profile, uint32_t timecode)
{
    return av_timecode_make_smpte_tc_string2(text, av_inv_q(profile->time_base), timecode, profile->dsf, 1);
}

int ff_dif_date_is_valid(uint32_t date)
{
    static const uint8_t month_days[12] = { 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };

    int day = digits(date, 2, 0x3F), month = digits(date, 3, 0x1F);

    return month >= 1 && month <= 12 && day >= 1 && day <= month_days[month - 1] && digits(date, 4, 0xFF) < 100;
}

static int full_year(uint32_t date)
{
    int year = digits(date, 4, 0xFF);

    return year + (year < 70 ? 2000 : 1900);
}

/* These strings are made for every decoded frame, where snprintf() would show. */
static void put_digits(char *text, int number, char next)
{
    text[0] = (char)('0' + number / 10);
    text[1] = (char)('0' + number % 10);
    text[2] = next;
}

char *ff_dif_date_string(char text[DIF_DATE_STRING_SIZE], uint32_t date)
{
    put_digits(text, full_year(date) / 100, 0);
    put_digits(text + 2, full_year(date) % 100, '-');
    put_digits(text + 5, digits(date, 3, 0x1F), '-');
    put_digits(text + 8, digits(date, 2, 0x3F), 0);
    return text;
}

char *ff_dif_time_string(char text[DIF_TIME_STRING_SIZE], uint32_t time)
{
    put_digits(text, digits(time, 4, 0x3F), ':');
    put_digits(text + 3, digits(time, 3, 0x7F), ':');
    put_digits(text + 6, digits(time, 2, 0x7F), 0);
    return text;
}

char *ff_dif_creation_time_string(char text[DIF_CREATION_TIME_SIZE], uint32_t date, uint32_t time)
{
    char day[DIF_DATE_STRING_SIZE], clock[DIF_TIME_STRING_SIZE];

    snprintf(text, DIF_CREATION_TIME_SIZE, "%sT%s.000000Z", ff_dif_date_string(day, date),
             ff_dif_time_string(clock, time == DIF_NO_INFO ? 0 : time));
    return text;
}

int64_t ff_dif_date_to_seconds(uint32_t date, uint32_t time)
{
    struct tm day = {
        .tm_year = full_year(date) - 1900,
        .tm_mon  = digits(date, 3, 0x1F) - 1,
        .tm_mday = digits(date, 2, 0x3F),
    };

    return av_timegm(&day) + (time == DIF_NO_INFO ? 0 : seconds_of_day(time));
}

int ff_dif_date_from_seconds(int64_t seconds, uint32_t *date, uint32_t *time)
{
    time_t moment = seconds;
    struct tm day;

    if (seconds < 0 || seconds >= YEAR_2070 || !gmtime_r(&moment, &day))
        return AVERROR(ERANGE);

    /* The time zone, the day of the week and the frame are "unknown", as camcorders write them. */
    *date = 0xFFC0E000 | to_bcd(day.tm_mday, 2) | to_bcd(day.tm_mon + 1, 3) | to_bcd(day.tm_year % 100, 4);
    *time = 0xFF8080C0 | clock_digits((int)(seconds % DAY_SECONDS));
    return 0;
}
