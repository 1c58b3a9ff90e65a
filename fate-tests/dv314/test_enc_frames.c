/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the encoder takes from each frame, as stock dvvideo reads it back. */

#include "bench/lib/media.h"
#include "harness/check.h"
#include "lib/hard.h"

#define NB_FRAMES   4
#define FIELD_FLAGS (AV_FRAME_FLAG_INTERLACED | AV_FRAME_FLAG_TOP_FIELD_FIRST)

static void check_changes_within_a_stream(const char *options)
{
    static const AVRational sar[NB_FRAMES] = { { 8, 9 }, { 32, 27 }, { 32, 27 }, { 8, 9 } };
    static const int flags[NB_FRAMES]      = { AV_FRAME_FLAG_INTERLACED, 0, FIELD_FLAGS, 0 };

    AVCodecContext *decoder = open_decoder("dvvideo", "", -1), *encoder;
    AVFrame *frames[NB_FRAMES];
    Clip clip = { 0 };

    for (int i = 0; i < NB_FRAMES; i++) {
        frames[i]                      = hard_picture(HARD_BLACK, AV_PIX_FMT_YUV411P, 480);
        frames[i]->sample_aspect_ratio = sar[i];
        frames[i]->flags               = flags[i];
    }
    encoder = open_encoder("dv314", options, -1, frames[0]);
    clip_encode(&clip, &encoder, frames, NB_FRAMES);
    CHECK_INT(clip.count, NB_FRAMES);
    for (int i = 0; i < clip.count; i++) {
        AVFrame *decoded = decode_one(decoder, clip.packets[i]);

        CHECK_INT(av_cmp_q(decoded->sample_aspect_ratio, sar[i]), 0);
        CHECK_INT(decoded->flags & FIELD_FLAGS, flags[i] | AV_FRAME_FLAG_INTERLACED);
        av_frame_free(&decoded);
        av_frame_free(&frames[i]);
    }
    clip_free(&clip);
    avcodec_free_context(&decoder);
}

static void check_a_small_frame_is_refused(void)
{
    AVFrame *model          = hard_picture(HARD_BLACK, AV_PIX_FMT_YUV422P, 576);
    AVFrame *small          = hard_picture(HARD_BLACK, AV_PIX_FMT_YUV422P, 480);
    AVCodecContext *encoder = open_encoder("dv314", "", -1, model);

    CHECK_INT(avcodec_send_frame(encoder, small), AVERROR(EINVAL));
    avcodec_free_context(&encoder);
    av_frame_free(&model);
    av_frame_free(&small);
}

int main(void)
{
    av_log_set_level(AV_LOG_QUIET);
    check_changes_within_a_stream("");
    check_changes_within_a_stream("threads=2:aspect=32/27");
    check_a_small_frame_is_refused();
    return check_status();
}
