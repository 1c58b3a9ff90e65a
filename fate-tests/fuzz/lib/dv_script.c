/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavcodec/avcodec.h"
#include "libavutil/intreadwrite.h"

#include "dv_script.h"
#include "target.h"

#define SEQUENCE_SIZE  12000
#define LARGEST_FRAME  576000
#define MAX_EDITS      48
#define EDIT_HEAD_SIZE 5

enum Edit {
    WRITE,
    WRITE_IN_EVERY_SEQUENCE,
    WRITE_IN_TEN_SEQUENCES,
    WRITE_IN_30_BLOCKS,
    CUT,
    NB_EDITS
};

static AVPacket *encode_pattern(int width, int height, enum AVPixelFormat format)
{
    AVCodecContext *encoder = avcodec_alloc_context3(avcodec_find_encoder_by_name("dvvideo"));
    AVFrame *frame          = av_frame_alloc();
    AVPacket *packet        = av_packet_alloc();

    REQUIRE(encoder && frame && packet);
    encoder->width = frame->width = width;
    encoder->height = frame->height = height;
    frame->format = encoder->pix_fmt = format;
    encoder->time_base               = height == 480 ? (AVRational){ 1001, 30000 } : (AVRational){ 1, 25 };
    REQUIRE(av_frame_get_buffer(frame, 0) >= 0 && avcodec_open2(encoder, NULL, NULL) >= 0);
    for (unsigned i = 0; i < frame->buf[0]->size; i++)
        frame->buf[0]->data[i] = i & 64 ? 100 + (i * i >> 5) % 41 : 90;
    REQUIRE(avcodec_send_frame(encoder, frame) >= 0 && avcodec_receive_packet(encoder, packet) >= 0);
    av_frame_free(&frame);
    avcodec_free_context(&encoder);
    return packet;
}

static const AVPacket *good_frame(int choice)
{
    static const struct {
        int width, height;
        enum AVPixelFormat format;
    } formats[] = {
        { 720, 480, AV_PIX_FMT_YUV411P }, { 720, 576, AV_PIX_FMT_YUV420P }, { 720, 576, AV_PIX_FMT_YUV411P },
        { 720, 480, AV_PIX_FMT_YUV422P }, { 720, 576, AV_PIX_FMT_YUV422P }, { 1440, 1080, AV_PIX_FMT_YUV422P },
    };
    static AVPacket *frames[FF_ARRAY_ELEMS(formats)];
    /* Most choices give the smallest. */
    size_t i = (size_t)choice < FF_ARRAY_ELEMS(formats) ? choice : 0;

    if (!frames[i])
        frames[i] = encode_pattern(formats[i].width, formats[i].height, formats[i].format);
    return frames[i];
}

static size_t apply(uint8_t *dv, size_t size, enum Edit edit, size_t offset, const uint8_t *bytes, size_t length)
{
    size_t repeats = edit == WRITE ? 1 : edit == WRITE_IN_EVERY_SEQUENCE ? size : edit == WRITE_IN_30_BLOCKS ? 30 : 10;

    if (edit == CUT) {
        length = FFMIN(length * length * length, size - offset);
        memmove(dv + offset, dv + offset + length, size - offset - length);
        return size - length;
    }
    for (; repeats-- && offset + length <= size; offset += edit == WRITE_IN_30_BLOCKS ? 80 : SEQUENCE_SIZE)
        memcpy(dv + offset, bytes, length);
    return size;
}

uint8_t *dv_from_script(const uint8_t *script, size_t script_size, size_t frames, size_t *size)
{
    const uint8_t *end = script + script_size;
    uint8_t *dv        = malloc(frames * LARGEST_FRAME), *exact;

    REQUIRE(dv);
    av_log_set_level(AV_LOG_QUIET);
    for (*size = 0; frames--;) {
        const AVPacket *frame = good_frame(script < end ? *script++ : 0);

        memcpy(dv + *size, frame->data, frame->size);
        *size += frame->size;
    }
    for (int edits = 0; *size && end - script >= EDIT_HEAD_SIZE && edits < MAX_EDITS; edits++) {
        size_t length = FFMIN(script[4], end - script - EDIT_HEAD_SIZE);

        *size = apply(dv, *size, script[0] % NB_EDITS, AV_RB24(script + 1) % *size, script + EDIT_HEAD_SIZE, length);
        script += EDIT_HEAD_SIZE + length;
    }
    exact = exact_copy(dv, *size, *size);
    free(dv);
    return exact;
}
