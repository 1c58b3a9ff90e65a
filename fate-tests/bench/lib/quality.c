/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "libavutil/pixdesc.h"

#include "media.h"
#include "quality.h"

static int sample(const AVFrame *frame, int plane, int x, int y)
{
    return frame->data[plane][y * frame->linesize[plane] + x];
}

static double window_ssim(const AVFrame *a, const AVFrame *b, int plane, int left, int top)
{
    const double c1 = 2.55 * 2.55, c2 = 7.65 * 7.65;
    int sum_a = 0, sum_b = 0, squares = 0, products = 0;
    double mean_product, mean_squares;

    for (int i = 0; i < 64; i++) {
        int u = sample(a, plane, left + i % 8, top + i / 8), v = sample(b, plane, left + i % 8, top + i / 8);

        sum_a += u;
        sum_b += v;
        squares += u * u + v * v;
        products += u * v;
    }
    mean_product = sum_a * sum_b / 4096.0;
    mean_squares = (sum_a * sum_a + sum_b * sum_b) / 4096.0;
    return (2 * mean_product + c1) * (2 * (products / 64.0 - mean_product) + c2) /
           ((mean_squares + c1) * (squares / 64.0 - mean_squares + c2));
}

static Quality compare(const AVFrame *a, const AVFrame *b)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(a->format);
    int64_t error = 0, samples = 0, windows = 0;
    double ssim = 0;

    for (int plane = 0; plane < 3; plane++) {
        int width  = a->width >> (plane ? format->log2_chroma_w : 0);
        int height = a->height >> (plane ? format->log2_chroma_h : 0);

        for (int y = 0; y < height; y++) {
            for (int x = 0; x < width; x++, samples++) {
                int64_t difference = sample(a, plane, x, y) - sample(b, plane, x, y);

                error += difference * difference;
            }
        }
        for (int y = 0; y + 8 <= height; y += 4)
            for (int x = 0; x + 8 <= width; x += 4, windows++)
                ssim += window_ssim(a, b, plane, x, y);
    }
    return (Quality){ 10 * log10(255.0 * 255.0 * (double)samples / (double)error), ssim / (double)windows };
}

Quality quality_after(AVCodecContext *encoder, const AVFrame *original, int generations)
{
    AVCodecContext *decoder = open_decoder("dvvideo", "", -1);
    AVPacket *packet        = must_exist(av_packet_alloc(), "a packet");
    AVFrame *frame          = must_exist(av_frame_clone(original), "a frame");
    Quality quality;

    for (int generation = 0; generation < generations; generation++) {
        must_succeed(avcodec_send_frame(encoder, frame), "encoding");
        must_succeed(avcodec_receive_packet(encoder, packet), "encoding");
        av_frame_free(&frame);
        frame = decode_one(decoder, packet);
    }
    quality = compare(original, frame);
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    return quality;
}
