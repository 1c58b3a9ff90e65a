/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The output depends on the picture and the preset, and on nothing else. */

#include "bench/lib/media.h"
#include "harness/check.h"
#include "lib/hard.h"

#define NB_FRAMES 4

static void expect(const AVPacket *want, const AVPacket *got)
{
    if (CHECK_INT(got->size, want->size))
        CHECK_MEM(got->data, want->data, want->size);
}

static void expect_from(const AVPacket *want, AVFrame *frame, const char *options, int cpu_flags)
{
    AVPacket *got = encode_picture(frame, options, cpu_flags);

    expect(want, got);
    av_packet_free(&got);
}

/* The frame comes last, after others that leave their traces in the encoder. */
static void check_threads(const AVPacket *want, AVFrame *frame, const char *preset)
{
    static const char *const threads[] = { "threads=1", "threads=2:thread_type=frame", "threads=3:thread_type=slice",
                                           "threads=9:thread_type=slice" };

    AVFrame *noise             = hard_picture(HARD_NOISE, frame->format, frame->height);
    AVFrame *frames[NB_FRAMES] = { noise, frame, noise, frame };

    for (size_t i = 0; i < FF_ARRAY_ELEMS(threads); i++) {
        AVCodecContext *encoder;
        Clip clip = { 0 };
        char options[80];

        snprintf(options, sizeof(options), "%s:%s", preset, threads[i]);
        encoder = open_encoder("dv314", options, -1, frame);
        clip_encode(&clip, &encoder, frames, NB_FRAMES);
        if (CHECK_INT(clip.count, NB_FRAMES)) {
            expect(want, clip.packets[1]);
            expect(want, clip.packets[3]);
        }
        clip_free(&clip);
    }
    av_frame_free(&noise);
}

/* Stores the same picture from the bottom up. */
static void turn_over(AVFrame *frame)
{
    for (int plane = 0; plane < 3; plane++) {
        ptrdiff_t stride = frame->linesize[plane];
        uint8_t *last    = frame->data[plane] + (frame->height - 1) * stride;

        for (ptrdiff_t y = 0; y < frame->height / 2; y++)
            for (int x = 0; x < stride; x++)
                FFSWAP(uint8_t, frame->data[plane][y * stride + x], last[x - y * stride]);
        frame->data[plane]     = last;
        frame->linesize[plane] = -frame->linesize[plane];
    }
}

static void check_format(enum HardPicture kind, enum AVPixelFormat format, int height)
{
    for (int preset = 0; preset < NB_PRESETS; preset++) {
        AVFrame *frame = hard_picture(kind, format, height);
        AVPacket *want = encode_picture(frame, preset_options[preset], 0);

        expect_from(want, frame, preset_options[preset], cpu_flags_up_to_avx2());
        expect_from(want, frame, preset_options[preset], cpu_flags_up_to_sse4());
        check_threads(want, frame, preset_options[preset]);
        turn_over(frame);
        expect_from(want, frame, preset_options[preset], -1);
        av_packet_free(&want);
        av_frame_free(&frame);
    }
}

int main(void)
{
    av_log_set_level(AV_LOG_ERROR);
    check_format(HARD_PATCHWORK, AV_PIX_FMT_YUV411P, 480);
    check_format(HARD_PATCHWORK, AV_PIX_FMT_YUV422P, 576);
    check_format(HARD_ISLANDS, AV_PIX_FMT_YUV411P, 576);
    return check_status();
}
