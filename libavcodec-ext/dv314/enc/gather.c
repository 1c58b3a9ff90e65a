/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Collecting a batch's samples from all over the picture.
 */

#include <string.h>

#include "libavutil/intreadwrite.h"

#include "batch.h"

#define CACHE_LINE 64

#ifdef __GNUC__
#define PREFETCH(address) __builtin_prefetch(address, 0, 2)
#else
#define PREFETCH(address) (void)(address)
#endif

static av_always_inline uint8_t *row_of(DV314Samples *samples, unsigned lane, unsigned y)
{
    return samples->rows[lane % 8][y / 2][lane / 8] + 8 * (y % 2);
}

/* Copies blocks that lie side by side. */
static av_always_inline void copy_blocks(DV314Samples *dst, int count, int lane, const AVFrame *picture, int plane,
                                         int x, int y)
{
    ptrdiff_t stride   = picture->linesize[plane];
    const uint8_t *src = picture->data[plane] + y * stride + x;
    uint8_t *top       = row_of(dst, lane, 0);

    /* Constant offsets from one pointer give tighter code than row_of() for each. */
    for (ptrdiff_t row = 0; row < 8; row++, src += stride)
        for (ptrdiff_t i = 0; i < count; i++)
            AV_WN64A(top + i * sizeof(*dst) + row / 2 * sizeof(dst->rows[0][0]) + row % 2 * 8, AV_RN64(src + 8 * i));
}

/* At the right edge of 4:1:1, chroma is 4 wide and 16 high, and its lower half becomes the block's right half. */
static void fold_edge_chroma(DV314Samples *dst, int lane, const AVFrame *picture, int plane, int y)
{
    ptrdiff_t stride   = picture->linesize[plane];
    const uint8_t *src = picture->data[plane] + y * stride + DV314_411_EDGE_X / 4;

    for (int row = 0; row < 16; row++)
        memcpy(row_of(dst, lane, row % 8) + 4 * (row / 8), src + row * stride, 4);
}

/* If it is inlined, GCC keeps the offsets of all the rows on the stack. */
static av_noinline void gather_macroblock(DV314Samples *dst, int lane, const AVFrame *picture,
                                          enum AVPixelFormat format, DV314Position at)
{
    if (format == AV_PIX_FMT_YUV422P) {
        copy_blocks(dst, 2, lane, picture, 0, at.x, at.y);
        copy_blocks(dst + 2, 1, lane, picture, 2, at.x / 2, at.y);
        copy_blocks(dst + 3, 1, lane, picture, 1, at.x / 2, at.y);
    } else if (format == AV_PIX_FMT_YUV411P && at.x != DV314_411_EDGE_X) {
        copy_blocks(dst, 4, lane, picture, 0, at.x, at.y);
        copy_blocks(dst + 4, 1, lane, picture, 2, at.x / 4, at.y);
        copy_blocks(dst + 5, 1, lane, picture, 1, at.x / 4, at.y);
    } else {
        copy_blocks(dst, 2, lane, picture, 0, at.x, at.y);
        copy_blocks(dst + 2, 2, lane, picture, 0, at.x, at.y + 8);
        if (format == AV_PIX_FMT_YUV420P) {
            copy_blocks(dst + 4, 1, lane, picture, 2, at.x / 2, at.y / 2);
            copy_blocks(dst + 5, 1, lane, picture, 1, at.x / 2, at.y / 2);
        } else {
            fold_edge_chroma(dst + 4, lane, picture, 2, at.y);
            fold_edge_chroma(dst + 5, lane, picture, 1, at.y);
        }
    }
}

void ff_dv314enc_gather(const DV314EncSetup *setup, DV314Batch *batch, const AVFrame *picture)
{
    const DV314Position *positions = setup->positions + DV314_MBS_PER_SEGMENT * batch->first_segment;

    /* Spare lanes must be black, or what this thread did before could decide which surveys are skipped. */
    if (batch->nb_segments < DV314_BATCH_SEGMENTS)
        memset(batch->samples, 0, sizeof(batch->samples));

    for (int lane = 0; lane < DV314_MBS_PER_SEGMENT * batch->nb_segments; lane++)
        gather_macroblock(batch->samples, lane, picture, setup->layout->pix_fmt, positions[lane]);
}

static av_always_inline void prefetch_rows(const AVFrame *picture, int plane, int x, int y, int height)
{
    ptrdiff_t stride   = picture->linesize[plane];
    const uint8_t *src = picture->data[plane] + y * stride + x;

    for (int top = 0; top < height; top += 8)
        for (int row = 0; row < 8; row++, src += stride)
            PREFETCH(src);
}

/*
 * Segments go down and up the columns of five super blocks, from left to right. The first column asks for the
 * samples up to the next multiple of CACHE_LINE, and a column that starts at such a multiple does so again.
 */
void ff_dv314enc_prefetch(const DV314EncSetup *setup, const AVFrame *picture, int segment)
{
    int is_411          = setup->layout->pix_fmt == AV_PIX_FMT_YUV411P;
    int is_420          = setup->layout->pix_fmt == AV_PIX_FMT_YUV420P;
    int is_first_column = segment % DV314_SEGMENTS_PER_SEQUENCE < (is_411 ? 6 : 3);

    for (int member = 0; member < DV314_MBS_PER_SEGMENT && segment < setup->layout->segments; member++) {
        DV314Position at = setup->positions[DV314_MBS_PER_SEGMENT * segment + member];

        for (int plane = 0; plane < 3; plane++) {
            int x      = plane ? at.x >> (1 + is_411) : at.x;
            int y      = plane ? at.y >> is_420 : at.y;
            int height = plane ? 8 : 8 << is_420;
            int last   = (plane ? DV314_WIDTH >> (1 + is_411) : DV314_WIDTH) - 1;

            if (is_first_column)
                prefetch_rows(picture, plane, x, y, height);
            if (is_first_column || !(x & (CACHE_LINE - 1)))
                prefetch_rows(picture, plane, FFMIN(x | (CACHE_LINE - 1), last), y, height);
        }
    }
}
