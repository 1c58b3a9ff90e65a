/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A decoded frame's metadata. The side data is attached with the frame's buffer, and follows it through reordering.
 * The tags are made from it only as the frame leaves the decoder, because every reference to a frame copies all its
 * tags, and a decoder takes several.
 */

#ifndef AVCODEC_EXT_ACQ_FRAME_PROPS_H
#define AVCODEC_EXT_ACQ_FRAME_PROPS_H

#include "libavcodec/avcodec.h"

/** Give a frame its packet's RDD 18 and ST 315 side data. */
int ff_acq_frame_props(AVFrame *frame, const AVPacket *pkt);

/** Add the tags acq.NAME and campos.NAME for a frame's side data. */
int ff_acq_frame_tags(const AVCodecContext *avctx, AVFrame *frame);

#endif /* AVCODEC_EXT_ACQ_FRAME_PROPS_H */
