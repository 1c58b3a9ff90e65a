/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* dv314 runs its own threads. An application must see what libavcodec's show it with stock dvvideo. */

#include "libavutil/adler32.h"
#include "libavutil/bprint.h"
#include "libavutil/cpu.h"
#include "libavutil/time.h"

#include "harness/check.h"
#include "lib/streams.h"

#define NB_PACKETS 24
#define TOO_SHORT  7
#define DISCARDED  12
#define SEEK_AFTER 17

static AVPacket *packets[NB_PACKETS];

static void make_packets(void)
{
    AVLFG random;

    av_lfg_init(&random, 314);
    for (int i = 0; i < NB_PACKETS; i++) {
        AVFrame *picture = new_picture(&formats[i / 2 % NB_FORMATS]);

        for (int dot = 0; dot < 2000; dot++)
            picture->data[0][av_lfg_get(&random) % (picture->height * picture->linesize[0])] = 200;
        packets[i]      = stock_encode(picture);
        packets[i]->pts = 100 + i;
        packets[i]->dts = 50 + i;
        av_frame_free(&picture);
    }
    packets[TOO_SHORT]->size = 1000;
    packets[DISCARDED]->flags |= AV_PKT_FLAG_DISCARD;
}

static void describe_frame(AVBPrint *story, const AVCodecContext *decoder, const AVFrame *frame)
{
    AVAdler sum = 1;

    for (ptrdiff_t y = 0; y < frame->height; y++)
        sum = av_adler32_update(sum, frame->data[0] + y * frame->linesize[0], frame->width);
    av_bprintf(story, " pts %d dts %d type %c key %d luma %08x; context: height %d format %d aspect %d:%d\n",
               (int)frame->pts, (int)frame->pkt_dts, av_get_picture_type_char(frame->pict_type),
               frame->flags & AV_FRAME_FLAG_KEY, (unsigned)sum, decoder->height, decoder->pix_fmt,
               decoder->sample_aspect_ratio.num, decoder->sample_aspect_ratio.den);
}

static void exchange(AVBPrint *story, AVCodecContext *decoder, const AVPacket *packet)
{
    AVFrame *frame = must_exist(av_frame_alloc(), "a frame");
    int ret;

    av_bprintf(story, "sent: %s\n", avcodec_send_packet(decoder, packet) < 0 ? "error" : "ok");
    while ((ret = avcodec_receive_frame(decoder, frame)) != AVERROR(EAGAIN) && ret != AVERROR_EOF) {
        if (ret < 0)
            av_bprintf(story, " error\n");
        else
            describe_frame(story, decoder, frame);
    }
    av_frame_free(&frame);
}

/* All that an application sees, in order. A pause lets the threads fall asleep between frames. */
static void tell_story(AVBPrint *story, const char *name, const char *options, int pause)
{
    /* Stock's NEON IDCT differs from its C. */
    AVCodecContext *decoder = open_decoder(name, options, strcmp(name, "dvvideo") ? -1 : 0);

    av_bprint_init(story, 0, AV_BPRINT_SIZE_UNLIMITED);
    av_bprintf(story, "%d threads of type %d, delay %d\n", decoder->thread_count, decoder->active_thread_type,
               decoder->delay);
    for (int i = 0; i < NB_PACKETS; i++) {
        exchange(story, decoder, packets[i]);
        if (i == SEEK_AFTER)
            avcodec_flush_buffers(decoder);
        av_usleep(pause);
    }
    exchange(story, decoder, NULL);

    /* It is closed with a frame on its way. */
    avcodec_flush_buffers(decoder);
    exchange(story, decoder, packets[0]);
    avcodec_free_context(&decoder);
}

static void check_as_stock(const char *options)
{
    AVBPrint stock, ours;

    tell_story(&stock, "dvvideo", options, 0);
    CHECK(strstr(stock.str, "pts 123 dts 73") && strstr(stock.str, "error"));
    for (int pause = 0; pause <= 1000; pause += 1000) {
        tell_story(&ours, "dv314", options, pause);
        CHECK_STR(ours.str, stock.str);
        av_bprint_finalize(&ours, NULL);
    }
    av_bprint_finalize(&stock, NULL);
}

/* The caller is one of the threads, so one for each core is enough. */
static void check_automatic_count(int cores, int threads, int type)
{
    AVCodecContext *decoder;

    av_cpu_force_count(cores);
    decoder = open_decoder("dv314", "threads=auto", -1);
    CHECK_INT(decoder->thread_count, threads);
    CHECK_INT(decoder->active_thread_type, type);
    avcodec_free_context(&decoder);
    av_cpu_force_count(0);
}

int main(void)
{
    static const char *const settings[] = {
        "threads=1",
        "threads=2",
        "threads=3:lowres=1",
        "threads=5",
        "threads=2:thread_type=slice",
        "threads=3:thread_type=slice:lowres=1",
        "threads=24:flags=low_delay",
        "threads=2:thread_type=0",
    };

    av_log_set_level(AV_LOG_QUIET);
    make_packets();
    for (size_t i = 0; i < FF_ARRAY_ELEMS(settings); i++)
        check_as_stock(settings[i]);
    check_automatic_count(1, 1, 0);
    check_automatic_count(6, 6, FF_THREAD_FRAME);
    check_automatic_count(64, 16, FF_THREAD_FRAME);
    for (int i = 0; i < NB_PACKETS; i++)
        av_packet_free(&packets[i]);
    return check_status();
}
