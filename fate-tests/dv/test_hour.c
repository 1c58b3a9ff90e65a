/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* An hour of 525/60 whose sound runs at 48,009 Hz, as some camcorders' does, must stay in sync if asked to. */

#include <math.h>
#include <string.h>

#include <libavformat/avformat.h>

#include "harness/check.h"

#define FRAMES     107892
#define FRAME_SIZE 120000
#define TRUE_RATE  48009

typedef struct Tape {
    uint8_t frame[FRAME_SIZE];
    int64_t position;
} Tape;

static int64_t samples_before(int64_t frame)
{
    return frame * TRUE_RATE * 1001 / 30000;
}

static void format_frame(uint8_t *frame)
{
    for (int block = 0; block < FRAME_SIZE / 80; block++, frame += 80) {
        int at = block % 150, is_audio = at >= 6 && (at - 6) % 16 == 0;

        frame[0] = at < 1 ? 0x1F : at < 3 ? 0x3F : at < 6 ? 0x5F : is_audio ? 0x7F : 0x9F;
        frame[1] = block / 150 << 4 | 7;
        frame[2] = at < 1 ? 0 : at < 3 ? at - 1 : at < 6 ? at - 3 : is_audio ? (at - 6) / 16 : at - 7 - (at - 6) / 16;
    }
}

static int play(void *opaque, uint8_t *data, int size)
{
    Tape *tape     = opaque;
    int64_t number = tape->position / FRAME_SIZE;
    int offset     = (int)(tape->position % FRAME_SIZE);
    int samples    = (int)(samples_before(number + 1) - samples_before(number));

    if (number == FRAMES)
        return AVERROR_EOF;
    for (int s = 0; s < 10; s++)
        memcpy(tape->frame + s * 12000 + (s & 1 ? 483 : 4323),
               (uint8_t[]){ 0x50, 0xC0 | (samples - 1580), 0, 0xC0, 0xC0 }, 5);
    size = FFMIN(size, FRAME_SIZE - offset);
    memcpy(data, tape->frame + offset, size);
    tape->position += size;
    return size;
}

int main(void)
{
    static Tape tape;
    AVFormatContext *s = avformat_alloc_context();
    AVIOContext *pb    = avio_alloc_context(av_malloc(4096), 4096, 0, &tape, play, NULL, NULL);
    AVPacket *pkt      = av_packet_alloc();
    int64_t frames = 0, samples = 0, jumps = 0;
    double worst          = 0;
    AVDictionary *options = NULL;

    if (!s || !pb || !pkt || av_dict_set(&options, "audio_sync", "resample", 0) < 0)
        abort();
    format_frame(tape.frame);
    s->pb = pb;
    if (avformat_open_input(&s, NULL, av_find_input_format("dv"), &options) < 0)
        abort();

    for (; av_read_frame(s, pkt) >= 0; av_packet_unref(pkt)) {
        if (!pkt->stream_index) {
            frames++;
            continue;
        }
        jumps += av_rescale_q(pkt->pts, s->streams[1]->time_base, av_make_q(1, 48000)) != samples;
        samples += pkt->size / 4;
        worst = fmax(worst, fabs((double)samples / 48000 - (double)frames * 1001 / 30000));
    }
    CHECK(frames == FRAMES);
    CHECK(samples > 0 && jumps == 0);
    CHECK(worst < 0.005);

    av_packet_free(&pkt);
    avformat_close_input(&s);
    av_freep(&pb->buffer);
    avio_context_free(&pb);
    return check_status();
}
