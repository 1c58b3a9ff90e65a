/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The decoder's kernels: parsing 32 bit strings at once, and the inverse DCTs.
 */

#ifndef AVCODEC_EXT_DV314_DEC_DSP_H
#define AVCODEC_EXT_DV314_DEC_DSP_H

#include <stddef.h>
#include <stdint.h>

#include "libavutil/mem_internal.h"

#define DV314_LANES     32
#define DV314_HALF_BITS 56
#define DV314_LANE_BITS (2 * DV314_HALF_BITS)

/** EOB advances a block's position by 128. A position of 64 to 126 means that its codes overran it. */
#define DV314_EOB_ADVANCE 128
#define DV314_POS_EOB     127

/**
 * Where coefficient (h, v) is stored in a block. Both directions use the order
 * 4 0 2 6 1 3 5 7, whose neighbours are the pairs that the IDCT multiplies and
 * adds; the eight rows of one horizontal pair make one vector.
 */
#define DV314_RANK(k)    ((0x73605241 >> 4 * (k)) & 7)
#define DV314_SLOT(h, v) (16 * (DV314_RANK(h) >> 1) + 2 * DV314_RANK(v) + (DV314_RANK(h) & 1))
#define DV314_DC_SLOT    DV314_SLOT(0, 0)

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

/** One block to reconstruct. */
typedef struct DV314Block {
    uint8_t *dst;
    int stride;
    uint16_t levels;    ///< index of the block's first level
    uint16_t quantiser; ///< 4 * QNO + class
} DV314Block;

/**
 * A coefficient is (level * step * weight + 0x4000) >> 15. The DC's level is
 * its coded value plus 256.
 *
 * The parser knows no DCT modes: it stores scan position n where 8-8 has it.
 * The tables of 2-4-8 are in the order that its IDCT wants instead, sums before
 * differences and each as rows 2 0 1 3, and source[] tells where the level is.
 */
typedef struct DV314Dequant {
    DECLARE_ALIGNED(64, int16_t, weight)[64];
    int16_t source[64];
    int16_t step[64][64]; ///< by DV314Block.quantiser
} DV314Dequant;

typedef struct DV314DecDSP {
    /**
     * Reads codes in each of the first count lanes, until the block ends or the
     * next code is not all there. In the other lanes, left and pos must be 0.
     * The levels may be stored only by the next call, so the last has a count of
     * 0. levels[0..63] is scratch space.
     */
    void (*parse)(DV314Lanes *lanes, int16_t *levels, DV314Backlog *backlog, int count);

    /** By DCT mode. count is at least 1. */
    void (*idct[2])(const DV314Block *blocks, const int16_t *levels, const DV314Dequant *dequant, int count);
} DV314DecDSP;

/** By DCT mode, and the slot of each scan position. Valid after ff_dv314dec_dsp_init(). */
extern DV314Dequant ff_dv314_dequant[2];
extern uint8_t ff_dv314_scan_slot[64];

void ff_dv314dec_dsp_init(DV314DecDSP *dsp);
void ff_dv314dec_dsp_init_x86(DV314DecDSP *dsp);

void ff_dv314_parse_init_c(void);
void ff_dv314_parse_c(DV314Lanes *lanes, int16_t *levels, DV314Backlog *backlog, int count);
void ff_dv314_idct_88_c(const DV314Block *blocks, const int16_t *levels, const DV314Dequant *dequant, int count);
void ff_dv314_idct_248_c(const DV314Block *blocks, const int16_t *levels, const DV314Dequant *dequant, int count);

#endif /* AVCODEC_EXT_DV314_DEC_DSP_H */
