/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * From levels to the picture: lists each block's place and quantiser for the IDCTs.
 */

#include "libavutil/intreadwrite.h"

#include "../tables.h"
#include "batch.h"

enum { AREA_CR = 4, AREA_CB };

#define MAX_BLOCKS (DV314_AREAS_PER_MB * DV314_LANES)

/* One member of every segment. Sorting them by DCT mode leaves the kernels no branch to mispredict. */
typedef struct List {
    DV314Block *blocks; ///< 8-8 from the start, 2-4-8 from the end
    unsigned size, size_248;
} List;

static av_always_inline void add_block(List *list, const uint8_t *dif, int qno, int levels, int area, uint8_t *dst,
                                       int stride)
{
    unsigned header = dif[dv314_area_offset(area) + 1] >> 4, mode = header >> 2 & 1;
    unsigned index  = (list->size + ((MAX_BLOCKS - 1 - list->size) & -mode)) - list->size_248;

    list->blocks[index] = (DV314Block){ dst, stride, levels + area * DV314_LANES * 64, 4 * qno + (header & 3) };
    list->size++;
    list->size_248 += mode;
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

static void transform(const DV314Batch *batch, enum DV314DCTMode mode, const DV314Block *blocks, int count)
{
    if (count)
        batch->dsp->idct[mode](blocks, batch->levels, &ff_dv314_dequant[mode], count);
}

static av_always_inline void reconstruct_member(const DV314Batch *batch,
                                                const DV314Position (*positions)[DV314_MBS_PER_SEGMENT],
                                                const AVFrame *frame, int member, enum AVPixelFormat format)
{
    ptrdiff_t stride = frame->linesize[0];
    uint32_t at_edge = 0;
    DECLARE_ALIGNED(8, uint8_t, edge_chroma)[DV314_LANES][2][64];
    DV314Block blocks[MAX_BLOCKS];
    List list = { .blocks = blocks };

    for (int lane = 0; lane < batch->count; lane++) {
        DV314Position at   = positions[lane][member];
        const uint8_t *dif = dv314_dif_block(batch, member, lane);
        int levels         = dv314_levels_index(member * DV314_AREAS_PER_MB, lane);
        int qno = dif[3] & 15;
        int edge           = format == AV_PIX_FMT_YUV411P && at.x == DV314_411_EDGE_X;
        uint8_t *luma      = frame->data[0] + at.y * stride + at.x;
        uint8_t *second    = luma + (format == AV_PIX_FMT_YUV422P ? 8 : format == AV_PIX_FMT_YUV420P || edge ? 8 * stride : 16);

        add_block(&list, dif, qno, levels, 0, luma, stride);
        add_block(&list, dif, qno, levels, 2, second, stride);
        if (format != AV_PIX_FMT_YUV422P) {
            add_block(&list, dif, qno, levels, 1, luma + 8, stride);
            add_block(&list, dif, qno, levels, 3, second + 8, stride);
        }
        if (edge) {
            add_block(&list, dif, qno, levels, AREA_CB, edge_chroma[lane][0], 8);
            add_block(&list, dif, qno, levels, AREA_CR, edge_chroma[lane][1], 8);
            at_edge |= 1U << lane;
        } else {
            add_block(&list, dif, qno, levels, AREA_CB, chroma_at(frame, format, 1, at), frame->linesize[1]);
            add_block(&list, dif, qno, levels, AREA_CR, chroma_at(frame, format, 2, at), frame->linesize[2]);
        }
    }
    transform(batch, DV314_DCT_88, blocks, list.size - list.size_248);
    transform(batch, DV314_DCT_248, blocks + MAX_BLOCKS - list.size_248, list.size_248);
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
