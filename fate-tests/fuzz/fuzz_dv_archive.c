/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Merging and splitting DV, and reading its captions and camera data.
 *
 * A byte of choices comes first, then two bytes for each frame of each capture, then two scripts of equal length
 * (lib/dv_script.h) that make the frames to choose from.
 */

#include <string.h>

#include "libavcodec/avcodec.h"
#include "libavformat/avformat.h"
#include "libavutil/mem.h"

#include "lib/dv_script.h"
#include "lib/target.h"

#define CAPTURES      3
#define FRAMES        6
#define HEAD_SIZE     (1 + 2 * CAPTURES * FRAMES)
#define SEQUENCE_SIZE 12000
#define BUFFER_SIZE   4096

enum Choice {
    DECODE = 1,
    SPLIT  = 2,
    SEEK   = 4,
};

enum Trait {
    OTHER_SCRIPT = 1,
    TIMECODE     = 2,
    TRACK        = 4,
    OWN_PICTURE  = 8,
    CONCEALED    = 16,
    FEW_COPIES   = 32,
    ABSENT       = 64,
};

typedef struct File {
    uint8_t *data;
    int64_t size, position;
} File;

static int read_file(void *opaque, uint8_t *buffer, int size)
{
    File *file = opaque;

    if (file->position >= file->size)
        return AVERROR_EOF;
    size = (int)FFMIN(size, file->size - file->position);
    memcpy(buffer, file->data + file->position, size);
    file->position += size;
    return size;
}

static int64_t seek_file(void *opaque, int64_t offset, int whence)
{
    File *file = opaque;

    return whence == AVSEEK_SIZE ? file->size : whence != SEEK_SET || offset < 0 ? -1 : (file->position = offset);
}

static int drop(av_unused void *opaque, av_unused const uint8_t *buffer, int size)
{
    return size;
}

/** A capture's name starts with its number. */
static int open_file(AVFormatContext *s, AVIOContext **pb, const char *url, int flags, av_unused AVDictionary **options)
{
    File *file = flags & AVIO_FLAG_WRITE ? NULL : (File *)s->opaque + (url[0] - '0');

    if (file)
        file->position = 0;
    *pb = avio_alloc_context(av_malloc(BUFFER_SIZE), BUFFER_SIZE, !file, file, file ? read_file : NULL,
                             file ? NULL : drop, file ? seek_file : NULL);
    REQUIRE(*pb);
    return 0;
}

static int close_file(av_unused AVFormatContext *s, AVIOContext *pb)
{
    av_free(pb->buffer);
    avio_context_free(&pb);
    return 0;
}

static void mark_frame(uint8_t *frame, size_t size, int number, int traits)
{
    for (size_t s = 0; s < FFMIN(size / SEQUENCE_SIZE, traits & FEW_COPIES ? 2 : 10); s++, frame += SEQUENCE_SIZE) {
        for (int i = 0; i < 12; i++) {
            uint8_t *ssyb = frame + 83 + i / 6 * 80 + i % 6 * 8;
            int bits      = (int)(20 * (size_t)number + 2 * s) >> 8 * (i % 3) & 255;

            if (traits & TRACK)
                memcpy(ssyb, (uint8_t[]){ bits >> 4, bits << 4 | i }, 2);
            if (traits & TIMECODE)
                memcpy(ssyb + 3, (uint8_t[]){ 0x13, number % 10, number / 10 % 10, 0, 0 }, 5);
        }
        for (int block = 7; block < 150; block++) {
            if (traits & OWN_PICTURE)
                frame[80 * block + 40] = number;
            if (traits & CONCEALED && (block - 6) % 16 && block % 7 > number % 7)
                frame[80 * block + 3] = 0xA0;
        }
    }
}

static void make_captures(File *captures, const uint8_t *data, size_t size)
{
    size_t half = (size - HEAD_SIZE) / 2, sizes[2];
    uint8_t *frames[2];

    for (int i = 0; i < 2; i++)
        frames[i] = dv_from_script(data + HEAD_SIZE + i * half, half, 1, &sizes[i]);
    for (File *file = captures; file < captures + CAPTURES; file++) {
        REQUIRE(file->data = malloc(FRAMES * FFMAX(sizes[0], sizes[1]) + 1));
        for (int n = 0; n < FRAMES; n++, data += 2) {
            int traits = data[2], which = traits & OTHER_SCRIPT;

            if (traits & ABSENT || !sizes[which])
                continue;
            memcpy(file->data + file->size, frames[which], sizes[which]);
            mark_frame(file->data + file->size, sizes[which], data[1], traits);
            file->size += (int64_t)sizes[which];
        }
    }
    free(frames[0]);
    free(frames[1]);
}

/** The decoder is what reads captions and camera data. */
static void decode(const AVPacket *packet)
{
    AVCodecContext *decoder = avcodec_alloc_context3(avcodec_find_decoder_by_name("dv314"));
    AVFrame *frame          = av_frame_alloc();

    REQUIRE(decoder && frame && avcodec_open2(decoder, NULL, NULL) >= 0);
    if (avcodec_send_packet(decoder, packet) >= 0)
        avcodec_receive_frame(decoder, frame);
    av_frame_free(&frame);
    avcodec_free_context(&decoder);
}

static AVFormatContext *open_splitter(const AVFormatContext *in)
{
    AVFormatContext *out  = NULL;
    AVDictionary *options = NULL;

    REQUIRE(avformat_alloc_output_context2(&out, NULL, "segment", "%d.dv") >= 0);
    out->io_open   = open_file;
    out->io_close2 = close_file;
    for (unsigned i = 0; i < in->nb_streams; i++) {
        AVStream *st = avformat_new_stream(out, NULL);

        REQUIRE(st && avcodec_parameters_copy(st->codecpar, in->streams[i]->codecpar) >= 0);
        st->time_base = in->streams[i]->time_base;
    }
    out->streams[0]->codecpar->width  = 720;
    out->streams[0]->codecpar->height = 480;
    out->streams[0]->codecpar->format = AV_PIX_FMT_YUV411P;
    REQUIRE(av_dict_set(&options, "dv_split", "start+timecode+date+format", 0) >= 0);
    REQUIRE(avformat_write_header(out, &options) >= 0);
    av_dict_free(&options);
    return out;
}

static void read_merged(AVFormatContext *in, int choices)
{
    AVFormatContext *out = choices & SPLIT ? open_splitter(in) : NULL;
    AVPacket *packet     = av_packet_alloc();
    int frames = 0, ret = 0;

    REQUIRE(packet);
    for (; ret >= 0 && av_read_frame(in, packet) >= 0; av_packet_unref(packet)) {
        if (!packet->stream_index && !frames++ && choices & DECODE)
            decode(packet);
        if (out && (unsigned)packet->stream_index < out->nb_streams)
            ret = av_write_frame(out, packet);
    }
    if (choices & SEEK && av_seek_frame(in, 0, 4004, 0) >= 0)
        av_read_frame(in, packet);
    if (out)
        av_write_trailer(out);
    avformat_free_context(out);
    av_packet_free(&packet);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    File captures[CAPTURES] = { 0 };
    AVFormatContext *in;

    if (size < HEAD_SIZE)
        return 0;
    make_captures(captures, data, size);
    REQUIRE(in = avformat_alloc_context());
    in->opaque    = captures;
    in->io_open   = open_file;
    in->io_close2 = close_file;
    REQUIRE(in->format_whitelist = av_strdup("dv_merge,dv"));
    if (avformat_open_input(&in, "0.dv|1.dv|2.dv", av_find_input_format("dv_merge"), NULL) >= 0)
        read_merged(in, data[0]);
    avformat_close_input(&in);
    for (int i = 0; i < CAPTURES; i++)
        free(captures[i].data);
    return 0;
}
