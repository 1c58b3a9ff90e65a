/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stock.h"

int ff_dv314_stock_is_wanted(const AVCodecContext *avctx)
{
    int algo = avctx->idct_algo;

    return avctx->lowres ||
           (algo != FF_IDCT_AUTO && algo != FF_IDCT_SIMPLE && algo != FF_IDCT_SIMPLEAUTO && algo != FF_IDCT_SIMPLEMMX);
}

static int lend_target(AVCodecContext *decoder, AVFrame *frame, av_unused int flags)
{
    const AVFrame *target = ((DV314Stock *)decoder->opaque)->target;

    /* dvvideo trusts one header where we vote, so damage can make it expect another format. */
    if (frame->format != target->format || decoder->width != target->width || decoder->height != target->height)
        return AVERROR_INVALIDDATA;
    for (int i = 0; i < AV_NUM_DATA_POINTERS; i++) {
        frame->data[i]     = target->data[i];
        frame->linesize[i] = target->linesize[i];
        if (target->buf[i] && !(frame->buf[i] = av_buffer_ref(target->buf[i])))
            return AVERROR(ENOMEM);
    }
    return 0;
}

static av_cold int open_stock(DV314Stock *stock, AVCodecContext *avctx)
{
    const AVCodec *codec = avcodec_find_decoder_by_name("dvvideo");
    AVCodecContext *decoder;

    decoder = stock->decoder = avcodec_alloc_context3(codec);
    stock->packet            = av_packet_alloc();
    stock->frame             = av_frame_alloc();
    if (!decoder || !stock->packet || !stock->frame)
        return AVERROR(ENOMEM);

    decoder->opaque            = stock;
    decoder->get_buffer2       = lend_target;
    decoder->codec_tag         = avctx->codec_tag;
    decoder->coded_width       = avctx->coded_width;
    decoder->coded_height      = avctx->coded_height;
    decoder->lowres            = avctx->lowres;
    decoder->idct_algo         = avctx->idct_algo;
    decoder->flags             = avctx->flags & AV_CODEC_FLAG_BITEXACT;
    decoder->error_concealment = avctx->error_concealment;
    decoder->log_level_offset  = avctx->log_level_offset;
    decoder->thread_type       = FF_THREAD_SLICE;
    decoder->thread_count      = avctx->active_thread_type == FF_THREAD_SLICE ? avctx->thread_count : 1;
    return avcodec_open2(decoder, codec, NULL);
}

int ff_dv314_stock_open(DV314Stock *stock, AVCodecContext *avctx)
{
    int ret = stock->decoder ? 0 : open_stock(stock, avctx);

    if (ret < 0)
        ff_dv314_stock_close(stock);
    return ret;
}

int ff_dv314_stock_decode(DV314Stock *stock, const AVFrame *target, const AVPacket *packet)
{
    int ret;

    stock->target = target;
    if ((ret = av_packet_ref(stock->packet, packet)) < 0)
        return ret;
    /* Flags such as DISCARD are for the outer decoder to act on. */
    stock->packet->flags = 0;
    ret                  = avcodec_send_packet(stock->decoder, stock->packet);
    av_packet_unref(stock->packet);
    if (ret >= 0)
        ret = avcodec_receive_frame(stock->decoder, stock->frame);
    av_frame_unref(stock->frame);
    return ret;
}

av_cold void ff_dv314_stock_close(DV314Stock *stock)
{
    avcodec_free_context(&stock->decoder);
    av_packet_free(&stock->packet);
    av_frame_free(&stock->frame);
}
