/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Hands frames to FFmpeg's dvvideo decoder: DV100, lowres and a chosen IDCT.
 */

#ifndef AVCODEC_EXT_DV314_DEC_STOCK_H
#define AVCODEC_EXT_DV314_DEC_STOCK_H

#include "libavcodec/avcodec.h"

typedef struct DV314Stock {
    AVCodecContext *decoder;
    AVPacket *packet;
    AVFrame *frame;
    const AVFrame *target;
} DV314Stock;

/** Whether the user's settings ask for pixels that only dvvideo gives. */
int ff_dv314_stock_is_wanted(const AVCodecContext *avctx);

/** Does nothing if it is open already. */
int ff_dv314_stock_open(DV314Stock *stock, AVCodecContext *avctx);

/** Decodes into the buffers that target already has. */
int ff_dv314_stock_decode(DV314Stock *stock, const AVFrame *target, const AVPacket *packet);

void ff_dv314_stock_close(DV314Stock *stock);

#endif /* AVCODEC_EXT_DV314_DEC_STOCK_H */
