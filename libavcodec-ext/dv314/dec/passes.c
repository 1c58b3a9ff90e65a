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

#define EOB_CODE 6
#define EOB_BITS 4

/* A ring of chains; each is in it at most once. */
typedef struct Queue {
    DV314Chain *chains[256];
    uint8_t head, tail;
} Queue;

static av_always_inline int has_overrun(unsigned pos)
{
    return pos - 64 < DV314_POS_EOB - 64;
}

/* Puts the last `size` bits before `end`, at most 96, in front of the chain's. */
static av_always_inline void prepend_area(DV314Chain *chain, const uint8_t *end, int size)
{
    uint8_t *at = chain->bytes + (chain->size >> 3);
    int shift   = chain->size & 7;

    AV_WL64(at, AV_RB64(end - 8) << shift | av_zero_extend(*at, shift));
    AV_WL64(at + 7, AV_RB64(end - 14) >> (8 - shift));
    chain->size += size;
}

static void prepend_chain(DV314Chain *chain, const DV314Chain *front)
{
    uint8_t *at = chain->bytes + (chain->size >> 3);
    int shift   = chain->size & 7;

    AV_WL64(at, AV_RL64(front->bytes) << shift | av_zero_extend(*at, shift));
    for (int i = 7; 8 * i < front->size + shift; i += 7)
        AV_WL64(at + i, AV_RL64(front->bytes + i - 1) >> (8 - shift));
    chain->size += front->size;
}

/* The bits below bit number `top`, at the top of the result; at least 57 are right. */
static av_always_inline uint64_t peek(const uint8_t *bytes, int top)
{
    return AV_RL64(bytes + ((top + 7) >> 3) - 8) << (-top & 7);
}

static void parse_lanes(DV314Batch *batch, int count)
{
    memset(batch->lanes.left + count, 0, (DV314_LANES - count) * sizeof(*batch->lanes.left));
    batch->dsp->parse(&batch->lanes, batch->levels, count);
}

/* An extra area of 4:2:2 starts like an empty block. Where it does not, stock FFmpeg reads it as a block. */
static int skip_empty_group(DV314Batch *batch, int start, int end)
{
    int differences = 0;

    for (int lane = 0; lane < batch->count; lane++) {
        differences |= batch->segments[lane][start + 1] ^ EOB_CODE;
        batch->lanes.left[lane] = 8 * (end - start) - DV314_BLOCK_HEADER_BITS - EOB_BITS;
        batch->lanes.pos[lane]  = DV314_EOB_ADVANCE;
    }
    return !av_zero_extend(differences, EOB_BITS);
}

static void parse_group(DV314Batch *batch, int group, int start, int end)
{
    DV314Lanes *lanes = &batch->lanes;
    int size          = 8 * (end - start) - DV314_BLOCK_HEADER_BITS;
    int count         = batch->count;

    memset(batch->levels + dv314_levels_index(group, 0), 0, count * sizeof(*batch->levels) * 64);
    memset(lanes->pos, 0, sizeof(lanes->pos));
    for (int lane = 0; lane < count; lane++) {
        const uint8_t *segment = batch->segments[lane];
        int block              = dv314_levels_index(group, lane);

        lanes->bits[lane][0]                 = AV_RB64(segment + start + 1) << 4;
        lanes->bits[lane][1]                 = AV_RB64(segment + end - 8) << (64 + DV314_HALF_BITS - size);
        lanes->left[lane]                    = size;
        lanes->block[lane]                   = block;
        batch->levels[block + DV314_DC_SLOT] = AV_RB16(segment + start) >> 7 ^ 256;
    }
    parse_lanes(batch, count);
}

/* Finished blocks give their spare bits to the macro block, and the others wait there. */
static void collect_group(DV314Batch *batch, int group, int end)
{
    const DV314Lanes *lanes = &batch->lanes;
    DV314Progress *progress = &batch->progress;
    int member = group / DV314_AREAS_PER_MB, first = group * DV314_LANES, count = batch->count;
    int any_overrun = 0;

    memcpy(progress->pos + first, lanes->pos, sizeof(lanes->pos));
    memcpy(progress->tail_size + first, lanes->left, sizeof(lanes->left));
    for (int lane = 0; lane < count; lane++) {
        DV314Chain *chain       = &batch->mb_chains[member][lane];
        const uint8_t *area_end = batch->segments[lane] + end;
        unsigned pos            = lanes->pos[lane];
        uint32_t unfinished     = -(pos < 64);

        progress->tail[first + lane] = AV_RB16(area_end - 2);
        chain->waiting |= unfinished & 1U << group;
        prepend_area(chain, area_end, lanes->left[lane] & ~unfinished);
        any_overrun |= pos;
    }
    for (int lane = 0; any_overrun & 64 && lane < count; lane++)
        batch->overrun[member] |= (uint32_t)has_overrun(lanes->pos[lane]) << lane;
}

static void pass1(DV314Batch *batch, int member)
{
    for (int lane = 0; lane < batch->count; lane++)
        batch->mb_chains[member][lane] =
            (DV314Chain){ .bytes = batch->mb_spare[member][lane] + DV314_SPARE_MARGIN, .lane = lane };

    for (int area = DV314_AREAS_PER_MB - 1; area >= 0; area--) {
        int group = member * DV314_AREAS_PER_MB + area;
        int start = member * DV314_DIF_BLOCK_SIZE + dv314_area_offset(area);
        int end   = member * DV314_DIF_BLOCK_SIZE + dv314_area_offset(area + 1);

        if (!dv314_is_extra_area(batch->layout, area) || !skip_empty_group(batch, start, end))
            parse_group(batch, group, start, end);
        collect_group(batch, group, end);
    }
    batch->broken |= batch->overrun[member];
}

static av_always_inline void enqueue_if(Queue *queue, DV314Chain *chain, int wanted)
{
    queue->chains[queue->tail] = chain;
    queue->tail += wanted & (chain->waiting != 0) & (chain->size != 0);
}

static av_always_inline int first_waiting(const DV314Chain *chain)
{
    return ff_ctz(chain->waiting) * DV314_LANES + chain->lane;
}

/* The lane gets the block's cut-off code, then as many of the chain's bits as fit. */
static av_always_inline void load_lane(DV314Batch *batch, int lane, const DV314Chain *chain)
{
    DV314Lanes *lanes = &batch->lanes;
    int block         = first_waiting(chain);
    int tail_size     = batch->progress.tail_size[block];
    int total         = chain->size + tail_size;
    uint64_t tail     = (uint64_t)batch->progress.tail[block] << 48 << (16 - tail_size);

    lanes->bits[lane][0] = tail | peek(chain->bytes, chain->size) >> tail_size;
    lanes->bits[lane][1] = peek(chain->bytes, total - DV314_HALF_BITS);
    lanes->left[lane]    = FFMIN(total, DV314_LANE_BITS);
    lanes->pos[lane]     = batch->progress.pos[block];
    lanes->block[lane]   = (1 + block) * 64;
}

/* Without branches: whether a block ends, runs dry or goes on cannot be predicted. */
static av_always_inline void unload_lane(DV314Batch *batch, int lane, DV314Chain *chain)
{
    DV314Progress *progress = &batch->progress;
    int block               = (batch->lanes.block[lane] >> 6) - 1;
    int pos = batch->lanes.pos[lane], left = batch->lanes.left[lane];
    int not_loaded = FFMAX(chain->size + progress->tail_size[block] - DV314_LANE_BITS, 0);
    int ran_dry    = -((pos < 64) & !not_loaded);
    int last_bits  = FFMIN(chain->size, 16);

    progress->pos[block]       = pos;
    progress->tail_size[block] = left & ran_dry;
    progress->tail[block] = (unsigned)progress->tail[block] << last_bits | av_zero_extend(AV_RL16(chain->bytes), last_bits);
    chain->size           = (not_loaded + left) & ~ran_dry;
    chain->waiting &= chain->waiting - (pos > 63);
}

/**
 * Feeds each chain's bits to its waiting blocks in turn.
 *
 * @return whether a block was overrun; its macro block is then marked in `overrun`
 */
static int drain(DV314Batch *batch, Queue *queue, uint32_t overrun[DV314_MBS_PER_SEGMENT])
{
    int damaged = 0;

    while (queue->head != queue->tail) {
        int count = FFMIN((uint8_t)(queue->tail - queue->head), DV314_LANES);

        for (int lane = 0; lane < count; lane++)
            load_lane(batch, lane, queue->chains[(uint8_t)(queue->head + lane)]);
        parse_lanes(batch, count);
        for (int lane = 0; lane < count; lane++) {
            DV314Chain *chain = queue->chains[queue->head++];

            if (has_overrun(batch->lanes.pos[lane])) {
                overrun[ff_ctz(chain->waiting) / DV314_AREAS_PER_MB] |= 1U << chain->lane;
                batch->broken |= 1U << chain->lane;
                damaged = 1;
                continue;
            }
            unload_lane(batch, lane, chain);
            enqueue_if(queue, chain, 1);
        }
    }
    return damaged;
}

static int pass2(DV314Batch *batch)
{
    Queue queue;

    queue.head = queue.tail = 0;
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
        for (int lane = 0; lane < batch->count; lane++)
            enqueue_if(&queue, &batch->mb_chains[member][lane], ~batch->overrun[member] >> lane);
    return drain(batch, &queue, batch->overrun);
}

static int pass3(DV314Batch *batch)
{
    Queue queue;

    queue.head = queue.tail = 0;
    for (int lane = 0; lane < batch->count; lane++) {
        DV314Chain *chain = &batch->segment_chains[lane];

        *chain = (DV314Chain){ .bytes = batch->segment_spare[lane] + DV314_SPARE_MARGIN, .lane = lane };
        for (int member = DV314_MBS_PER_SEGMENT - 1; member >= 0; member--) {
            prepend_chain(chain, &batch->mb_chains[member][lane]);
            chain->waiting |= batch->mb_chains[member][lane].waiting;
        }
        enqueue_if(&queue, chain, ~batch->broken >> lane);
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
    } while (damaged);
}
