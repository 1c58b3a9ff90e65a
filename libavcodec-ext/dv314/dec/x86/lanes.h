/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reading a batch's levels with vectors, 32 bit strings at once.
 *
 * The same area of every segment makes a group. Groups are numbered in coding
 * order, 6 * member + area.
 */

#ifndef AVCODEC_EXT_DV314_DEC_X86_LANES_H
#define AVCODEC_EXT_DV314_DEC_X86_LANES_H

#include "../../spare.h"
#include "../dsp.h"

#define DV314_GROUPS    (DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB)
#define DV314_HALF_BITS 56
#define DV314_LANE_BITS (2 * DV314_HALF_BITS)
#define DV314_MB_SPARE  (DV314_SPARE_MARGIN + 64 + DV314_SPARE_MARGIN)

/** One piece of a block's codes in each lane. */
typedef struct DV314Lanes {
    DECLARE_ALIGNED(64, uint64_t, bits)[DV314_LANES][2]; ///< the top 56 bits of each half, in order
    uint16_t left[DV314_LANES];  ///< in: how many of them there are; out: how many were not used
    uint16_t pos[DV314_LANES];   ///< in and out: scan position of the last coefficient
    uint16_t block[DV314_LANES]; ///< index of the block's first level, a multiple of 64 above 0
    uint32_t ended;              ///< out: a bit for each lane whose position is now beyond 63
    uint32_t overrun;            ///< out: those of them that did not end in EOB
} DV314Lanes;

/** The most codes in one call of the parser, with room to pad the list. */
#define DV314_BACKLOG_SIZE (DV314_LANES * (DV314_LANE_BITS / 3 + 3))

/**
 * Levels that the parser has read but not yet stored. Storing is scalar work,
 * which costs little beside the vector work of the next call. Starts as zeros.
 */
typedef struct DV314Backlog {
    DECLARE_ALIGNED(64, uint16_t, lists)[2][2][DV314_BACKLOG_SIZE]; ///< addresses and values, twice
    int size, current;
} DV314Backlog;

/**
 * The spare bits of a macro block (pass 2) or a segment (pass 3), and the
 * blocks that wait for them.
 *
 * The bits are one little-endian number whose most significant bit is read
 * first. So a string is built from its end, and shrinks as it is read. While
 * it is read, it starts with the cut-off code of the first block that waits.
 */
typedef struct DV314Chain {
    uint8_t *bytes;
    uint32_t waiting; ///< a bit for each group
    unsigned size;    ///< in bits
    unsigned block;   ///< the first that waits, as 32 * group + lane
    unsigned lane;
} DV314Chain;

/** What the passes know of each block, by 32 * group + lane. One more group stands for no block. */
typedef struct DV314Progress {
    uint16_t pos[(DV314_GROUPS + 1) * DV314_LANES];
    uint16_t tail_size[(DV314_GROUPS + 1) * DV314_LANES]; ///< the bits read of a code that was cut off
    uint16_t tail[(DV314_GROUPS + 1) * DV314_LANES];      ///< they are the lowest of these
    uint32_t unfinished[DV314_GROUPS];                    ///< after pass 1; a bit for each lane
} DV314Progress;

/**
 * Reads codes in each of the first count lanes, until the block ends or the
 * next code is not all there. In the other lanes, left and pos must be 0.
 * The levels may be stored only by the next call, so the last has a count of
 * 0. levels[0..63] is scratch space.
 */
typedef void DV314Parse(DV314Lanes *lanes, int16_t *levels, DV314Backlog *backlog, int count);

typedef struct DV314LaneReader {
    DV314Lanes lanes[DV314_AREAS_PER_MB];
    DV314Backlog backlog;
    DV314Progress progress;
    DV314Parse *parse;

    DV314Chain mb_chains[DV314_MBS_PER_SEGMENT][DV314_LANES];
    DV314Chain segment_chains[DV314_LANES];
    uint8_t mb_spare[DV314_MBS_PER_SEGMENT][DV314_LANES][DV314_MB_SPARE];
    uint8_t segment_spare[DV314_LANES][DV314_MBS_PER_SEGMENT * DV314_MB_SPARE];
} DV314LaneReader;

void ff_dv314_init_lanes(void);
void ff_dv314_read_lanes(struct DV314Batch *batch, DV314Parse *parse);

#endif /* AVCODEC_EXT_DV314_DEC_X86_LANES_H */
