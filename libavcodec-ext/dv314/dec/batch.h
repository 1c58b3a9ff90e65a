/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A batch is up to 32 segments that are decoded together. A segment's place in it is its lane.
 */

#ifndef AVCODEC_EXT_DV314_DEC_BATCH_H
#define AVCODEC_EXT_DV314_DEC_BATCH_H

#include "config.h"
#include "libavutil/frame.h"

#include "dsp.h"
#if ARCH_X86_64
#include "x86/lanes.h"
#endif

typedef struct DV314Batch {
    /** By dv314_levels_index(). The block before each member's is scratch space. */
    DECLARE_ALIGNED(64, int16_t, levels)[DV314_MBS_PER_SEGMENT * (1 + DV314_MEMBER_BLOCKS) * 64];
#if ARCH_X86_64
    DV314LaneReader reader; ///< starts as zeros
#endif

    const DV314DecDSP *dsp;
    const DV314Layout *layout;
    int count;
    const uint8_t *segments[DV314_LANES];

    /* One bit a lane. Pass 3 is left out for the broken segments, and pass 2 too for the overrun macro blocks. */
    uint32_t broken;
    uint32_t overrun[DV314_MBS_PER_SEGMENT];
    uint32_t overrun_in_pass3[DV314_MBS_PER_SEGMENT];
} DV314Batch;

static inline int dv314_levels_index(int member, int lane, int area)
{
    return (member * (1 + DV314_MEMBER_BLOCKS) + 1 + lane * DV314_AREAS_PER_MB + area) * 64;
}

static inline const uint8_t *dv314_dif_block(const DV314Batch *batch, int member, int lane)
{
    return batch->segments[lane] + member * DV314_DIF_BLOCK_SIZE;
}

/** @param positions of the macro blocks of the batch's first segment and those after it */
void ff_dv314_reconstruct(const DV314Batch *batch, const DV314Position (*positions)[DV314_MBS_PER_SEGMENT],
                          const AVFrame *frame);

#endif /* AVCODEC_EXT_DV314_DEC_BATCH_H */
