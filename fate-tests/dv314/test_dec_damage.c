/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Arbitrary damage gives the same output on every CPU path and thread count, and
 * touches nothing outside the packet and the picture.
 */

#include "harness/check.h"
#include "harness/guard.h"
#include "lib/streams.h"

enum Damage {
    FLIPPED_BITS,
    RANDOM_BLOCKS,
    ZEROS,
    ONES,
    STATUS,
    ALL_RANDOM,
    NB_DAMAGES
};

static void unmap(void *size, uint8_t *data)
{
    guarded_free(data, *(size_t *)size);
    free(size);
}

static AVBufferRef *guarded_buffer(size_t size, enum GuardSide side)
{
    size_t *kept = must_exist(malloc(sizeof(*kept)), "memory");

    *kept = size;
    return must_exist(av_buffer_create(guarded_alloc(size, side), size, unmap, kept, 0), "a buffer");
}

/* Planes without any padding. */
static int get_guarded_picture(AVCodecContext *decoder, AVFrame *frame, av_unused int flags)
{
    for (int plane = 0; plane < 3; plane++) {
        int height = frame->height / (plane && frame->format == AV_PIX_FMT_YUV420P ? 2 : 1);

        frame->linesize[plane] = frame->width / (!plane ? 1 : frame->format == AV_PIX_FMT_YUV411P ? 4 : 2);
        frame->buf[plane]      = guarded_buffer(frame->linesize[plane] * height, *(enum GuardSide *)decoder->opaque);
        frame->data[plane]     = frame->buf[plane]->data;
    }
    return 0;
}

static AVFrame *decode_guarded(const AVPacket *source, int cpu_flags, enum GuardSide side)
{
    AVCodecContext *decoder = open_decoder("dv314", "", cpu_flags);
    AVPacket *packet        = must_exist(av_packet_alloc(), "a packet");
    AVFrame *frame;

    packet->buf          = guarded_buffer(source->size, side);
    packet->data         = memcpy(packet->buf->data, source->data, source->size);
    packet->size         = source->size;
    decoder->opaque      = &side;
    decoder->get_buffer2 = get_guarded_picture;
    frame                = decode_one(decoder, packet);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    return frame;
}

static void damage_block(uint8_t *dif, enum Damage damage, AVLFG *random)
{
    if (damage == FLIPPED_BITS)
        dif[4 + av_lfg_get(random) % 76] ^= 1 << av_lfg_get(random) % 8;
    else if (damage == STATUS)
        dif[3] ^= av_lfg_get(random) & 0xf0;
    else
        for (int i = 4; i < 80; i++)
            dif[i] = damage == ZEROS ? 0 : damage == ONES ? 0xff : av_lfg_get(random);
}

static const char *tag(const AVFrame *frame, const char *name)
{
    const AVDictionaryEntry *entry = av_dict_get(frame->metadata, name, NULL, 0);

    return entry ? entry->value : "none";
}

static void check_same(AVFrame *got, const AVFrame *want)
{
    CHECK_INT(compare(got, want).largest, 0);
    CHECK_INT(got->decode_error_flags, want->decode_error_flags);
    CHECK_STR(tag(got, "dv.broken_segments"), tag(want, "dv.broken_segments"));
    av_frame_free(&got);
}

static void check_damage(const Format *format, const AVPacket *clean, enum Damage damage, AVLFG *random)
{
    AVPacket *packet = must_exist(av_packet_clone(clean), "a packet");
    AVFrame *want;

    must_succeed(av_packet_make_writable(packet), "a packet");
    for (int i = 0; i < 5 * segment_count(format); i++)
        if (damage == ALL_RANDOM || av_lfg_get(random) % 8 == 0)
            damage_block(packet->data + dif_block_offset(i / 5, i % 5), damage, random);

    want = decode_with("dv314", "", 0, packet);
    CHECK(want->decode_error_flags || damage == ONES);
    for (int path = 0; path < NB_CPU_PATHS; path++)
        check_same(decode_guarded(packet, cpu_path(path), damage & 1 ? GUARD_START : GUARD_END), want);
    check_same(decode_with("dv314", "threads=2:thread_type=frame", -1, packet), want);
    check_same(decode_with("dv314", "threads=2:thread_type=slice", -1, packet), want);
    check_same(decode_with("dv314", "threads=7:thread_type=slice", -1, packet), want);

    if (damage == STATUS || stock_is_x86_64_simd()) {
        AVFrame *stock = decode_with("dvvideo", "", stock_is_x86_64_simd() ? -1 : 0, packet);

        CHECK_INT(compare(stock, want).largest, 0);
        av_frame_free(&stock);
    }
    av_frame_free(&want);
    av_packet_free(&packet);
}

int main(void)
{
    AVLFG random;

    av_log_set_level(AV_LOG_QUIET);
    av_lfg_init(&random, 315);
    for (const Format *format = formats; format < formats + NB_FORMATS; format += 2) {
        AVPacket *clean = random_frame(format, &random, 500);

        for (int damage = 0; damage < NB_DAMAGES; damage++)
            check_damage(format, clean, damage, &random);
        av_packet_free(&clean);
    }
    return check_status();
}
