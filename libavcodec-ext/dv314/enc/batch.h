/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A batch: twelve segments that are encoded together, one macro block to a lane.
 */

#ifndef AVCODEC_EXT_DV314_ENC_BATCH_H
#define AVCODEC_EXT_DV314_ENC_BATCH_H

#include <stdint.h>

#include "libavutil/frame.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem_internal.h"

#include "../layout.h"
#include "dsp.h"

#define DV314_BATCH_SEGMENTS (DV314_LANES / DV314_MBS_PER_SEGMENT)
#define DV314_MAX_BLOCKS     6 ///< in a macro block
#define DV314_NB_STEPS       6
#define DV314_MAX_TRIALS     7
#define DV314_MAX_ATTEMPTS   10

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
} DV314EncSetup;

/** One quantisation of all the blocks. */
typedef struct DV314Attempt {
    DV314Levels levels[DV314_MAX_BLOCKS];
    uint16_t bits[DV314_MAX_BLOCKS][DV314_LANES];
} DV314Attempt;

/** The size of every member but the last few is a multiple of 64, which keeps them aligned. */
typedef struct DV314Batch {
    DECLARE_ALIGNED(64, DV314Samples, samples)[DV314_MAX_BLOCKS];
    DV314Spectrum spectra[DV314_MAX_BLOCKS][2]; ///< in the mode chosen so far, and in the other
    DV314Spectrum unweighed[2];
    DV314AreaCost areas[DV314_MAX_BLOCKS][4][DV314_NB_STEPS]; ///< by log2 of the step
    DV314Survey surveys[DV314_MAX_BLOCKS][2];
    DV314MacroblockChoice macroblocks;
    DV314BlockChoice blocks[DV314_MAX_BLOCKS];
    DV314Attempt attempts[DV314_MAX_ATTEMPTS]; ///< the first ends up with the levels to write
    DV314Strings strings[DV314_MAX_BLOCKS];

    int uniform_bits[DV314_NB_PATTERNS][DV314_BATCH_SEGMENTS]; ///< if all of a segment's blocks took one pattern
    int lambda[DV314_BATCH_SEGMENTS];                          ///< see lambda.h
    int nb_surveyed;                                           ///< of the patterns
    int first_segment, nb_segments;
} DV314Batch;

void ff_dv314enc_setup(DV314EncSetup *setup, enum DV314Format format, enum DV314Preset preset);

/** Sum the bits of each segment's blocks. @param stride the bytes from one block's lanes to the next one's */
static inline void dv314_sum_segments(int dst[DV314_BATCH_SEGMENTS], const uint16_t *bits, size_t stride, int nb_blocks)
{
    DECLARE_ALIGNED(8, uint16_t, macroblocks)[DV314_LANES];
    const uint16_t *sums = macroblocks;

    /* Four lanes at a time. */
    for (int lane = 0; lane < DV314_LANES; lane += 4) {
        const uint8_t *src = (const uint8_t *)(bits + lane);
        uint64_t sum = AV_RN64A(src) + AV_RN64A(src + stride) + AV_RN64A(src + 2 * stride) + AV_RN64A(src + 3 * stride);

        if (nb_blocks == DV314_MAX_BLOCKS)
            sum += AV_RN64A(src + 4 * stride) + AV_RN64A(src + 5 * stride);
        AV_WN64A(macroblocks + lane, sum);
    }
    for (int segment = 0; segment < DV314_BATCH_SEGMENTS; segment++, sums += DV314_MBS_PER_SEGMENT)
        dst[segment] = sums[0] + sums[1] + sums[2] + sums[3] + sums[4];
}

/** Write the compressed macro blocks of up to DV314_BATCH_SEGMENTS segments into the DV frame dst. */
void ff_dv314enc_encode_batch(const DV314EncSetup *setup, DV314Batch *batch, uint8_t *dst, const AVFrame *picture,
                              int first_segment);

/* Its stages. */

/** Fill samples. */
void ff_dv314enc_gather(const DV314EncSetup *setup, DV314Batch *batch, const AVFrame *picture);

/**
 * Fill the first survey of each block, uniform_bits and nb_surveyed.
 * @param enough stop at a pattern with which no segment takes more bits than this
 */
void ff_dv314enc_survey(const DV314EncSetup *setup, DV314Batch *batch, int enough);

/** Fill the second survey of each block, with the same patterns. */
void ff_dv314enc_survey_other_mode(const DV314EncSetup *setup, DV314Batch *batch);

/**
 * From the surveys, fill lambda, macroblocks and blocks so that each segment comes as near to its budget as it can.
 * @param nb_trials       of lambda, unless bits are scarce or it takes more to find one that fits
 * @param trellis_follows count on the trellis to save some of the surveyed bits
 * @return whether all segments are within it
 */
int ff_dv314enc_allocate(const DV314EncSetup *setup, DV314Batch *batch, int nb_modes, int nb_trials,
                         int trellis_follows);

/** For the patterns near each block's choice, fill the surveys of both spectra with what the trellis gives. */
void ff_dv314enc_survey_by_trellis(const DV314EncSetup *setup, DV314Batch *batch);

/** Run the trellis until every segment fits, in nb_attempts or as few more as it takes. Update lambda. */
void ff_dv314enc_fit(const DV314EncSetup *setup, DV314Batch *batch, int nb_attempts);

/** Improve the levels that ff_dv314enc_fit() has left, within the budget, by the error of the decoded samples. */
void ff_dv314enc_polish(const DV314EncSetup *setup, DV314Batch *batch);

/** Ask the cache for a segment's samples, if the frame has it, except those asked for with the segments before it. */
void ff_dv314enc_prefetch(const DV314EncSetup *setup, const AVFrame *picture, int segment);

/** Spread the strings of one segment over it in the three passes. */
void ff_dv314enc_pack(const DV314EncSetup *setup, const DV314Batch *batch, int segment, uint8_t *dst);

#endif /* AVCODEC_EXT_DV314_ENC_BATCH_H */
