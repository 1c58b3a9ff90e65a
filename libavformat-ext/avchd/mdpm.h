/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * AVCHD's camera packs, in the H.264 SEI message that starts with "MDPM". Each is an ID and four bytes, as in DV.
 */

#ifndef AVFORMAT_EXT_AVCHD_MDPM_H
#define AVFORMAT_EXT_AVCHD_MDPM_H

#include <stdint.h>

#include "libavutil/rational.h"

#include "../common/frame_timecode.h"

/** Only so many bytes of an SEI unit are read. 255 packs, the most there can be, take 1296. */
#define MDPM_MAX_SEI_SIZE 4096

#define MDPM_MAX_SETS_SIZE 2048

#define MDPM_TIMECODE 0x13

/** Zero it before use. Sony sends most packs only now and then, so each holds until the next of its kind. */
typedef struct MdpmPacks {
    uint8_t pack[256][5]; ///< by ID; the first byte is the ID, or 0 if none has come
} MdpmPacks;

/**
 * Take the packs of an access unit with start codes. The time code does not hold.
 *
 * @return whether it has any
 */
int ff_mdpm_read(MdpmPacks *packs, const uint8_t *data, int size);

/** @return the picture's time code, at the video's rate; its fps is 0 if there is none */
AcqFrameTimecode ff_mdpm_timecode(const MdpmPacks *packs, AVRational rate);

/** Make RDD 18 sets of the packs. What is out of range is left out. @return their size, or AVERROR(ENOMEM) */
int ff_mdpm_make_sets(const MdpmPacks *packs, AVRational rate, uint8_t sets[MDPM_MAX_SETS_SIZE]);

#endif /* AVFORMAT_EXT_AVCHD_MDPM_H */
