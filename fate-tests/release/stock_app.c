/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Usage: stock_app CLIP
 *
 * An application that knows only stock FFmpeg. It prints the decoder that it gets, and
 * for each frame a checksum of the luma, the side data's names and the tags.
 */

#include <inttypes.h>
#include <stdio.h>

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/adler32.h>

static void print_frame(const AVFrame *frame)
{
    const AVDictionaryEntry *tag = NULL;
    AVAdler sum                  = 1;

    for (int y = 0; y < frame->height; y++)
        sum = av_adler32_update(sum, frame->data[0] + y * frame->linesize[0], frame->width);
    printf("luma=%08" PRIx32 "\n", sum);
    for (int i = 0; i < frame->nb_side_data; i++)
        printf("side_data=%s\n", av_frame_side_data_name(frame->side_data[i]->type));
    while ((tag = av_dict_iterate(frame->metadata, tag)))
        printf("%s=%s\n", tag->key, tag->value);
}

static int decode(AVCodecContext *decoder, const AVPacket *packet, AVFrame *frame)
{
    int ret = avcodec_send_packet(decoder, packet);

    while (ret >= 0 && (ret = avcodec_receive_frame(decoder, frame)) >= 0)
        print_frame(frame);
    return ret == AVERROR(EAGAIN) || ret == AVERROR_EOF ? 0 : ret;
}

int main(int argc, char **argv)
{
    AVFormatContext *input  = NULL;
    AVCodecContext *decoder = NULL;
    const AVCodec *codec    = NULL;
    AVPacket *packet        = av_packet_alloc();
    AVFrame *frame          = av_frame_alloc();
    int video, ret = -1;

    if (argc == 2 && packet && frame && avformat_open_input(&input, argv[1], NULL, NULL) >= 0 &&
        (video = av_find_best_stream(input, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0)) >= 0 &&
        (decoder = avcodec_alloc_context3(codec)) &&
        avcodec_parameters_to_context(decoder, input->streams[video]->codecpar) >= 0) {
        printf("decoder=%s\n", codec->name);
        ret = avcodec_open2(decoder, codec, NULL);
        while (ret >= 0 && (ret = av_read_frame(input, packet)) >= 0) {
            if (packet->stream_index == video)
                ret = decode(decoder, packet, frame);
            av_packet_unref(packet);
        }
        if (ret == AVERROR_EOF)
            ret = decode(decoder, NULL, frame);
    }
    avcodec_free_context(&decoder);
    avformat_close_input(&input);
    av_frame_free(&frame);
    av_packet_free(&packet);
    return ret < 0;
}
