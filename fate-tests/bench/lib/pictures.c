/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libavutil/lfg.h"
#include "libswscale/swscale.h"

#include "media.h"
#include "pictures.h"

#define SOURCE_WIDTH  768
#define SOURCE_HEIGHT 512
#define WIDTH         720
#define HEIGHT        480
#define GRID          64

static AVFrame *new_frame(enum AVPixelFormat format, int width, int height)
{
    AVFrame *frame = must_exist(av_frame_alloc(), "a frame");

    frame->format = format;
    frame->width  = width;
    frame->height = height;
    must_succeed(av_frame_get_buffer(frame, 0), "a picture");
    return frame;
}

/* A build without zlib cannot read them. */
static int has_photographs(void)
{
    return samples_folder() && avcodec_find_decoder(AV_CODEC_ID_PNG);
}

static AVFrame *photograph(int index)
{
    static const int numbers[NB_PICTURES] = { 1, 2, 3, 7, 8, 13, 20, 23 };

    AVCodecContext *decoder = open_decoder("png", "", -1);
    Clip clip               = { 0 };
    AVFrame *frame;
    char name[32];

    snprintf(name, sizeof(name), "pictures/kodim%02d.png", numbers[index]);
    clip_read(&clip, name);
    frame = decode_one(decoder, clip.packets[0]);
    if (frame->format != AV_PIX_FMT_RGB24 || frame->width < SOURCE_WIDTH || frame->height < SOURCE_HEIGHT)
        must_succeed(AVERROR_INVALIDDATA, name);
    clip_free(&clip);
    avcodec_free_context(&decoder);
    return frame;
}

/* Smooth noise in -1..1 whose features are `cell` samples wide. */
static float noise(const float *grid, int x, int y, float cell)
{
    float u = x / cell, v = y / cell;
    int i = (int)u, j = (int)v;
    float rows[2];

    for (int k = 0; k < 2; k++) {
        const float *row = grid + (j + k) % GRID * GRID;
        rows[k]          = row[i % GRID] + (row[(i + 1) % GRID] - row[i % GRID]) * (u - i);
    }
    return rows[0] + (rows[1] - rows[0]) * (v - j);
}

/* Clouds, hard edges and patches of fine texture, which grows stronger with the index. */
static AVFrame *generated(int index)
{
    AVFrame *frame = new_frame(AV_PIX_FMT_RGB24, SOURCE_WIDTH, SOURCE_HEIGHT);
    float grid[GRID * GRID];
    AVLFG random;

    av_lfg_init(&random, index);
    for (int i = 0; i < GRID * GRID; i++)
        grid[i] = av_lfg_get(&random) % 2001 / 1000.0f - 1;
    for (int y = 0; y < SOURCE_HEIGHT; y++) {
        for (int x = 0; x < SOURCE_WIDTH; x++) {
            float roughness = (12 + 6 * index) * (0.2f + fabsf(noise(grid, x + 900, y, 130)));
            float edges     = noise(grid, x, y + 700, 37) > 0.1f ? 24 : -24;
            float luma      = 125 + edges + 40 * noise(grid, x, y, 90) + 16 * noise(grid, x, y, 11) +
                         roughness * (noise(grid, x, y, 4.3f) + 0.6f * noise(grid, x, y, 1.7f));

            for (int c = 0; c < 3; c++)
                frame->data[0][y * frame->linesize[0] + 3 * x + c] =
                    av_clip_uint8(lrintf(luma + 30 * noise(grid, x + 500 * c, y + 300, 45) + edges * (c - 1) / 3));
        }
    }
    return frame;
}

/* How much of a sample a letter covers, from 0 to 1. Its strokes join points of a grid of three by three. */
static float letter(unsigned strokes, float x, float y, float height)
{
    float nearest = INFINITY;

    for (int i = 0; i < 3; i++, strokes /= 81) {
        int ends[4] = { strokes % 3, strokes / 3 % 3, strokes / 9 % 3, strokes / 27 % 3 };
        float u = x - (1 + 2 * ends[0]) * height / 9, du = (ends[2] - ends[0]) * 2 * height / 9;
        float v = y - (1 + 3 * ends[1]) * height / 8, dv = (ends[3] - ends[1]) * 3 * height / 8;
        float along = av_clipf((u * du + v * dv) / (du * du + dv * dv + 1e-6f), 0, 1);

        nearest = fminf(nearest, hypotf(u - along * du, v - along * dv));
    }
    return av_clipf(height / 18 + 0.5f - nearest, 0, 1);
}

/* From a page of small credits to two large lines: white on black, then yellow on blue. */
static AVFrame *titles(int index)
{
    static const uint8_t colours[2][2][3] = { { { 0, 0, 0 }, { 255, 255, 255 } },
                                              { { 10, 30, 120 }, { 250, 220, 40 } } };

    AVFrame *frame        = new_frame(AV_PIX_FMT_RGB24, SOURCE_WIDTH, SOURCE_HEIGHT);
    const uint8_t *ground = colours[index / 2 % 2][0], *ink = colours[index / 2 % 2][1];
    int height = 21 + 6 * index, width = 2 * height / 3, pitch = 2 * height + 1, lines = 9 - index;

    for (int y = 0; y < SOURCE_HEIGHT; y++) {
        int down = y - (SOURCE_HEIGHT - lines * pitch) / 2, line = down / pitch;

        for (int x = 0; x < SOURCE_WIDTH; x++) {
            unsigned strokes = (x / width + 64 * line + 1) * 2654435761U >> 8;
            int is_letter    = down >= 0 && line < lines && strokes % 7 &&
                            abs(x / width * width - SOURCE_WIDTH / 2) < 150 + 40 * (line % 4);
            float cover = is_letter ? letter(strokes, x % width, down % pitch, height) : 0;

            for (int c = 0; c < 3; c++)
                frame->data[0][y * frame->linesize[0] + 3 * x + c] = lrintf(ground[c] + cover * (ink[c] - ground[c]));
        }
    }
    return frame;
}

/* Crops the source; the top field is cropped (dx, dy) further on than the bottom field. */
static AVFrame *weave(const AVFrame *source, int dx, int dy)
{
    AVFrame *frame = new_frame(AV_PIX_FMT_RGB24, WIDTH, HEIGHT);

    for (int y = 0; y < HEIGHT; y++) {
        int later = !(y & 1);
        int left = (SOURCE_WIDTH - WIDTH) / 2 + later * dx, top = (SOURCE_HEIGHT - HEIGHT) / 2 + later * dy;

        memcpy(frame->data[0] + y * frame->linesize[0], source->data[0] + (top + y) * source->linesize[0] + 3 * left,
               3 * WIDTH);
    }
    return frame;
}

AVFrame *picture_make(enum PictureKind kind, int index, enum AVPixelFormat format)
{
    struct SwsContext *converter =
        must_exist(sws_getContext(WIDTH, HEIGHT, AV_PIX_FMT_RGB24, WIDTH, HEIGHT, format,
                                  SWS_BICUBIC | SWS_ACCURATE_RND | SWS_BITEXACT, NULL, NULL, NULL),
                   "a scaler");
    AVFrame *source = kind == PICTURES_TITLES ? titles(index)
                      : has_photographs()     ? photograph(index)
                                              : generated(index);
    AVFrame *woven  = kind == PICTURES_MOTION ? weave(source, 2 + index, index % 3) : weave(source, 0, 0);
    AVFrame *frame  = new_frame(format, WIDTH, HEIGHT);

    must_succeed(sws_scale_frame(converter, frame, woven), "converting a picture");
    frame->pts = index;
    if (kind == PICTURES_MOTION)
        frame->flags |= AV_FRAME_FLAG_INTERLACED;
    av_frame_free(&source);
    av_frame_free(&woven);
    sws_freeContext(converter);
    return frame;
}

void pictures_make(AVFrame *frames[NB_PICTURES], enum PictureKind kind, enum AVPixelFormat format)
{
    for (int i = 0; i < NB_PICTURES; i++)
        frames[i] = picture_make(kind, i, format);
}

void pictures_free(AVFrame *frames[NB_PICTURES])
{
    for (int i = 0; i < NB_PICTURES; i++)
        av_frame_free(&frames[i]);
}

const char *pictures_origin(void)
{
    return has_photographs() ? "natural" : "generated";
}
