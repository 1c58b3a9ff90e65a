/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Writing everything in a DV frame but the compressed macro blocks.
 *
 * Values are those of ST 314M, or of IEC 61834 where APT says so.
 */

#ifndef AVCODEC_EXT_DIF_WRITE_H
#define AVCODEC_EXT_DIF_WRITE_H

#include <stdint.h>

#include "info.h"

/**
 * Write all but bytes 3 to 79 of the video blocks, for a frame without sound,
 * time code or date. 4:2:0 is IEC 61834, the other formats are ST 314M.
 */
void ff_dif_write_frame(uint8_t *frame, enum DV314Format format, const DIFPicture *picture);

/* The rest change a frame whose profile and APT are in info. */

/** Write the IDs, the header, VS, VSC and an empty subcode. The audio blocks keep their contents. */
void ff_dif_write_structure(uint8_t *frame, const DIFInfo *info);

/**
 * Change the VSC packs to say info->picture, or add them. Their other bits stay.
 *
 * @param sets_aspect give 16:9 the usual code, even where the frame has IEC 61834's other one
 */
void ff_dif_write_picture(uint8_t *frame, const DIFInfo *info, int sets_aspect);

/**
 * Write info->timecode in its places and over any other copy, and the binary groups if there are any.
 *
 * @param in_first_slot also in SSYB 0, which ST 314M reserves but where alone stock FFmpeg looks
 */
void ff_dif_write_timecode(uint8_t *frame, const DIFInfo *info, int in_first_slot);

/** Write info->date and info->time in their places and over any other copy. DIF_NO_INFO removes them. */
void ff_dif_write_date(uint8_t *frame, const DIFInfo *info);

/** Replace the AAUX packs and TF1 with those for info->audio, and silence the unused pairs. */
void ff_dif_write_audio_packs(uint8_t *frame, const DIFInfo *info);

/** Clear every audio block, since one whose packs are lost or call it unused may still hold sound. */
void ff_dif_mute(uint8_t *frame, const AVDVProfile *profile);

#endif /* AVCODEC_EXT_DIF_WRITE_H */
