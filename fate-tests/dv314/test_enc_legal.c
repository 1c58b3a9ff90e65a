/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Parses the encoder's output bit by bit, with none of the decoder's tolerance. */

#include <stdlib.h>

#include "../../libavcodec-ext/dv314/layout.h"
#include "../../libavcodec-ext/dv314/tables.c" // NOLINT(bugprone-suspicious-include): the library hides its symbols
#include "bench/lib/media.h"
#include "harness/check.h"
#include "lib/hard.h"

typedef struct Block {
    int qno, class_number, position, ended;
    unsigned code; ///< the bits of an unfinished code
    unsigned length;
} Block;

/* One bit to a byte. */
typedef struct Bits {
    uint8_t bit[DV314_MBS_PER_SEGMENT * DV314_DIF_BLOCK_SIZE * 8];
    int count, used;
} Bits;

typedef struct Tally {
    int unended, bad_dc, bad_escape, too_long, too_large, bad_status, bad_extra_area;
    int modes[2], classes[4], pass_3_bits, bits_in_extra_areas;
} Tally;

static const DV314Code *listed_code(unsigned code, unsigned length)
{
    static const DV314Code *by_code[2 << 12];
    uint32_t next = 0;

    for (int i = 0; !by_code[4] || (i && i < DV314_NB_CODES); i++) {
        by_code[1U << ff_dv314_codes[i].length | next >> (32 - ff_dv314_codes[i].length)] = &ff_dv314_codes[i];
        next += 1U << (32 - ff_dv314_codes[i].length);
    }
    return length <= 12 ? by_code[1U << length | code] : NULL;
}

static void take_level(Block *block, int run, int amp, Tally *tally)
{
    block->position += run + 1;
    tally->too_long += block->position > 63;
    tally->too_large +=
        block->class_number < 3 &&
        amp << ff_dv314_step_log2(block->qno, block->class_number, dv314_quant_area(block->position)) > 255;
    block->code = block->length = 0;
}

static void take_bit(Block *block, int bit, Tally *tally)
{
    const DV314Code *before_sign = listed_code(block->code, block->length), *whole;

    block->code = block->code << 1 | bit;
    whole       = listed_code(block->code, ++block->length);
    if (before_sign) {
        take_level(block, before_sign->run, before_sign->amp, tally);
    } else if (whole && whole->run == DV314_EOB_RUN) {
        block->ended = 1;
    } else if (whole && !whole->amp) {
        take_level(block, whole->run, 0, tally);
    } else if (block->length == 13 && block->code >> 6 == DV314_RUN_ESCAPE) {
        int run = block->code & 63;

        tally->bad_escape += run < 6 || run > 61;
        take_level(block, run, 0, tally);
    } else if (block->length == 16) {
        int amp = block->code >> 1 & 255;

        tally->bad_escape += amp < 23;
        take_level(block, 0, amp, tally);
    }
}

/* Feeds the blocks in turn, and adds the bits that none of them needs to rest. */
static void feed(Block *blocks, int count, Bits *bits, Bits *rest, Tally *tally)
{
    for (int i = 0; i < count; i++)
        while (!blocks[i].ended && bits->used < bits->count)
            take_bit(&blocks[i], bits->bit[bits->used++], tally);
    for (int i = bits->used; i < bits->count; i++)
        rest->bit[rest->count++] = bits->bit[i];
}

static void read_area(Block *block, const uint8_t *macroblock, int area, int is_extra, Bits *rest, Tally *tally)
{
    const uint8_t *data = macroblock + dv314_area_offset(area);
    int size            = dv314_area_offset(area + 1) - dv314_area_offset(area);
    Bits bits;

    bits.count = 8 * size;
    bits.used  = DV314_BLOCK_HEADER_BITS;
    for (int i = 0; i < bits.count; i++)
        bits.bit[i] = data[i / 8] >> (7 - i % 8) & 1;

    *block = (Block){ .qno = macroblock[3] & 15, .class_number = data[1] >> 4 & 3 };
    if (is_extra) {
        tally->bad_extra_area += data[0] != 0x80 || data[1] != 0x06;
        tally->bits_in_extra_areas += !!data[size - 1];
    } else {
        tally->bad_dc += data[0] == 0x80 && data[1] < 0x80;
        tally->modes[data[1] >> 6 & 1]++;
        tally->classes[block->class_number]++;
    }
    feed(block, 1, &bits, rest, tally);
}

static void read_segment(const DV314Layout *layout, const uint8_t *data, Tally *tally)
{
    Block blocks[DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB];
    Bits of_segment = { 0 }, unused = { 0 };

    for (ptrdiff_t member = 0; member < DV314_MBS_PER_SEGMENT; member++) {
        const uint8_t *macroblock = data + member * DV314_DIF_BLOCK_SIZE;
        Block *own                = blocks + member * DV314_AREAS_PER_MB;
        Bits of_macroblock        = { 0 };

        tally->bad_status += macroblock[3] >> 4;
        for (int area = 0; area < DV314_AREAS_PER_MB; area++)
            read_area(&own[area], macroblock, area, dv314_is_extra_area(layout, area), &of_macroblock, tally);
        feed(own, DV314_AREAS_PER_MB, &of_macroblock, &of_segment, tally);
    }
    feed(blocks, FF_ARRAY_ELEMS(blocks), &of_segment, &unused, tally);
    tally->pass_3_bits += of_segment.used;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(blocks); i++)
        tally->unended += !blocks[i].ended;
}

static Tally read_frame(const DV314Layout *layout, const AVPacket *packet)
{
    Tally tally = { 0 };

    if (CHECK_INT(packet->size, layout->frame_size))
        for (int segment = 0; segment < layout->segments; segment++)
            read_segment(layout, packet->data + dv314_segment_offset(segment), &tally);
    return tally;
}

static void check_picture(const DV314Layout *layout, enum HardPicture kind, const char *options)
{
    AVFrame *frame   = hard_picture(kind, layout->pix_fmt, layout->height);
    AVPacket *packet = encode_picture(frame, options, -1);
    Tally tally      = read_frame(layout, packet);

    CHECK_INT(tally.unended, 0);
    CHECK_INT(tally.bad_dc, 0);
    CHECK_INT(tally.bad_escape, 0);
    CHECK_INT(tally.too_long, 0);
    CHECK_INT(tally.too_large, 0);
    CHECK_INT(tally.bad_status, 0);
    CHECK_INT(tally.bad_extra_area, 0);
    if (kind == HARD_PATCHWORK || kind == HARD_ISLANDS) {
        CHECK(tally.modes[0] && tally.modes[1]);
        CHECK(tally.classes[0] && tally.classes[1] && tally.classes[2] && tally.classes[3]);
        CHECK(tally.pass_3_bits);
        CHECK(tally.bits_in_extra_areas || layout->channels == 1);
    }
    av_packet_free(&packet);
    av_frame_free(&frame);
}

/* The parser must be able to say no. */
static void check_faults_are_seen(void)
{
    const DV314Layout *layout = dv314_layout(DV314_525_411);
    AVFrame *frame            = hard_picture(HARD_BLACK, layout->pix_fmt, layout->height);
    AVPacket *packet          = encode_picture(frame, "", -1);
    uint8_t *first = packet->data + dv314_segment_offset(0), *second = packet->data + dv314_segment_offset(1);
    Tally tally;

    memcpy(first + 4, (uint8_t[]){ 0x80, 0x0f, 0xe0, 0x26 }, 4); // DC -256, then an escape for amplitude 1
    memset(second + 3, 0xff, 5 * DV314_DIF_BLOCK_SIZE - 3);
    tally = read_frame(layout, packet);
    CHECK_INT(tally.bad_dc, 1);
    CHECK_INT(tally.bad_escape, 1);
    CHECK_INT(tally.unended, 30);
    av_packet_free(&packet);
    av_frame_free(&frame);
}

int main(void)
{
    for (int format = 0; format < DV314_NB_FORMATS; format++)
        for (int kind = 0; kind < NB_HARD_PICTURES; kind++)
            for (int preset = 0; preset < NB_PRESETS; preset++)
                check_picture(dv314_layout(format), kind, preset_options[preset]);
    check_faults_are_seen();
    return check_status();
}
