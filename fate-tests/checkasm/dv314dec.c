/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/dv314/dec/batch.h"
#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"
#include "tests/checkasm/checkasm.h"

#include "../harness/guard.h"
#include "tests.h"

#define STRIDE (8 * DV314_LANES + 8)
#define ROUNDS 200

/* Random bits hold a short code or EOB nearly everywhere, so a bias towards ones or zeros reaches the rest. */
static void fill_bytes(uint8_t *bytes, int size, unsigned ones_in_16)
{
    for (int i = 0; i < size; i++) {
        unsigned random = rnd(), byte = 0;

        for (int bit = 0; bit < 8; bit++, random >>= 4)
            byte = byte << 1 | ((random & 15) < ones_in_16);
        bytes[i] = byte;
    }
}

/* Some segments are nearly all flat blocks, which leaves long strings to the others. */
static void fill_segment(uint8_t *segment)
{
    unsigned flat_in_8 = rnd() % 8, bias = rnd() % 17, biased_in_8 = rnd() % 9;

    for (uint8_t *dif = segment; dif < segment + DV314_SEGMENT_SIZE; dif += DV314_DIF_BLOCK_SIZE) {
        dif[3] = rnd();
        for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
            uint8_t *start = dif + dv314_area_offset(area);

            fill_bytes(start, dv314_area_offset(area + 1) - dv314_area_offset(area),
                       rnd() % 8 < biased_in_8 ? bias : 8);
            if (rnd() % 8 < flat_in_8)
                start[1] = (start[1] & 0xb0) | DV314_EOB_CODE;
        }
    }
}

static void start_batch(DV314Batch *batch, const uint8_t *segments, int count, enum DV314Format format, uint32_t broken)
{
    batch->layout = dv314_layout(format);
    batch->count  = count;
    batch->broken = broken;
    memset(batch->overrun, 0, sizeof(batch->overrun));
    memset(batch->overrun_in_pass3, 0, sizeof(batch->overrun_in_pass3));
    for (int lane = 0; lane < count; lane++)
        batch->segments[lane] = segments + lane * DV314_SEGMENT_SIZE;
}

static int same_levels(const DV314Batch *a, const DV314Batch *b)
{
    for (int lane = 0; lane < a->count; lane++) {
        for (int i = 0; i < DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB; i++) {
            int member = i / DV314_AREAS_PER_MB, area = i % DV314_AREAS_PER_MB;
            int index = dv314_levels_index(member, lane, area);

            if (!dv314_is_extra_area(a->layout, area) &&
                !dv314_is_flat(AV_RB16(dv314_dif_block(a, member, lane) + dv314_area_offset(area))) &&
                memcmp(a->levels + index, b->levels + index, 64 * sizeof(*a->levels)) != 0)
                return 0;
        }
    }
    return a->broken == b->broken && !memcmp(a->overrun, b->overrun, sizeof(a->overrun)) &&
           !memcmp(a->overrun_in_pass3, b->overrun_in_pass3, sizeof(a->overrun_in_pass3));
}

/* Leaves codes in all, half, a few or none of the lanes, anew for each area. */
static void flatten_areas(uint8_t *segments, int count)
{
    static const uint8_t sizes[] = { 0, 0, 1, 7, 16, 16, 17, 32 };

    for (int i = 0; i < DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB; i++) {
        int at   = i / DV314_AREAS_PER_MB * DV314_DIF_BLOCK_SIZE + dv314_area_offset(i % DV314_AREAS_PER_MB) + 1;
        int kept = sizes[rnd() % FF_ARRAY_ELEMS(sizes)], first = rnd() % DV314_LANES;

        for (int lane = 0; lane < count; lane++) {
            uint8_t *header = segments + lane * DV314_SEGMENT_SIZE + at;

            if ((lane + first) % DV314_LANES >= kept)
                *header = (*header & 0xb0) | DV314_EOB_CODE;
            else if (dv314_is_flat(*header))
                *header |= 0x40;
        }
    }
}

/** Starts both batches on the same new segments. */
static void start_round(DV314Batch batches[2], uint8_t *segments, int round)
{
    enum DV314Format format = round % 3 ? DV314_525_411 : DV314_525_422;
    int count               = round % 5 == 4 ? DV314_LANES : 1 + round % DV314_LANES;
    uint32_t broken         = rnd() % 4 ? 0 : 1U << rnd() % count;

    for (int lane = 0; lane < count; lane++)
        fill_segment(segments + lane * DV314_SEGMENT_SIZE);
    if (round % 5 >= 3)
        flatten_areas(segments, count);
    for (int i = 0; round % 6 == 3 && i < count * DV314_MBS_PER_SEGMENT; i++)
        for (int area = 1; area <= 3; area += 2)
            AV_WB16(segments + i * DV314_DIF_BLOCK_SIZE + dv314_area_offset(area), 0x8000 | DV314_EOB_CODE);
    for (int side = 0; side < 2; side++)
        start_batch(&batches[side], segments, count, format, broken);
}

static void check_read_levels(const DV314DecDSP *dsp)
{
    static uint8_t segments[DV314_LANES * DV314_SEGMENT_SIZE];
    static DV314Batch batches[2];

    declare_func(void, DV314Batch *);

    if (!check_func(dsp->read_levels, "dv314_read_levels"))
        return;
    for (int round = 0; round < ROUNDS; round++) {
        start_round(batches, segments, round);
        call_ref(&batches[0]);
        call_new(&batches[1]);
        if (!same_levels(&batches[0], &batches[1]))
            fail();
    }
    fill_bytes(segments, sizeof(segments), 8);
    start_batch(&batches[1], segments, DV314_LANES, DV314_525_411, 0);
    bench_new(&batches[1]);
}

#if ARCH_X86_64 && HAVE_X86ASM
/*
 * The lanes' kernels have a reference only as a whole. So that the calling convention is
 * checked too, the reader is given stand-ins that call each of them through call_new().
 */
static const DV314LaneKernels *real_kernels;

#ifdef func_new /* FFmpeg 9.0 */
#define SET_FUNC_NEW(func) (checkasm_key_new = (CheckasmKey)(func))
#else
#define SET_FUNC_NEW(func) (func_new = (void *)(func))
#endif

#define CHECKED(name, arguments, ...)       \
    static void checked_##name(__VA_ARGS__) \
    {                                       \
        declare_func(void, __VA_ARGS__);    \
        SET_FUNC_NEW(real_kernels->name);   \
        call_new arguments;                 \
    }

#define CHECKED_RESULT(type, name, arguments, ...) \
    static type checked_##name(__VA_ARGS__)        \
    {                                              \
        type result;                               \
        declare_func(type, __VA_ARGS__);           \
        SET_FUNC_NEW(real_kernels->name);          \
        result = call_new arguments;               \
        return result;                             \
    }

CHECKED_RESULT(uint32_t, load_areas, (pieces, progress, segments, count, end, bits, levels, first), DV314Pieces *pieces,
               DV314Progress *progress, const uint8_t *const *segments, int count, int end, int bits, int16_t *levels,
               int first)
CHECKED_RESULT(uint64_t, parse, (pieces, progress, backlog, count, levels, bits), DV314Pieces *pieces,
               DV314Progress *progress, DV314Backlog *backlog, int count, int16_t *levels, int bits)
CHECKED(gather_spare, (mbs, strings, pieces, progress), DV314Chains *mbs, uint8_t (*strings)[DV314_MB_STRING],
        const DV314Pieces *pieces, const DV314Progress *progress)
CHECKED(join_spare, (segments, strings, mbs, mb_strings, lanes), DV314Chains *segments,
        uint8_t (*strings)[DV314_SEGMENT_STRING], const DV314Chains *mbs, uint8_t (*mb_strings)[DV314_MB_STRING],
        uint32_t lanes)
CHECKED(link_blocks, (chains, links, mbs, groups, first), DV314Chains *chains, DV314Link *links, const DV314Chains *mbs,
        const DV314Progress *groups, int first)
CHECKED(enqueue, (queue, chains, links, lanes, first), DV314Queue *queue, const DV314Chains *chains,
        const DV314Link *links, uint32_t lanes, int first)
CHECKED(load_chains, (pieces, progress, queue, count, links), DV314Pieces *pieces, DV314Progress *progress,
        const DV314Queue *queue, int count, const DV314Link *links)
CHECKED_RESULT(uint32_t, requeue, (pieces, progress, queue, drop), const DV314Pieces *pieces,
               const DV314Progress *progress, DV314Queue *queue, uint32_t drop)
CHECKED(pack, (packed, packed_progress, pieces, progress, lanes, at), DV314Pieces *packed,
        DV314Progress *packed_progress, const DV314Pieces *pieces, const DV314Progress *progress, uint32_t lanes,
        int at)
CHECKED_RESULT(uint64_t, unpack, (progress, packed, lanes, at), DV314Progress *progress, const DV314Progress *packed,
               uint32_t lanes, int at)
CHECKED(empty_backlog, (backlog, levels), DV314Backlog *backlog, int16_t *levels)

static void check_lane_kernels(const DV314DecDSP *dsp)
{
    DV314LaneKernels checked = {
        .load_areas    = checked_load_areas,
        .parse         = checked_parse,
        .gather_spare  = checked_gather_spare,
        .join_spare    = checked_join_spare,
        .link_blocks   = checked_link_blocks,
        .enqueue       = checked_enqueue,
        .load_chains   = checked_load_chains,
        .requeue       = checked_requeue,
        .empty_backlog = checked_empty_backlog,
        .unpack        = checked_unpack,
    };
    static uint8_t segments[DV314_LANES * DV314_SEGMENT_SIZE];
    static DV314Batch batches[2];

    real_kernels = dsp->lane_kernels;
    if (!real_kernels || !check_func(real_kernels->parse, "dv314_lane_kernels"))
        return;
    checked.pack = real_kernels->pack ? checked_pack : NULL;
    for (int round = 0; round < ROUNDS; round++) {
        start_round(batches, segments, round);
        ff_dv314_read_levels_c(&batches[0]);
        ff_dv314_read_lanes(&batches[1], &checked);
        if (!same_levels(&batches[0], &batches[1]))
            fail();
    }
}
#else
#define check_lane_kernels(dsp) ((void)0)
#endif

static void check_sort(const DV314DecDSP *dsp)
{
    static uint8_t bytes[DV314_LANES][DV314_SEGMENT_SIZE];
    const uint8_t *segments[DV314_LANES];
    DV314Lists lists[2];

    declare_func(void, DV314Lists *, const uint8_t *const *, ptrdiff_t, int, int);

    if (!check_func(dsp->sort, "dv314_sort"))
        return;
    for (int round = 0; round < ROUNDS; round++) {
        int count = 1 + round % DV314_LANES, has_extra = rnd() & 1;
        ptrdiff_t offset = rnd() % DV314_MBS_PER_SEGMENT * DV314_DIF_BLOCK_SIZE;

        for (int lane = 0; lane < DV314_LANES; lane++) {
            if (!round || lane == count - 1)
                fill_segment(bytes[lane]);
            segments[lane] = bytes[lane];
        }
        call_ref(&lists[0], segments, offset, count, has_extra);
        call_new(&lists[1], segments, offset, count, has_extra);
        for (int list = 0; list < DV314_NB_LISTS; list++)
            if (lists[0].sizes[list] != lists[1].sizes[list] ||
                memcmp(lists[0].blocks[list], lists[1].blocks[list], lists[0].sizes[list] * sizeof(DV314Block)) != 0)
                fail();
    }
    bench_new(&lists[1], segments, 0, DV314_LANES, 0);
}

/* From a few small levels, which leave rows flat or empty, to all at full range, which overflows. */
static void fill_block(int16_t *levels)
{
    int count = 1 << rnd() % 8, limit = (2 << rnd() % 8) - 1;

    memset(levels, 0, 64 * sizeof(*levels));
    while (count--)
        levels[rnd() % 64] = (int)(rnd() % (2 * limit + 1)) - limit;
    levels[DV314_DC_SLOT] = rnd() % 512;
}

static void check_idct(const DV314DecDSP *dsp, int mode)
{
    DECLARE_ALIGNED(64, static int16_t, levels)[DV314_MEMBER_BLOCKS * 64];
    static uint8_t pixels[2][8 * STRIDE];
    DV314Place places[2][DV314_MEMBER_BLOCKS];
    DV314Block blocks[DV314_LANES];

    declare_func(void, const DV314Block *, const int16_t *, const DV314Dequant *, const DV314Place *, int);

    if (!check_func(dsp->idct[mode], "dv314_idct_%s", mode ? "248" : "88"))
        return;
    for (int round = 0; round < ROUNDS; round++) {
        int count = 1 + round % DV314_LANES;

        for (int i = 0; i < DV314_LANES; i++) {
            int upside_down = rnd() & 1, number = DV314_AREAS_PER_MB * i + rnd() % DV314_AREAS_PER_MB;

            fill_block(levels + 64 * number);
            blocks[i] = (DV314Block){ number, rnd() % 64 };
            for (int side = 0; side < 2; side++)
                places[side][number] =
                    (DV314Place){ pixels[side] + 8 * i + upside_down * 7 * STRIDE, upside_down ? -STRIDE : STRIDE };
        }
        memset(pixels, 0x55, sizeof(pixels));
        call_ref(blocks, levels, &ff_dv314_dequant[mode], places[0], count);
        call_new(blocks, levels, &ff_dv314_dequant[mode], places[1], count);
        if (memcmp(pixels[0], pixels[1], sizeof(*pixels)) != 0)
            fail();
    }
    bench_new(blocks, levels, &ff_dv314_dequant[mode], places[1], DV314_LANES);
}

/* The most and the longest codes, and the last blocks, in buffers that touch a guard page. */
static void check_bounds(const DV314DecDSP *dsp, enum GuardSide side)
{
    const size_t size  = DV314_LANES * DV314_SEGMENT_SIZE;
    uint8_t *segments  = guarded_alloc(size, side);
    DV314Batch *batch  = guarded_alloc(sizeof(*batch), side);
    DV314Lists *lists  = guarded_alloc(sizeof(*lists), side);
    int16_t *levels    = guarded_alloc(64 * sizeof(*levels), side);
    DV314Block *blocks = guarded_alloc(3 * sizeof(*blocks), side);
    DV314Place *place  = guarded_alloc(sizeof(*place), side);
    uint8_t *pixels    = guarded_alloc(64, side);

    for (int round = 0; round < 4; round++) {
        memset(segments, round == 2 ? 0x46 : round == 1 ? 0xff : 0, size);
        for (int lane = 0; round == 3 && lane < DV314_LANES; lane++)
            fill_segment(segments + lane * DV314_SEGMENT_SIZE);
        start_batch(batch, segments, DV314_LANES, DV314_525_411, 0);
        dsp->read_levels(batch);
        for (int offset = 0; offset < DV314_SEGMENT_SIZE; offset += DV314_DIF_BLOCK_SIZE)
            dsp->sort(lists, batch->segments, offset, DV314_LANES, 0);
    }
    *place = (DV314Place){ pixels, 8 };
    for (int i = 0; i < 3; i++)
        blocks[i] = (DV314Block){ 0, 63 };
    for (int mode = 0; mode < 2; mode++)
        for (int count = 1; count <= 3; count++)
            dsp->idct[mode](blocks + 3 - count, levels, &ff_dv314_dequant[mode], place, count);

    guarded_free(segments, size);
    guarded_free(batch, sizeof(*batch));
    guarded_free(lists, sizeof(*lists));
    guarded_free(levels, 64 * sizeof(*levels));
    guarded_free(blocks, 3 * sizeof(*blocks));
    guarded_free(place, sizeof(*place));
    guarded_free(pixels, 64);
}

void checkasm_check_dv314dec(void)
{
    DV314DecDSP dsp;

    ff_dv314dec_dsp_init(&dsp);
    check_bounds(&dsp, GUARD_START);
    check_bounds(&dsp, GUARD_END);
    check_read_levels(&dsp);
    check_lane_kernels(&dsp);
    report("read_levels");
    check_sort(&dsp);
    report("sort");
    check_idct(&dsp, 0);
    check_idct(&dsp, 1);
    report("idct");
}
