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

#include "../batch.h"

#define EXTRA_AREA_BITS 96

/* The chains that have something to read, each at most once. */
typedef struct Queue {
    DV314Chain *chains[DV314_MBS_PER_SEGMENT * DV314_LANES];
    unsigned size;
} Queue;

/* DV314Lanes.block for each block, by 32 * group + lane. */
static uint16_t levels_indices[DV314_GROUPS * DV314_LANES];

av_cold void ff_dv314_init_lanes(void)
{
    for (int group = 0; group < DV314_GROUPS; group++)
        for (int lane = 0; lane < DV314_LANES; lane++)
            levels_indices[group * DV314_LANES + lane] =
                dv314_levels_index(group / DV314_AREAS_PER_MB, lane, group % DV314_AREAS_PER_MB);
}

/* Takes the lowest lane out of a mask. */
static av_always_inline unsigned pop_lane(uint32_t *mask)
{
    unsigned lane = ff_ctz(*mask);

    *mask &= *mask - 1;
    return lane;
}

static av_always_inline uint32_t first_lanes(int count)
{
    return (UINT64_C(1) << count) - 1;
}

static av_always_inline void prepend_chain(uint8_t *bytes, unsigned size, const uint8_t *front, unsigned front_size)
{
    uint8_t *at = bytes + (size >> 3);
    int shift   = size & 7;

    AV_WL64(at, AV_RL64(front) << shift | dv314_low_bits(*at, shift));
    for (unsigned i = 8; 8 * i < front_size + shift; i += 14) {
        AV_WL64(at + i, AV_RL64(front + i - 1) << shift >> 8);
        AV_WL64(at + i + 7, AV_RL64(front + i + 6) << shift >> 8);
    }
}

static void parse_lanes(DV314Batch *batch, DV314Lanes *lanes, int count)
{
    batch->reader.parse(lanes, batch->levels, &batch->reader.backlog, count);
}

static av_always_inline void clear_lanes(DV314Lanes *lanes)
{
    memset(lanes->left, 0, sizeof(lanes->left));
    memset(lanes->pos, 0, sizeof(lanes->pos));
}

/* Sets the first count words to first, first + step and so on, four at a time. */
static av_always_inline void fill(uint16_t *words, int count, unsigned first, unsigned step)
{
    const uint64_t each = UINT64_C(0x0001000100010001);
    uint64_t four       = first * each + step * (uint64_t)AV_NE(0x0000000100020003, 0x0003000200010000);

    for (int lane = 0; lane < DV314_LANES; lane += 4, four += 4 * step * each)
        AV_WN64(words + lane, four);
    while (count < DV314_LANES)
        words[count++] = 0;
}

static av_always_inline int area_bits(int area)
{
    return 8 * (dv314_area_offset(area + 1) - dv314_area_offset(area)) - DV314_BLOCK_HEADER_BITS;
}

/* The parser comes to them a while after they were written, so that it need not wait for the stores. */
static av_always_inline void load_areas(DV314Batch *batch, int member, int skip_extra)
{
    uint16_t *tails = batch->reader.progress.tail + member * DV314_AREAS_PER_MB * DV314_LANES;

    for (int lane = 0, count = batch->count; lane < count; lane++) {
        const uint8_t *dif = dv314_dif_block(batch, member, lane);

        for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
            uint64_t last = AV_RB64(dif + dv314_area_offset(area + 1) - 8);

            if (skip_extra && (area == 1 || area == 3))
                continue;
            batch->reader.lanes[area].bits[lane][0] = AV_RB64(dif + dv314_area_offset(area) + 1) << 4;
            batch->reader.lanes[area].bits[lane][1] = last << (64 + DV314_HALF_BITS - area_bits(area));
            tails[area * DV314_LANES + lane]        = last;
        }
    }
    for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
        DV314Lanes *lanes = &batch->reader.lanes[area];

        memset(lanes->pos, 0, sizeof(lanes->pos));
        fill(lanes->left, batch->count, area_bits(area), 0);
        memcpy(lanes->block, levels_indices + (member * DV314_AREAS_PER_MB + area) * DV314_LANES, sizeof(lanes->block));
    }
}

/* An extra area of 4:2:2 starts like an empty block. Where it does not, stock FFmpeg reads it as a block. */
static av_always_inline int all_empty(const DV314Batch *batch, int member, int area)
{
    int differences = 0;

    for (int lane = 0; lane < batch->count; lane++)
        differences |= dv314_dif_block(batch, member, lane)[dv314_area_offset(area) + 1] ^ DV314_EOB_CODE;
    return !av_zero_extend(differences, DV314_EOB_BITS);
}

static void parse_area(DV314Batch *batch, int member, int area)
{
    DV314Progress *progress = &batch->reader.progress;
    DV314Lanes *lanes       = &batch->reader.lanes[area];
    int group = member * DV314_AREAS_PER_MB + area, count = batch->count;
    int16_t *levels = batch->levels + dv314_levels_index(member, 0, area);
    int header      = member * DV314_DIF_BLOCK_SIZE + dv314_area_offset(area);

    for (int lane = 0; lane < count; lane++)
        levels[6 * 64 * lane + DV314_DC_SLOT] = AV_RB16(batch->segments[lane] + header) >> 7 ^ 256;
    parse_lanes(batch, lanes, count);

    memcpy(progress->pos + group * DV314_LANES, lanes->pos, sizeof(lanes->pos));
    memcpy(progress->tail_size + group * DV314_LANES, lanes->left, sizeof(lanes->left));
    progress->unfinished[group] = ~lanes->ended & first_lanes(count);
    batch->overrun[member] |= lanes->overrun;
    batch->broken |= lanes->overrun;
}

static void pass1(DV314Batch *batch, int member)
{
    int skip_extra =
        batch->layout->pix_fmt == AV_PIX_FMT_YUV422P && all_empty(batch, member, 1) && all_empty(batch, member, 3);

    memset(batch->levels + dv314_levels_index(member, 0, 0), 0, DV314_MEMBER_BLOCKS * sizeof(int16_t[64]));
    if (skip_extra)
        load_areas(batch, member, 1);
    else
        load_areas(batch, member, 0);
    for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
        int group = member * DV314_AREAS_PER_MB + area;

        if (skip_extra && dv314_is_extra_area(batch->layout, area)) {
            fill(batch->reader.progress.tail_size + group * DV314_LANES, DV314_LANES, EXTRA_AREA_BITS, 0);
            batch->reader.progress.unfinished[group] = 0;
        } else {
            parse_area(batch, member, area);
        }
    }
}

/* Finished blocks give their spare bits to the macro block, and the others wait there. */
static void gather_spare_bits(DV314Batch *batch, int member, uint32_t segments)
{
    DV314Chain *chains = batch->reader.mb_chains[member];

    for (uint32_t lanes = segments; lanes;) {
        unsigned lane = pop_lane(&lanes);

        chains[lane] = (DV314Chain){ .bytes = batch->reader.mb_spare[member][lane] + DV314_SPARE_MARGIN, .lane = lane };
    }
    for (int area = DV314_AREAS_PER_MB - 1; area >= 0; area--) {
        int group            = member * DV314_AREAS_PER_MB + area;
        int end              = member * DV314_DIF_BLOCK_SIZE + dv314_area_offset(area + 1);
        const uint16_t *left = batch->reader.progress.tail_size + group * DV314_LANES;
        uint32_t unfinished  = batch->reader.progress.unfinished[group];

        for (uint32_t lanes = segments & ~unfinished; lanes;) {
            unsigned lane = pop_lane(&lanes), size = chains[lane].size;

            chains[lane].size = size + left[lane];
            dv314_prepend_area(batch->reader.mb_spare[member][lane] + DV314_SPARE_MARGIN, size,
                               batch->segments[lane] + end);
        }
        while (unfinished)
            chains[pop_lane(&unfinished)].waiting |= 1U << group;
    }
}

/**
 * Turns to the first block that waits, and puts its cut-off code in front of the
 * chain's `size` bits. There are no branches, since none could be predicted.
 *
 * @return whether there is anything to read
 */
static av_always_inline unsigned start_block(const DV314Progress *progress, DV314Chain *chain, uint32_t waiting,
                                             unsigned size)
{
    unsigned block = ff_ctz(waiting | 1U << DV314_GROUPS) * DV314_LANES + chain->lane;
    uint8_t *at    = chain->bytes + (size >> 3);
    unsigned front = progress->tail[block] << (size & 7) | dv314_low_bits(*at, size & 7);

    chain->waiting = waiting;
    chain->block   = block;
    chain->size    = size + progress->tail_size[block];
    AV_WL32(at, front);
    return (uint64_t)waiting * size != 0;
}

static av_always_inline void open_chain(DV314Batch *batch, Queue *queue, DV314Chain *chain)
{
    queue->chains[queue->size] = chain;
    queue->size += start_block(&batch->reader.progress, chain, chain->waiting, chain->size);
}

/* Moves as many bits as fit from the chain to the lane. */
static av_always_inline void load_lane(DV314Batch *batch, int lane, DV314Chain *chain)
{
    DV314Lanes *lanes = batch->reader.lanes;
    unsigned size = chain->size, block = chain->block, left = FFMIN(size, DV314_LANE_BITS);
    const uint8_t *top = chain->bytes + (size >> 3) - 7;

    lanes->bits[lane][0] = AV_RL64(top) << (8 - (size & 7));
    lanes->bits[lane][1] = AV_RL64(top - DV314_HALF_BITS / 8) << (8 - (size & 7));
    lanes->left[lane]    = left;
    lanes->pos[lane]     = batch->reader.progress.pos[block];
    lanes->block[lane]   = levels_indices[block];
    chain->size          = size - left;
}

/**
 * Feeds each chain's bits to its waiting blocks in turn.
 *
 * @return whether a block was overrun; its macro block is then marked in `overrun`
 */
static int drain(DV314Batch *batch, Queue *queue, uint32_t overrun[DV314_MBS_PER_SEGMENT])
{
    DV314Lanes *lanes   = batch->reader.lanes;
    DV314Chain **chains = queue->chains;
    unsigned size       = queue->size;
    int damaged         = 0;

    while (size) {
        unsigned count = FFMIN(size, DV314_LANES);
        DV314Chain *active[DV314_LANES];

        memcpy(active, chains, sizeof(active));
        size -= count;
        if (size)
            memmove(chains, chains + count, size * sizeof(DV314Chain *));

        clear_lanes(lanes);
        for (unsigned lane = 0; lane < count; lane++)
            load_lane(batch, lane, active[lane]);
        parse_lanes(batch, lanes, count);

        for (uint32_t ended = lanes->ended & ~lanes->overrun; ended;) {
            unsigned lane     = pop_lane(&ended);
            DV314Chain *chain = chains[size] = active[lane];

            size += start_block(&batch->reader.progress, chain, chain->waiting & (chain->waiting - 1),
                                chain->size + lanes->left[lane]);
        }
        for (uint32_t cut_off = ~lanes->ended & first_lanes(count); cut_off;) {
            unsigned lane     = pop_lane(&cut_off);
            DV314Chain *chain = chains[size] = active[lane];

            size += chain->size != 0;
            chain->size += lanes->left[lane];
            batch->reader.progress.pos[chain->block] = lanes->pos[lane];
        }
        for (uint32_t bad = lanes->overrun; bad; damaged = 1) {
            const DV314Chain *chain = active[pop_lane(&bad)];

            overrun[chain->block / (DV314_AREAS_PER_MB * DV314_LANES)] |= 1U << chain->lane;
            batch->broken |= 1U << chain->lane;
        }
    }
    return damaged;
}

static int pass2(DV314Batch *batch, uint32_t segments)
{
    Queue queue;

    queue.size = 0;
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        gather_spare_bits(batch, member, segments);
        for (uint32_t lanes = segments & ~batch->overrun[member]; lanes;)
            open_chain(batch, &queue, &batch->reader.mb_chains[member][pop_lane(&lanes)]);
    }
    return drain(batch, &queue, batch->overrun);
}

/* A macro block has either spare bits, or blocks that still wait, the first with its cut-off code. */
static av_always_inline void join_chains(DV314Batch *batch, int lane)
{
    uint8_t *bytes = batch->reader.segment_spare[lane] + DV314_SPARE_MARGIN;
    unsigned size = 0, waiting = 0;

    for (int member = DV314_MBS_PER_SEGMENT - 1; member >= 0; member--) {
        DV314Chain mb      = batch->reader.mb_chains[member][lane];
        unsigned tail_size = mb.size & -(mb.waiting != 0);

        batch->reader.progress.tail[mb.block]      = AV_RL16(mb.bytes);
        batch->reader.progress.tail_size[mb.block] = tail_size;
        prepend_chain(bytes, size, mb.bytes, mb.size - tail_size);
        size += mb.size - tail_size;
        waiting |= mb.waiting;
    }
    batch->reader.segment_chains[lane] = (DV314Chain){ .bytes = bytes, .waiting = waiting, .size = size, .lane = lane };
}

static int pass3(DV314Batch *batch, uint32_t segments)
{
    Queue queue;

    queue.size = 0;
    while (segments) {
        unsigned lane    = pop_lane(&segments);
        uint32_t waiting = 0;

        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
            waiting |= batch->reader.mb_chains[member][lane].waiting;
        if (waiting) {
            join_chains(batch, lane);
            open_chain(batch, &queue, &batch->reader.segment_chains[lane]);
        }
    }
    return drain(batch, &queue, batch->overrun_in_pass3);
}

void ff_dv314_read_lanes(DV314Batch *batch, DV314Parse *parse)
{
    int damaged;

    batch->reader.parse = parse;
    /* What a damaged chain has written is undone by starting again without it, which happens at most once. */
    do {
        uint32_t unfinished = 0;

        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
            pass1(batch, member);
        for (int group = 0; group < DV314_GROUPS; group++)
            unfinished |= batch->reader.progress.unfinished[group];
        damaged = pass2(batch, unfinished);
        damaged |= pass3(batch, unfinished & ~batch->broken);
        clear_lanes(batch->reader.lanes);
        parse_lanes(batch, batch->reader.lanes, 0);
    } while (damaged);
}
