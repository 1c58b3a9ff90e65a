/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * From levels to the picture: sorts the blocks for the IDCTs, and finds their places.
 */

#include <string.h>

#include "libavutil/intreadwrite.h"

#include "batch.h"

enum {
    AREA_CR = 4,
    AREA_CB
};

static av_always_inline void sort_block(DV314Block *ends[DV314_NB_LISTS], const uint8_t *dif, int first, int area)
{
    unsigned header = AV_RB16(dif + dv314_area_offset(area));
    int is_flat     = dv314_is_flat(header);

    *ends[is_flat ? DV314_LIST_FLAT : header >> 6 & 1]++ =
        (DV314Block){ first + area, is_flat ? dv314_dc_level(header) >> 1 : 4 * (dif[3] & 15) + (header >> 4 & 3) };
}

void ff_dv314_sort_c(DV314Lists *lists, const uint8_t *const *segments, ptrdiff_t offset, int count, int has_extra)
{
    DV314Block *ends[DV314_NB_LISTS] = { lists->blocks[0], lists->blocks[1], lists->blocks[2] };

    for (int lane = 0; lane < count; lane++) {
        const uint8_t *dif = segments[lane] + offset;

        for (int area = 0; area < DV314_AREAS_PER_MB; area++)
            if (!has_extra || (area != 1 && area != 3))
                sort_block(ends, dif, DV314_AREAS_PER_MB * lane, area);
    }
    for (int list = 0; list < DV314_NB_LISTS; list++)
        lists->sizes[list] = (int)(ends[list] - lists->blocks[list]);
}

#ifdef __GNUC__
typedef uint64_t TwoLines __attribute__((vector_size(16))); // which makes one store of them
#else
typedef uint64_t TwoLines[2];
#endif

static av_always_inline uint64_t flat_line(const DV314Block *block)
{
    return block->value * UINT64_C(0x0101010101010101);
}

/* Stores are all that this costs, so two blocks side by side share theirs. */
static void fill_flat(const DV314Block *block, const DV314Place *places, int count)
{
    for (const DV314Block *end = block + count; block < end; block++) {
        DV314Place place = places[block->number];
        uint64_t line    = flat_line(block);

        if (block + 1 < end && places[block[1].number].dst == place.dst + 8) {
            TwoLines lines = { line, flat_line(++block) };

            for (int y = 0; y < 8; y++)
                memcpy(place.dst + y * place.stride, &lines, sizeof(lines));
        } else {
            for (int y = 0; y < 8; y++)
                AV_WN64(place.dst + y * place.stride, line);
        }
    }
}

static av_always_inline DV314Place chroma_at(DV314Place plane, enum AVPixelFormat format, DV314Position at)
{
    plane.dst += (at.y >> (format == AV_PIX_FMT_YUV420P)) * plane.stride;
    plane.dst += at.x >> (format == AV_PIX_FMT_YUV411P ? 2 : 1);
    return plane;
}

/* At the right edge of 4:1:1, the halves of a chroma block lie one above the other. */
static void place_edge_chroma(DV314Place place, const uint8_t *block)
{
    for (int y = 0; y < 16; y++)
        AV_COPY32U(place.dst + y * place.stride, block + 8 * (y & 7) + 4 * (y >> 3));
}

static av_always_inline void reconstruct_member(const DV314Batch *batch,
                                                const DV314Position (*positions)[DV314_MBS_PER_SEGMENT],
                                                const AVFrame *frame, int member, enum AVPixelFormat format)
{
    const DV314Place cb = { frame->data[1], frame->linesize[1] }, cr = { frame->data[2], frame->linesize[2] };
    const DV314Place y    = { frame->data[0], frame->linesize[0] };
    const int16_t *levels = batch->levels + dv314_levels_index(member, 0, 0);
    DECLARE_ALIGNED(8, uint8_t, edge_chroma)[DV314_LANES][2][64];
    DV314Place places[DV314_MEMBER_BLOCKS];
    uint32_t at_edge = 0;
    DV314Lists lists;

    batch->dsp->sort(&lists, batch->segments, member * DV314_DIF_BLOCK_SIZE, batch->count,
                     format == AV_PIX_FMT_YUV422P);
    for (int lane = 0, count = batch->count; lane < count; lane++) {
        DV314Position at = positions[lane][member];
        DV314Place *mb   = places + DV314_AREAS_PER_MB * lane;
        int edge         = format == AV_PIX_FMT_YUV411P && at.x == DV314_411_EDGE_X;
        uint8_t *luma    = y.dst + at.y * y.stride + at.x;

        mb[0] = (DV314Place){ luma, y.stride };
        if (format == AV_PIX_FMT_YUV422P) {
            mb[2] = (DV314Place){ luma + 8, y.stride };
        } else {
            uint8_t *second_pair = luma + (format == AV_PIX_FMT_YUV420P || edge ? 8 * y.stride : 16);

            mb[1] = (DV314Place){ luma + 8, y.stride };
            mb[2] = (DV314Place){ second_pair, y.stride };
            mb[3] = (DV314Place){ second_pair + 8, y.stride };
        }
        if (edge) {
            mb[AREA_CB] = (DV314Place){ edge_chroma[lane][0], 8 };
            mb[AREA_CR] = (DV314Place){ edge_chroma[lane][1], 8 };
            at_edge |= 1U << lane;
        } else {
            mb[AREA_CB] = chroma_at(cb, format, at);
            mb[AREA_CR] = chroma_at(cr, format, at);
        }
    }
    for (int mode = DV314_DCT_88; mode <= DV314_DCT_248; mode++)
        if (lists.sizes[mode])
            batch->dsp->idct[mode](lists.blocks[mode], levels, &ff_dv314_dequant[mode], places, lists.sizes[mode]);
    fill_flat(lists.blocks[DV314_LIST_FLAT], places, lists.sizes[DV314_LIST_FLAT]);
    for (int lane = 0; at_edge; lane++, at_edge >>= 1) {
        if (at_edge & 1) {
            place_edge_chroma(chroma_at(cb, format, positions[lane][member]), edge_chroma[lane][0]);
            place_edge_chroma(chroma_at(cr, format, positions[lane][member]), edge_chroma[lane][1]);
        }
    }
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
