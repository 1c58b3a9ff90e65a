/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * For the muxers that write values rather than packets: tables, raw files and tracking formats. Each call of their
 * write_packet() brings one frame's record, in display order, and no frame is left out.
 */

#ifndef AVFORMAT_EXT_WRITE_FRAMES_H
#define AVFORMAT_EXT_WRITE_FRAMES_H

#include "../common/frame.h"

/** The muxer flags that go with it. */
#define ACQ_FRAMES_FORMAT_FLAGS (AVFMT_TS_NONSTRICT | AVFMT_TS_NEGATIVE)

/**
 * Only a muxer that takes DV gets bytes in the packet: those of the picture.
 *
 * @return the record, which lasts until write_packet() returns; NULL for a picture that comes before the start
 */
static inline const AcqFrame *ff_acq_packet_frame(const AVPacket *pkt)
{
    return pkt->opaque;
}

#endif /* AVFORMAT_EXT_WRITE_FRAMES_H */
