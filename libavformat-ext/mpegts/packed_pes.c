/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Some encoders put ST 2038's PES packets back to back, so that most start within a transport packet, unflagged.
 * FFmpeg expects one at the start of a flagged payload, and returns one packet for a payload at most. So each payload
 * is cut where PES packets end, and what follows a finished one waits for the next read.
 */

#include <string.h>

#include "libavutil/intreadwrite.h"

#include "hooks.h"

/* The start code, the stream ID and the length. */
#define PES_START_SIZE 6

void ff_acq_ts_rest_fill(FFAcqTsRest *rest, void *filter, FFAcqPesBounds *bounds, int is_in_pes, const uint8_t *data,
                         int size, int is_start, int64_t pos)
{
    /* Those encoders also flag payloads that start in the middle of a PES packet. */
    is_start = is_start && (size < 3 || AV_RB24(data) == 1);
    if (is_start || !is_in_pes)
        *bounds = (FFAcqPesBounds){ 0 };
    rest->filter   = filter;
    rest->bounds   = bounds;
    rest->pos      = pos;
    rest->is_start = is_start;
    rest->at       = 0;
    rest->size     = FFMIN(size, (int)sizeof(rest->data));
    memcpy(rest->data, data, rest->size);
}

/* Pass over stuffing, up to what starts a PES packet or may do so with the next payload. */
static void find_start(FFAcqTsRest *rest)
{
    static const uint8_t start[] = { 0x00, 0x00, 0x01, 0xbd };

    while (rest->at < rest->size && memcmp(rest->data + rest->at, start, FFMIN(rest->size - rest->at, 4)) != 0)
        rest->at++;
}

int ff_acq_ts_rest_next(FFAcqTsRest *rest, const uint8_t **piece, int *is_start)
{
    FFAcqPesBounds *b = rest->bounds;
    int first, taken;

    if (rest->at >= rest->size)
        return 0;
    if (!b->seen && !rest->is_start)
        find_start(rest);
    rest->is_start = 0;
    first          = rest->at;
    *piece         = rest->data + first;
    *is_start      = !b->seen;

    for (; b->seen < PES_START_SIZE && rest->at < rest->size; b->seen++)
        b->length = (b->length << 8 | rest->data[rest->at++]) & 0xffff;
    if (b->seen < PES_START_SIZE)
        return rest->at - first;
    /* A length of 0 leaves the end to the next flagged payload. */
    taken = b->length ? FFMIN(PES_START_SIZE + b->length - b->seen, rest->size - rest->at) : rest->size - rest->at;
    rest->at += taken;
    if (b->length && (b->seen += taken) == PES_START_SIZE + b->length)
        *b = (FFAcqPesBounds){ 0 };
    return rest->at - first;
}
