/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The muxers as a libav program meets them: its streams and packets stay its own, whichever calls it uses. */

#include <libavformat/avformat.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/mem.h>

#include "harness/check.h"

#define NB_FRAMES 20
#define SET_SIZE  26

enum {
    DATA,
    VIDEO
};

static const uint8_t camera_set[SET_SIZE] = { 0x06, 0x0e, 0x2b, 0x34, 0x02, 0x53, 0x01, 0x01, 0x0c, 0x02, 0x01, 0x01,
                                              0x02, 0x01, 0x00, 0x00, 0x83, 0x00, 0x00, 0x06, 0x81, 0x0b, 0x00, 0x02 };

static AVFormatContext *open_output(const char *format)
{
    const AVRational rate = { 25, 1 };
    AVFormatContext *s;
    AVStream *data, *video;

    if (!CHECK(avformat_alloc_output_context2(&s, NULL, format, NULL) >= 0))
        return NULL;
    data  = avformat_new_stream(s, NULL);
    video = avformat_new_stream(s, NULL);
    if (!CHECK(data && video && avio_open_dyn_buf(&s->pb) >= 0)) {
        avformat_free_context(s);
        return NULL;
    }
    s->pb->seekable             = AVIO_SEEKABLE_NORMAL;
    data->codecpar->codec_type  = AVMEDIA_TYPE_DATA;
    data->codecpar->codec_id    = AV_CODEC_ID_RDD18;
    video->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
    video->codecpar->codec_id   = strcmp(format, "mxf") ? AV_CODEC_ID_MPEG4 : AV_CODEC_ID_PRORES;
    video->codecpar->profile    = AV_PROFILE_PRORES_STANDARD;
    video->codecpar->format     = AV_PIX_FMT_YUV422P10;
    video->codecpar->width = video->codecpar->height = 16;
    video->avg_frame_rate                            = rate;
    video->time_base                                 = av_inv_q(rate);
    return s;
}

static void close_output(AVFormatContext *s)
{
    uint8_t *bytes;

    avio_close_dyn_buf(s->pb, &bytes);
    av_free(bytes);
    avformat_free_context(s);
}

static void write_packet(AVFormatContext *s, int stream, int number, int interleaved)
{
    uint8_t bytes[SET_SIZE + AV_INPUT_BUFFER_PADDING_SIZE] = { 0 };
    AVPacket *pkt                                          = av_packet_alloc();

    if (!CHECK(pkt))
        return;
    if (stream == DATA) {
        memcpy(bytes, camera_set, SET_SIZE);
        AV_WB16(bytes + SET_SIZE - 2, number);
    }
    pkt->data         = bytes;
    pkt->size         = SET_SIZE;
    pkt->stream_index = stream;
    pkt->flags        = AV_PKT_FLAG_KEY;
    pkt->pts = pkt->dts = av_rescale_q(number, (AVRational){ 1, 25 }, s->streams[stream]->time_base);
    CHECK_INT(interleaved ? av_interleaved_write_frame(s, pkt) : av_write_frame(s, pkt), 0);
    CHECK(interleaved ? !pkt->data : pkt->data == bytes && pkt->stream_index == stream && !pkt->side_data_elems);
    av_packet_free(&pkt);
}

static void check_streams(const AVFormatContext *s)
{
    CHECK_INT(s->nb_streams, 2);
    CHECK_INT(s->streams[DATA]->index, DATA);
    CHECK_INT(s->streams[DATA]->codecpar->codec_id, AV_CODEC_ID_RDD18);
    CHECK_INT(s->streams[VIDEO]->index, VIDEO);
}

static void check_sets(AVIOContext *pb)
{
    uint8_t *bytes;
    int size = avio_get_dyn_buf(pb, &bytes), found = 0;

    for (int at = 0; at + SET_SIZE <= size; at++)
        if (!memcmp(bytes + at, camera_set, SET_SIZE - 2))
            CHECK_INT(AV_RB16(bytes + at + SET_SIZE - 2), found++);
    CHECK_INT(found, NB_FRAMES);
}

/* lead is how many frames the metadata is ahead of the pictures. */
static void test_writing(const char *format, int interleaved, int lead)
{
    AVFormatContext *s = open_output(format);

    if (!s)
        return;
    CHECK(avformat_init_output(s, NULL) >= 0);
    check_streams(s);
    if (CHECK(avformat_write_header(s, NULL) >= 0)) {
        for (int n = -NB_FRAMES; n < 2 * NB_FRAMES; n++) {
            if (n >= 0 && n < NB_FRAMES)
                write_packet(s, VIDEO, n, interleaved);
            if (n + lead >= 0 && n + lead < NB_FRAMES)
                write_packet(s, DATA, n + lead, interleaved);
        }
        check_streams(s);
        CHECK_INT(av_write_trailer(s), 0);
        check_streams(s);
        check_sets(s->pb);
    }
    close_output(s);
}

static void test_giving_up(const char *format)
{
    AVFormatContext *s = open_output(format);
    AVPacket *pkt      = av_packet_alloc();

    if (s && CHECK(pkt) && CHECK(avformat_write_header(s, NULL) >= 0)) {
        write_packet(s, VIDEO, 0, 1);
        write_packet(s, DATA, 0, 1);
        pkt->stream_index = 2;
        CHECK_INT(av_interleaved_write_frame(s, pkt), AVERROR(EINVAL));
    }
    av_packet_free(&pkt);
    if (s)
        close_output(s);
}

static void test_refused_option(void)
{
    AVFormatContext *s    = open_output("mxf");
    AVDictionary *options = NULL;

    if (!s)
        return;
    CHECK(av_dict_set(&options, "acq_carriage", "nowhere", 0) >= 0);
    CHECK(avformat_write_header(s, &options) < 0);
    check_streams(s);
    av_dict_free(&options);
    close_output(s);
}

int main(void)
{
    static const char *const formats[] = { "mxf", "mp4", "mpegts" };

    av_log_set_level(AV_LOG_FATAL);
    for (int i = 0; i < 3; i++) {
        for (int lead = -NB_FRAMES; lead <= NB_FRAMES; lead += NB_FRAMES / 2) {
            test_writing(formats[i], 0, lead);
            test_writing(formats[i], 1, lead);
        }
        test_giving_up(formats[i]);
    }
    test_refused_option();
    return check_status();
}
