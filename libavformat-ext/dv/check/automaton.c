/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The check needs no levels, so it reads a block with a finite automaton.
 *
 * A state is the part of a code that has been read. Once the code is known, it is
 * only the number of its bits that are still to come. EOB leads to a state that
 * counts the bits after it, and an illegal escape to one that is never left. So an
 * area takes a fixed number of steps, with no shift and no branch.
 *
 * A block's progress is one word. From the lowest bits up it has 256 times the state
 * (16 bits), the coefficients passed (9) and the bits after EOB (7). A step adds to it.
 */

#include <string.h>

#include "libavcodec/ext/dv314/layout.h"
#include "libavcodec/ext/dv314/spare.h"
#include "libavcodec/ext/dv314/tables.h"
#include "libavutil/avassert.h"
#include "libavutil/common.h"

#include "automaton.h"

#define UNUSED_SHIFT    25
#define OVERRUN_MASK    (0x1c0 << 16)
#define EXTRA_AREA_BITS 96
#define CHUNK_BITS      56

/* States 1 to 8 have that many bits to skip before they are at the start of a code. */
enum {
    STATE_START,
    STATE_FINISHED = 9,
    STATE_ILLEGAL,
    FIRST_PREFIX_STATE
};

/** The automaton for one bit at a time. */
typedef struct BitSteps {
    uint32_t steps[DV_AUTOMATON_STATES][2];
    int nb_states;
} BitSteps;

static uint32_t make_step(int state, int advance)
{
    return 256U * state | (uint32_t)advance << 16;
}

/** Makes the first `length` bits of a code lead to `step`, through as many new states as that needs. */
static av_cold void add_prefix(BitSteps *b, unsigned prefix, int length, uint32_t step)
{
    int state = STATE_START;

    while (--length) {
        uint32_t *next = &b->steps[state][prefix >> length & 1];

        if (!*next) {
            av_assert0(b->nb_states < DV_AUTOMATON_STATES);
            *next = make_step(b->nb_states++, 0);
        }
        state = (int)(*next >> 8);
    }
    b->steps[state][prefix & 1] = step;
}

/** The `count` amplitudes from `first` on, which have 8 - log2(count) bits in common. */
static av_cold void add_amplitudes(BitSteps *b, int first, int count)
{
    int is_legal = dv_amp_needs_escape(first), rest = av_log2(count);

    add_prefix(b, (DV314_LEVEL_ESCAPE << 8 | first) >> rest, DV_ESCAPE_BITS + 8 - rest,
               is_legal ? make_step(rest + 1, 1) : make_step(STATE_ILLEGAL, 0));
}

static av_cold void init_bit_steps(BitSteps *b)
{
    unsigned window = 0;

    *b = (BitSteps){ .nb_states = FIRST_PREFIX_STATE };
    for (int state = 1; state <= STATE_ILLEGAL; state++)
        b->steps[state][0] = b->steps[state][1] =
            state < STATE_FINISHED ? make_step(state - 1, 0)
                                   : make_step(state, state == STATE_FINISHED ? 1 << (UNUSED_SHIFT - 16) : 0);

    for (const DV314Code *code = ff_dv314_codes; code < ff_dv314_codes + DV314_NB_CODES; code++) {
        add_prefix(b, window >> (16 - code->length), code->length,
                   code->run == DV314_EOB_RUN ? make_step(STATE_FINISHED, 0) : make_step(!!code->amp, code->run + 1));
        window += 0x10000 >> code->length;
    }
    for (int run = 0; run < 64; run++)
        add_prefix(b, DV314_RUN_ESCAPE << 6 | run, DV_ESCAPE_BITS + 6,
                   dv_run_needs_escape(run) ? make_step(STATE_START, run + 1) : make_step(STATE_ILLEGAL, 0));
    for (int first = 0, count; first < 256; first += count) {
        count = first ? first & -first : 128;
        while (dv_amp_needs_escape(first) != dv_amp_needs_escape(first + count - 1))
            count /= 2;
        add_amplitudes(b, first, count);
    }
}

av_cold void ff_dv_init_automaton(DVAutomaton *automaton)
{
    BitSteps b;

    init_bit_steps(&b);
    for (int state = 0; state < b.nb_states; state++) {
        uint32_t *steps = automaton->steps + 256 * state;

        /* From the steps for n bits to those for n + 1. */
        steps[0] = make_step(state, 0);
        for (int count = 2; count <= 256; count *= 2)
            for (int bits = count - 1; bits >= 0; bits--)
                steps[bits] = (steps[bits / 2] & 0xffff0000) + b.steps[steps[bits / 2] >> 8 & 0xff][bits & 1];
        for (int byte = 0; byte < 256; byte++)
            steps[byte] -= make_step(state, 0);
    }
}

/** As in the decoder, a segment is read backwards, so that pass 2 leaves all in order for pass 3. */
typedef struct Segment {
    int spare_size, nb_waiting;
    int spare_floor, waiting_floor; ///< the pass in hand stops there
    unsigned faults;

    /* A stack of the unfinished blocks. A tail is what pass 2 had left, too little for a chunk. */
    uint32_t waiting[DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB];
    uint64_t tails[DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB]; ///< at the top, and their number in the low byte
    uint8_t spare[DV314_MBS_PER_SEGMENT * DV314_DIF_BLOCK_SIZE + 2 * DV314_SPARE_MARGIN];
} Segment;

static av_always_inline uint32_t read_byte(uint32_t block, const uint32_t *steps, size_t byte)
{
    return block + steps[(uint16_t)block + byte];
}

static av_always_inline int is_finished(uint32_t block)
{
    return (uint16_t)block == 256 * STATE_FINISHED;
}

/** Pass 1 of a macro block. Its areas take turns, because each step waits for the one before. */
static av_always_inline void read_areas(Segment *restrict s, const uint32_t *steps, const uint8_t *dif, int has_extra)
{
    uint32_t blocks[DV314_AREAS_PER_MB];

    s->spare_floor   = s->spare_size;
    s->waiting_floor = s->nb_waiting;
    for (int area = 0; area < DV314_AREAS_PER_MB; area++)
        blocks[area] = make_step(DV314_BLOCK_HEADER_BITS - 8, 0);
    for (int i = 1; i < 10; i++)
        for (int area = 0; area < DV314_AREAS_PER_MB; area++)
            if (!has_extra || (area != 1 && area != 3))
                blocks[area] = read_byte(blocks[area], steps, dif[dv314_area_offset(area) + i]);
    for (int i = 10; i < 14; i++)
        for (int area = 0; area < 4; area += 1 + has_extra)
            blocks[area] = read_byte(blocks[area], steps, dif[dv314_area_offset(area) + i]);

    for (int area = DV314_AREAS_PER_MB - 1; area >= 0; area--) {
        unsigned header = AV_RB16(dif + dv314_area_offset(area));

        dv314_prepend_area(s->spare + DV314_SPARE_MARGIN, s->spare_size, dif + dv314_area_offset(area + 1));
        if (has_extra && (area == 1 || area == 3)) {
            s->faults |= header ^ DV_EXTRA_AREA_CODE;
            s->spare_size += EXTRA_AREA_BITS;
            continue;
        }
        s->faults |= (header >> 7 == DV_DC_ERROR_CODE) | (blocks[area] & OVERRUN_MASK);
        s->spare_size += (int)(blocks[area] >> UNUSED_SHIFT);
        s->waiting[s->nb_waiting] = blocks[area];
        s->tails[s->nb_waiting]   = 0;
        s->nb_waiting += !is_finished(blocks[area]);
    }
}

/** Gives a chunk of the spare bits to the block on top. @return whether there is more to do */
static av_always_inline int read_chunk(Segment *s, const uint32_t *steps)
{
    int top = s->nb_waiting - 1, tail_size = (uint8_t)s->tails[top], size = s->spare_size + tail_size, rest;
    uint32_t block = s->waiting[top];
    uint64_t bits  = (s->tails[top] & ~(UINT64_MAX >> tail_size)) |
                    dv314_peek_string(s->spare + DV314_SPARE_MARGIN, s->spare_size) >> tail_size;

    for (int i = 0; i < CHUNK_BITS / 8; i++)
        block = read_byte(block, steps, bits >> (56 - 8 * i) & 0xff);
    rest = size - CHUNK_BITS + (int)(block >> UNUSED_SHIFT);
    if (rest < s->spare_floor) {
        s->tails[top] = (bits & ~UINT64_C(0xff)) | (size - s->spare_floor);
        s->spare_size = s->spare_floor;
        return 0;
    }
    s->faults |= block & OVERRUN_MASK;
    s->spare_size   = rest;
    s->waiting[top] = block;
    s->tails[top]   = 0;
    s->nb_waiting -= is_finished(block);
    return s->nb_waiting > s->waiting_floor;
}

/** Pass 2 or 3, in which the segments take turns. */
static void read_spare_bits(Segment *segments, const uint32_t *steps)
{
    Segment *busy[DV314_SEGMENTS_PER_SEQUENCE];
    int count = 0;

    for (Segment *s = segments; s < segments + DV314_SEGMENTS_PER_SEQUENCE; s++) {
        busy[count] = s;
        count += s->nb_waiting > s->waiting_floor;
    }
    while (count) {
        int kept = 0;

        for (int i = 0; i < count; i++) {
            busy[kept] = busy[i];
            kept += read_chunk(busy[i], steps);
        }
        count = kept;
    }
}

uint32_t ff_dv_find_illegal_segments(const DVAutomaton *automaton, const uint8_t *sequence, int has_extra)
{
    Segment segments[DV314_SEGMENTS_PER_SEQUENCE];
    uint32_t illegal = 0;

    memset(segments, 0, sizeof(segments));
    for (int member = DV314_MBS_PER_SEGMENT - 1; member >= 0; member--) {
        for (int k = 0; k < DV314_SEGMENTS_PER_SEQUENCE; k++) {
            const uint8_t *dif = sequence + dv314_segment_offset(k) + member * DV314_DIF_BLOCK_SIZE;

            if (has_extra)
                read_areas(&segments[k], automaton->steps, dif, 1);
            else
                read_areas(&segments[k], automaton->steps, dif, 0);
        }
        read_spare_bits(segments, automaton->steps);
    }
    for (int k = 0; k < DV314_SEGMENTS_PER_SEQUENCE; k++)
        segments[k].spare_floor = segments[k].waiting_floor = 0;
    read_spare_bits(segments, automaton->steps);
    for (int k = 0; k < DV314_SEGMENTS_PER_SEQUENCE; k++)
        illegal |= (uint32_t)(segments[k].faults || segments[k].nb_waiting) << k;
    return illegal;
}
