/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * From levels to the picture: lists each block's place and quantiser for the IDCTs.
 */

#include "libavutil/intreadwrite.h"

#include "../tables.h"
#include "batch.h"

enum {
    AREA_CR = 4,
    AREA_CB
};

enum {
    LIST_FLAT = DV314_DCT_248 + 1,
    NB_LISTS
};

/**
 * One member of every segment, sorted by what reconstructs its blocks, which
 * leaves the kernels no branch to mispredict.
 */
typedef struct Lists {
    DV314Block (*blocks)[256];
    unsigned sizes; ///< a byte for each list, so that all stay in one register
} Lists;

typedef struct Macroblock {
    const uint8_t *dif;
    const uint16_t *pos; ///< of its first block, in DV314Progress
    int levels, qno;
} Macroblock;

static av_always_inline void add_block(Lists *lists, const Macroblock *mb, int area, uint8_t *dst, int stride)
{
    unsigned header = mb->dif[dv314_area_offset(area) + 1] >> 4, mode = header >> 2 & 1;
    unsigned list = mode + LIST_FLAT * ((mb->pos[area * DV314_LANES] | mode) == DV314_EOB_ADVANCE);

    lists->blocks[list][(uint8_t)(lists->sizes >> 8 * list)] =
        (DV314Block){ dst, stride, mb->levels + area * DV314_LANES * 64, 4 * mb->qno + (header & 3) };
    lists->sizes += 1U << 8 * list;
}

/* What the 8-8 IDCT makes of a block whose first code is EOB. */
static void fill_flat(const DV314Block *blocks, const int16_t *levels, int count)
{
    for (const DV314Block *block = blocks; block < blocks + count; block++) {
        uint64_t line    = (levels[block->levels + DV314_DC_SLOT] >> 1) * UINT64_C(0x0101010101010101);
        uint8_t *dst     = block->dst;
        ptrdiff_t stride = block->stride;

        for (int y = 0; y < 8; y++)
            AV_WN64(dst + y * stride, line);
    }
}

static av_always_inline uint8_t *chroma_at(const AVFrame *frame, enum AVPixelFormat format, int plane, DV314Position at)
{
    return frame->data[plane] + (ptrdiff_t)(at.y >> (format == AV_PIX_FMT_YUV420P)) * frame->linesize[plane] +
           (at.x >> (format == AV_PIX_FMT_YUV411P ? 2 : 1));
}

/* At the right edge of 4:1:1, the halves of a chroma block lie one above the other. */
static void place_edge_chroma(const AVFrame *frame, DV314Position at, int plane, const uint8_t *block)
{
    uint8_t *dst     = chroma_at(frame, AV_PIX_FMT_YUV411P, plane, at);
    ptrdiff_t stride = frame->linesize[plane];

    for (int y = 0; y < 16; y++)
        AV_COPY32U(dst + y * stride, block + 8 * (y & 7) + 4 * (y >> 3));
}

static av_always_inline void reconstruct_member(const DV314Batch *batch,
                                                const DV314Position (*positions)[DV314_MBS_PER_SEGMENT],
                                                const AVFrame *frame, int member, enum AVPixelFormat format)
{
    DECLARE_ALIGNED(8, uint8_t, edge_chroma)[DV314_LANES][2][64];
    DV314Block blocks[NB_LISTS][256];
    Lists lists      = { .blocks = blocks };
    ptrdiff_t stride = frame->linesize[0];
    int group        = member * DV314_AREAS_PER_MB;
    uint32_t at_edge = 0;

    for (int lane = 0; lane < batch->count; lane++) {
        DV314Position at   = positions[lane][member];
        const uint8_t *dif = dv314_dif_block(batch, member, lane);
        Macroblock mb      = { dif, batch->progress.pos + group * DV314_LANES + lane, dv314_levels_index(group, lane),
                               dif[3] & 15 };
        int edge           = format == AV_PIX_FMT_YUV411P && at.x == DV314_411_EDGE_X;
        uint8_t *luma      = frame->data[0] + at.y * stride + at.x;

        add_block(&lists, &mb, 0, luma, stride);
        if (format == AV_PIX_FMT_YUV422P) {
            add_block(&lists, &mb, 2, luma + 8, stride);
        } else {
            uint8_t *second_pair = luma + (format == AV_PIX_FMT_YUV420P || edge ? 8 * stride : 16);

            add_block(&lists, &mb, 1, luma + 8, stride);
            add_block(&lists, &mb, 2, second_pair, stride);
            add_block(&lists, &mb, 3, second_pair + 8, stride);
        }
        if (edge) {
            add_block(&lists, &mb, AREA_CB, edge_chroma[lane][0], 8);
            add_block(&lists, &mb, AREA_CR, edge_chroma[lane][1], 8);
            at_edge |= 1U << lane;
        } else {
            add_block(&lists, &mb, AREA_CB, chroma_at(frame, format, 1, at), frame->linesize[1]);
            add_block(&lists, &mb, AREA_CR, chroma_at(frame, format, 2, at), frame->linesize[2]);
        }
    }
    for (int mode = DV314_DCT_88; mode <= DV314_DCT_248; mode++, lists.sizes >>= 8)
        if (lists.sizes & 0xff)
            batch->dsp->idct[mode](blocks[mode], batch->levels, &ff_dv314_dequant[mode], lists.sizes & 0xff);
    fill_flat(blocks[LIST_FLAT], batch->levels, lists.sizes);
    for (int lane = 0; at_edge; lane++, at_edge >>= 1)
        for (int plane = 1; at_edge & 1 && plane <= 2; plane++)
            place_edge_chroma(frame, positions[lane][member], plane, edge_chroma[lane][plane - 1]);
}

void ff_dv314_reconstruct(const DV314Batch *batch, const DV314Position (*positions)[DV314_MBS_PER_SEGMENT],
                          const AVFrame *frame)
{
    for (int member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        if (batch->layout->pix_fmt == AV_PIX_FMT_YUV411P)
            reconstruct_member(batch, positions, frame, member, AV_PIX_FMT_YUV411P);
        else if (batch->layout->pix_fmt == AV_PIX_FMT_YUV420P)
            reconstruct_member(batch, positions, frame, member, AV_PIX_FMT_YUV420P);
        else
            reconstruct_member(batch, positions, frame, member, AV_PIX_FMT_YUV422P);
    }
}
