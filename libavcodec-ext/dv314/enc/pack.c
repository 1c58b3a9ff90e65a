/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The three passes that spread the blocks over a segment.
 *
 * The second and third pass fill the same free spaces in the same order, so
 * they are done as one. Each macro block's filler begins with the overflows of
 * its own blocks. If these are more than its spaces hold, the rest goes to the
 * segment's pool; if they are less, the filler is made up from the pool. Every
 * space then takes the next bits of the filler.
 *
 * All of this is appending: a copy may run on past its end, since the next one
 * overwrites the excess. Nearly every copy can thus have the same length, and
 * needs neither a mask nor a branch.
 */

#include <string.h>

#include "libavutil/avassert.h"
#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"

#include "batch.h"
#include "enctables.h"

#define WORD_BYTES 7  ///< what a 64-bit load is sure to hold, wherever it begins in a byte
#define LEAD       8  ///< bytes before a buffer's first bit, since a copy also reads what comes before
#define SLACK      40 ///< bytes that a copy may run on
#define PADDING    96 ///< zeros after the pool: the most that one macro block reads from it

#define EOB_CODE     6
#define SEGMENT_SIZE (DV314_MBS_PER_SEGMENT * DV314_DIF_BLOCK_SIZE)

/* A 4:2:2 area without a block holds an empty one. */
static const uint8_t extra_area[16] = { 0x80, 0x06 };

typedef struct Filler {
    uint8_t data[LEAD + DV314_MAX_BLOCKS * DV314_STRING_SIZE + SLACK];
    int end;    ///< of the overflows, as a position in bits
    int wanted; ///< the position that would fill all spaces
} Filler;

/*
 * Positions are in bits. It always copies least_words, and more if count needs them.
 * The bits that precede the position in its byte come from before, which is dst or what has just been copied to it.
 */
static av_always_inline void append(uint8_t *dst, const uint8_t *before, unsigned to, const uint8_t *src, unsigned from,
                                    int count, int least_words)
{
    unsigned kept = to % 8, shift = (from - kept) % 8;
    // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it loses track of bytes stored as words
    uint64_t old = (uint64_t)before[to / 8] << 56, mask = UINT64_MAX >> kept, word;

    dst += to / 8;
    src += (from - kept) / 8;
    word = AV_RB64(src) << shift;
    AV_WB64(dst, (old & ~mask) | (word & mask));
    for (ptrdiff_t i = 1; i < least_words; i++)
        AV_WB64(dst + WORD_BYTES * i, AV_RB64(src + WORD_BYTES * i) << shift);
    for (ptrdiff_t i = least_words; 8L * WORD_BYTES * i < count + (int)kept; i++)
        AV_WB64(dst + WORD_BYTES * i, AV_RB64(src + WORD_BYTES * i) << shift);
}

static av_always_inline int area_room(int area)
{
    return 8 * (dv314_area_offset(area + 1) - dv314_area_offset(area));
}

static av_always_inline void add_overflow(Filler *filler, const DV314Strings *strings, int lane, int area, int words)
{
    int excess = strings->bits[lane] - area_room(area), overflow = FFMAX(excess, 0);

    append(filler->data, filler->data, filler->end, strings->data[lane], area_room(area), overflow, words);
    filler->end += overflow;
    filler->wanted += overflow - excess;
}

/* The numbers of words cover the usual overflow of each kind of block. */
static av_always_inline void collect_overflows(Filler *filler, const DV314Strings *strings, int lane, int is_422)
{
    filler->data[LEAD] = 0;
    filler->end = filler->wanted = 8 * LEAD;
    if (is_422) {
        filler->wanted += 2 * (area_room(1) - 16);
        add_overflow(filler, strings++, lane, 0, 5);
        add_overflow(filler, strings++, lane, 2, 5);
    } else {
        add_overflow(filler, strings++, lane, 0, 3);
        add_overflow(filler, strings++, lane, 1, 3);
        add_overflow(filler, strings++, lane, 2, 3);
        add_overflow(filler, strings++, lane, 3, 3);
    }
    add_overflow(filler, strings++, lane, 4, 2);
    add_overflow(filler, strings, lane, 5, 2);
}

/* The overflows that their own macro blocks have no room for. */
typedef struct Pool {
    uint8_t data[LEAD + SEGMENT_SIZE + 1 + PADDING];
    int end, taken;
} Pool;

static av_always_inline void fill_pool(Pool *pool, const Filler *fillers, int count)
{
    int end = 8 * LEAD;

    pool->data[LEAD] = 0;
    for (const Filler *f = fillers; f < fillers + count; f++) {
        int rest = FFMAX(f->end - f->wanted, 0);

        av_assert0(end + rest <= 8 * SEGMENT_SIZE);
        append(pool->data, pool->data, end, f->data, f->wanted, rest, 5);
        end += rest;
    }
    pool->data[end / 8] &= 0xff00 >> end % 8;
    for (int i = 0; i < PADDING; i += 16) // compilers make one long memset a slow string instruction
        memset(pool->data + end / 8 + 1 + i, 0, 16);
    pool->end   = end;
    pool->taken = 8 * LEAD;
}

static av_always_inline void take_from_pool(Filler *filler, Pool *pool)
{
    int lack = FFMAX(filler->wanted - filler->end, 0);

    append(filler->data, filler->data, filler->end, pool->data, FFMIN(pool->taken, pool->end), lack, 5);
    pool->taken += lack;
}

/* Returns the position in the filler after what the area has taken. */
static av_always_inline int fill_area(uint8_t *out, int area, const uint8_t *string, int bits, const Filler *filler,
                                      int from)
{
    bits = FFMIN(bits, area_room(area));
    memcpy(out + dv314_area_offset(area), string, 16);
    append(out + dv314_area_offset(area), string, bits, filler->data, from, 0, 2);
    return from + area_room(area) - bits;
}

static av_always_inline void fill_macroblock(uint8_t *out, const DV314Strings *strings, int lane, const Filler *filler,
                                             int is_422)
{
    int from = 8 * LEAD;

#define BLOCK(area, block) fill_area(out, area, strings[block].data[lane], strings[block].bits[lane], filler, from)
    from = BLOCK(0, 0);
    from = is_422 ? fill_area(out, 1, extra_area, 16, filler, from) : BLOCK(1, 1);
    from = BLOCK(2, is_422 ? 1 : 2);
    from = is_422 ? fill_area(out, 3, extra_area, 16, filler, from) : BLOCK(3, 3);
    from = BLOCK(4, is_422 ? 2 : 4);
    BLOCK(5, is_422 ? 3 : 5);
#undef BLOCK
}

/* Each area has a DC and EOB. What is left of the pool follows them, at whole bytes. */
static av_always_inline void fill_flat_area(uint8_t *out, int area, unsigned header, Pool *pool, int pool_is_empty)
{
    int from = FFMIN(pool->taken, pool->end);

    out += dv314_area_offset(area);
    AV_WB16(out, header);
    if (pool_is_empty)
        return;
    for (ptrdiff_t i = 0; i < 2; i++)
        AV_WB64(out + 2 + WORD_BYTES * i, AV_RB64(pool->data + from / 8 + WORD_BYTES * i) << from % 8);
    pool->taken += area_room(area) - 16;
}

static av_always_inline void fill_flat_macroblock(uint8_t *out, const uint8_t *values, Pool *pool, int is_422)
{
    int pool_is_empty = pool->taken >= pool->end;

#define AREA(area, header) fill_flat_area(out, area, header, pool, pool_is_empty)
#define HEADER(block)      ((unsigned)dv314_coded_dc(256 * (values[block] - 128)) << 7 | EOB_CODE)
    memset(out, 0, DV314_DIF_BLOCK_SIZE);
    AREA(0, HEADER(0));
    AREA(1, is_422 ? AV_RB16(extra_area) : HEADER(1));
    AREA(2, HEADER(is_422 ? 1 : 2));
    AREA(3, is_422 ? AV_RB16(extra_area) : HEADER(3));
    AREA(4, HEADER(is_422 ? 2 : 4));
    AREA(5, HEADER(is_422 ? 3 : 5));
#undef HEADER
#undef AREA
}

static av_always_inline int pack(const DV314Batch *batch, uint8_t *dst, const DV314Plan *plan, int segment,
                                 int first_lane, int flat, int is_422)
{
    int count = 0;
    Filler fillers[DV314_MBS_PER_SEGMENT];
    uint8_t out[DV314_MBS_PER_SEGMENT][DV314_DIF_BLOCK_SIZE + 16];
    Pool pool;

    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        if (!(flat >> member & 1)) {
            collect_overflows(&fillers[count], batch->strings, first_lane + count, is_422);
            count++;
        }
    }
    fill_pool(&pool, fillers, count);

    for (int member = 0, i = 0; member < DV314_MBS_PER_SEGMENT; member++)
        if (flat >> member & 1)
            fill_flat_macroblock(out[member], plan->flat_values[segment][member], &pool, is_422);
        else
            take_from_pool(&fillers[i++], &pool);
    av_assert0(pool.taken >= pool.end);

    for (int member = 0, i = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        out[member][3] = 15;
        if (!(flat >> member & 1)) {
            out[member][3] = batch->macroblocks.qno[first_lane + i];
            fill_macroblock(out[member], batch->strings, first_lane + i, &fillers[i], is_422);
            i++;
        }
    }

    /* Apart from the filling, since a load that spans several recent stores has to wait for them. */
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++, dst += DV314_DIF_BLOCK_SIZE)
        memcpy(dst + 3, out[member] + 3, DV314_DIF_BLOCK_SIZE - 3);
    return first_lane + count;
}

/* Without av_flatten, GCC leaves some of the many byte swaps as calls. */
av_flatten int ff_dv314enc_pack(const DV314EncSetup *setup, const DV314Batch *batch, uint8_t *dst,
                                const DV314Plan *plan, int segment, int first_lane)
{
    int flat = plan->flat_members[segment];

    dst += dv314_segment_offset(segment);
    if (setup->layout->pix_fmt == AV_PIX_FMT_YUV422P)
        return pack(batch, dst, plan, segment, first_lane, flat, 1);
    return pack(batch, dst, plan, segment, first_lane, flat, 0);
}
