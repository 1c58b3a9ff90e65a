/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A camcorder's settings, in VAUX packs 70h, 71h and 7Fh.
 */

#ifndef AVCODEC_EXT_DIF_CAMERA_H
#define AVCODEC_EXT_DIF_CAMERA_H

#include <stdint.h>

#include "libavutil/dict.h"

#include "dif.h"

/** Add what the frame has, as acq.NAME in the names and words of RDD 18. Tags that are there already stay. */
int ff_dif_add_camera_tags(AVDictionary **tags, const uint8_t *frame, const AVDVProfile *profile);

/** The same for one pack, as AVCHD has them too. @param line_rate the shutter's unit, in lines a second */
int ff_dif_add_pack_tags(AVDictionary **tags, const uint8_t *pack, int line_rate);

#endif /* AVCODEC_EXT_DIF_CAMERA_H */
