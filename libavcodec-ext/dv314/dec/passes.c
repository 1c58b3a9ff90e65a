/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The three passes that gather each block's codes (ST 314M 5.6), a segment at a time.
 *
 * A segment is read from its last block to its first. A block that ends in its
 * own area puts its spare bits in front of a string, and one that does not goes
 * on a stack. After each macro block, pass 2 takes that macro block's part off
 * the top of both. What it leaves is then in place, and in order, for pass 3.
 */

#include <string.h>

#include "../spare.h"
#include "batch.h"
#include "codes.h"

#define LUMA_AREA_SIZE   14
#define CHROMA_AREA_SIZE 10

/* As many as a peek has bits for, with room for the longest code in place of the last. */
#define PAIRS_A_PEEK 4

enum Outcome {
    FINISHED,
    CUT_OFF,
    OVERRUN
};

typedef struct Block {
    int16_t *levels;
    const uint8_t *slot; ///< of its last coefficient, in DV314CodeTables.slots
    uint64_t tail;       ///< starts with the bits read of a code that was cut off
    ptrdiff_t tail_size;
} Block;

/** The bits that are being read: the end of an area, or the part of a string above `floor`. */
typedef struct Source {
    const uint8_t *bytes;
    ptrdiff_t floor, left;
    int is_area;
} Source;

static av_always_inline uint64_t peek(const Source *source)
{
    return source->is_area ? dv314_peek_area(source->bytes, source->left)
                           : dv314_peek_string(source->bytes, source->floor + source->left);
}

/* Does not look for the end of the block: what lies beyond it goes to the DC's slot. */
static av_always_inline int read_pair(Block *block, Source *source, uint64_t *bits)
{
    size_t index     = *bits >> (64 - DV314_PAIR_BITS);
    int32_t pair     = ff_dv314_code_tables.pairs[index];
    ptrdiff_t length = ff_dv314_pair_lengths[index];

    if (source->left - length < 0)
        return 0;
    source->left -= length;
    *bits <<= length;
    block->levels[block->slot[pair >> 16 & 15]] = (int16_t)pair;
    block->slot += pair >> 20 & 15;
    block->levels[*block->slot] = (int16_t)(pair >> 24);
    return 1;
}

/** @param bits the first of the source's */
static av_always_inline enum Outcome read_codes(Block *block, Source *source, uint64_t bits)
{
    const uint8_t *first = ff_dv314_code_tables.slots;

    for (;; bits = peek(source)) {
        const DV314OneCode *code;
        int pairs = 0;

        while (pairs < PAIRS_A_PEEK && read_pair(block, source, &bits))
            pairs++;
        if (pairs == PAIRS_A_PEEK)
            continue;

        if (block->slot > first + 63)
            return OVERRUN;
        if (bits >> (64 - DV314_EOB_BITS) == DV314_EOB_CODE && source->left >= DV314_EOB_BITS) {
            source->left -= DV314_EOB_BITS;
            return FINISHED;
        }
        code = dv314_one_code(&ff_dv314_code_tables, bits >> 48);
        if (code->length > source->left) {
            block->tail      = bits;
            block->tail_size = source->left;
            source->left     = 0;
            return CUT_OFF;
        }
        source->left -= code->length;
        block->slot += code->advance;
        if (block->slot > first + 63)
            return block->slot < first + DV314_POS_EOB ? OVERRUN : FINISHED;
        block->levels[*block->slot] = code->level;
    }
}

typedef struct Segment {
    uint8_t *spare;
    ptrdiff_t spare_size;
    Block *waiting; ///< the top of the stack, which grows down
} Segment;

/** Pass 1 of one block. @return whether it was overrun */
static av_always_inline int read_area(Segment *segment, int16_t *levels, const uint8_t *start, int size)
{
    Source source   = { start + size, .left = 8 * size - DV314_BLOCK_HEADER_BITS, .is_area = 1 };
    Block block     = { .levels = levels, .slot = ff_dv314_code_tables.slots };
    unsigned header = AV_RB16(start);

    if (dv314_is_flat(header)) {
        source.left -= DV314_EOB_BITS;
    } else {
        enum Outcome outcome;

        memset(levels, 0, 32 * sizeof(*levels));
        memset(levels + 32, 0, 32 * sizeof(*levels));
        outcome               = read_codes(&block, &source, peek(&source));
        levels[DV314_DC_SLOT] = dv314_dc_level(header);
        if (outcome == OVERRUN)
            return 1;
        if (outcome == CUT_OFF) {
            *--segment->waiting = block;
            return 0;
        }
    }
    dv314_prepend_area(segment->spare, segment->spare_size, source.bytes);
    segment->spare_size += source.left;
    return 0;
}

/**
 * Gives the spare bits above `floor` to the blocks that wait above `end`.
 *
 * @return whether a block was overrun, which is then on top
 */
static av_always_inline int read_spare(Segment *segment, const Block *end, ptrdiff_t floor)
{
    Source source = { segment->spare, floor, segment->spare_size - floor, 0 };

    for (; segment->waiting < end && source.left; segment->waiting++) {
        Block block   = *segment->waiting;
        uint64_t bits = (block.tail & ~(UINT64_MAX >> block.tail_size)) | peek(&source) >> block.tail_size;
        enum Outcome outcome;

        source.left += block.tail_size;
        outcome = read_codes(&block, &source, bits);
        if (outcome == OVERRUN)
            return 1;
        if (outcome == CUT_OFF) {
            *segment->waiting = block;
            break;
        }
    }
    segment->spare_size = floor + source.left;
    return 0;
}

/** @return whether it must be read again, to undo what bad spare bits have written */
static av_always_inline int read_segment(DV314Batch *batch, int lane, const uint8_t *bytes, uint8_t *spare)
{
    Block stack[DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB], *bottom = stack + FF_ARRAY_ELEMS(stack);
    Segment segment = { spare, 0, bottom };
    uint32_t bit    = 1U << lane;
    int again       = 0;

    for (int member = DV314_MBS_PER_SEGMENT - 1; member >= 0; member--) {
        const uint8_t *start = bytes + (member + 1) * DV314_DIF_BLOCK_SIZE;
        int16_t *levels      = batch->levels + dv314_levels_index(member, lane, DV314_AREAS_PER_MB);
        Segment before       = segment;
        int overrun          = 0;

        for (int area = 5; area >= 4; area--)
            overrun |= read_area(&segment, levels -= 64, start -= CHROMA_AREA_SIZE, CHROMA_AREA_SIZE);
        for (int area = 3; area >= 0; area--)
            overrun |= read_area(&segment, levels -= 64, start -= LUMA_AREA_SIZE, LUMA_AREA_SIZE);
        if (overrun) {
            batch->overrun[member] |= bit;
            batch->broken |= bit;
        }
        if (!(batch->overrun[member] & bit) && read_spare(&segment, before.waiting, before.spare_size)) {
            batch->overrun[member] |= bit;
            batch->broken |= bit;
            again = 1;
        }
    }
    if (!(batch->broken & bit) && read_spare(&segment, bottom, 0)) {
        batch->overrun_in_pass3[(segment.waiting->levels - batch->levels) / dv314_levels_index(1, 0, -1)] |= bit;
        batch->broken |= bit;
        again = 1;
    }
    return again;
}

void ff_dv314_read_levels_c(DV314Batch *batch)
{
    uint8_t spare[DV314_SEGMENT_SIZE + 2 * DV314_SPARE_MARGIN] = { 0 };
    uint8_t bytes[DV314_SEGMENT_SIZE + 8]                      = { 0 }; // a peek reads beyond the last area

    for (int lane = 0; lane < batch->count; lane++) {
        for (int at = 0; at < DV314_SEGMENT_SIZE; at += DV314_DIF_BLOCK_SIZE)
            memcpy(bytes + at, batch->segments[lane] + at, DV314_DIF_BLOCK_SIZE);
        while (read_segment(batch, lane, bytes, spare + DV314_SPARE_MARGIN))
            ;
    }
}
