/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* libdv decodes DV25 from the encoder without complaint, and to the picture that dvvideo gets. */

#include <stdio.h>

#if HAVE_LIBDV

#include <stdlib.h>

#include <libdv/dv.h>

#include "bench/lib/media.h"
#include "harness/check.h"
#include "lib/hard.h"

static double mean_luma_difference(const AVFrame *planar, const uint8_t *yuy2)
{
    double sum = 0;

    /* libdv clamps luma to 16..235. */
    for (ptrdiff_t i = 0; i < 720L * planar->height; i++)
        sum += abs(av_clip(planar->data[0][i / 720 * planar->linesize[0] + i % 720], 16, 235) -
                   av_clip(yuy2[2 * i], 16, 235));
    return sum / (720 * planar->height);
}

static void check_picture(dv_decoder_t *libdv, AVFrame *frame, const char *options)
{
    static uint8_t yuy2[2 * 720 * 576];
    AVCodecContext *decoder = open_decoder("dvvideo", "", -1);
    AVPacket *packet        = encode_picture(frame, options, -1);
    AVFrame *decoded        = decode_one(decoder, packet);

    CHECK(dv_parse_header(libdv, packet->data) >= 0);
    CHECK_INT(libdv->height, frame->height);
    dv_decode_full_frame(libdv, packet->data, e_dv_color_yuv, (uint8_t *[3]){ yuy2 }, (int[3]){ 2 * 720 });
    CHECK(mean_luma_difference(decoded, yuy2) < 1.5);
    av_frame_free(&decoded);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
}

int main(void)
{
    static const struct {
        enum AVPixelFormat format;
        int height;
    } formats[] = { { AV_PIX_FMT_YUV411P, 480 }, { AV_PIX_FMT_YUV411P, 576 }, { AV_PIX_FMT_YUV420P, 576 } };
    static dv_decoder_t *libdv; // its tables cannot be freed
    FILE *log = must_exist(tmpfile(), "a temporary file");

    libdv = must_exist(dv_decoder_new(0, 0, 0), "libdv");
    dv_set_quality(libdv, DV_QUALITY_BEST);
    dv_set_error_log(libdv, log);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(formats); i++) {
        for (int kind = 0; kind < NB_HARD_PICTURES; kind++) {
            AVFrame *frame = hard_picture(kind, formats[i].format, formats[i].height);

            for (int preset = 0; preset < NB_PRESETS; preset++)
                check_picture(libdv, frame, preset_options[preset]);
            av_frame_free(&frame);
        }
    }
    CHECK_INT(ftell(log), 0);
    fclose(log);
    return check_status();
}

#else

int main(void)
{
    fprintf(stderr, "needs libdv\n");
    return 77;
}

#endif
