/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "acq/rdd18.h"
#include "acq/rtmd.h"
#include "bigendian.h"
#include "rdd18_frame.h"

#define END_MARK  0xffff
#define DROP_FLAG 0x40

enum {
    AT_TIMECODE_TAG = 8,
    AT_HOURS        = 13,
    AT_MINUTES,
    AT_SECONDS,
    AT_FRAMES,
    AT_RATE = 18,
    AT_ST12 = 20
};

static const uint8_t header_start[] = { 0, ACQ_RTMD_HEADER_SIZE, 1, 0 };
static const uint8_t timecode_tag[] = { 0xf0, 0x01, 0x00, 0x10 };

int acq_rtmd_is_sample(const uint8_t *data, size_t size)
{
    return size >= ACQ_RTMD_HEADER_SIZE && !memcmp(data, header_start, sizeof(header_start)) &&
           !memcmp(data + AT_TIMECODE_TAG, timecode_tag, sizeof(timecode_tag));
}

/* Counts the bare items at offset; *end is where they stop. */
static int count_outside_items(const uint8_t *sample, size_t size, size_t offset, size_t *end)
{
    AcqKlvItem item;
    int count = 0;

    *end = offset;
    while (acq_klv_next_item(sample, size, &offset, &item) > 0 && item.tag >= 0xf000 && item.tag != END_MARK) {
        *end = offset;
        count++;
    }
    return count;
}

/* Bare items start with a tag from F000h up, and padding is zero. */
static int starts_outside(const uint8_t *data, size_t size)
{
    return data[0] >= 0xf0 || (!data[0] && (size < 2 || !data[1]));
}

/* Where the sets stop. Damage must hide no later set, so what only looks like the end is searched beyond. */
static size_t find_sets_end(const uint8_t *sample, size_t size, size_t offset)
{
    while (offset < size) {
        AcqKlv set;
        size_t next = offset;

        if (starts_outside(sample + offset, size - offset)) {
            count_outside_items(sample, size, offset, &next);
            next = rdd18_find_key(sample, size, next);
            if (next == size)
                break;
        } else if (acq_rdd18_next_set(sample, size, &next, &set) < 0 && next == size) {
            /* The last set is broken inside, but its own length may still tell where it ends. */
            if (acq_klv_next(sample, size, &offset, &set) > 0 && offset < size &&
                starts_outside(sample + offset, size - offset))
                break;
        }
        offset = next;
    }
    return offset;
}

int acq_rtmd_split(const uint8_t *sample, size_t size, AcqRtmd *parts)
{
    size_t header_size, end;

    if (size < 2)
        return ACQ_ERR_TRUNCATED;
    header_size = be_read(sample, 2);
    if (header_size < sizeof(header_start))
        return ACQ_ERR_INVALID;
    if (header_size > size)
        return ACQ_ERR_TRUNCATED;
    end    = find_sets_end(sample, size, header_size);
    *parts = (AcqRtmd){
        .header_size  = header_size,
        .sets         = sample + header_size,
        .sets_size    = end - header_size,
        .outside      = sample + end,
        .outside_size = size - end,
    };
    parts->outside_items = count_outside_items(sample, size, end, &end);
    return 0;
}

static int is_valid_timecode(const AcqRtmdTimecode *tc)
{
    return tc->hours >= 0 && tc->hours < 24 && tc->minutes >= 0 && tc->minutes < 60 && tc->seconds >= 0 &&
           tc->seconds < 60 && tc->frames >= 0 && tc->frames <= UINT16_MAX && tc->rate >= 0 && tc->rate <= UINT16_MAX;
}

int acq_rtmd_timecode(const uint8_t *sample, size_t size, AcqRtmdTimecode *timecode)
{
    if (size < ACQ_RTMD_HEADER_SIZE)
        return ACQ_ERR_TRUNCATED;
    if (!acq_rtmd_is_sample(sample, size))
        return ACQ_ERR_NOT_FOUND;
    *timecode = (AcqRtmdTimecode){
        .hours   = sample[AT_HOURS],
        .minutes = sample[AT_MINUTES],
        .seconds = sample[AT_SECONDS],
        .frames  = (int)be_read(sample + AT_FRAMES, 2),
        .rate    = (int)be_read(sample + AT_RATE, 2),
        .drop    = !!(sample[AT_ST12] & DROP_FLAG),
    };
    /* Below 257 frames a second the number needs one byte, and FFmpeg and MediaInfo take the other for the flag. */
    if (timecode->rate <= 256 && timecode->frames > 255) {
        timecode->frames &= 255;
        timecode->drop = 1;
    }
    return is_valid_timecode(timecode) ? 0 : ACQ_ERR_RANGE;
}

static uint8_t to_bcd(int value)
{
    return value / 10 << 4 | value % 10;
}

/* ST 12 counts pairs of frames above 30 Hz. */
static void write_st12(uint8_t *out, const AcqRtmdTimecode *tc)
{
    int pairs = tc->rate > 30;

    out[0] = to_bcd((tc->frames >> pairs) % 40) | DROP_FLAG;
    out[1] = to_bcd(tc->seconds) | (tc->frames & pairs) << 7;
    out[2] = to_bcd(tc->minutes);
    out[3] = to_bcd(tc->hours);
}

int acq_rtmd_build(uint8_t *out, size_t capacity, const uint8_t *sets, size_t sets_size,
                   const AcqRtmdTimecode *timecode)
{
    if (sets_size > ACQ_MAX_FRAME_SIZE)
        return ACQ_ERR_TOO_LARGE;
    if (capacity < sets_size + ACQ_RTMD_OVERHEAD)
        return ACQ_ERR_NO_SPACE;
    if (!is_valid_timecode(timecode))
        return ACQ_ERR_RANGE;

    memset(out, 0, ACQ_RTMD_HEADER_SIZE);
    memcpy(out, header_start, sizeof(header_start));
    memcpy(out + AT_TIMECODE_TAG, timecode_tag, sizeof(timecode_tag));
    out[AT_HOURS]   = timecode->hours;
    out[AT_MINUTES] = timecode->minutes;
    out[AT_SECONDS] = timecode->seconds;
    be_write(out + AT_FRAMES, 2, timecode->frames);
    be_write(out + AT_RATE, 2, timecode->rate);
    /* Cameras leave these bytes zero, so they are used only for what has no other place. */
    if (timecode->drop)
        write_st12(out + AT_ST12, timecode);
    if (sets_size)
        memcpy(out + ACQ_RTMD_HEADER_SIZE, sets, sets_size);
    acq_klv_write_item(out + ACQ_RTMD_HEADER_SIZE + sets_size, 4, END_MARK, NULL, 0);
    return (int)sets_size + ACQ_RTMD_OVERHEAD;
}
