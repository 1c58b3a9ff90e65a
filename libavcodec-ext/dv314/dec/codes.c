/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "codes.h"

DV314CodeTables ff_dv314_code_tables;
uint16_t ff_dv314_pair_lengths[1 << DV314_PAIR_BITS];

/* Enters a code for all 16-bit windows that start with it, and returns the window after them. */
static av_cold int add_code(int window, int length, int advance, int level)
{
    int end = window + (0x10000 >> length);

    for (; window < end; window += window < DV314_FIRST_LONG ? 0x10000 >> DV314_SHORT_BITS : 1)
        *dv314_one_code(&ff_dv314_code_tables, window) = (DV314OneCode){ length, advance, level };
    return end;
}

static av_cold int add_both_signs(int window, int length, int advance, int amp)
{
    return add_code(add_code(window, length + 1, advance, amp), length + 1, advance, -amp);
}

static av_cold void add_pair(DV314CodeTables *tables, unsigned index)
{
    unsigned window     = index << (16 - DV314_PAIR_BITS);
    DV314OneCode first  = *dv314_one_code(tables, window);
    DV314OneCode second = *dv314_one_code(tables, window << first.length & 0xffff);

    if (first.length > DV314_PAIR_BITS || first.advance > 15) {
        ff_dv314_pair_lengths[index] = DV314_NO_PAIR;
        return;
    }
    if (first.length + second.length > DV314_PAIR_BITS || first.advance + second.advance > 15)
        second = (DV314OneCode){ .level = first.level };
    ff_dv314_pair_lengths[index] = first.length + second.length;
    tables->pairs[index] = (uint16_t)first.level + (first.advance << 16) + ((first.advance + second.advance) << 20) +
                           second.level * (1 << 24);
}

av_cold void ff_dv314_init_code_tables(void)
{
    DV314CodeTables *tables = &ff_dv314_code_tables;
    int window              = 0;

    for (const DV314Code *code = ff_dv314_codes; code < ff_dv314_codes + DV314_NB_CODES; code++) {
        int advance = code->run == DV314_EOB_RUN ? DV314_EOB_ADVANCE : code->run + 1;

        window = code->amp ? add_both_signs(window, code->length, advance, code->amp)
                           : add_code(window, code->length, advance, 0);
    }
    /* Escapes that the standard leaves unused are taken at face value, as stock FFmpeg takes them. */
    for (int run = 0; run < 64; run++)
        window = add_code(window, 13, run + 1, 0);
    for (int amp = 0; amp < 256; amp++)
        window = add_both_signs(window, 15, 1, amp);

    for (unsigned i = 0; i < 1 << DV314_PAIR_BITS; i++)
        add_pair(tables, i);
    memset(tables->slots, DV314_DC_SLOT, sizeof(tables->slots));
    memcpy(tables->slots, ff_dv314_scan_slot, sizeof(ff_dv314_scan_slot));
}
