/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The three passes that gather each block's codes (ST 314M 5.6).
 *
 * Blocks are independent in pass 1, macro blocks in pass 2 and segments in
 * pass 3, so each pass can keep the parser's lanes filled.
 */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/intmath.h"
#include "libavutil/intreadwrite.h"

#include "batch.h"

#define EOB_CODE        6
#define EOB_BITS        4
#define EXTRA_AREA_BITS 96

/* A ring that holds each chain at most once. */
#define QUEUE_SIZE 256

typedef struct Queue {
    DV314Chain *chains[QUEUE_SIZE];
    unsigned size;
} Queue;

static av_always_inline int has_overrun(unsigned pos)
{
    return pos - 64 < DV314_POS_EOB - 64;
}

/* The lowest n bits, for n up to 7. */
static av_always_inline unsigned low_bits(unsigned byte, int n)
{
    static const uint8_t masks[8] = { 0, 1, 3, 7, 15, 31, 63, 127 };

    return byte & masks[n];
}

/* Writes the bits before `end`, at least 96, in front of the `size` bits of a chain. */
static av_always_inline void prepend_area(uint8_t *bytes, unsigned size, const uint8_t *end)
{
    uint8_t *at = bytes + (size >> 3);
    int shift   = size & 7;

    AV_WL64(at, AV_RB64(end - 8) << shift | low_bits(*at, shift));
    AV_WL64(at + 8, AV_RB64(end - 14) << shift >> 16);
}

static av_always_inline void prepend_chain(uint8_t *bytes, unsigned size, const uint8_t *front, unsigned front_size)
{
    uint8_t *at = bytes + (size >> 3);
    int shift   = size & 7;

    AV_WL64(at, AV_RL64(front) << shift | low_bits(*at, shift));
    for (unsigned i = 8; 8 * i < front_size + shift; i += 14) {
        AV_WL64(at + i, AV_RL64(front + i - 1) << shift >> 8);
        AV_WL64(at + i + 7, AV_RL64(front + i + 6) << shift >> 8);
    }
}

static void parse_lanes(DV314Batch *batch, DV314Lanes *lanes, int count)
{
    batch->dsp->parse(lanes, batch->levels, &batch->backlog, count);
}

static av_always_inline void fill(uint16_t *words, int value)
{
    for (int lane = 0; lane < DV314_LANES; lane += 4)
        AV_WN64(words + lane, value * UINT64_C(0x0001000100010001));
}

static av_always_inline void load_area(DV314Batch *batch, const uint8_t *dif, int first, int area, int lane)
{
    DV314Lanes *lanes = &batch->lanes[area];
    int start = dv314_area_offset(area), end = dv314_area_offset(area + 1);
    int size      = 8 * (end - start) - DV314_BLOCK_HEADER_BITS;
    int block     = first + area * DV314_LANES + lane;
    uint64_t last = AV_RB64(dif + end - 8);

    lanes->bits[lane][0]        = AV_RB64(dif + start + 1) << 4;
    lanes->bits[lane][1]        = last << (64 + DV314_HALF_BITS - size);
    lanes->left[lane]           = size;
    lanes->block[lane]          = (1 + block) * 64;
    batch->progress.tail[block] = last;
}

/* An extra area of 4:2:2 starts like an empty block. Where it does not, stock FFmpeg reads it as a block. */
static av_always_inline int all_empty(const DV314Batch *batch, int member, int area)
{
    int differences = 0;

    for (int lane = 0; lane < batch->count; lane++)
        differences |= dv314_dif_block(batch, member, lane)[dv314_area_offset(area) + 1] ^ EOB_CODE;
    return !av_zero_extend(differences, EOB_BITS);
}

static av_always_inline void parse_areas(DV314Batch *batch, int member, int skip_extra)
{
    int first = member * DV314_AREAS_PER_MB * DV314_LANES, count = batch->count;

    for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
        fill(batch->lanes[area].left, 0);
        fill(batch->lanes[area].pos, 0);
    }
    for (int lane = 0; lane < count; lane++) {
        const uint8_t *dif = dv314_dif_block(batch, member, lane);

        for (int area = 0; area < DV314_AREAS_PER_MB; area++)
            if (!(skip_extra && (area == 1 || area == 3)))
                load_area(batch, dif, first, area, lane);
    }
    for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
        DV314Lanes *lanes = &batch->lanes[area];
        int group         = member * DV314_AREAS_PER_MB + area;
        int16_t *levels   = batch->levels + dv314_levels_index(group, 0);
        int header        = member * DV314_DIF_BLOCK_SIZE + dv314_area_offset(area);

        if (skip_extra && (area == 1 || area == 3)) {
            fill(lanes->left, EXTRA_AREA_BITS);
            fill(lanes->pos, DV314_EOB_ADVANCE);
            continue;
        }
        memset(levels, 0, count * sizeof(*levels) * 64);
        for (int lane = 0; lane < count; lane++)
            levels[64 * lane + DV314_DC_SLOT] = AV_RB16(batch->segments[lane] + header) >> 7 ^ 256;
        parse_lanes(batch, lanes, count);
    }
}

/* Finished blocks give their spare bits to the macro block, and the others wait there. */
static void collect_spare_bits(DV314Batch *batch, int member)
{
    int first = member * DV314_AREAS_PER_MB, count = batch->count;

    for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
        const DV314Lanes *lanes = &batch->lanes[area];

        memcpy(batch->progress.pos + (first + area) * DV314_LANES, lanes->pos, sizeof(lanes->pos));
        memcpy(batch->progress.tail_size + (first + area) * DV314_LANES, lanes->left, sizeof(lanes->left));
    }
    for (int lane = 0; lane < count; lane++) {
        const uint8_t *dif = dv314_dif_block(batch, member, lane);
        uint8_t *bytes     = batch->mb_spare[member][lane] + DV314_SPARE_MARGIN;
        unsigned size = 0, waiting = 0, all_pos = 0;

        for (int area = DV314_AREAS_PER_MB - 1; area >= 0; area--) {
            unsigned pos = batch->lanes[area].pos[lane], unfinished = pos < 64;

            prepend_area(bytes, size, dif + dv314_area_offset(area + 1));
            size += batch->lanes[area].left[lane] & (unfinished - 1);
            waiting = 2 * waiting + unfinished;
            all_pos |= pos;
        }
        batch->mb_chains[member][lane] = (DV314Chain){ bytes, waiting << first, size, lane };
        for (int area = 0; all_pos & 64 && area < DV314_AREAS_PER_MB; area++)
            batch->overrun[member] |= (uint32_t)has_overrun(batch->lanes[area].pos[lane]) << lane;
    }
}

static void pass1(DV314Batch *batch, int member)
{
    if (batch->layout->pix_fmt == AV_PIX_FMT_YUV422P && all_empty(batch, member, 1) && all_empty(batch, member, 3))
        parse_areas(batch, member, 1);
    else
        parse_areas(batch, member, 0);
    collect_spare_bits(batch, member);
    batch->broken |= batch->overrun[member];
}

/**
 * Turns to the first block that waits, and if it is a new one, puts its cut-off
 * code in front of the chain's `size` bits. There are no branches here and in
 * the callers, since whether a block ends, runs dry or goes on cannot be predicted.
 */
static av_always_inline void start_block(const DV314Progress *progress, DV314Chain *chain, uint32_t waiting,
                                         unsigned size, unsigned is_new)
{
    unsigned block = ff_ctz(waiting | 1U << DV314_GROUPS) * DV314_LANES + chain->block % DV314_LANES;
    uint8_t *at    = chain->bytes + (size >> 3);
    unsigned front = progress->tail[block] << (size & 7) | low_bits(*at, size & 7);

    chain->waiting = waiting;
    chain->block   = block;
    chain->size    = size + (progress->tail_size[block] & -is_new);
    AV_WL32(at, front);
}

static av_always_inline void open_chain(DV314Batch *batch, Queue *queue, DV314Chain *chain, unsigned usable)
{
    queue->chains[queue->size] = chain;
    queue->size += usable & (chain->waiting != 0) & (chain->size != 0);
    start_block(&batch->progress, chain, chain->waiting, chain->size, 1);
}

static av_always_inline void load_lane(DV314Batch *batch, int lane, const DV314Chain *chain)
{
    DV314Lanes *lanes = batch->lanes;
    unsigned size = chain->size, block = chain->block;
    const uint8_t *top = chain->bytes + ((size + 7) >> 3) - 8;

    lanes->bits[lane][0] = AV_RL64(top) << (-size & 7);
    lanes->bits[lane][1] = AV_RL64(top - DV314_HALF_BITS / 8) << (-size & 7);
    lanes->left[lane]    = FFMIN(size, DV314_LANE_BITS);
    lanes->pos[lane]     = batch->progress.pos[block];
    lanes->block[lane]   = (1 + block) * 64;
}

/* Returns whether the chain has more to read. */
static av_always_inline unsigned unload_lane(DV314Batch *batch, int lane, DV314Chain *chain)
{
    unsigned pos = batch->lanes->pos[lane], left = batch->lanes->left[lane], ended = pos > 63;
    unsigned not_loaded = chain->size - FFMIN(chain->size, DV314_LANE_BITS);
    uint32_t waiting    = chain->waiting & (chain->waiting - ended);

    batch->progress.pos[chain->block] = pos;
    start_block(&batch->progress, chain, waiting, not_loaded + left, ended);
    return (waiting != 0) & ((not_loaded | (left & -ended)) != 0);
}

/**
 * Feeds each chain's bits to its waiting blocks in turn.
 *
 * @return whether a block was overrun; its macro block is then marked in `overrun`
 */
static int drain(DV314Batch *batch, Queue *queue, uint32_t overrun[DV314_MBS_PER_SEGMENT])
{
    DV314Chain **chains = queue->chains;
    unsigned head = 0, tail = queue->size;
    int damaged = 0;

    while (head != tail) {
        int count = FFMIN(tail - head, DV314_LANES);

        fill(batch->lanes->left, 0);
        for (int lane = 0; lane < count; lane++)
            load_lane(batch, lane, chains[(head + lane) % QUEUE_SIZE]);
        parse_lanes(batch, batch->lanes, count);
        for (int lane = 0; lane < count; lane++) {
            DV314Chain *chain = chains[head++ % QUEUE_SIZE];

            if (has_overrun(batch->lanes->pos[lane])) {
                uint32_t segment = 1U << chain->block % DV314_LANES;

                overrun[chain->block / (DV314_AREAS_PER_MB * DV314_LANES)] |= segment;
                batch->broken |= segment;
                damaged = 1;
                continue;
            }
            chains[tail % QUEUE_SIZE] = chain;
            tail += unload_lane(batch, lane, chain);
        }
    }
    return damaged;
}

static int pass2(DV314Batch *batch)
{
    Queue queue;

    queue.size = 0;
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
        for (int lane = 0; lane < batch->count; lane++)
            open_chain(batch, &queue, &batch->mb_chains[member][lane], ~batch->overrun[member] >> lane);
    return drain(batch, &queue, batch->overrun);
}

/* A macro block has either spare bits, or blocks that still wait, the first with its cut-off code. */
static av_always_inline void join_chains(DV314Batch *batch, int lane)
{
    uint8_t *bytes = batch->segment_spare[lane] + DV314_SPARE_MARGIN;
    unsigned size = 0, waiting = 0;

    for (int member = DV314_MBS_PER_SEGMENT - 1; member >= 0; member--) {
        DV314Chain mb      = batch->mb_chains[member][lane];
        unsigned tail_size = mb.size & -(mb.waiting != 0);

        batch->progress.tail[mb.block]      = AV_RL16(mb.bytes);
        batch->progress.tail_size[mb.block] = tail_size;
        prepend_chain(bytes, size, mb.bytes, mb.size - tail_size);
        size += mb.size - tail_size;
        waiting |= mb.waiting;
    }
    batch->segment_chains[lane] = (DV314Chain){ bytes, waiting, size, lane };
}

static int pass3(DV314Batch *batch)
{
    Queue queue;

    queue.size = 0;
    for (int lane = 0; lane < batch->count; lane++) {
        uint32_t waiting = 0;

        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
            waiting |= batch->mb_chains[member][lane].waiting;
        if (waiting && !(batch->broken >> lane & 1)) {
            join_chains(batch, lane);
            open_chain(batch, &queue, &batch->segment_chains[lane], 1);
        }
    }
    return drain(batch, &queue, batch->overrun_in_pass3);
}

void ff_dv314_read_levels(DV314Batch *batch)
{
    int damaged;

    /* What a damaged chain has written is undone by starting again without it, which happens at most once. */
    do {
        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
            pass1(batch, member);
        damaged = pass2(batch);
        damaged |= pass3(batch);
        fill(batch->lanes->left, 0);
        parse_lanes(batch, batch->lanes, 0);
    } while (damaged);
}
