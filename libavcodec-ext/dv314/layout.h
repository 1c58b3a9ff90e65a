/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The five DV formats, and where each macro block lies in the frame and in the picture.
 */

#ifndef AVCODEC_EXT_DV314_LAYOUT_H
#define AVCODEC_EXT_DV314_LAYOUT_H

#include "libavutil/pixfmt.h"

#define DV314_WIDTH                 720
#define DV314_DIF_BLOCK_SIZE        80
#define DV314_SEQUENCE_SIZE         12000
#define DV314_SEGMENTS_PER_SEQUENCE 27
#define DV314_MAX_SEGMENTS          (2 * 12 * DV314_SEGMENTS_PER_SEQUENCE)
#define DV314_MBS_PER_SEGMENT       5
#define DV314_AREAS_PER_MB          6  ///< four of 14 bytes, then two of 10
#define DV314_BLOCK_HEADER_BITS     12 ///< DC (9), DCT mode (1), class (2)
#define DV314_411_EDGE_X            704

enum DV314Format {
    DV314_525_411,
    DV314_625_411,
    DV314_625_420, ///< IEC 61834
    DV314_525_422,
    DV314_625_422,
    DV314_NB_FORMATS
};

typedef struct DV314Layout {
    enum AVPixelFormat pix_fmt;
    int height;
    int sequences; ///< in one channel
    int channels;
    int segments;   ///< in the frame
    int frame_size; ///< in bytes
} DV314Layout;

/** A macro block's top left luma sample. */
typedef struct DV314Position {
    int x, y;
} DV314Position;

static inline const DV314Layout *dv314_layout(enum DV314Format format)
{
    /* clang-format off */
    static const DV314Layout layouts[DV314_NB_FORMATS] = {
        [DV314_525_411] = { AV_PIX_FMT_YUV411P, 480, 10, 1, 270, 120000 },
        [DV314_625_411] = { AV_PIX_FMT_YUV411P, 576, 12, 1, 324, 144000 },
        [DV314_625_420] = { AV_PIX_FMT_YUV420P, 576, 12, 1, 324, 144000 },
        [DV314_525_422] = { AV_PIX_FMT_YUV422P, 480, 10, 2, 540, 240000 },
        [DV314_625_422] = { AV_PIX_FMT_YUV422P, 576, 12, 2, 648, 288000 },
    };
    /* clang-format on */
    return &layouts[format];
}

/**
 * The byte offset of a segment's five DIF blocks, which follow each other.
 * Segments are numbered through the frame in file order.
 */
static inline int dv314_segment_offset(int segment)
{
    int sequence = segment / DV314_SEGMENTS_PER_SEQUENCE;
    int k        = segment % DV314_SEGMENTS_PER_SEQUENCE;

    /* Seven blocks lead the sequence, and an audio block follows every third segment. */
    return sequence * DV314_SEQUENCE_SIZE + (7 + 5 * k + k / 3) * DV314_DIF_BLOCK_SIZE;
}

/** The byte offset of an area in its DIF block. Area 6 gives the block's end. */
static inline int dv314_area_offset(int area)
{
    return area < 4 ? 4 + 14 * area : 20 + 10 * area;
}

/** Areas hold Y0, Y1, Y2, Y3, Cr, Cb; in 4:2:2 they hold Y0, no block, Y1, no block, Cr, Cb. */
static inline int dv314_is_extra_area(const DV314Layout *layout, int area)
{
    return layout->pix_fmt == AV_PIX_FMT_YUV422P && (area == 1 || area == 3);
}

/**
 * Macro blocks are 32x8 in 4:1:1 (16x16 at DV314_411_EDGE_X), 16x8 in 4:2:2
 * and 16x16 in 4:2:0.
 */
static inline DV314Position dv314_mb_position(const DV314Layout *layout, int segment, int member)
{
    static const char super_column[5] = { 2, 1, 3, 0, 4 };
    static const char row_offset[5]   = { 2, 6, 8, 0, 4 };
    static const char first_column[5] = { 0, 4, 9, 13, 18 };

    int sequence = segment / DV314_SEGMENTS_PER_SEQUENCE;
    int k        = segment % DV314_SEGMENTS_PER_SEQUENCE;
    int channel  = sequence / layout->sequences;
    int i        = (sequence + row_offset[member]) % layout->sequences;
    int j        = super_column[member];
    int rows     = layout->pix_fmt == AV_PIX_FMT_YUV411P ? 6 : 3;
    int step     = rows == 6 && j & 1 ? k + 3 : k;
    int column   = step / rows;
    int row      = column & 1 ? rows - 1 - step % rows : step % rows;

    if (layout->pix_fmt == AV_PIX_FMT_YUV411P) {
        int x = 32 * (first_column[j] + column);
        return (DV314Position){ x, 48 * i + (x == DV314_411_EDGE_X ? 16 : 8) * row };
    }
    if (layout->pix_fmt == AV_PIX_FMT_YUV420P)
        return (DV314Position){ 16 * (9 * j + column), 48 * i + 16 * row };
    return (DV314Position){ 16 * (9 * j + column), 48 * i + 24 * channel + 8 * row };
}

#endif /* AVCODEC_EXT_DV314_LAYOUT_H */
