/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/cpu.h"
#include "libavutil/imgutils.h"
#include "libavutil/pixdesc.h"

#include "streams.h"

#define HEADER_BITS  12
#define EOB_BITS     4
#define LONGEST_PAIR (13 + 16)

int cpu_path(int index)
{
    return index == 0 ? -1 : index == 1 ? cpu_flags_up_to_avx2() : index == 2 ? cpu_flags_up_to_sse4() : 0;
}

int stock_is_x86_64_simd(void)
{
#ifdef __x86_64__
    return !strstr(avcodec_configuration(), "asm") && av_get_cpu_flags() & AV_CPU_FLAG_SSE2;
#else
    return 0;
#endif
}

AVFrame *new_picture(const Format *format)
{
    AVFrame *picture = must_exist(av_frame_alloc(), "a frame");

    picture->format = format->pix_fmt;
    picture->width  = 720;
    picture->height = format->height;
    must_succeed(av_frame_get_buffer(picture, 0), "a picture");
    av_image_fill_black(picture->data,
                        (ptrdiff_t[4]){ picture->linesize[0], picture->linesize[1], picture->linesize[2] },
                        format->pix_fmt, AVCOL_RANGE_MPEG, 720, format->height);
    return picture;
}

AVPacket *stock_encode(AVFrame *picture)
{
    AVCodecContext *encoder = open_encoder("dvvideo", "flags=+ildct", -1, picture);
    Clip clip               = { 0 };

    clip_encode(&clip, &encoder, &picture, 1);
    must_succeed(av_packet_make_writable(clip.packets[0]), "a packet");
    return clip.packets[0];
}

static int below(AVLFG *random, int limit)
{
    return (int)(av_lfg_get(random) % limit);
}

static void put_number(Bits *bits, int value, int size)
{
    while (size--)
        bits->bit[bits->size++] = value >> size & 1;
}

static int put_listed(Bits *bits, int run, int amp)
{
    for (const Code *code = codes; code < codes + NB_CODES; code++) {
        if (code->run != run || code->amp != amp)
            continue;
        for (const char *bit = code->bits; *bit; bit++)
            put_number(bits, *bit - '0', 1);
        return 1;
    }
    return 0;
}

static void put_pair(Bits *bits, int run, int amp, int negative)
{
    if (!put_listed(bits, run, amp)) {
        if (run && !put_listed(bits, run - 1, 0))
            put_number(bits, 0x7e << 6 | (run - 1), 13);
        if (!put_listed(bits, 0, amp))
            put_number(bits, 0x7f << 8 | amp, 15);
    }
    put_number(bits, negative, 1);
}

/* Takes at most `room` bits beyond the header and EOB. */
static void random_block(Bits *bits, AVLFG *random, int qno, int room, int max_sum)
{
    int class_number = below(random, 4), max_step = steps[qno][class_number][3] * (class_number == 3 ? 2 : 1);
    int max_amp = 1 << below(random, 9), max_run = 1 << below(random, 7), extreme = !below(random, 16);
    int count = below(random, 4) ? below(random, 12) : below(random, 64);

    put_number(bits, below(random, 511) - 255, 9);
    put_number(bits, below(random, 2), 1);
    put_number(bits, class_number, 2);
    for (int pos = 0; count-- && bits->size - HEADER_BITS + LONGEST_PAIR <= room;) {
        int run = below(random, 3) ? 0 : below(random, max_run);
        int amp = extreme ? 255 : 1 + below(random, FFMIN(max_amp, 255));

        pos += run + 1;
        max_sum -= amp * max_step;
        if (pos > 63 || max_sum < 0)
            break;
        put_pair(bits, run, amp, below(random, 2));
    }
    put_listed(bits, END_OF_BLOCK, 0);
}

/* The places that are still free, as bit offsets from the start of the segment. */
typedef struct Space {
    int offset[5 * 8 * 80];
    int size, used;
} Space;

static void fill_space(uint8_t *segment, Space *space, Bits *bits)
{
    while (space->used < space->size && bits->read < bits->size) {
        int offset = space->offset[space->used++], mask = 0x80 >> offset % 8;

        segment[offset / 8] = bits->bit[bits->read++] ? segment[offset / 8] | mask : segment[offset / 8] & ~mask;
    }
}

static void hand_on(Space *to, Space *from)
{
    while (from->used < from->size)
        to->offset[to->size++] = from->offset[from->used++];
    from->size = from->used = 0;
}

static void distribute(uint8_t *segment, Bits blocks[30])
{
    static Space area_space, mb_space, segment_space;

    segment_space.size = segment_space.used = 0;
    for (int member = 0; member < 5; member++) {
        for (int area = 0; area < 6; area++) {
            for (int bit = 8 * area_start[area]; bit < 8 * area_start[area + 1]; bit++)
                area_space.offset[area_space.size++] = 8 * 80 * member + bit;
            fill_space(segment, &area_space, &blocks[6 * member + area]);
            hand_on(&mb_space, &area_space);
        }
        for (int area = 0; area < 6; area++)
            fill_space(segment, &mb_space, &blocks[6 * member + area]);
        hand_on(&segment_space, &mb_space);
    }
    for (int i = 0; i < 30; i++)
        fill_space(segment, &segment_space, &blocks[i]);
}

static void random_segment(uint8_t *segment, const Format *format, AVLFG *random, int max_sum)
{
    static Bits blocks[30];
    int room = 5 * 8 * 76 - 30 * (HEADER_BITS + EOB_BITS), first = below(random, 30);

    for (int member = 0; member < 5; member++) {
        for (int i = 4; i < 80; i++)
            segment[80 * member + i] = av_lfg_get(random);
        segment[80 * member + 3] = below(random, 16);
    }
    for (int n = 0; n < 30; n++) {
        int i = (first + 7 * n) % 30;

        blocks[i].size = blocks[i].read = 0;
        if (is_extra_area(format, i % 6))
            put_number(&blocks[i], 0x8006, 16);
        else
            random_block(&blocks[i], random, segment[80 * (i / 6) + 3], room, max_sum);
        room -= blocks[i].size - HEADER_BITS - EOB_BITS;
    }
    distribute(segment, blocks);
}

AVPacket *random_frame(const Format *format, AVLFG *random, int max_sum)
{
    AVFrame *black   = new_picture(format);
    AVPacket *packet = stock_encode(black);

    for (int segment = 0; segment < segment_count(format); segment++)
        random_segment(packet->data + dif_block_offset(segment, 0), format, random, max_sum);
    av_frame_free(&black);
    return packet;
}

AVFrame *decode_with(const char *name, const char *options, int cpu_flags, const AVPacket *packet)
{
    AVCodecContext *decoder = open_decoder(name, options, cpu_flags);
    AVFrame *frame          = must_exist(av_frame_alloc(), "a frame");

    must_succeed(avcodec_send_packet(decoder, packet), "decoding");
    must_succeed(avcodec_send_packet(decoder, NULL), "draining");
    must_succeed(avcodec_receive_frame(decoder, frame), "decoding");
    avcodec_free_context(&decoder);
    return frame;
}

Difference compare(const AVFrame *a, const AVFrame *b)
{
    const AVPixFmtDescriptor *format = av_pix_fmt_desc_get(a->format);
    int64_t sum = 0, squares = 0, count = 0;
    int largest = 0;

    must_succeed(a->format == b->format && a->width == b->width && a->height == b->height ? 0 : AVERROR(EINVAL),
                 "comparing pictures of different formats");
    for (int plane = 0; plane < 3; plane++) {
        int width = a->width >> (plane ? format->log2_chroma_w : 0);

        for (int y = 0; y < a->height >> (plane ? format->log2_chroma_h : 0); y++, count += width) {
            const uint8_t *p = a->data[plane] + y * a->linesize[plane], *q = b->data[plane] + y * b->linesize[plane];

            if (!memcmp(p, q, width))
                continue;
            for (int x = 0; x < width; x++) {
                sum += p[x] - q[x];
                squares += (p[x] - q[x]) * (p[x] - q[x]);
                largest = FFMAX(largest, FFABS(p[x] - q[x]));
            }
        }
    }
    return (Difference){ largest, (double)sum / count, (double)squares / count };
}
