/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What a DV frame says, as the dv.NAME and acq.NAME tags.
 */

#ifndef AVCODEC_EXT_DIF_EXPORT_H
#define AVCODEC_EXT_DIF_EXPORT_H

#include "libavutil/dict.h"

#include "info.h"

/**
 * Add all tags of a whole frame without decoding its picture: time code, track number, recording date and marks,
 * camera data and damage. Unlike a decoded frame, it has the three counts of damaged video even where they are 0,
 * and dv.broken_segments counts only what STA shows.
 *
 * @param info from ff_dif_read_info() on this frame
 */
int ff_dif_frame_tags(AVDictionary **tags, const DIFInfo *info, const uint8_t *frame);

#endif /* AVCODEC_EXT_DIF_EXPORT_H */
