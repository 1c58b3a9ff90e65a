/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Quality beside stock dvvideo, which also decodes. The benchmark has the full figures. */

#include "bench/lib/media.h"
#include "bench/lib/pictures.h"
#include "bench/lib/quality.h"
#include "harness/check.h"
#include "lib/hard.h"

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

/* A gentle slope beside noise shares its segments. It must not turn into flat tiles, whose error here is 2.3. */
static void check_smooth_blocks_keep_their_slope(const char *options)
{
    AVFrame *frame          = hard_picture(HARD_BLACK, AV_PIX_FMT_YUV411P, 480), *decoded;
    AVCodecContext *decoder = open_decoder("dvvideo", "", -1);
    uint32_t random         = 1;
    AVPacket *packet;
    int error = 0;

    for (ptrdiff_t i = 0; i < 720L * 480; i++) {
        random = random * 1664525 + 1013904223;
        frame->data[0][i / 720 * frame->linesize[0] + i % 720] =
            i % 720 < 128 ? 40 + i % 720 * 2 / 3 : 96 + (random >> 26);
    }
    packet  = encode_picture(frame, options, -1);
    decoded = decode_one(decoder, packet);
    for (ptrdiff_t i = 0; i < 128L * 480; i++) {
        int difference = decoded->data[0][i / 128 * decoded->linesize[0] + i % 128] - frame->data[0][i % 128];

        error += difference * difference;
    }
    CHECK(error < 128 * 480 / 2);
    av_frame_free(&frame);
    av_frame_free(&decoded);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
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
    for (int preset = 0; preset < NB_PRESETS; preset++)
        check_smooth_blocks_keep_their_slope(preset_options[preset]);
    return check_status();
}
