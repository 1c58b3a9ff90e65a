/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVCODEC_EXT_ACQ_FLAGS_H
#define AVCODEC_EXT_ACQ_FLAGS_H

/** In AVPacket.flags: the packet's faults have been logged, so later readers keep quiet. */
#define FF_ACQ_PKT_FLAG_REPORTED 0x100000

/** In a picture's AVPacket.flags: the read stage has put its record in opaque_ref. */
#define FF_ACQ_PKT_FLAG_RECORD 0x2000000

/** In AVFrame.flags: the picture has metadata for the ffmpeg program, even if it has no side data. */
#define FF_ACQ_FRAME_FLAG_RECORD (1 << 24)

#endif /* AVCODEC_EXT_ACQ_FLAGS_H */
