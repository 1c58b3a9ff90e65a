/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The decoder's memory stays flat, and within 2 MB a thread of stock's. */

#include "harness/check.h"
#include "lib/streams.h"

#ifdef __GLIBC__
#include <malloc.h>

static long in_use(void)
{
    struct mallinfo2 info = mallinfo2();

    return (long)(info.uordblks + info.hblkhd);
}

/* Bytes in use after `frames` frames. */
static long memory_after(const char *name, const char *options, const AVPacket *packet, int frames)
{
    long before             = in_use(), after;
    AVCodecContext *decoder = open_decoder(name, options, -1);

    while (frames--) {
        AVFrame *frame = decode_one(decoder, packet);

        av_frame_free(&frame);
    }
    after = in_use();
    avcodec_free_context(&decoder);
    return after - before;
}

int main(void)
{
    AVFrame *black   = new_picture(&formats[4]);
    AVPacket *packet = stock_encode(black);
    long stock       = memory_after("dvvideo", "", packet, 3);
    long ours        = memory_after("dv314", "", packet, 3);

    printf("stock %ld bytes, dv314 %ld\n", stock, ours);
    if (stock) {
        CHECK(ours < stock + 2000000);
        CHECK(memory_after("dv314", "threads=4:thread_type=slice", packet, 3) < stock + 4 * 2000000);
        CHECK(memory_after("dv314", "", packet, 300) < ours + 4096);
    } else {
        fprintf(stderr, "a sanitizer has replaced malloc\n");
    }
    av_frame_free(&black);
    av_packet_free(&packet);
    return stock ? check_status() : 77;
}
#else
int main(void)
{
    fprintf(stderr, "needs glibc's mallinfo2()\n");
    return 77;
}
#endif
