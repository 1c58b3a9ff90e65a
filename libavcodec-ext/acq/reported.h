/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVCODEC_EXT_ACQ_REPORTED_H
#define AVCODEC_EXT_ACQ_REPORTED_H

/** In AVPacket.flags: the packet's faults have been logged, so later readers keep quiet. */
#define FF_ACQ_PKT_FLAG_REPORTED 0x100000

#endif /* AVCODEC_EXT_ACQ_REPORTED_H */
