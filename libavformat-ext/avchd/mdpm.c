/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finds the packs in an access unit.
 */

#include <string.h>

#include "libavcodec/h264.h"
#include "libavcodec/sei.h"

#include "mdpm.h"

#define PACK_SIZE 5

static const uint8_t signature[] = { 0x17, 0xee, 0x8c, 0x60, 0xf8, 0x4d, 0x11, 0xd9, 0x8c, 0xd6,
                                     0x08, 0x00, 0x20, 0x0c, 0x9a, 0x66, 'M',  'D',  'P',  'M' };

static int read_message(MdpmPacks *packs, const uint8_t *data, int size)
{
    const int header = sizeof(signature) + 1;

    if (size < header || memcmp(data, signature, sizeof(signature)) != 0)
        return 0;
    for (int i = 0, at = header; i < data[header - 1] && at + PACK_SIZE <= size; i++, at += PACK_SIZE)
        memcpy(packs->pack[data[at]], data + at, PACK_SIZE);
    return 1;
}

static int read_number(const uint8_t *sei, int size, int *at)
{
    int number = 0;

    while (*at < size) {
        number += sei[*at];
        if (sei[(*at)++] != 0xff)
            break;
    }
    return number;
}

static int read_sei(MdpmPacks *packs, const uint8_t *data, const uint8_t *end)
{
    uint8_t sei[MDPM_MAX_SEI_SIZE];
    int size = 0, found = 0;

    for (int zeros = 0; data < end && size < MDPM_MAX_SEI_SIZE && (zeros < 2 || *data > 2); data++) {
        if (zeros < 2 || *data != 3)
            sei[size++] = *data;
        zeros = *data ? 0 : zeros + 1;
    }
    for (int at = 0; at < size;) {
        const int type = read_number(sei, size, &at), length = read_number(sei, size, &at);

        if (type == SEI_TYPE_USER_DATA_UNREGISTERED)
            found |= read_message(packs, sei + at, FFMIN(length, size - at));
        at += length;
    }
    return found;
}

/** SEI comes before the first slice, so the picture's own bytes are not searched. */
int ff_mdpm_read(MdpmPacks *packs, const uint8_t *data, int size)
{
    int found = 0;

    packs->pack[MDPM_TIMECODE][0] = 0;
    for (int i = 0; i + 3 < size; i++) {
        const int type = data[i + 3] & 31;

        if (data[i] || data[i + 1] || data[i + 2] != 1)
            continue;
        if (type >= H264_NAL_SLICE && type <= H264_NAL_IDR_SLICE)
            break;
        if (type == H264_NAL_SEI)
            found |= read_sei(packs, data + i + 4, data + size);
    }
    return found;
}

static int from_bcd(int byte)
{
    return (byte & 15) > 9 ? 99 : 10 * (byte >> 4) + (byte & 15);
}

/** The pack counts up to 30 frames a second, so above that it names the first of two pictures. */
AcqFrameTimecode ff_mdpm_timecode(const MdpmPacks *packs, AVRational rate)
{
    const uint8_t *pack = packs->pack[MDPM_TIMECODE];
    FFTimecodeLabel label;
    AVTimecode tc;

    if (!pack[0] || !ff_acq_is_rate(rate))
        return (AcqFrameTimecode){ 0 };
    tc    = ff_acq_timecode_counting(rate, pack[1] & 0x40 && rate.num % rate.den);
    label = (FFTimecodeLabel){ from_bcd(pack[4] & 0x3f), from_bcd(pack[3] & 0x7f), from_bcd(pack[2] & 0x7f),
                               from_bcd(pack[1] & 0x3f) * (tc.fps > 30 ? 2 : 1) };
    if (!ff_acq_timecode_exists(&tc, label))
        return (AcqFrameTimecode){ 0 };
    return (AcqFrameTimecode){ label, tc.fps, !!ff_acq_timecode_dropped(&tc) };
}
