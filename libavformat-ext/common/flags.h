/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVFORMAT_EXT_COMMON_FLAGS_H
#define AVFORMAT_EXT_COMMON_FLAGS_H

/** In AVPacket.flags of a stream's last packet: its values stay in force to the end of the video. */
#define FF_ACQ_PKT_FLAG_HOLD 0x4000

#endif /* AVFORMAT_EXT_COMMON_FLAGS_H */
