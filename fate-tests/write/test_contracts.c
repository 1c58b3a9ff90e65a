/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What libavformat promises a program still holds with a data stream, and each reordered picture keeps its own set. */

#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/mem.h>
#include <libavutil/opt.h>

#include "harness/check.h"

#define NB_PICTURES 36
#define SET_SIZE    26
#define BUFFER_SIZE 512

enum {
    DATA,
    VIDEO
};

typedef struct File {
    uint8_t bytes[1 << 18];
    int size, position;
    int exit_at;             ///< a read from here on is interrupted, once
    AVFormatContext *writer; ///< the program's context
} File;

static const uint8_t camera_set[SET_SIZE] = { 0x06, 0x0e, 0x2b, 0x34, 0x02, 0x53, 0x01, 0x01, 0x0c, 0x02, 0x01, 0x01,
                                              0x02, 0x01, 0x00, 0x00, 0x83, 0x00, 0x00, 0x06, 0x81, 0x0b, 0x00, 0x02 };
static const AVRational tick              = { 1, 25 };

static AVCodecContext *encoder;
static AVPacket *pictures[NB_PICTURES]; ///< in coding order; the pts is the number
static File file;

static int open_encoder(void)
{
    if (!(encoder = avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_MPEG2VIDEO))))
        return -1;
    encoder->width = encoder->height = 32;
    encoder->pix_fmt                 = AV_PIX_FMT_YUV420P;
    encoder->time_base               = tick;
    encoder->max_b_frames            = 2;
    encoder->gop_size                = 9;
    encoder->flags                   = AV_CODEC_FLAG_CLOSED_GOP;
    av_opt_set_int(encoder->priv_data, "sc_threshold", 1000000000, 0);
    return avcodec_open2(encoder, NULL, NULL);
}

static int encode_pictures(void)
{
    AVFrame *frame = av_frame_alloc();
    AVPacket *pkt  = av_packet_alloc();
    int count      = 0;

    for (int n = 0; frame && pkt && n <= NB_PICTURES; n++) {
        frame->width = frame->height = encoder->width;
        frame->format                = encoder->pix_fmt;
        frame->pts                   = n;
        if (av_frame_get_buffer(frame, 0) < 0)
            break;
        for (size_t i = 0; i < frame->buf[0]->size; i++)
            frame->buf[0]->data[i] = i * (n + 3) % 251;
        CHECK_INT(avcodec_send_frame(encoder, n < NB_PICTURES ? frame : NULL), 0);
        av_frame_unref(frame);
        while (count < NB_PICTURES && avcodec_receive_packet(encoder, pkt) >= 0)
            pictures[count++] = av_packet_clone(pkt);
    }
    av_packet_free(&pkt);
    av_frame_free(&frame);
    return count;
}

static int write_bytes(av_unused void *opaque, const uint8_t *bytes, int size)
{
    const AVFormatContext *s = file.writer;

    CHECK(s->nb_streams == 2 && s->streams[DATA]->index == DATA && s->streams[VIDEO]->index == VIDEO &&
          s->streams[DATA]->codecpar->codec_id == AV_CODEC_ID_RDD18);
    if (!CHECK(size <= (int)sizeof(file.bytes) - file.position))
        return AVERROR(ENOSPC);
    memcpy(file.bytes + file.position, bytes, size);
    file.position += size;
    file.size = FFMAX(file.size, file.position);
    return size;
}

static int read_bytes(av_unused void *opaque, uint8_t *bytes, int size)
{
    if (file.exit_at && file.position >= file.exit_at) {
        file.exit_at = 0;
        return AVERROR_EXIT;
    }
    if ((size = FFMIN(size, file.size - file.position)) <= 0)
        return AVERROR_EOF;
    memcpy(bytes, file.bytes + file.position, size);
    file.position += size;
    return size;
}

static int64_t seek(av_unused void *opaque, int64_t offset, int whence)
{
    if (whence != SEEK_SET)
        return whence == AVSEEK_SIZE ? file.size : -1;
    return file.position = (int)offset;
}

static AVIOContext *open_file(int is_output)
{
    file.position = file.exit_at = 0;
    return avio_alloc_context(av_malloc(BUFFER_SIZE), BUFFER_SIZE, is_output, NULL, read_bytes, write_bytes, seek);
}

static void close_file(AVIOContext *pb)
{
    av_free(pb->buffer);
    avio_context_free(&pb);
}

static AVFormatContext *start_output(const char *format, const char *movflags)
{
    AVFormatContext *s = NULL;

    if (avformat_alloc_output_context2(&s, NULL, format, NULL) < 0 || !avformat_new_stream(s, NULL) ||
        !avformat_new_stream(s, NULL) || !(s->pb = open_file(1)))
        abort();
    file.writer                            = s;
    file.size                              = 0;
    s->streams[DATA]->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    s->streams[DATA]->codecpar->codec_id   = AV_CODEC_ID_RDD18;
    s->streams[VIDEO]->time_base           = tick;
    s->streams[VIDEO]->avg_frame_rate      = av_inv_q(tick);
    CHECK(avcodec_parameters_from_context(s->streams[VIDEO]->codecpar, encoder) >= 0);
    CHECK(!movflags || av_opt_set(s->priv_data, "movflags", movflags, 0) >= 0);
    CHECK(avformat_write_header(s, NULL) >= 0);
    return s;
}

static void end_output(AVFormatContext *s)
{
    CHECK(av_write_trailer(s) >= 0);
    close_file(s->pb);
    avformat_free_context(s);
}

static int write_packet(AVFormatContext *s, int stream, int n, int (*write)(AVFormatContext *, AVPacket *))
{
    AVPacket *pkt = stream == VIDEO ? av_packet_clone(pictures[n]) : av_packet_alloc();
    int ret;

    if (!pkt || (stream == DATA && av_new_packet(pkt, SET_SIZE) < 0))
        abort();
    if (stream == DATA) {
        memcpy(pkt->data, camera_set, SET_SIZE);
        AV_WB16(pkt->data + SET_SIZE - 2, n);
        pkt->pts = pkt->dts = n;
    }
    pkt->stream_index = stream;
    pkt->duration     = 1;
    av_packet_rescale_ts(pkt, tick, s->streams[stream]->time_base);
    ret = write(s, pkt);
    av_packet_free(&pkt);
    return ret;
}

static void write_frame(AVFormatContext *s, int n, int (*write)(AVFormatContext *, AVPacket *))
{
    CHECK_INT(write_packet(s, VIDEO, n, write), 0);
    CHECK_INT(write_packet(s, DATA, n, write), 0);
}

static AVFormatContext *open_input(void)
{
    AVFormatContext *s = avformat_alloc_context();

    if (!s || !(s->pb = open_file(0)))
        abort();
    s->probesize = 2048;
    if (!CHECK_INT(avformat_open_input(&s, NULL, NULL, NULL), 0))
        exit(check_status());
    return s;
}

static void close_input(AVFormatContext *s)
{
    AVIOContext *pb = s->pb;

    avformat_close_input(&s);
    close_file(pb);
}

/** @return the number of the picture that has these bytes, or -1 */
static int number_of(const AVPacket *pkt)
{
    for (int i = 0; i < NB_PICTURES; i++)
        if (pictures[i]->size == pkt->size && !memcmp(pictures[i]->data, pkt->data, pkt->size))
            return (int)pictures[i]->pts;
    return -1;
}

/** @return how many whole pictures follow. Each has its own set, but for as many as may lack one. */
static int check_pictures(AVFormatContext *s, int may_lack)
{
    AVPacket *pkt = av_packet_alloc();
    int count     = 0, ret;

    while (pkt && ((ret = av_read_frame(s, pkt)) >= 0 || ret == AVERROR_EXIT || s->pb->error == AVERROR_EXIT)) {
        size_t size;
        const uint8_t *set = av_packet_get_side_data(pkt, AV_PKT_DATA_RDD18, &size);

        if (ret < 0) {
            s->pb->error = s->pb->eof_reached = 0;
        } else if (number_of(pkt) >= 0) {
            if (set || may_lack-- <= 0)
                CHECK_INT(set && size == SET_SIZE ? AV_RB16(set + SET_SIZE - 2) : -1, number_of(pkt));
            count++;
        }
        av_packet_unref(pkt);
    }
    av_packet_free(&pkt);
    return count;
}

static void check_file(int nb_pictures)
{
    const int position = file.position;
    AVFormatContext *s = open_input();

    CHECK_INT(check_pictures(s, 0), nb_pictures);
    close_input(s);
    file.position = position;
}

static void test_only_the_faulty_picture_is_refused(const char *format)
{
    AVFormatContext *s = start_output(format, NULL);

    for (int n = 0; n < NB_PICTURES; n++) {
        write_frame(s, n, av_interleaved_write_frame);
        if (n % 11 == 5)
            CHECK_INT(write_packet(s, VIDEO, n - 3, av_interleaved_write_frame), AVERROR(EINVAL));
    }
    end_output(s);
    check_file(NB_PICTURES);
}

static void test_a_flush_is_not_the_end(const char *format)
{
    AVFormatContext *s = start_output(format, NULL);

    for (int n = 0; n < NB_PICTURES; n++) {
        write_frame(s, n, av_interleaved_write_frame);
        CHECK_INT(av_interleaved_write_frame(s, NULL), 0);
    }
    end_output(s);
    check_file(NB_PICTURES);
}

static void test_a_fragment_is_whole(void)
{
    AVFormatContext *s = start_output("mp4", "frag_custom+empty_moov+default_base_moof");

    for (int n = 0; n < NB_PICTURES; n++) {
        if (n && pictures[n]->flags & AV_PKT_FLAG_KEY) {
            CHECK_INT(av_write_frame(s, NULL), 1);
            avio_flush(s->pb);
            check_file(n);
        }
        write_frame(s, n, av_write_frame);
    }
    end_output(s);
    check_file(NB_PICTURES);
}

/* The demuxer loses the packet that it was reading, as in stock FFmpeg; the pictures that wait lose nothing. */
static void test_an_interrupted_read(void)
{
    for (int at = file.size / 2; at < file.size * 3 / 4; at += BUFFER_SIZE) {
        AVFormatContext *s = open_input();

        file.exit_at = at;
        CHECK(check_pictures(s, 1) >= NB_PICTURES - 2);
        CHECK_INT(file.exit_at, 0);
        close_input(s);
    }
}

static void test_seeking_to_any_mxf_picture(void)
{
    AVFormatContext *s = open_input();

    for (int n = NB_PICTURES - 4; n >= 0; n--) {
        int stored = 0;

        while (pictures[stored]->pts != n)
            stored++;
        CHECK(av_seek_frame(s, 0, n, AVSEEK_FLAG_ANY) >= 0);
        CHECK_INT(check_pictures(s, 0), NB_PICTURES - stored);
    }
    close_input(s);
}

int main(void)
{
    static const char *const formats[] = { "mp4", "mpegts", "mxf" };

    av_log_set_level(AV_LOG_FATAL);
    if (!CHECK_INT(open_encoder(), 0) || !CHECK_INT(encode_pictures(), NB_PICTURES))
        return check_status();
    test_a_fragment_is_whole();
    /* MXF stores no timestamps, and so refuses none. */
    test_only_the_faulty_picture_is_refused("mp4");
    test_only_the_faulty_picture_is_refused("mpegts");
    for (int i = 0; i < 3; i++) {
        test_a_flush_is_not_the_end(formats[i]);
        test_an_interrupted_read();
    }
    test_seeking_to_any_mxf_picture();
    for (int n = 0; n < NB_PICTURES; n++)
        av_packet_free(&pictures[n]);
    avcodec_free_context(&encoder);
    return check_status();
}
