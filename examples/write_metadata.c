/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Usage: write_metadata OUT.mxf|OUT.mov
 *
 * Writes a second of grey DV50 with a focus pull. The metadata is a data stream with
 * one packet a frame, made by libacq; the muxer puts it where its format carries it.
 */

#include <stdio.h>
#include <string.h>

#include <acq/rdd18.h>
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

#define FRAMES    25
#define SETS_ROOM 1024

enum {
    VIDEO,
    METADATA,
};

static const AVRational frame_duration = { 1, 25 };

static int open_encoder(AVCodecContext *encoder)
{
    encoder->width     = 720;
    encoder->height    = 576;
    encoder->pix_fmt   = AV_PIX_FMT_YUV422P;
    encoder->time_base = frame_duration;
    return avcodec_open2(encoder, NULL, NULL);
}

static int add_streams(AVFormatContext *output, const AVCodecContext *encoder)
{
    AVStream *video    = avformat_new_stream(output, NULL);
    AVStream *metadata = avformat_new_stream(output, NULL);

    if (!video || !metadata)
        return AVERROR(ENOMEM);
    video->time_base = metadata->time_base = frame_duration;
    video->avg_frame_rate = metadata->avg_frame_rate = av_inv_q(frame_duration);

    metadata->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    metadata->codecpar->codec_id   = AV_CODEC_ID_RDD18;
    return avcodec_parameters_from_context(video->codecpar, encoder);
}

static int paint_grey(AVFrame *frame, const AVCodecContext *encoder)
{
    int ret;

    frame->width  = encoder->width;
    frame->height = encoder->height;
    frame->format = encoder->pix_fmt;
    if ((ret = av_frame_get_buffer(frame, 0)) < 0)
        return ret;
    for (int plane = 0; plane < 3; plane++)
        memset(frame->data[plane], 128, (size_t)frame->linesize[plane] * frame->height);
    return 0;
}

static int write_packet(AVFormatContext *output, AVPacket *packet, int stream)
{
    packet->stream_index = stream;
    packet->duration     = 1;
    av_packet_rescale_ts(packet, frame_duration, output->streams[stream]->time_base);
    return av_interleaved_write_frame(output, packet);
}

/* A NULL frame drains the encoder. */
static int write_picture(AVFormatContext *output, AVCodecContext *encoder, const AVFrame *frame, AVPacket *packet)
{
    int ret = avcodec_send_frame(encoder, frame);

    while (ret >= 0 && (ret = avcodec_receive_packet(encoder, packet)) >= 0)
        ret = write_packet(output, packet, VIDEO);
    return ret == AVERROR(EAGAIN) || ret == AVERROR_EOF ? 0 : ret;
}

static int write_metadata(AVFormatContext *output, int number, AVPacket *packet)
{
    char focus[16];
    const char *values[][2] = { { "f_number", "2.8" }, { "focus_distance_m", focus }, { "iso", "800" } };
    int size                = 0;
    int ret                 = av_new_packet(packet, SETS_ROOM);

    if (ret < 0)
        return ret;
    snprintf(focus, sizeof(focus), "%d/10", 10 + number);
    for (size_t i = 0; i < sizeof(values) / sizeof(*values); i++) {
        size = acq_rdd18_set(packet->data, size, SETS_ROOM, values[i][0], values[i][1]);
        if (size < 0) {
            fprintf(stderr, "%s: %s\n", values[i][0], acq_strerror(size));
            return AVERROR(EINVAL);
        }
    }
    av_shrink_packet(packet, size);
    packet->pts = packet->dts = number;
    packet->flags |= AV_PKT_FLAG_KEY;
    return write_packet(output, packet, METADATA);
}

static int write_clip(AVFormatContext *output, AVCodecContext *encoder, AVFrame *frame, AVPacket *packet)
{
    int ret;

    if ((ret = open_encoder(encoder)) < 0 || (ret = paint_grey(frame, encoder)) < 0 ||
        (ret = add_streams(output, encoder)) < 0 || (ret = avio_open(&output->pb, output->url, AVIO_FLAG_WRITE)) < 0 ||
        (ret = avformat_write_header(output, NULL)) < 0)
        return ret;

    for (int number = 0; number < FRAMES; number++) {
        frame->pts = number;
        if ((ret = write_picture(output, encoder, frame, packet)) < 0 ||
            (ret = write_metadata(output, number, packet)) < 0)
            return ret;
    }
    if ((ret = write_picture(output, encoder, NULL, packet)) < 0 || (ret = av_write_trailer(output)) < 0)
        return ret;
    return avio_closep(&output->pb);
}

int main(int argc, char **argv)
{
    AVFormatContext *output = NULL;
    AVCodecContext *encoder;
    AVPacket *packet;
    AVFrame *frame;
    int ret;

    if (argc != 2) {
        fprintf(stderr, "usage: write_metadata OUT.mxf|OUT.mov\n");
        return 2;
    }
    encoder = avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_DVVIDEO));
    packet  = av_packet_alloc();
    frame   = av_frame_alloc();
    ret = encoder && packet && frame ? avformat_alloc_output_context2(&output, NULL, NULL, argv[1]) : AVERROR(ENOMEM);
    if (ret >= 0) {
        ret = write_clip(output, encoder, frame, packet);
        avio_closep(&output->pb);
    }
    avformat_free_context(output);
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&encoder);

    if (ret < 0)
        fprintf(stderr, "%s: %s\n", argv[1], av_err2str(ret));
    return ret < 0;
}
