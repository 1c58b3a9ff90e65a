/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Where DV frames are missing, repeat the frame before.
 */

#include "libavcodec/bsf.h"
#include "libavcodec/bsf_internal.h"

#include "../dif/info.h"

typedef struct DVRepeatContext {
    AVPacket *before, *next;
    const AVDVProfile *profile;
    int64_t missing;
} DVRepeatContext;

static int dv_repeat_init(AVBSFContext *ctx)
{
    DVRepeatContext *c = ctx->priv_data;

    c->before = av_packet_alloc();
    c->next   = av_packet_alloc();
    return c->before && c->next ? 0 : AVERROR(ENOMEM);
}

static int find_gap(AVBSFContext *ctx)
{
    DVRepeatContext *c = ctx->priv_data;
    double time        = av_q2d(ctx->time_base_in) * (double)c->next->dts;

    c->profile = ff_dif_read_profile(c->profile, c->before->data, c->before->size, NULL);
    c->missing = c->profile ? dif_missing_pictures(c->profile, c->before->dts, c->next->dts, ctx->time_base_in) : 0;
    if (!c->missing)
        return 0;
    if (c->missing * dif_picture_period(c->profile) > (int64_t)DIF_MAX_GAP_SECONDS * DV_TIMESCALE_VIDEO) {
        av_log(ctx, AV_LOG_ERROR, "More than %d s of frames are missing before %.3f s, which is too much to fill.\n",
               DIF_MAX_GAP_SECONDS, time);
        c->missing = 0;
        return AVERROR_INVALIDDATA;
    }
    av_log(ctx, AV_LOG_WARNING, "%" PRId64 " frames are missing before %.3f s; repeating the frame before them.\n",
           c->missing, time);
    return 0;
}

static int dv_repeat_filter(AVBSFContext *ctx, AVPacket *pkt)
{
    DVRepeatContext *c = ctx->priv_data;
    int ret;

    if (!c->next->buf && ((ret = ff_bsf_get_packet_ref(ctx, c->next)) < 0 || (ret = find_gap(ctx)) < 0))
        return ret;
    if (c->missing) {
        /* Side data belongs to the frame that was there. */
        av_packet_free_side_data(c->before);
        c->before->duration = av_sat_sub64(c->next->dts, c->before->dts) / (c->missing-- + 1);
        c->before->pts      = c->before->dts += c->before->duration;
    } else {
        av_packet_unref(c->before);
        av_packet_move_ref(c->before, c->next);
    }
    return av_packet_ref(pkt, c->before);
}

static void dv_repeat_flush(AVBSFContext *ctx)
{
    DVRepeatContext *c = ctx->priv_data;

    av_packet_unref(c->before);
    av_packet_unref(c->next);
    c->missing = 0;
}

static void dv_repeat_close(AVBSFContext *ctx)
{
    DVRepeatContext *c = ctx->priv_data;

    av_packet_free(&c->before);
    av_packet_free(&c->next);
}

const FFBitStreamFilter ff_dv_repeat_bsf = {
    .p.name         = "dv_repeat",
    .p.codec_ids    = (const enum AVCodecID[]){ AV_CODEC_ID_DVVIDEO, AV_CODEC_ID_NONE },
    .priv_data_size = sizeof(DVRepeatContext),
    .init           = dv_repeat_init,
    .filter         = dv_repeat_filter,
    .flush          = dv_repeat_flush,
    .close          = dv_repeat_close,
};
