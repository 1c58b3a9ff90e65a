/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* -conceal previous on simulated dropouts: which macro blocks it replaces, and what that gains. */

#include <math.h>

#include "bench/lib/pictures.h"
#include "harness/check.h"
#include "lib/streams.h"

#define FRAMES 4
#define PAN    2 /* samples a frame */

enum Dropout {
    FLAGGED,
    GARBAGE
};

/* A slow pan, made by starting each frame's lines further on. */
static void encode_pan(AVPacket *packets[FRAMES], const AVFrame *source)
{
    for (int i = 0; i < FRAMES; i++) {
        AVFrame *picture = new_picture(&formats[0]);

        for (int plane = 0; plane < 3; plane++) {
            int width = plane ? 180 : 720, shift = i * PAN / (plane ? 4 : 1);

            for (int y = 0; y < 480; y++)
                for (int x = 0; x < width; x++)
                    picture->data[plane][y * picture->linesize[plane] + x] =
                        source->data[plane][y * source->linesize[plane] + FFMIN(x + shift, width - 1)];
        }
        packets[i] = stock_encode(picture);
        av_frame_free(&picture);
    }
}

/* Thirty DIF blocks in a row turn into noise, with or without the deck's flag. */
static void drop_out(AVPacket *packet, enum Dropout kind, AVLFG *random)
{
    int first = av_lfg_get(random) % (1350 - 30);

    for (int i = first; i < first + 30; i++) {
        uint8_t *dif = packet->data + dif_block_offset(i / 5, i % 5);

        for (int byte = 4; byte < 80; byte++)
            dif[byte] = av_lfg_get(random);
        dif[3] |= kind == FLAGGED ? 0xf0 : 0;
    }
}

static void decode_all(AVFrame *frames[FRAMES], AVPacket *const packets[FRAMES], const char *options)
{
    AVCodecContext *decoder = open_decoder("dv314", options, -1);
    AVFrame *frame          = must_exist(av_frame_alloc(), "a frame");
    int count               = 0;

    for (int i = 0; i <= FRAMES; i++) {
        must_succeed(avcodec_send_packet(decoder, i < FRAMES ? packets[i] : NULL), "decoding");
        while (count < FRAMES && avcodec_receive_frame(decoder, frame) >= 0)
            frames[count++] = must_exist(av_frame_clone(frame), "a frame");
    }
    must_succeed(count == FRAMES ? 0 : AVERROR_BUG, "counting frames");
    av_frame_free(&frame);
    avcodec_free_context(&decoder);
}

static double psnr(AVFrame *const a[FRAMES], AVFrame *const b[FRAMES])
{
    double error = 0;

    for (int i = 1; i < FRAMES; i++)
        error += compare(a[i], b[i]).mean_square / (FRAMES - 1);
    return 10 * log10(255 * 255 / error);
}

static void check_dropouts(const AVFrame *source, enum Dropout kind, double least_gain)
{
    enum {
        CLEAN,
        PLAIN,
        CONCEALED,
        THREADED,
        NB_RUNS
    };
    AVFrame *frames[NB_RUNS][FRAMES];
    AVPacket *packets[FRAMES];
    double plain, concealed;
    AVLFG random;

    av_lfg_init(&random, 18);
    encode_pan(packets, source);
    decode_all(frames[CLEAN], packets, "conceal=previous");
    for (int i = 0; i < FRAMES; i++)
        drop_out(packets[i], kind, &random);
    decode_all(frames[PLAIN], packets, "");
    decode_all(frames[CONCEALED], packets, "conceal=previous");
    decode_all(frames[THREADED], packets, "conceal=previous:threads=3:thread_type=frame");

    plain     = psnr(frames[PLAIN], frames[CLEAN]);
    concealed = psnr(frames[CONCEALED], frames[CLEAN]);
    printf("%s dropouts: %.1f dB, concealed %.1f dB\n", kind == FLAGGED ? "flagged" : "unflagged", plain, concealed);
    CHECK(concealed > plain + least_gain);

    /* The first frame has nothing to conceal from. */
    CHECK_INT(compare(frames[PLAIN][0], frames[CONCEALED][0]).largest, 0);
    for (int i = 0; i < FRAMES; i++) {
        CHECK_INT(compare(frames[CONCEALED][i], frames[THREADED][i]).largest, 0);
        CHECK_INT(frames[CLEAN][i]->decode_error_flags, 0);
        CHECK_INT(frames[PLAIN][i]->decode_error_flags, FF_DECODE_ERROR_INVALID_BITSTREAM);
        CHECK_INT(!!(frames[CONCEALED][i]->decode_error_flags & FF_DECODE_ERROR_CONCEALMENT_ACTIVE), i > 0);
        for (int run = 0; run < NB_RUNS; run++)
            av_frame_free(&frames[run][i]);
        av_packet_free(&packets[i]);
    }
}

/* With every macro block flagged, the copies must cover the picture. */
static void check_whole_frame(const Format *format)
{
    AVCodecContext *decoder = open_decoder("dv314", "conceal=previous", -1);
    AVPacket *packets[2];
    AVFrame *frames[2];
    AVLFG random;

    av_lfg_init(&random, 291);
    for (int i = 0; i < 2; i++) {
        packets[i] = random_frame(format, &random, 500);
        for (int block = 0; i && block < 5 * segment_count(format); block++)
            packets[i]->data[dif_block_offset(block / 5, block % 5) + 3] |= 0x70;
        frames[i] = decode_one(decoder, packets[i]);
    }
    CHECK_INT(compare(frames[0], frames[1]).largest, 0);
    for (int i = 0; i < 2; i++) {
        av_frame_free(&frames[i]);
        av_packet_free(&packets[i]);
    }
    avcodec_free_context(&decoder);
}

int main(void)
{
    AVFrame *pictures[NB_PICTURES];

    av_log_set_level(AV_LOG_QUIET);
    pictures_make(pictures, PICTURES_STILL, AV_PIX_FMT_YUV411P);
    check_dropouts(pictures[3], FLAGGED, 10);
    check_dropouts(pictures[3], GARBAGE, 3);
    pictures_free(pictures);
    for (const Format *format = formats; format < formats + NB_FORMATS; format++)
        check_whole_frame(format);
    return check_status();
}
