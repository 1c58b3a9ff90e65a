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

/* Takes the lowest lane out of a mask. */
static av_always_inline size_t pop_lane(uint32_t *mask)
{
    unsigned lane = ff_ctz(*mask);

    *mask &= *mask - 1;
    return lane;
}

static av_always_inline uint32_t first_lanes(int count)
{
    return (UINT64_C(1) << count) - 1;
}

static av_always_inline int group_of(int member, int area)
{
    return 1 + member * DV314_AREAS_PER_MB + area;
}

static av_always_inline int member_of(int group)
{
    return (group - 1) / DV314_AREAS_PER_MB;
}

static av_always_inline int area_bits(int area)
{
    return 8 * (dv314_area_offset(area + 1) - dv314_area_offset(area)) - DV314_BLOCK_HEADER_BITS;
}

/** The state of pass 1 in one member. */
typedef struct Member {
    int number;
    DV314Progress *progress; ///< by area, like the next three
    DV314Pieces *pieces[DV314_AREAS_PER_MB];
    uint32_t not_flat[DV314_AREAS_PER_MB];
    uint8_t packed_at[DV314_AREAS_PER_MB];
    int nb_packed;           ///< lanes
    int open;                ///< the areas from this one on are done with
    uint32_t ended, overrun; ///< in all areas, and in any
} Member;

/** Done with the last open area. @param result as the parser's */
static av_always_inline void close_area(DV314LaneReader *r, Member *m, uint64_t result)
{
    int area = --m->open;

    m->ended &= result;
    m->overrun |= result >> 32;
    r->kernels->gather_spare(&r->mbs[m->number], &r->mb_strings[m->number * DV314_LANES], m->pieces[area],
                             &m->progress[area]);
}

/** Reads the open areas from `first` on, which are packed. */
static void read_packed(DV314Batch *batch, Member *m, int first)
{
    DV314LaneReader *r = &batch->reader;

    r->kernels->parse(&r->pieces, r->groups, &r->backlog, m->nb_packed, batch->levels, area_bits(first));
    m->nb_packed = 0;
    for (int area = m->open - 1; area >= first; area--)
        close_area(r, m,
                   m->not_flat[area]
                       ? r->kernels->unpack(&m->progress[area], r->groups, m->not_flat[area], m->packed_at[area])
                       : UINT32_MAX);
}

/* In flat pictures, the few blocks that have codes are packed, so that several areas share a call of the parser. */
static av_always_inline void read_area(DV314Batch *batch, Member *m, int area)
{
    DV314LaneReader *r      = &batch->reader;
    DV314Progress *progress = &m->progress[area];
    /* Only while areas wait to be read do they need more than one place, and more of the cache. */
    DV314Pieces *pieces = m->pieces[area] = m->nb_packed ? m->pieces[area + 1] + 1 : r->areas;
    uint32_t not_flat                     = r->kernels->load_areas(pieces, progress, batch->segments, batch->count,
                                                                   m->number * DV314_DIF_BLOCK_SIZE + dv314_area_offset(area + 1),
                                                                   area_bits(area), batch->levels, dv314_levels_index(m->number, 0, area));
    int count                             = av_popcount(not_flat);

    if (m->nb_packed + count > DV314_LANES)
        read_packed(batch, m, area + 1);
    if (m->nb_packed || (r->kernels->pack && count && count <= DV314_LANES / 2)) {
        if (count)
            r->kernels->pack(&r->pieces, r->groups, pieces, progress, not_flat, m->nb_packed);
        m->not_flat[area]  = not_flat;
        m->packed_at[area] = m->nb_packed;
        m->nb_packed += count;
    } else if (count) {
        close_area(r, m,
                   r->kernels->parse(pieces, progress, &r->backlog, batch->count, batch->levels, area_bits(area)));
    } else {
        close_area(r, m, UINT32_MAX);
    }
}

/** @return the lanes that have unfinished blocks */
static av_always_inline uint32_t pass1(DV314Batch *batch, int member)
{
    Member m = {
        .number   = member,
        .progress = &batch->reader.groups[group_of(member, 0)],
        .open     = DV314_AREAS_PER_MB,
        .ended    = UINT32_MAX,
    };

    memset(&batch->reader.mbs[member], 0, sizeof(DV314Chains));
    for (int area = DV314_AREAS_PER_MB - 1; area >= 0; area--)
        read_area(batch, &m, area);
    if (m.nb_packed)
        read_packed(batch, &m, 0);
    batch->overrun[member] |= m.overrun;
    batch->broken |= m.overrun;
    return ~m.ended & first_lanes(batch->count);
}

/** Keeps what pass 3 needs of the chains in the given lanes, which pass 2 has finished with. */
static av_always_inline void close_chains(DV314LaneReader *r, uint32_t lanes)
{
    const DV314Queue *queue = &r->queue;

    for (size_t head = queue->head; lanes;) {
        size_t lane = pop_lane(&lanes), mb = queue->string[head + lane], block = queue->block[head + lane];
        size_t group = block / DV314_LANES, segment = block % DV314_LANES;
        int left = r->groups[0].left[lane], pos = r->groups[0].pos[lane];
        unsigned fresh = FFMIN(queue->size[head + lane], 16);

        r->mbs[mb / DV314_LANES].size[segment]       = (r->pieces.beyond[lane] + left) & -(pos > 63);
        r->mbs[mb / DV314_LANES].first_open[segment] = group;
        r->groups[group].left[segment]               = left;
        r->groups[group].pos[segment]                = pos;
        r->groups[group].tail[segment] =
            (unsigned)queue->tail[head + lane] << fresh | av_zero_extend(AV_RL16(r->mb_strings[mb]), fresh);
    }
}

/**
 * Feeds each chain's bits to its waiting blocks in turn.
 *
 * @return whether a block was overrun
 */
static av_always_inline int read_chains(DV314Batch *batch, int pass)
{
    uint32_t *overrun_mbs = pass == 2 ? batch->overrun : batch->overrun_in_pass3;
    DV314LaneReader *r    = &batch->reader;
    DV314Queue *queue     = &r->queue;
    int damaged           = 0;

    queue->strings = pass == 2 ? r->mb_strings[0] : r->segment_strings[0];
    queue->stride  = pass == 2 ? DV314_MB_STRING : DV314_SEGMENT_STRING;
    for (queue->head = 0; queue->head < queue->end;) {
        int count = FFMIN(queue->end - queue->head, DV314_LANES);
        uint32_t overrun, requeued;

        r->kernels->load_chains(&r->pieces, r->groups, queue, count, r->links);
        overrun  = r->kernels->parse(&r->pieces, r->groups, &r->backlog, count, batch->levels, DV314_CHAIN_BITS) >> 32;
        requeued = r->kernels->requeue(&r->pieces, r->groups, queue, overrun);
        if (pass == 2)
            close_chains(r, ~requeued & first_lanes(count));
        for (; overrun; damaged = 1) {
            int block = queue->block[queue->head + pop_lane(&overrun)];

            overrun_mbs[member_of(block / DV314_LANES)] |= 1U << block % DV314_LANES;
            batch->broken |= 1U << block % DV314_LANES;
        }
        queue->head += count;
    }
    return damaged;
}

static int pass2(DV314Batch *batch, uint32_t segments)
{
    DV314LaneReader *r = &batch->reader;

    r->queue.end = 0;
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        DV314Chains *mbs = &r->mbs[member];

        r->kernels->link_blocks(mbs, r->links, mbs, r->groups, group_of(member, 0));
        r->kernels->enqueue(&r->queue, mbs, r->links, segments & ~batch->overrun[member], member * DV314_LANES);
    }
    return read_chains(batch, 2);
}

static int pass3(DV314Batch *batch, uint32_t segments)
{
    DV314LaneReader *r = &batch->reader;

    memset(&r->segments, 0, sizeof(r->segments));
    for (int member = DV314_MBS_PER_SEGMENT - 1; member >= 0; member--)
        r->kernels->link_blocks(&r->segments, r->links, &r->mbs[member], r->groups, group_of(member, 0));
    for (int lane = 0; lane < DV314_LANES; lane++)
        segments &= ~((uint32_t)!r->segments.head[lane] << lane);
    for (int member = DV314_MBS_PER_SEGMENT - 1; member >= 0; member--)
        r->kernels->join_spare(&r->segments, r->segment_strings, &r->mbs[member], &r->mb_strings[member * DV314_LANES],
                               segments);
    r->queue.end = 0;
    r->kernels->enqueue(&r->queue, &r->segments, r->links, segments, 0);
    return read_chains(batch, 3);
}

void ff_dv314_read_lanes(DV314Batch *batch, const DV314LaneKernels *kernels)
{
    int damaged;

    batch->reader.kernels = kernels;
    for (int lane = batch->count; lane < DV314_LANES; lane++)
        batch->segments[lane] = batch->segments[0];
    /* What a damaged chain has written is undone by starting again without it, which happens at most once. */
    do {
        uint32_t unfinished = 0;

        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++)
            unfinished |= pass1(batch, member);
        damaged = 0;
        if (unfinished) {
            damaged = pass2(batch, unfinished);
            damaged |= pass3(batch, unfinished & ~batch->broken);
        }
        kernels->empty_backlog(&batch->reader.backlog, batch->levels);
    } while (damaged);
}
