/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Time code, date and time packs. A pack's value is PC1 to PC4, big-endian.
 */

#ifndef AVCODEC_EXT_DIF_PACKS_H
#define AVCODEC_EXT_DIF_PACKS_H

#include <stdint.h>

#include "libavutil/timecode.h"

#include "dif.h"

/** The value of a pack that says nothing. */
#define DIF_NO_INFO 0xFFFFFFFFu

#define DIF_TIMECODE_DROP   0x40000000u ///< arbitrary in 625/50
#define DIF_TIMECODE_DIGITS 0x3F7F7F3Fu

/* VSC */
#define DIF_VSC_DISP(value) ((value) >> 16 & 7)
#define DIF_VSC_FF          0x8000u
#define DIF_VSC_FS          0x4000u
#define DIF_VSC_IL          0x1000u

/* ASC; both are 0 at the point they name. */
#define DIF_ASC_REC_ST  0x800000u
#define DIF_ASC_REC_END 0x400000u

#define DIF_DATE_STRING_SIZE   11
#define DIF_TIME_STRING_SIZE   9
#define DIF_CREATION_TIME_SIZE 28

/** A time code's digits and drop frame flag. */
static inline uint32_t dif_timecode_value(const AVDVProfile *profile, uint32_t timecode)
{
    return timecode & (DIF_TIMECODE_DIGITS | (profile->dsf ? 0 : DIF_TIMECODE_DROP));
}

/** One time code's value with another's colour frame, polarity and binary group flags. */
static inline uint32_t dif_timecode_with_flags(const AVDVProfile *profile, uint32_t value, uint32_t flags)
{
    return dif_timecode_value(profile, value) | (flags ^ dif_timecode_value(profile, flags));
}

int ff_dif_timecode_is_valid(const AVDVProfile *profile, uint32_t timecode);

/** Whether it is valid, and not one of the numbers that drop frame leaves out. */
int ff_dif_timecode_exists(const AVDVProfile *profile, uint32_t timecode);

/** @return frames since 00:00:00:00; a frame is two pictures in 720p */
int ff_dif_timecode_to_frames(const AVDVProfile *profile, uint32_t timecode);

/** Move a time code by a number of frames, around midnight if need be. Its flags stay. */
uint32_t ff_dif_timecode_add(const AVDVProfile *profile, uint32_t timecode, int64_t frames);

/** Parse hh:mm:ss:ff, with ';' or '.' before the frames for drop frame. */
int ff_dif_timecode_parse(const AVDVProfile *profile, const char *text, uint32_t *timecode);

char *ff_dif_timecode_string(char text[AV_TIMECODE_STR_SIZE], const AVDVProfile *profile, uint32_t timecode);

int ff_dif_date_is_valid(uint32_t date);
int ff_dif_time_is_valid(uint32_t time);

/** 1970-01-01 is what FFmpeg writes when it has no date. */
static inline int dif_date_is_placeholder(uint32_t date)
{
    return (date & 0x3F1FFF) == 0x010170;
}

/** YYYY-MM-DD. The two digits of a pack's year are read as 1970 to 2069. */
char *ff_dif_date_string(char text[DIF_DATE_STRING_SIZE], uint32_t date);

/** hh:mm:ss */
char *ff_dif_time_string(char text[DIF_TIME_STRING_SIZE], uint32_t time);

/** As FFmpeg's creation_time. DV has no time zone, so the camera's clock is given as if it were UTC. */
char *ff_dif_creation_time_string(char text[DIF_CREATION_TIME_SIZE], uint32_t date, uint32_t time);

/** @return seconds since 1970; a time of DIF_NO_INFO counts as midnight */
int64_t ff_dif_date_to_seconds(uint32_t date, uint32_t time);

/** @return AVERROR(ERANGE) outside 1970 to 2069 */
int ff_dif_date_from_seconds(int64_t seconds, uint32_t *date, uint32_t *time);

#endif /* AVCODEC_EXT_DIF_PACKS_H */
