/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The three passes that spread the blocks over a segment.
 */

#include <string.h>

#include "libavutil/avassert.h"
#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"

#include "batch.h"

#define SEGMENT_SIZE  (DV314_MBS_PER_SEGMENT * DV314_DIF_BLOCK_SIZE)
#define SEGMENT_AREAS (DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB)

/* A 4:2:2 area without a block holds an empty one. */
static const uint8_t extra_area[16] = { 0x80, 0x06 };

/* Bits counted from the start of a buffer. */
typedef struct Span {
    int start, end;
} Span;

typedef struct SpanQueue {
    Span spans[SEGMENT_AREAS];
    int head, tail;
} SpanQueue;

static av_always_inline void push(SpanQueue *queue, int start, int end)
{
    queue->spans[queue->tail] = (Span){ start, end };
    queue->tail += start < end;
}

/* Moves overflows into free spaces, which hold zeros, until either runs out. */
static av_always_inline void spread(uint8_t *dst, SpanQueue *spaces, const uint8_t *strings, SpanQueue *overflows)
{
    while (spaces->head < spaces->tail && overflows->head < overflows->tail) {
        Span *to = &spaces->spans[spaces->head], *from = &overflows->spans[overflows->head];
        int count     = FFMIN3(to->end - to->start, from->end - from->start, 56);
        uint64_t bits = AV_RB64(strings + (from->start >> 3)) << (from->start & 7) & ~(UINT64_MAX >> count);
        uint8_t *at   = dst + (to->start >> 3);

        AV_WB64(at, AV_RB64(at) | bits >> (to->start & 7));
        to->start += count;
        from->start += count;
        spaces->head += to->start == to->end;
        overflows->head += from->start == from->end;
    }
}

/* Copying a fixed number is faster than a loop whose length cannot be predicted. */
static av_always_inline void append(SpanQueue *dst, const SpanQueue *of_macroblock)
{
    memcpy(dst->spans + dst->tail, of_macroblock->spans + of_macroblock->head, DV314_AREAS_PER_MB * sizeof(Span));
    dst->tail += of_macroblock->tail - of_macroblock->head;
}

void ff_dv314enc_pack(const DV314EncSetup *setup, const DV314Batch *batch, int segment, uint8_t *dst)
{
    const uint8_t *strings = (const uint8_t *)batch->strings;
    uint8_t out[SEGMENT_SIZE + 16];
    SpanQueue spaces[2], overflows[2]; // of the macro block, and of the segment

    spaces[1].head = spaces[1].tail = overflows[1].head = overflows[1].tail = 0;
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        int lane = DV314_MBS_PER_SEGMENT * segment + member, block = 0;

        spaces[0].head = spaces[0].tail = overflows[0].head = overflows[0].tail = 0;
        out[DV314_DIF_BLOCK_SIZE * member + 3]                                  = batch->macroblocks.qno[lane];
        for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
            int offset = DV314_DIF_BLOCK_SIZE * member + dv314_area_offset(area);
            int room   = 8 * (dv314_area_offset(area + 1) - dv314_area_offset(area));
            int bits   = 16;

            if (dv314_is_extra_area(setup->layout, area)) {
                memcpy(out + offset, extra_area, 16);
            } else {
                const uint8_t *string = batch->strings[block].data[lane];

                bits = batch->strings[block++].bits[lane];
                memcpy(out + offset, string, 16);
                push(&overflows[0], 8 * (string - strings) + room, 8 * (string - strings) + bits);
            }
            push(&spaces[0], 8 * offset + bits, 8 * offset + room);
        }
        spread(out, &spaces[0], strings, &overflows[0]);
        append(&spaces[1], &spaces[0]);
        append(&overflows[1], &overflows[0]);
    }
    spread(out, &spaces[1], strings, &overflows[1]);
    av_assert0(overflows[1].head == overflows[1].tail);

    for (int offset = 3; offset < SEGMENT_SIZE; offset += DV314_DIF_BLOCK_SIZE)
        memcpy(dst + offset, out + offset, DV314_DIF_BLOCK_SIZE - 3);
}
