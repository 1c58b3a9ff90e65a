/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The decoder's kernels: reading a batch's levels, sorting its blocks, and the inverse DCTs.
 */

#ifndef AVCODEC_EXT_DV314_DEC_DSP_H
#define AVCODEC_EXT_DV314_DEC_DSP_H

#include <stddef.h>
#include <stdint.h>

#include "libavutil/mem_internal.h"

#include "../layout.h"
#include "../tables.h"

#define DV314_SEGMENT_SIZE (DV314_MBS_PER_SEGMENT * DV314_DIF_BLOCK_SIZE)

/** The most segments in a batch. */
#define DV314_LANES 32

/** The blocks of one member of every segment are numbered 6 * lane + area. */
#define DV314_MEMBER_BLOCKS (DV314_LANES * DV314_AREAS_PER_MB)

#define DV314_EOB_CODE 6
#define DV314_EOB_BITS 4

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

/** The DC's level, from the first 16 bits of an area. */
static inline unsigned dv314_dc_level(unsigned header)
{
    return header >> 7 ^ 256;
}

/** Whether the 16 bits start an 8-8 block whose first code is EOB. Such a block's levels are not used. */
static inline int dv314_is_flat(unsigned header)
{
    return (header & 0x4f) == DV314_EOB_CODE;
}

/** The lists of DV314Lists. The first two are those of the DCT modes. */
enum {
    DV314_LIST_FLAT = DV314_DCT_248 + 1,
    DV314_NB_LISTS
};

typedef struct DV314Block {
    uint8_t number;
    uint8_t value; ///< the quantiser, 4 * QNO + class; or of a flat block, its samples
} DV314Block;

/** A member's blocks, by what reconstructs them, which leaves the kernels no branch to mispredict. */
typedef struct DV314Lists {
    DV314Block blocks[DV314_NB_LISTS][256];
    int sizes[DV314_NB_LISTS];
} DV314Lists;

/** Where a block's samples go. */
typedef struct DV314Place {
    uint8_t *dst;
    ptrdiff_t stride;
} DV314Place;

/**
 * A coefficient is (level * step * weight + 0x4000) >> 15. The DC's level is
 * its coded value plus 256.
 *
 * The readers know no DCT modes: they store scan position n where 8-8 has it.
 * The tables of 2-4-8 are in the order that its IDCT wants instead, sums before
 * differences and each as rows 2 0 1 3, and source[] tells where the level is.
 */
typedef struct DV314Dequant {
    DECLARE_ALIGNED(64, int16_t, weight)[64];
    int16_t source[64];
    int16_t step[64][64]; ///< by quantiser
} DV314Dequant;

/** levels and places are by DV314Block.number. count is at least 1. */
typedef void DV314Idct(const DV314Block *blocks, const int16_t *levels, const DV314Dequant *dequant,
                       const DV314Place *places, int count);

/**
 * @param offset    of the member's DIF block in each of the count segments
 * @param has_extra 0 or 1; 1 leaves out areas 1 and 3
 */
typedef void DV314Sort(DV314Lists *lists, const uint8_t *const *segments, ptrdiff_t offset, int count, int has_extra);

struct DV314Batch;
struct DV314LaneKernels;

typedef struct DV314DecDSP {
    /**
     * Fills the batch's levels, and adds the damage that it meets to the lane
     * masks, which the caller has set to what is known beforehand.
     */
    void (*read_levels)(struct DV314Batch *batch);
    const struct DV314LaneKernels *lane_kernels; ///< what read_levels is made of on x86, or NULL
    DV314Sort *sort;
    DV314Idct *idct[2]; ///< by DCT mode
} DV314DecDSP;

/** By DCT mode, and the slot of each scan position. Valid after ff_dv314dec_dsp_init(). */
extern DV314Dequant ff_dv314_dequant[2];
extern uint8_t ff_dv314_scan_slot[64];

void ff_dv314dec_dsp_init(DV314DecDSP *dsp);
void ff_dv314dec_dsp_init_aarch64(DV314DecDSP *dsp);
void ff_dv314dec_dsp_init_x86(DV314DecDSP *dsp);

void ff_dv314_init_code_tables(void);
void ff_dv314_read_levels_c(struct DV314Batch *batch);
DV314Sort ff_dv314_sort_c;
DV314Idct ff_dv314_idct_88_c, ff_dv314_idct_248_c;

#endif /* AVCODEC_EXT_DV314_DEC_DSP_H */
