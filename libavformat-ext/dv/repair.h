/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Make a whole frame of bytes that have lost some of its blocks, or gained junk, by the blocks' IDs.
 *
 * Three blocks in a row with consecutive IDs tell where they belong. Blocks with other IDs stay as they are if the
 * next three are still in their place, since then only the IDs are damaged. A frame ends where the IDs go back.
 */

#ifndef AVFORMAT_EXT_DV_REPAIR_H
#define AVFORMAT_EXT_DV_REPAIR_H

#include "libavcodec/ext/dif/info.h"
#include "libavcodec/packet.h"

/** @return the place in a frame that the block's ID names, counted in blocks; or -1 */
int ff_dv_block_index(const uint8_t *block, const AVDVProfile *profile);

/** Likewise, if the next two blocks follow on from it. */
int ff_dv_run_index(const uint8_t *data, int size, const AVDVProfile *profile);

/** @return how many of the bytes belong to the frame that they begin with */
int ff_dv_measure_frame(const uint8_t *data, int size, const AVDVProfile *profile);

/**
 * Put the blocks in their places, and fill in those that are missing: the picture from the frame before, marked as
 * concealed, and the sound with error codes.
 *
 * @param before may be NULL, which gives grey
 */
void ff_dv_repair_frame(uint8_t *frame, const uint8_t *data, int size, const AVDVProfile *profile,
                        const uint8_t *before);

/** Repair a packet that is shorter than its frame, and flag it as corrupt. */
int ff_dv_repair_packet(AVPacket *pkt, const AVDVProfile *profile);

#endif /* AVFORMAT_EXT_DV_REPAIR_H */
