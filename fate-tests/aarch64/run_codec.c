/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Passes standard input through a DV codec to standard output, with libavcodec alone.
 * Usage: run_codec DECODER OPTIONS <frames.dv
 *        run_codec ENCODER OPTIONS PIXEL_FORMAT <pictures.yuv   (720x480)
 *
 * Each call of the codec lies between two of getppid(), for lib/count.c. The first
 * frame is run once before that, so that setting up is not counted.
 */

#include <stdio.h>
#include <unistd.h>

#include "libavcodec/dv_profile.h"
#include "libavutil/imgutils.h"
#include "libavutil/pixdesc.h"

#include "bench/lib/media.h"

#define SMALLEST_FRAME 120000

static void mark(void)
{
    getppid();
}

static void transfer_picture(AVFrame *frame, FILE *file)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(frame->format);

    for (int plane = 0; plane < 3; plane++) {
        size_t width = frame->width >> (plane ? format->log2_chroma_w : 0);

        for (ptrdiff_t y = 0; y < frame->height >> (plane ? format->log2_chroma_h : 0); y++) {
            uint8_t *line = frame->data[plane] + y * frame->linesize[plane];
            size_t done   = file == stdin ? fread(line, width, 1, file) : fwrite(line, width, 1, file);

            must_succeed(done ? 0 : AVERROR(EIO), "a picture");
        }
    }
}

static int has_input(void)
{
    return ungetc(getchar(), stdin) != EOF;
}

static void read_dv_frame(AVPacket *packet)
{
    const AVDVProfile *profile;
    size_t rest;

    must_succeed(av_new_packet(packet, SMALLEST_FRAME), "a packet");
    must_succeed(fread(packet->data, SMALLEST_FRAME, 1, stdin) ? 0 : AVERROR(EIO), "a frame");
    profile = must_exist((void *)av_dv_frame_profile(NULL, packet->data, packet->size), "a DV profile");
    rest    = profile->frame_size - SMALLEST_FRAME;
    must_succeed(av_grow_packet(packet, (int)rest), "a packet");
    must_succeed(fread(packet->data + SMALLEST_FRAME, 1, rest, stdin) == rest ? 0 : AVERROR(EIO), "a frame");
}

static void decode(const char *name, const char *options)
{
    AVCodecContext *decoder = open_decoder(name, options, -1);
    AVPacket *packet        = must_exist(av_packet_alloc(), "a packet");

    for (int i = 0; has_input(); i++) {
        AVFrame *frame;

        read_dv_frame(packet);
        if (!i) {
            frame = decode_one(decoder, packet);
            av_frame_free(&frame);
        }
        mark();
        frame = decode_one(decoder, packet);
        mark();
        transfer_picture(frame, stdout);
        av_frame_free(&frame);
        av_packet_unref(packet);
    }
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
}

static void encode_one(AVCodecContext *encoder, const AVFrame *frame, AVPacket *packet)
{
    must_succeed(avcodec_send_frame(encoder, frame), "encoding");
    must_succeed(avcodec_receive_packet(encoder, packet), "encoding");
}

static void encode(const char *name, const char *options, const char *format)
{
    AVPacket *packet = must_exist(av_packet_alloc(), "a packet");
    AVFrame *frame   = must_exist(av_frame_alloc(), "a frame");
    AVCodecContext *encoder;

    frame->format = av_get_pix_fmt(format);
    frame->width  = 720;
    frame->height = 480;
    must_succeed(av_frame_get_buffer(frame, 0), "a picture");
    encoder = open_encoder(name, options, -1, frame);
    for (int i = 0; has_input(); i++) {
        transfer_picture(frame, stdin);
        if (!i)
            encode_one(encoder, frame, packet);
        mark();
        encode_one(encoder, frame, packet);
        mark();
        must_succeed(fwrite(packet->data, packet->size, 1, stdout) ? 0 : AVERROR(EIO), "a frame");
    }
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&encoder);
}

int main(int argc, char **argv)
{
    must_succeed(argc == 3 || argc == 4 ? 0 : AVERROR(EINVAL), "usage: run_codec CODEC OPTIONS [PIXEL_FORMAT]");
    av_log_set_level(AV_LOG_FATAL);
    if (argc == 3)
        decode(argv[1], argv[2]);
    else
        encode(argv[1], argv[2], argv[3]);
    return fflush(stdout) != 0;
}
