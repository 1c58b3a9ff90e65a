/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Check the compressed macro blocks, by a plain walk of the three passes that
 * shares nothing but the list of codes with the decoder. It is needed only
 * for the segments in which automaton.c has found a fault.
 */

#include <string.h>

#include "libavcodec/ext/dv314/tables.h"
#include "libavcodec/put_bits.h"
#include "libavutil/intreadwrite.h"

#include "check.h"

#define WINDOW_BITS 16 ///< the longest code

/** Bits from position up to end. There are readable bytes after them. */
typedef struct Bits {
    const uint8_t *data;
    int position, end;
} Bits;

/** Free space, joined. */
typedef struct Spare {
    uint8_t data[DV314_MBS_PER_SEGMENT * DIF_BLOCK_SIZE + 8];
    PutBitContext writer;
} Spare;

typedef struct Block {
    int sequence, video_block, area;
    int coefficient; ///< the last position in the scan that was reached
    int is_finished;
    unsigned partial; ///< the start of a code, at the top of a window
    int partial_bits;
} Block;

void ff_dv_init_code_table(DVCodeTable *table)
{
    int prefix = 0;

    for (int i = 0; i < DV314_NB_CODES; i++) {
        int count = 1 << (DV_CODE_PREFIX_BITS - ff_dv314_codes[i].length);

        memset(table->code + prefix, i, count);
        prefix += count;
    }
    ff_dv_init_automaton(&table->automaton);
}

static void report_block(DVCheck *c, enum DVRule rule, const Block *block, const char *fault)
{
    ff_dv_report(&c->report, rule, 1, "sequence %d video block %d area %d %s", block->sequence, block->video_block,
                 block->area, fault);
}

static unsigned peek(const Bits *bits)
{
    return AV_RB32(bits->data + bits->position / 8) << bits->position % 8 >> (32 - WINDOW_BITS);
}

/** @return the code at the top of the window, with its sign counted in its length */
static DV314Code look_up(const DVCheck *c, unsigned window, int *is_legal)
{
    DV314Code code;

    switch (window >> (WINDOW_BITS - DV_ESCAPE_BITS)) {
    case DV314_RUN_ESCAPE:
        code      = (DV314Code){ .run = window >> 3 & 63, .length = 13 };
        *is_legal = dv_run_needs_escape(code.run);
        return code;
    case DV314_LEVEL_ESCAPE:
        code      = (DV314Code){ .amp = window >> 1 & 255, .length = 16 };
        *is_legal = dv_amp_needs_escape(code.amp);
        return code;
    }
    code = ff_dv314_codes[c->codes.code[window >> (WINDOW_BITS - DV_CODE_PREFIX_BITS)]];
    code.length += code.amp && code.run != DV314_EOB_RUN;
    *is_legal = 1;
    return code;
}

/** Read a block's codes until it ends or the bits do. */
static void read_codes(DVCheck *c, Block *block, Bits *bits)
{
    while (!block->is_finished) {
        unsigned window = block->partial | peek(bits) >> block->partial_bits;
        int available   = block->partial_bits + bits->end - bits->position, is_legal;
        DV314Code code  = look_up(c, window, &is_legal);

        if (code.length > available) {
            block->partial      = window & ~(0xFFFFu >> available);
            block->partial_bits = available;
            bits->position      = bits->end;
            return;
        }
        bits->position += code.length - block->partial_bits;
        block->partial = block->partial_bits = 0;

        if (!is_legal)
            report_block(c, RULE_ESCAPE, block, "has an escape for a value that must not take one");
        block->coefficient += code.run + 1;
        block->is_finished = block->coefficient > 63;
        if (block->is_finished && code.run != DV314_EOB_RUN)
            report_block(c, RULE_OVERRUN, block, "has more than 64 coefficients");
    }
}

static void init_spare(Spare *spare)
{
    memset(spare->data, 0, sizeof(spare->data));
    init_put_bits(&spare->writer, spare->data, sizeof(spare->data));
}

static void add_spare(Spare *spare, Bits *bits)
{
    while (bits->position < bits->end) {
        int count = FFMIN(bits->end - bits->position, WINDOW_BITS);

        put_bits(&spare->writer, count, peek(bits) >> (WINDOW_BITS - count));
        bits->position += count;
    }
}

/** Let the unfinished blocks go on in the free space. @return what is left of it */
static Bits read_overflow(DVCheck *c, Block *blocks, int count, Spare *spare)
{
    Bits bits = { spare->data, 0, put_bits_count(&spare->writer) };

    flush_put_bits(&spare->writer);
    for (int i = 0; i < count; i++)
        read_codes(c, &blocks[i], &bits);
    return bits;
}

/** Passes 1 and 2. */
static void read_macro_block(DVCheck *c, Block *blocks, int sequence, int video_block, Spare *segment_spare)
{
    uint8_t data[DIF_BLOCK_SIZE + 4] = { 0 };
    Spare spare;
    Bits rest;

    memcpy(data, c->frame + dif_video_block_offset(sequence, video_block), DIF_BLOCK_SIZE);
    init_spare(&spare);
    for (int area = 0; area < DV314_AREAS_PER_MB; area++) {
        Bits bits    = { data, 8 * dv314_area_offset(area), 8 * dv314_area_offset(area + 1) };
        Block *block = &blocks[area];

        *block = (Block){ .sequence = sequence, .video_block = video_block, .area = area };
        if (dv314_is_extra_area(dv314_layout(c->info.format), area)) {
            if (peek(&bits) != DV_EXTRA_AREA_CODE)
                report_block(c, RULE_EXTRA_AREA, block, "does not start with 8006h");
            bits.position += WINDOW_BITS;
            block->is_finished = 1;
        } else {
            if (peek(&bits) >> (WINDOW_BITS - 9) == DV_DC_ERROR_CODE)
                report_block(c, RULE_DC, block, "has a DC of -256, which is kept for the error code");
            bits.position += DV314_BLOCK_HEADER_BITS;
            read_codes(c, block, &bits);
        }
        add_spare(&spare, &bits);
    }
    rest = read_overflow(c, blocks, DV314_AREAS_PER_MB, &spare);
    add_spare(segment_spare, &rest);
}

static void check_codes(DVCheck *c, int sequence, int first)
{
    Block blocks[DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB];
    Spare spare;

    init_spare(&spare);
    for (int m = 0; m < DV314_MBS_PER_SEGMENT; m++)
        read_macro_block(c, &blocks[m * DV314_AREAS_PER_MB], sequence, first + m, &spare);
    read_overflow(c, blocks, FF_ARRAY_ELEMS(blocks), &spare);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(blocks); i++)
        if (!blocks[i].is_finished)
            report_block(c, RULE_EOB, &blocks[i], "has no EOB within its segment");
}

/** @return whether the macro block is as the encoder made it */
static int check_status(DVCheck *c, int sequence, int video_block)
{
    int sta = c->frame[dif_video_block_offset(sequence, video_block) + DIF_ID_SIZE] >> 4;
    enum DVRule rule;

    if (sta == DIF_STA_GOOD)
        return 1;
    if (sta == DIF_STA_ERROR_CODE || sta == DIF_STA_ERROR)
        rule = RULE_VIDEO_ERROR;
    else
        rule = sta & 1 || !(sta & 6) ? RULE_STA : RULE_CONCEALED;
    ff_dv_report(&c->report, rule, 1, "sequence %d video block %d has STA %Xh", sequence, video_block, sta);
    c->is_damaged |= rule != RULE_STA;
    return 0;
}

void ff_dv_check_video(DVCheck *c)
{
    int has_extra = dv314_is_extra_area(dv314_layout(c->info.format), 1);

    c->is_damaged = 0;
    for (int s = 0; s < dif_sequences(c->info.profile); s++) {
        uint32_t illegal =
            ff_dv_find_illegal_segments(&c->codes.automaton, c->frame + dif_block_offset(s, 0), has_extra);

        for (int first = 0; first < DIF_VIDEO_BLOCKS; first += DV314_MBS_PER_SEGMENT) {
            int is_whole = 1;

            for (int m = 0; m < DV314_MBS_PER_SEGMENT; m++)
                is_whole &= check_status(c, s, first + m);
            /* Concealment mixes the macro blocks of several frames, whose codes need not fit together. */
            if (is_whole && illegal >> first / DV314_MBS_PER_SEGMENT & 1)
                check_codes(c, s, first);
        }
    }
}
