/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Quality beside stock dvvideo, which also decodes. The benchmark has the full figures. */

#include "bench/lib/media.h"
#include "bench/lib/pictures.h"
#include "bench/lib/quality.h"
#include "harness/check.h"
#include "lib/hard.h"

static Quality quality_of(const char *codec, const char *options, const AVFrame *frame, int generations)
{
    AVCodecContext *encoder = open_encoder(codec, options, -1, frame);
    Quality quality         = quality_after(encoder, frame, generations);

    avcodec_free_context(&encoder);
    return quality;
}

static void check_pictures(enum PictureKind kind, enum AVPixelFormat format)
{
    static const double wanted_gain[NB_PRESETS] = { 0.3, 1.1, 1.5 };
    double gain[NB_PRESETS]                     = { 0 };
    AVFrame *frames[NB_PICTURES];

    pictures_make(frames, kind, format);
    for (int i = 0; i < NB_PICTURES; i++) {
        Quality stock = quality_of("dvvideo", "flags=+ildct", frames[i], 1);

        for (int preset = 0; preset < NB_PRESETS; preset++) {
            Quality ours = quality_of("dv314", preset_options[preset], frames[i], 1);

            CHECK(ours.psnr > stock.psnr);
            CHECK(ours.ssim >= stock.ssim);
            gain[preset] += (ours.psnr - stock.psnr) / NB_PICTURES;
            if (i == 4)
                CHECK(quality_of("dv314", preset_options[preset], frames[i], 10).psnr >= ours.psnr - 0.1);
        }
    }
    for (int preset = 0; preset < NB_PRESETS; preset++)
        CHECK(gain[preset] >= wanted_gain[preset]);
    pictures_free(frames);
}

/* This also shows that every block is in its place, in the formats that the pictures above do not have. */
static void check_hard_pictures(enum AVPixelFormat format, int height)
{
    for (int kind = HARD_NOISE; kind <= HARD_PATCHWORK; kind++) {
        AVFrame *frame = hard_picture(kind, format, height);
        Quality stock  = quality_of("dvvideo", "flags=+ildct", frame, 1);

        for (int preset = 0; preset < NB_PRESETS; preset++)
            CHECK(quality_of("dv314", preset_options[preset], frame, 1).psnr > stock.psnr);
        av_frame_free(&frame);
    }
}

int main(void)
{
    av_log_set_level(AV_LOG_QUIET); // stock overflows its segments on noise
    for (int kind = PICTURES_STILL; kind <= PICTURES_MOTION; kind++) {
        check_pictures(kind, AV_PIX_FMT_YUV411P);
        check_pictures(kind, AV_PIX_FMT_YUV422P);
    }
    check_hard_pictures(AV_PIX_FMT_YUV411P, 576);
    check_hard_pictures(AV_PIX_FMT_YUV420P, 576);
    check_hard_pictures(AV_PIX_FMT_YUV422P, 576);
    return check_status();
}
