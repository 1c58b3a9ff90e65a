/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The parsing kernel in C.
 */

#include "libavutil/attributes.h"

#include "../tables.h"
#include "dsp.h"

/* Codes of more than 10 bits, sign included, all start with five ones. */
#define SHORT_BITS 10
#define FIRST_LONG 0xf800

typedef struct Code {
    uint8_t length, advance;
    int16_t level;
} Code;

static Code short_codes[1 << SHORT_BITS];
static Code long_codes[0x10000 - FIRST_LONG];

/* Enters a code for all 16-bit windows that start with it, and returns the window after them. */
static av_cold int add_code(int window, int length, int advance, int level)
{
    int end = window + (0x10000 >> length);

    for (; window < end; window += window < FIRST_LONG ? 0x10000 >> SHORT_BITS : 1) {
        Code *code = window < FIRST_LONG ? &short_codes[window >> (16 - SHORT_BITS)] : &long_codes[window - FIRST_LONG];

        *code = (Code){ length, advance, level };
    }
    return end;
}

static av_cold int add_pair(int window, int length, int advance, int amp)
{
    return add_code(add_code(window, length + 1, advance, amp), length + 1, advance, -amp);
}

av_cold void ff_dv314_parse_init_c(void)
{
    int window = 0;

    for (const DV314Code *code = ff_dv314_codes; code < ff_dv314_codes + DV314_NB_CODES; code++) {
        int advance = code->run == DV314_EOB_RUN ? DV314_EOB_ADVANCE : code->run + 1;

        window =
            code->amp ? add_pair(window, code->length, advance, code->amp) : add_code(window, code->length, advance, 0);
    }
    /* Escapes that the standard leaves unused are taken at face value, as stock FFmpeg takes them. */
    for (int run = 0; run < 64; run++)
        window = add_code(window, 13, run + 1, 0);
    for (int amp = 0; amp < 256; amp++)
        window = add_pair(window, 15, 1, amp);
}

void ff_dv314_parse_c(DV314Lanes *lanes, int16_t *levels, av_unused DV314Backlog *backlog, int count)
{
    uint32_t ended = 0, overrun = 0;

    for (int lane = 0; lane < count; lane++) {
        int16_t *block = levels + lanes->block[lane];
        uint64_t head  = (lanes->bits[lane][0] & ~UINT64_C(0xff)) | lanes->bits[lane][1] >> DV314_HALF_BITS;
        uint64_t rest  = lanes->bits[lane][1] << 8;
        int left = lanes->left[lane], pos = lanes->pos[lane];

        for (;;) {
            const Code *code = &short_codes[head >> (64 - SHORT_BITS)];
            int length;

            if (head >> 48 >= FIRST_LONG)
                code = &long_codes[(head >> 48) - FIRST_LONG];
            length = code->length;
            if (length > left)
                break;
            left -= length;
            pos += code->advance;
            if (pos > 63)
                break;
            block[ff_dv314_scan_slot[pos]] = code->level;
            head                           = head << length | rest >> (64 - length);
            rest <<= length;
        }
        lanes->left[lane] = left;
        lanes->pos[lane]  = pos;
        ended |= (uint32_t)(pos > 63) << lane;
        overrun |= (uint32_t)(pos > 63 && pos < DV314_POS_EOB) << lane;
    }
    lanes->ended   = ended;
    lanes->overrun = overrun;
}
