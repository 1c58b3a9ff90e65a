/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/lfg.h"
#include "libavutil/pixdesc.h"

#include "bench/lib/media.h"
#include "hard.h"

static void fill_block(uint8_t *dst, ptrdiff_t stride, int width, enum HardPicture kind, int y, AVLFG *random)
{
    /* The upper part of a patchwork is calmer, so that segments differ. */
    int style = (int)(av_lfg_get(random) % (y < 200 ? 5 : 12)), base = av_lfg_get(random) & 255;
    int signs = av_lfg_get(random) & 63;

    for (int i = 0; i < 8 * width; i++) {
        int value = 0;

        if (kind == HARD_NOISE)
            value = av_lfg_get(random) & 256 ? 255 : 0;
        else if (kind != HARD_BLACK && style < 9)
            value = base + (int)(av_lfg_get(random) % (1 << style)) - (1 << style) / 2;
        else if (kind != HARD_BLACK)
            value = 255 * ((base & 1) ^ (style > 9 && av_parity(i & signs)));
        dst[i / width * stride + i % width] = av_clip_uint8(value);
    }
}

/* In cells of 32x16 luma samples, which hold whole macro blocks in every format. */
static void flatten_cells(AVFrame *frame, const AVPixFmtDescriptor *descriptor, AVLFG *random)
{
    for (int cell = 0; cell < 23 * frame->height / 16; cell++) {
        int left = cell % 23 * 32, top = cell / 23 * 16;

        if ((int)(av_lfg_get(random) % frame->height) < top / 2)
            continue;
        for (int plane = 0; plane < 3; plane++) {
            int shift_x = plane ? descriptor->log2_chroma_w : 0, shift_y = plane ? descriptor->log2_chroma_h : 0;

            for (ptrdiff_t y = top >> shift_y; y < (top + 16) >> shift_y; y++)
                memset(frame->data[plane] + y * frame->linesize[plane] + (left >> shift_x), (cell + 85 * plane) & 255,
                       FFMIN(32, 720 - left) >> shift_x);
        }
    }
}

AVFrame *hard_picture(enum HardPicture kind, enum AVPixelFormat format, int height)
{
    const AVPixFmtDescriptor *descriptor = av_pix_fmt_desc_get(format);
    AVFrame *frame                       = must_exist(av_frame_alloc(), "a frame");
    AVLFG random;

    av_lfg_init(&random, 314);
    frame->format = format;
    frame->width  = 720;
    frame->height = height;
    must_succeed(av_frame_get_buffer(frame, 0), "a picture");
    for (int plane = 0; plane < 3; plane++) {
        int width        = 720 >> (plane ? descriptor->log2_chroma_w : 0);
        int rows         = height >> (plane ? descriptor->log2_chroma_h : 0);
        ptrdiff_t stride = frame->linesize[plane];

        for (int y = 0; y < rows; y += 8)
            for (int x = 0; x < width; x += 8)
                fill_block(frame->data[plane] + y * stride + x, stride, FFMIN(width - x, 8), kind, y, &random);
    }
    if (kind == HARD_ISLANDS)
        flatten_cells(frame, descriptor, &random);
    return frame;
}

AVPacket *encode_picture(AVFrame *frame, const char *options, int cpu_flags)
{
    AVCodecContext *encoder = open_encoder("dv314", options, cpu_flags, frame);
    Clip clip               = { 0 };

    clip_encode(&clip, &encoder, &frame, 1);
    return must_exist(clip.packets[0], "a packet");
}
