/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finding, reporting and concealing damaged macro blocks.
 */

#ifndef AVCODEC_EXT_DV314_DEC_DAMAGE_H
#define AVCODEC_EXT_DV314_DEC_DAMAGE_H

#include "batch.h"

/** One segment's damage. The masks have a bit for each macro block. */
typedef struct DV314SegmentDamage {
    uint8_t concealed; ///< by the deck
    uint8_t flagged;   ///< as holding an error
    uint8_t garbled;   ///< its codes do not parse
    uint8_t broken;    ///< the segment was decoded without pass 3
} DV314SegmentDamage;

/**
 * Reads the macro blocks' STA and resets the batch's lane masks.
 *
 * @param distrust_splices leave out pass 3 where STA shows that a segment's macro blocks may not belong together
 */
void ff_dv314_read_status(DV314Batch *batch, DV314SegmentDamage *damage, int distrust_splices);

/** Adds what ff_dv314_read_levels() found. */
void ff_dv314_note_overruns(const DV314Batch *batch, DV314SegmentDamage *damage);

/**
 * Copies the flagged and garbled macro blocks from the previous picture, which has the same format.
 *
 * @return how many there were
 */
int ff_dv314_conceal(const AVFrame *frame, const AVFrame *previous, const DV314Layout *layout,
                     const DV314SegmentDamage *damage);

/** If there is damage: sets the frame's tags and error flags, and logs one line. */
int ff_dv314_report_damage(void *log, AVFrame *frame, const DV314Layout *layout, const DV314SegmentDamage *damage,
                           int replaced);

#endif /* AVCODEC_EXT_DV314_DEC_DAMAGE_H */
