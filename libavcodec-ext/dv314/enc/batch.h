/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A batch: as many segments as fill the lanes, which are encoded together.
 *
 * Each macro block takes a lane, unless it is flat. That makes twelve segments of a camera's picture, and many more
 * of titles, bars or black borders.
 */

#ifndef AVCODEC_EXT_DV314_ENC_BATCH_H
#define AVCODEC_EXT_DV314_ENC_BATCH_H

#include <stdint.h>

#include "libavutil/frame.h"
#include "libavutil/mem_internal.h"

#include "../layout.h"
#include "dsp.h"

#define DV314_MAX_BLOCKS 6 ///< in a macro block
#define DV314_NB_STEPS   6
#define DV314_MAX_TRIALS 7

enum DV314Preset {
    DV314_PRESET_FAST,
    DV314_PRESET_MEDIUM,
    DV314_PRESET_SLOW,
};

/** What stays the same for a whole stream. */
typedef struct DV314EncSetup {
    DV314EncDSPContext dsp;
    const DV314Layout *layout;
    enum DV314Preset preset;
    int nb_blocks; ///< in a macro block
    int budget;    ///< a segment's bits for AC codes and EOBs
    DV314Position positions[DV314_MAX_SEGMENTS * DV314_MBS_PER_SEGMENT];
    uint16_t by_address[DV314_MAX_SEGMENTS * DV314_MBS_PER_SEGMENT]; ///< indices of positions, row after row
} DV314EncSetup;

/** The division of a picture into batches. It does not depend on the threads, since the bytes depend on it. */
typedef struct DV314Plan {
    const AVFrame *picture;
    uint8_t flat_members[DV314_MAX_SEGMENTS]; ///< a bit for each macro block in which every block has one value
    uint8_t flat_values[DV314_MAX_SEGMENTS][DV314_MBS_PER_SEGMENT][DV314_MAX_BLOCKS];
    uint16_t order[DV314_MAX_SEGMENTS];           ///< of the segments
    uint16_t batch_start[DV314_MAX_SEGMENTS + 1]; ///< in order, and the end of the last batch
    int nb_batches;
} DV314Plan;

/** The part of a segment that has lanes. */
typedef struct DV314Segment {
    int first_lane, end_lane;
    int budget; ///< bits for the lanes' AC codes and EOBs
    int lambda; ///< see lambda.h

    /* From the fit. */
    int excess; ///< bits beyond the budget; negative if there is room
    int saving; ///< what the trellis has taken off the surveyed bits
    int slope;  ///< the bits that the trellis is likely to save with one more of lambda
} DV314Segment;

/** A lambda for each lane, with room for dv314_set_lambda() to write beyond the last. */
typedef struct DV314LaneLambda {
    DECLARE_ALIGNED(64, uint16_t, lanes)[DV314_LANES + DV314_MBS_PER_SEGMENT];
} DV314LaneLambda;

/** One block of each macro block. */
typedef struct DV314Quantized {
    DV314Levels levels;
    uint16_t bits[DV314_LANES]; ///< of the AC codes and EOB; only the fit counts them
} DV314Quantized;

/** The size of every member but the last few is a multiple of 64, which keeps them aligned. It starts as zeros. */
typedef struct DV314Batch {
    DECLARE_ALIGNED(64, DV314Samples, samples)[DV314_MAX_BLOCKS];
    DV314Spectrum spectra[DV314_MAX_BLOCKS][2]; ///< in the mode chosen so far, and in the other
    DV314Spectrum unweighed[2];
    DV314AreaCost areas[DV314_MAX_BLOCKS][4][DV314_NB_STEPS]; ///< by log2 of the step
    DV314Survey surveys[DV314_MAX_BLOCKS][2];
    DV314MacroblockChoice macroblocks;
    DV314BlockChoice blocks[DV314_MAX_BLOCKS];
    DV314Quantized quantized[DV314_MAX_BLOCKS], alternative;
    DV314Strings strings[DV314_MAX_BLOCKS];

    int uniform_bits[DV314_NB_PATTERNS][DV314_LANES]; ///< by segment: if all of its blocks took one pattern
    DV314Segment segments[DV314_LANES];
    int nb_segments, nb_lanes;
    int nb_surveyed; ///< of the patterns
    int nb_modes;    ///< 2 while the blocks have both spectra and both surveys to choose from
} DV314Batch;

/** How far a segment's surveyed bits may exceed its budget. */
enum DV314Saving {
    DV314_NO_SAVING,
    DV314_USUAL_SAVING, ///< by what the trellis saves in most pictures
    DV314_KNOWN_SAVING, ///< by DV314Segment.saving; the search then begins at DV314Segment.lambda
};

void ff_dv314enc_setup(DV314EncSetup *setup, enum DV314Format format, enum DV314Preset preset);

/** Call it for the segments in their order. The fixed length spares a branch. */
static inline void dv314_set_lambda(DV314LaneLambda *dst, const DV314Segment *segment, int lambda)
{
    for (int i = 0; i < DV314_MBS_PER_SEGMENT; i++)
        dst->lanes[segment->first_lane + i] = lambda;
}

/** Sum the bits of each segment's lanes. */
void ff_dv314enc_sum_macroblocks(int *dst, const DV314Batch *batch, const uint32_t *bits);

/** Sum the bits of each segment's blocks. @param stride the bytes from one block's lanes to the next one's */
void ff_dv314enc_sum_blocks(int *dst, const DV314Batch *batch, const uint16_t *bits, size_t stride, int nb_blocks);

/** Fill positions and by_address. */
void ff_dv314enc_find_positions(DV314EncSetup *setup);

void ff_dv314enc_plan(const DV314EncSetup *setup, DV314Plan *plan, const AVFrame *picture);

/** Write the compressed macro blocks of one of the plan's batches into the DV frame dst. */
void ff_dv314enc_encode_batch(const DV314EncSetup *setup, DV314Batch *batch, uint8_t *dst, const DV314Plan *plan,
                              int index);

/* Its stages. */

/** Fill samples, segments and their numbers. */
void ff_dv314enc_gather(const DV314EncSetup *setup, DV314Batch *batch, const DV314Plan *plan, int index);

/**
 * Fill the first survey of each block, uniform_bits and nb_surveyed.
 * @param share stop at a pattern with which no segment takes more than this share of its budget, in percent
 */
void ff_dv314enc_survey(const DV314EncSetup *setup, DV314Batch *batch, int share);

/** Fill the second survey of each block, with the same patterns. */
void ff_dv314enc_survey_other_mode(const DV314EncSetup *setup, DV314Batch *batch);

/**
 * From the surveys, fill macroblocks, blocks and each segment's lambda so that it comes as near to its budget as it
 * can.
 * @param nb_trials of lambda, unless it takes more to find one that fits
 * @return whether all segments are within it
 */
int ff_dv314enc_allocate(const DV314EncSetup *setup, DV314Batch *batch, int nb_trials, enum DV314Saving saving);

/** For the patterns near each block's choice, fill the surveys of both spectra with what the trellis gives. */
void ff_dv314enc_survey_by_trellis(const DV314EncSetup *setup, DV314Batch *batch);

/** Fill quantized by the trellis, with the lambda of the allocation. */
void ff_dv314enc_start_fit(const DV314EncSetup *setup, DV314Batch *batch);

/** What it would cost to meet the budgets by lambda alone: the mean over the segments, as bits that would be wasted. */
int ff_dv314enc_fit_miss(const DV314Batch *batch);

/**
 * Go on until every segment fits, with few bits left.
 * @param tolerance the miss below which only some of the blocks are quantised again
 */
void ff_dv314enc_finish_fit(const DV314EncSetup *setup, DV314Batch *batch, int tolerance);

/** Improve the levels that the fit has left, within the budget, by the error of the decoded samples. */
void ff_dv314enc_polish(const DV314EncSetup *setup, DV314Batch *batch);

/** Ask the cache for a segment's samples, except those asked for with the segments before it. */
void ff_dv314enc_prefetch(const DV314EncSetup *setup, const DV314Plan *plan, int segment);

/**
 * Spread the blocks of one of the frame's segments over it in the three passes.
 * @return the lane after its last
 */
int ff_dv314enc_pack(const DV314EncSetup *setup, const DV314Batch *batch, uint8_t *dst, const DV314Plan *plan,
                     int segment, int first_lane);

#endif /* AVCODEC_EXT_DV314_ENC_BATCH_H */
