/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Collecting a batch's samples from all over the picture.
 */

#include <string.h>

#include "libavutil/intreadwrite.h"

#include "batch.h"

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

    for (int i = 0; i < count; i++) {
        for (int row = 0; row < 8; row += 2) {
            uint64_t pair[2] = { AV_RN64(src + row * stride + 8 * i), AV_RN64(src + (row + 1) * stride + 8 * i) };

            memcpy(row_of(dst + i, lane, row), pair, sizeof(pair));
        }
    }
}

/* At the right edge of 4:1:1, chroma is 4 wide and 16 high, and its lower half becomes the block's right half. */
static void fold_edge_chroma(DV314Samples *dst, int lane, const AVFrame *picture, int plane, int y)
{
    ptrdiff_t stride   = picture->linesize[plane];
    const uint8_t *src = picture->data[plane] + y * stride + DV314_411_EDGE_X / 4;

    for (int row = 0; row < 16; row++)
        memcpy(row_of(dst, lane, row % 8) + 4 * (row / 8), src + row * stride, 4);
}

static void gather_macroblock(DV314Samples *dst, int lane, const AVFrame *picture, enum AVPixelFormat format,
                              DV314Position at)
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

void ff_dv314enc_prefetch(av_unused const DV314EncSetup *setup, av_unused const AVFrame *picture, av_unused int segment)
{
#ifdef __GNUC__
    int x_shift = 1 + (setup->layout->pix_fmt == AV_PIX_FMT_YUV411P);
    int y_shift = setup->layout->pix_fmt == AV_PIX_FMT_YUV420P;

    for (int member = 0; member < DV314_MBS_PER_SEGMENT && segment < setup->layout->segments; member++) {
        DV314Position at = setup->positions[DV314_MBS_PER_SEGMENT * segment + member];

        for (int plane = 0; plane < 3; plane++) {
            ptrdiff_t stride = picture->linesize[plane];
            const uint8_t *src =
                picture->data[plane] + (plane ? (at.y >> y_shift) * stride + (at.x >> x_shift) : at.y * stride + at.x);

            for (int row = 0; row < 8; row++)
                __builtin_prefetch(src + row * stride, 0, 2);
        }
    }
#endif
}
