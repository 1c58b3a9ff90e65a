/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>

#include "libavutil/pixdesc.h"

#include "media.h"
#include "quality.h"

static int sample(const AVFrame *frame, int plane, int x, int y)
{
    return frame->data[plane][y * frame->linesize[plane] + x];
}

/* Of the same 8x8 samples in two pictures. */
typedef struct Moments {
    double mean[2], variance[2], covariance;
} Moments;

static Moments moments(const AVFrame *a, const AVFrame *b, int plane, int left, int top)
{
    int sum_a = 0, sum_b = 0, squares_a = 0, squares_b = 0, products = 0;

    for (int y = top; y < top + 8; y++) {
        for (int x = left; x < left + 8; x++) {
            int u = sample(a, plane, x, y), v = sample(b, plane, x, y);

            sum_a += u;
            sum_b += v;
            squares_a += u * u;
            squares_b += v * v;
            products += u * v;
        }
    }
    return (Moments){ { sum_a / 64.0, sum_b / 64.0 },
                      { (64 * squares_a - sum_a * sum_a) / 4096.0, (64 * squares_b - sum_b * sum_b) / 4096.0 },
                      (64 * products - sum_a * sum_b) / 4096.0 };
}

static double window_ssim(const AVFrame *a, const AVFrame *b, int plane, int left, int top)
{
    const double c1 = 2.55 * 2.55, c2 = 7.65 * 7.65;
    Moments m = moments(a, b, plane, left, top);

    return (2 * m.mean[0] * m.mean[1] + c1) * (2 * m.covariance + c2) /
           ((m.mean[0] * m.mean[0] + m.mean[1] * m.mean[1] + c1) * (m.variance[0] + m.variance[1] + c2));
}

static double flattened_share(const AVFrame *a, const AVFrame *b)
{
    int count = 0;

    for (int y = 0; y < a->height; y += 8) {
        for (int x = 0; x < a->width; x += 8) {
            Moments m = moments(a, b, 0, x, y);

            count += m.variance[1] < m.variance[0] / 4;
        }
    }
    return 64.0 * count / (a->width * a->height);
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
    return (Quality){ 10 * log10(255.0 * 255.0 * (double)samples / fmax((double)error, 0.25)), ssim / (double)windows,
                      flattened_share(a, b) };
}

Quality quality_of(const char *codec, const char *options, const AVFrame *original, int generations)
{
    AVCodecContext *encoder = open_encoder(codec, options, -1, original);
    AVFrame *frame          = must_exist(av_frame_clone(original), "a frame");
    Quality quality;

    for (int generation = 0; generation < generations; generation++) {
        AVFrame *next = encode_and_decode(encoder, frame);

        av_frame_free(&frame);
        frame = next;
    }
    quality = compare(original, frame);
    av_frame_free(&frame);
    avcodec_free_context(&encoder);
    return quality;
}
