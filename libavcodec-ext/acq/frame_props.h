/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVCODEC_EXT_ACQ_FRAME_PROPS_H
#define AVCODEC_EXT_ACQ_FRAME_PROPS_H

#include "libavcodec/packet.h"
#include "libavutil/frame.h"

/** Give a frame its packet's RDD 18 and ST 315 side data, and the tags acq.NAME and campos.NAME. */
int ff_acq_frame_props(AVFrame *frame, const AVPacket *pkt);

/** Take both from a frame that a decoder uses again for the next picture. */
void ff_acq_frame_props_clear(AVFrame *frame);

#endif /* AVCODEC_EXT_ACQ_FRAME_PROPS_H */
