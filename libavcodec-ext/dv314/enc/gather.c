/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Dividing a picture into batches, and collecting a batch's samples from all over it.
 */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"

#include "batch.h"

#define CACHE_LINE 64

#ifdef __GNUC__
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#else
#define PREFETCH(address) (void)(address)
#endif

typedef struct Block {
    const uint8_t *samples;
    ptrdiff_t stride;
} Block;

/* Where a macro block's samples are. */
typedef struct Macroblock {
    Block blocks[DV314_MAX_BLOCKS];
    uint8_t edge_chroma[2][64];
} Macroblock;

static av_always_inline Block block_at(const AVFrame *picture, int plane, int x, int y)
{
    return (Block){ picture->data[plane] + (ptrdiff_t)y * picture->linesize[plane] + x, picture->linesize[plane] };
}

static av_always_inline Block chroma_at(const AVFrame *picture, int plane, enum AVPixelFormat format, DV314Position at)
{
    return block_at(picture, plane, at.x >> (format == AV_PIX_FMT_YUV411P ? 2 : 1),
                    at.y >> (format == AV_PIX_FMT_YUV420P));
}

/* At the right edge of 4:1:1, chroma is 4 wide and 16 high, and its lower half becomes the block's right half. */
static Block fold_edge_chroma(uint8_t *dst, Block src)
{
    for (int row = 0; row < 16; row++)
        memcpy(dst + 8 * (row % 8) + 4 * (row / 8), src.samples + row * src.stride, 4);
    return (Block){ dst, 8 };
}

/* Returns the number of blocks. */
static av_always_inline int locate(Macroblock *mb, const AVFrame *picture, enum AVPixelFormat format, DV314Position at)
{
    int is_edge = format == AV_PIX_FMT_YUV411P && at.x == DV314_411_EDGE_X, is_420 = format == AV_PIX_FMT_YUV420P;
    int nb_luma           = format == AV_PIX_FMT_YUV422P ? 2 : 4;
    Block luma            = block_at(picture, 0, at.x, at.y);
    ptrdiff_t second_pair = is_edge || is_420 ? 8 * luma.stride : 16;

    for (int i = 0; i < nb_luma; i++)
        mb->blocks[i] = (Block){ luma.samples + i / 2 * second_pair + i % 2 * 8, luma.stride };
    for (int i = 0; i < 2; i++) {
        Block chroma = chroma_at(picture, 2 - i, format, at);

        mb->blocks[nb_luma + i] = is_edge ? fold_edge_chroma(mb->edge_chroma[i], chroma) : chroma;
    }
    return nb_luma + 2;
}

static av_always_inline void prefetch_rows(Block block, int height)
{
    for (int top = 0; top < height; top += 8)
        for (int row = 0; row < 8; row++, block.samples += block.stride)
            PREFETCH(block.samples);
}

static av_always_inline int first_row_is_flat(Block block)
{
    return AV_RN64(block.samples) == block.samples[0] * UINT64_C(0x0101010101010101);
}

static av_always_inline int rows_differ(Block block)
{
    uint64_t first = AV_RN64(block.samples), differences = 0;

    for (ptrdiff_t row = 1; row < 8; row++)
        differences |= AV_RN64(block.samples + row * block.stride) ^ first;
    return differences != 0;
}

/* Returns whether it is flat. A block whose rows are all alike has few coefficients; the others count as busy. */
static av_always_inline int inspect(uint8_t *values, uint8_t *nb_busy, const AVFrame *picture,
                                    enum AVPixelFormat format, DV314Position at)
{
    Macroblock mb;
    int nb_blocks = locate(&mb, picture, format, at), busy = 0, is_flat = 1;

    for (int i = 0; i < nb_blocks; i++) {
        busy += rows_differ(mb.blocks[i]);
        is_flat &= first_row_is_flat(mb.blocks[i]);
        values[i] = mb.blocks[i].samples[0];
    }
    *nb_busy += busy;
    return is_flat && !busy;
}

av_cold void ff_dv314enc_find_positions(DV314EncSetup *setup)
{
    uint16_t grid[576 / 8 * DV314_WIDTH / 16] = { 0 }; // one more than the index of what begins there
    int count                                 = 0;

    for (int i = 0; i < setup->layout->segments * DV314_MBS_PER_SEGMENT; i++) {
        DV314Position at = dv314_mb_position(setup->layout, i / DV314_MBS_PER_SEGMENT, i % DV314_MBS_PER_SEGMENT);

        setup->positions[i]                           = at;
        grid[at.y / 8 * DV314_WIDTH / 16 + at.x / 16] = i + 1;
    }
    for (size_t i = 0; i < FF_ARRAY_ELEMS(grid); i++)
        if (grid[i])
            setup->by_address[count++] = grid[i] - 1;
}

/* A camera's picture has next to no flat macro blocks, and to look at each would wait for memory in vain. */
static int is_worth_searching(const DV314EncSetup *setup, const AVFrame *picture)
{
    int count = 0;

    for (int i = 0; i < setup->layout->segments * DV314_MBS_PER_SEGMENT; i += setup->layout->segments / 16) {
        DV314Position at = setup->positions[setup->by_address[i]];

        count += first_row_is_flat(block_at(picture, 0, at.x, at.y));
    }
    return count >= 4;
}

static void find_flat_macroblocks(const DV314EncSetup *setup, DV314Plan *plan, uint8_t *nb_busy)
{
    const AVFrame *picture    = plan->picture;
    enum AVPixelFormat format = setup->layout->pix_fmt;

    for (int i = 0; i < setup->layout->segments * DV314_MBS_PER_SEGMENT; i++) {
        unsigned segment = setup->by_address[i] / DV314_MBS_PER_SEGMENT;
        unsigned member  = setup->by_address[i] % DV314_MBS_PER_SEGMENT;
        DV314Position at = setup->positions[setup->by_address[i]], below = { at.x, at.y + 16 };

        if (at.x % CACHE_LINE == 0 && below.y + 16 <= setup->layout->height) {
            prefetch_rows(block_at(picture, 0, below.x, below.y), 8);
            for (int plane = 1; plane < 3 && at.x % (2 * CACHE_LINE) == 0; plane++)
                prefetch_rows(chroma_at(picture, plane, format, below), 8);
        }
        plan->flat_members[segment] |=
            inspect(plan->flat_values[segment][member], &nb_busy[segment], picture, format, at) << member;
    }
}

/*
 * A batch costs as much as its hardest segment, and those with few busy blocks fit with the finest steps.
 * So the segments go in the order of that number.
 */
void ff_dv314enc_plan(const DV314EncSetup *setup, DV314Plan *plan, const AVFrame *picture)
{
    int nb_segments = setup->layout->segments, starts[DV314_MBS_PER_SEGMENT * DV314_MAX_BLOCKS + 2] = { 0 },
        free_lanes                      = -1;
    uint8_t nb_busy[DV314_MAX_SEGMENTS] = { 0 };

    plan->picture = picture;
    memset(plan->flat_members, 0, sizeof(plan->flat_members));
    if (is_worth_searching(setup, picture))
        find_flat_macroblocks(setup, plan, nb_busy);

    for (int segment = 0; segment < nb_segments; segment++)
        starts[nb_busy[segment] + 1]++;
    for (int i = 1; i <= DV314_MBS_PER_SEGMENT * DV314_MAX_BLOCKS; i++)
        starts[i] += starts[i - 1];
    for (int segment = 0; segment < nb_segments; segment++)
        plan->order[starts[nb_busy[segment]]++] = segment;

    plan->nb_batches = 0;
    for (int i = 0; i < nb_segments; i++) {
        int nb_lanes = DV314_MBS_PER_SEGMENT - av_popcount(plan->flat_members[plan->order[i]]);

        if (nb_lanes > free_lanes) {
            plan->batch_start[plan->nb_batches++] = i;
            free_lanes                            = DV314_LANES;
        }
        free_lanes -= nb_lanes;
    }
    plan->batch_start[plan->nb_batches] = nb_segments;
}

static av_always_inline void copy_block(DV314Samples *dst, unsigned lane, Block src)
{
    for (int pair = 0; pair < 4; pair++, src.samples += 2 * src.stride) {
        uint8_t *rows = dst->rows[lane % 8][pair][lane / 8];

        AV_WN64A(rows, AV_RN64(src.samples));
        AV_WN64A(rows + 8, AV_RN64(src.samples + src.stride));
    }
}

static av_always_inline void copy_macroblock(DV314Samples *dst, int lane, const AVFrame *picture,
                                             enum AVPixelFormat format, DV314Position at)
{
    Macroblock mb;
    int nb_blocks = locate(&mb, picture, format, at);

    copy_block(dst + 0, lane, mb.blocks[0]);
    copy_block(dst + 1, lane, mb.blocks[1]);
    copy_block(dst + 2, lane, mb.blocks[2]);
    copy_block(dst + 3, lane, mb.blocks[3]);
    if (nb_blocks == DV314_MAX_BLOCKS) {
        copy_block(dst + 4, lane, mb.blocks[4]);
        copy_block(dst + 5, lane, mb.blocks[5]);
    }
}

/* If it is inlined, GCC keeps the offsets of all the rows on the stack. */
static av_noinline void gather_macroblock(DV314Samples *dst, int lane, const AVFrame *picture,
                                          enum AVPixelFormat format, DV314Position at)
{
    if (format == AV_PIX_FMT_YUV411P)
        copy_macroblock(dst, lane, picture, AV_PIX_FMT_YUV411P, at);
    else if (format == AV_PIX_FMT_YUV422P)
        copy_macroblock(dst, lane, picture, AV_PIX_FMT_YUV422P, at);
    else
        copy_macroblock(dst, lane, picture, AV_PIX_FMT_YUV420P, at);
}

void ff_dv314enc_gather(const DV314EncSetup *setup, DV314Batch *batch, const DV314Plan *plan, int index)
{
    static const uint8_t zeros[8];
    int lane = 0;

    batch->nb_segments = 0;
    for (int i = plan->batch_start[index]; i < plan->batch_start[index + 1]; i++) {
        int segment       = plan->order[i];
        DV314Segment part = { .first_lane = lane, .budget = setup->budget };

        for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
            if (plan->flat_members[segment] >> member & 1)
                part.budget -= setup->nb_blocks * DV314_EOB_BITS;
            else
                gather_macroblock(batch->samples, lane++, plan->picture, setup->layout->pix_fmt,
                                  setup->positions[DV314_MBS_PER_SEGMENT * segment + member]);
        }
        part.end_lane = lane;
        if (part.end_lane > part.first_lane)
            batch->segments[batch->nb_segments++] = part;
    }

    /* Spare lanes must be black, or what this thread did before could decide which surveys are skipped. */
    for (int spare = lane; spare < batch->nb_lanes; spare++)
        for (int block = 0; block < setup->nb_blocks; block++)
            copy_block(&batch->samples[block], spare, (Block){ zeros, 0 });
    batch->nb_lanes = lane;
}

/*
 * Segments go down and up the columns of five super blocks, from left to right. The first column asks for the
 * samples up to the next multiple of CACHE_LINE, and a column that starts at such a multiple does so again.
 */
void ff_dv314enc_prefetch(const DV314EncSetup *setup, const DV314Plan *plan, int segment)
{
    const AVFrame *picture = plan->picture;
    int is_411             = setup->layout->pix_fmt == AV_PIX_FMT_YUV411P;
    int is_420             = setup->layout->pix_fmt == AV_PIX_FMT_YUV420P;
    int is_first_column    = segment % DV314_SEGMENTS_PER_SEQUENCE < (is_411 ? 6 : 3);

    /* Finding flat macro blocks has brought them and their neighbours into the cache. */
    if (plan->flat_members[segment])
        return;
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        DV314Position at = setup->positions[DV314_MBS_PER_SEGMENT * segment + member];

        for (int plane = 0; plane < 3; plane++) {
            int x      = plane ? at.x >> (1 + is_411) : at.x;
            int y      = plane ? at.y >> is_420 : at.y;
            int height = plane ? 8 : 8 << is_420;
            int last   = (plane ? DV314_WIDTH >> (1 + is_411) : DV314_WIDTH) - 1;

            if (is_first_column)
                prefetch_rows(block_at(picture, plane, x, y), height);
            if (is_first_column || !(x & (CACHE_LINE - 1)))
                prefetch_rows(block_at(picture, plane, FFMIN(x | (CACHE_LINE - 1), last), y), height);
        }
    }
}
