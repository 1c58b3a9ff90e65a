/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * From levels to the picture: lists each block's place and quantiser for the IDCTs.
 */

#include "libavutil/intreadwrite.h"

#include "../tables.h"
#include "batch.h"

enum { AREA_CR = 4, AREA_CB };

/* One member of every segment. Each DCT mode has a list, so the kernels have no branch to mispredict. */
typedef struct Lists {
    DV314Block blocks[2][DV314_AREAS_PER_MB * DV314_LANES];
    DECLARE_ALIGNED(8, uint8_t, edge_chroma)[DV314_LANES][2][64];
} Lists;

/* The lengths of both lists are in one variable, 16 bits each, which can stay in a register. */
static av_always_inline void add_block(Lists *lists, unsigned *lengths, const uint8_t *dif, int levels, int area,
                                       uint8_t *dst, int stride)
{
    int header = dif[dv314_area_offset(area) + 1];
    int mode   = header >> 6 & 1;

    lists->blocks[mode][(uint16_t)(*lengths >> 16 * mode)] = (DV314Block){
        .dst       = dst,
        .stride    = stride,
        .levels    = levels + area * DV314_LANES * 64,
        .quantiser = 4 * (dif[3] & 15) + (header >> 4 & 3),
    };
    *lengths += 1U << 16 * mode;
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
    ptrdiff_t stride = frame->linesize[0];
    uint32_t at_edge = 0;
    unsigned lengths = 0;
    Lists lists;

    for (int lane = 0; lane < batch->count; lane++) {
        DV314Position at   = positions[lane][member];
        const uint8_t *dif = dv314_dif_block(batch, member, lane);
        int levels         = dv314_levels_index(member * DV314_AREAS_PER_MB, lane);
        int edge           = format == AV_PIX_FMT_YUV411P && at.x == DV314_411_EDGE_X;
        uint8_t *luma      = frame->data[0] + at.y * stride + at.x;
        uint8_t *second    = luma + (format == AV_PIX_FMT_YUV422P ? 8 : format == AV_PIX_FMT_YUV420P || edge ? 8 * stride : 16);

        add_block(&lists, &lengths, dif, levels, 0, luma, stride);
        add_block(&lists, &lengths, dif, levels, 2, second, stride);
        if (format != AV_PIX_FMT_YUV422P) {
            add_block(&lists, &lengths, dif, levels, 1, luma + 8, stride);
            add_block(&lists, &lengths, dif, levels, 3, second + 8, stride);
        }
        if (edge) {
            add_block(&lists, &lengths, dif, levels, AREA_CB, lists.edge_chroma[lane][0], 8);
            add_block(&lists, &lengths, dif, levels, AREA_CR, lists.edge_chroma[lane][1], 8);
            at_edge |= 1U << lane;
        } else {
            add_block(&lists, &lengths, dif, levels, AREA_CB, chroma_at(frame, format, 1, at), frame->linesize[1]);
            add_block(&lists, &lengths, dif, levels, AREA_CR, chroma_at(frame, format, 2, at), frame->linesize[2]);
        }
    }
    for (int mode = DV314_DCT_88; mode <= DV314_DCT_248; mode++, lengths >>= 16)
        if ((uint16_t)lengths)
            batch->dsp->idct[mode](lists.blocks[mode], batch->levels, &ff_dv314_dequant[mode], (uint16_t)lengths);
    for (int lane = 0; at_edge; lane++, at_edge >>= 1)
        for (int plane = 1; at_edge & 1 && plane <= 2; plane++)
            place_edge_chroma(frame, positions[lane][member], plane, lists.edge_chroma[lane][plane - 1]);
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
