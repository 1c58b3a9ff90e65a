/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Line 21 captions in VAUX pack 65h. The pack's value is field 1's pair of bytes, then field 2's.
 */

#ifndef AVCODEC_EXT_DIF_CAPTIONS_H
#define AVCODEC_EXT_DIF_CAPTIONS_H

#include <stdint.h>

#include "libavcodec/avcodec.h"
#include "libavutil/frame.h"

#include "dif.h"

/** @return the pack's value by vote, with FFFFh for a field that has none; DIF_NO_INFO if neither has */
uint32_t ff_dif_read_captions(const uint8_t *frame, const AVDVProfile *profile);

/** Put the pack in every sequence, unless its value is DIF_NO_INFO. */
void ff_dif_write_captions(uint8_t *frame, const AVDVProfile *profile, uint32_t captions);

/** Give the picture a pack's value as A53 side data. */
int ff_dif_export_captions(AVFrame *picture, uint32_t captions);

/** Write the picture's A53 side data, if it has any, into its DV frame. Pairs that find no room are logged. */
void ff_dif_import_captions(AVCodecContext *avctx, uint8_t *frame, const AVFrame *picture);

#endif /* AVCODEC_EXT_DIF_CAPTIONS_H */
