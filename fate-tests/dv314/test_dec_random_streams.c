/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Seeded random legal frames of every format give stock FFmpeg's pixels on every CPU path. */

#include "harness/check.h"
#include "lib/streams.h"

/* Blocks under this bound overflow nothing, so stock's C and x86-64 IDCTs agree on them. Its NEON one does not. */
#define MODERATE_SUM 500

static void check_frame(const Format *format, AVLFG *random, int max_sum)
{
    AVPacket *packet = random_frame(format, random, max_sum);
    int comparable   = max_sum == MODERATE_SUM || stock_is_x86_64_simd();
    AVFrame *want    = decode_with(comparable ? "dvvideo" : "dv314", "", max_sum == MODERATE_SUM ? 0 : -1, packet);

    for (int path = 0; path < NB_CPU_PATHS; path++) {
        AVFrame *got = decode_with("dv314", "", cpu_path(path), packet);

        if (!CHECK_INT(compare(got, want).largest, 0))
            fprintf(stderr, "  %s, CPU path %d, sums up to %d\n", format->name, path, max_sum);
        CHECK_INT(got->decode_error_flags, 0);
        av_frame_free(&got);
    }
    av_frame_free(&want);
    av_packet_free(&packet);
}

int main(void)
{
    AVLFG random;

    av_lfg_init(&random, 314);
    for (const Format *format = formats; format < formats + NB_FORMATS; format++) {
        check_frame(format, &random, MODERATE_SUM);
        check_frame(format, &random, 5000);
        check_frame(format, &random, INT_MAX);
    }
    return check_status();
}
