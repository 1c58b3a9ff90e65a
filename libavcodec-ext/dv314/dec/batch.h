/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A batch is up to 32 segments that are decoded together, one to a lane.
 *
 * The same area of every segment makes a group. Groups are numbered in coding
 * order, 6 * member + area.
 */

#ifndef AVCODEC_EXT_DV314_DEC_BATCH_H
#define AVCODEC_EXT_DV314_DEC_BATCH_H

#include "libavutil/frame.h"

#include "../layout.h"
#include "dsp.h"

#define DV314_GROUPS (DV314_MBS_PER_SEGMENT * DV314_AREAS_PER_MB)

/* Room around a string of spare bits for reads and writes of whole words. */
#define DV314_SPARE_MARGIN 16
#define DV314_MB_SPARE     (DV314_SPARE_MARGIN + 64 + DV314_SPARE_MARGIN)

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

typedef struct DV314Batch {
    /** By 32 * group + lane, after the parser's scratch block. */
    DECLARE_ALIGNED(64, int16_t, levels)[(1 + DV314_GROUPS * DV314_LANES) * 64];
    DV314Lanes lanes[DV314_AREAS_PER_MB];
    DV314Backlog backlog;
    DV314Progress progress;

    const DV314DecDSP *dsp;
    const DV314Layout *layout;
    int count;
    const uint8_t *segments[DV314_LANES];

    /* One bit a lane. Pass 3 is left out for the broken segments, and pass 2 too for the overrun macro blocks. */
    uint32_t broken;
    uint32_t overrun[DV314_MBS_PER_SEGMENT];
    uint32_t overrun_in_pass3[DV314_MBS_PER_SEGMENT];

    DV314Chain mb_chains[DV314_MBS_PER_SEGMENT][DV314_LANES];
    DV314Chain segment_chains[DV314_LANES];
    uint8_t mb_spare[DV314_MBS_PER_SEGMENT][DV314_LANES][DV314_MB_SPARE];
    uint8_t segment_spare[DV314_LANES][DV314_MBS_PER_SEGMENT * DV314_MB_SPARE];
} DV314Batch;

static inline int dv314_levels_index(int group, int lane)
{
    return (1 + group * DV314_LANES + lane) * 64;
}

static inline const uint8_t *dv314_dif_block(const DV314Batch *batch, int member, int lane)
{
    return batch->segments[lane] + member * DV314_DIF_BLOCK_SIZE;
}

/**
 * Fills levels, and adds the damage that it meets to the lane masks, which the
 * caller has set to what is known beforehand.
 */
void ff_dv314_read_levels(DV314Batch *batch);

/** @param positions of the macro blocks of the batch's first segment and those after it */
void ff_dv314_reconstruct(const DV314Batch *batch, const DV314Position (*positions)[DV314_MBS_PER_SEGMENT],
                          const AVFrame *frame);

#endif /* AVCODEC_EXT_DV314_DEC_BATCH_H */
