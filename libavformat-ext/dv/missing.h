/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Count the frames that a capture lacks, by its time code.
 *
 * Time code also jumps where a file was edited, or a recording began. So a jump counts only if the track number or
 * the camera's clock has gone on by as much, or if it is short enough for the caller.
 */

#ifndef AVFORMAT_EXT_DV_MISSING_H
#define AVFORMAT_EXT_DV_MISSING_H

#include "libavcodec/ext/dif/info.h"

/** How far the counters of a tape have gone on between two frames. */
typedef struct DVAdvance {
    int64_t frames, tracks, seconds; ///< or DV_NO_ADVANCE where either frame lacks the counter
} DVAdvance;

#define DV_NO_ADVANCE INT64_MIN

/** Zero it before the first frame. */
typedef struct DVContinuity {
    DIFInfo last; ///< that had a time code
    int track;
    int64_t frames; ///< since then
} DVContinuity;

/** @return 1 if the tracks bear out the frames, -1 if they contradict them, or 0 if there is no telling */
int ff_dv_tracks_agree(DVAdvance advance, int is_50_hz);

/** Likewise for the clock. One that stands still does not tell. */
int ff_dv_clock_agrees(DVAdvance advance, int is_50_hz);

/**
 * @param unproven the most that are counted where nothing but the time code tells of them
 * @return how many frames are missing before this one
 */
int ff_dv_count_missing(DVContinuity *continuity, const DIFInfo *info, const uint8_t *frame, int64_t unproven);

#endif /* AVFORMAT_EXT_DV_MISSING_H */
