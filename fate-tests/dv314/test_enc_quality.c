/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Quality beside stock dvvideo, which also decodes. The benchmark has the full figures. */

#include "libavutil/pixdesc.h"

#include "bench/lib/corpus.h"
#include "bench/lib/media.h"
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

/* @param least_gain of the default preset, in dB */
static void check_material(const char *name, int variant, enum AVPixelFormat format, double least_gain)
{
    AVFrame *frame = corpus_picture(corpus_find(name), variant, format);
    Quality stock  = quality_of("dvvideo", "flags=+ildct", frame, 1);
    double best    = 0;

    for (int preset = 0; preset < NB_PRESETS; preset++) {
        Quality ours = quality_of("dv314", preset_options[preset], frame, 1);

        if (!(CHECK(ours.psnr > stock.psnr + (preset ? least_gain : 0)) & CHECK(ours.psnr >= best - 0.05) &
              CHECK(ours.ssim >= stock.ssim) & CHECK(ours.flattened <= stock.flattened + 0.005)))
            fprintf(stderr, "in %s %d, %s, with %s\n", name, variant, av_get_pix_fmt_name(format),
                    preset_options[preset]);
        best = FFMAX(best, ours.psnr);
    }
    av_frame_free(&frame);
}

static void check_materials(void)
{
    for (int variant = 1; variant < NB_PICTURES; variant++)
        check_material("grain on grey", variant, AV_PIX_FMT_YUV411P, 1.2);
    check_material("grain on grey", 4, AV_PIX_FMT_YUV422P, 3);
    check_material("grain on grey", 6, AV_PIX_FMT_YUV422P, 3);
    for (int i = 0; i < 2; i++) {
        enum AVPixelFormat format = i ? AV_PIX_FMT_YUV422P : AV_PIX_FMT_YUV411P;

        check_material("luma grain", 1, format, 1);
        check_material("colour grain", 6, format, 1);
        check_material("dark", 1, format, 1);
        check_material("analogue tape", 2, format, 1);
        check_material("DV again", 2, format, i ? 2 : 6);
        check_material("titles", 2, format, 2);
        check_material("bars", 1, format, 4);
        check_material("testsrc2", 1, format, 2);
        check_material("gradients", 3, format, 1);
        check_material("zone plate", 1, format, 2);
    }
}

/* Flat macro blocks bypass the transform. 0 alone has no code. */
static void check_flat_blocks_are_exact(enum AVPixelFormat format)
{
    AVFrame *frame          = hard_picture(HARD_BLACK, format, 576), *decoded;
    AVCodecContext *encoder = open_encoder("dv314", "", -1, frame);
    int widths[3] = { 720 }, rows[3] = { 576 }, differing_rows = 0;

    widths[1] = widths[2] = 720 >> av_pix_fmt_desc_get(format)->log2_chroma_w;
    rows[1] = rows[2] = 576 >> av_pix_fmt_desc_get(format)->log2_chroma_h;
    for (int plane = 0; plane < 3; plane++)
        for (int y = 0; y < rows[plane]; y++)
            for (int x = 0; x < widths[plane]; x++)
                frame->data[plane][y * frame->linesize[plane] + x] = 1 + (x / 8 + y / 16 * 90 + plane) % 255;
    decoded = encode_and_decode(encoder, frame);
    for (int plane = 0; plane < 3; plane++)
        for (ptrdiff_t y = 0; y < rows[plane]; y++)
            differing_rows += memcmp(frame->data[plane] + y * frame->linesize[plane],
                                     decoded->data[plane] + y * decoded->linesize[plane], widths[plane]) != 0;
    CHECK_INT(differing_rows, 0);
    av_frame_free(&frame);
    av_frame_free(&decoded);
    avcodec_free_context(&encoder);
}

/* This also shows that every block is in its place, in the formats that the pictures above do not have. */
static void check_hard_pictures(enum AVPixelFormat format, int height)
{
    for (int kind = HARD_NOISE; kind <= HARD_ISLANDS; kind++) {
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
    check_materials();
    check_flat_blocks_are_exact(AV_PIX_FMT_YUV411P);
    check_flat_blocks_are_exact(AV_PIX_FMT_YUV420P);
    check_flat_blocks_are_exact(AV_PIX_FMT_YUV422P);
    check_hard_pictures(AV_PIX_FMT_YUV411P, 576);
    check_hard_pictures(AV_PIX_FMT_YUV420P, 576);
    check_hard_pictures(AV_PIX_FMT_YUV422P, 576);
    for (int preset = 0; preset < NB_PRESETS; preset++)
        check_smooth_blocks_keep_their_slope(preset_options[preset]);
    return check_status();
}
