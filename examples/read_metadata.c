/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Usage: read_metadata CLIP
 *
 * Decodes a clip and prints each frame's metadata in both forms: the frame tags,
 * which are text and need only libav, and a number from the side data, parsed by libacq.
 */

#include <inttypes.h>
#include <stdio.h>

#include <acq/rdd18.h>
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>

static void print_tags(const AVFrame *frame, const char *prefix)
{
    const AVDictionaryEntry *tag = NULL;

    while ((tag = av_dict_get(frame->metadata, prefix, tag, AV_DICT_IGNORE_SUFFIX)))
        printf("  %s=%s\n", tag->key, tag->value);
}

static void print_focus(const AVFrame *frame)
{
    const AVFrameSideData *sets = av_frame_get_side_data(frame, AV_FRAME_DATA_RDD18);
    AcqRdd18Value value;
    double metres;

    /* A value may also be a word, such as "infinity", which has no number. */
    if (sets && acq_rdd18_get(sets->data, sets->size, "focus_distance_m", &value) >= 0 &&
        acq_rdd18_number(&value, 0, &metres) >= 0)
        printf("  focused at %.1f ft\n", metres / 0.3048);
}

/* A NULL packet drains the decoder. */
static int decode(AVCodecContext *decoder, const AVPacket *packet, AVFrame *frame)
{
    int ret = avcodec_send_packet(decoder, packet);

    while (ret >= 0 && (ret = avcodec_receive_frame(decoder, frame)) >= 0) {
        printf("frame %" PRId64 "\n", decoder->frame_num - 1);
        print_tags(frame, "acq.");
        print_tags(frame, "campos.");
        print_focus(frame);
    }
    return ret == AVERROR(EAGAIN) || ret == AVERROR_EOF ? 0 : ret;
}

static int decode_stream(AVFormatContext *input, const AVStream *stream, const AVCodec *codec)
{
    AVCodecContext *decoder = avcodec_alloc_context3(codec);
    AVPacket *packet        = av_packet_alloc();
    AVFrame *frame          = av_frame_alloc();
    int ret = decoder && packet && frame ? avcodec_parameters_to_context(decoder, stream->codecpar) : AVERROR(ENOMEM);

    if (ret >= 0)
        ret = avcodec_open2(decoder, codec, NULL);
    while (ret >= 0 && (ret = av_read_frame(input, packet)) >= 0) {
        if (packet->stream_index == stream->index)
            ret = decode(decoder, packet, frame);
        av_packet_unref(packet);
    }
    if (ret == AVERROR_EOF)
        ret = decode(decoder, NULL, frame);

    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    return ret;
}

int main(int argc, char **argv)
{
    AVFormatContext *input = NULL;
    const AVCodec *codec   = NULL;
    int ret;

    if (argc != 2) {
        fprintf(stderr, "usage: read_metadata CLIP\n");
        return 2;
    }
    if ((ret = avformat_open_input(&input, argv[1], NULL, NULL)) >= 0 &&
        (ret = avformat_find_stream_info(input, NULL)) >= 0 &&
        (ret = av_find_best_stream(input, AVMEDIA_TYPE_VIDEO, -1, -1, &codec, 0)) >= 0)
        ret = decode_stream(input, input->streams[ret], codec);
    avformat_close_input(&input);

    if (ret < 0)
        fprintf(stderr, "%s: %s\n", argv[1], av_err2str(ret));
    return ret < 0;
}
