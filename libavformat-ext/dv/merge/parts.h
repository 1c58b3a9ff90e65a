/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Put one frame together from the best parts of its versions.
 */

#ifndef AVFORMAT_EXT_DV_MERGE_PARTS_H
#define AVFORMAT_EXT_DV_MERGE_PARTS_H

#include "key.h"

/** Repeats make more versions than there are captures. */
#define DV_MAX_VERSIONS (4 * DV_MAX_CAPTURES)

typedef struct DVDamage {
    int64_t macroblocks;
    int64_t audio_samples;
    int64_t packs; ///< of the VS, VSC, AS, ASC and time code that every sequence has
} DVDamage;

/** The parts that differ from those of the first version. */
typedef struct DVRepairs {
    int macroblocks, audio_blocks;
    int packs;                ///< and headers and subcode IDs
    int disputed_macroblocks; ///< differ with no mark of damage and no majority, so the choice may be wrong
} DVRepairs;

int ff_dv_count_bad_macroblocks(const AVDVProfile *profile, const uint8_t *frame);

/** @param info describes the merged frame, and so tells what a version lacks */
DVDamage ff_dv_count_damage(const DIFInfo *info, const uint8_t *frame);

/** @param info describes the frame before on entry, and the merged one afterwards */
void ff_dv_merge_parts(uint8_t *frame, DIFInfo *info, DVRepairs *repairs, const AVDVProfile *profile,
                       const uint8_t *const *versions, int nb_versions);

#endif /* AVFORMAT_EXT_DV_MERGE_PARTS_H */
