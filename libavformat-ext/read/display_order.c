/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavcodec/startcode.h"
#include "libavutil/intreadwrite.h"

#include "display_order.h"

#define MPEG2_PICTURE_START 0x100

static int open_parser(AcqDisplayOrder *order, const AVCodecParameters *par)
{
    int ret;

    if (par->codec_id != AV_CODEC_ID_H264 && par->codec_id != AV_CODEC_ID_MPEG2VIDEO &&
        par->codec_id != AV_CODEC_ID_MPEG4)
        return 0;
    if (!(order->parser = av_parser_init(par->codec_id)))
        return 0;
    order->parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;

    order->avctx = avcodec_alloc_context3(NULL);
    ret          = order->avctx ? avcodec_parameters_to_context(order->avctx, par) : AVERROR(ENOMEM);
    if (ret < 0) {
        ff_acq_display_order_reset(order);
        return ret;
    }
    /* The demuxer's own parser has reported any damage. */
    order->avctx->log_level_offset = AV_LOG_TRACE;
    return 1;
}

static int temporal_reference(const AVPacket *pkt)
{
    const uint8_t *p = pkt->data, *end = p + pkt->size;
    uint32_t code = UINT32_MAX;

    while (p < end && code != MPEG2_PICTURE_START)
        p = avpriv_find_start_code(p, end, &code);
    return end - p >= 2 ? AV_RB16(p) >> 6 : 0;
}

int ff_acq_display_rank(AcqDisplayOrder *order, const AVCodecParameters *par, const AVPacket *pkt, AcqRank *rank)
{
    uint8_t *out;
    int ret, out_size, count;

    if (!order->parser && (ret = open_parser(order, par)) <= 0)
        return ret;
    av_parser_parse2(order->parser, order->avctx, &out, &out_size, pkt->data, pkt->size, AV_NOPTS_VALUE, AV_NOPTS_VALUE,
                     -1);

    if (par->codec_id == AV_CODEC_ID_H264) {
        /* The picture order count starts again at an IDR picture, but not at other key frames. */
        count = order->parser->output_picture_number;
        if (order->parser->key_frame == 1 && count <= order->highest_count) {
            order->group++;
            order->highest_count = count;
        }
        order->highest_count = FFMAX(order->highest_count, count);
        order->has_odd_counts |= count & 1;
        rank->count = count;
    } else {
        /* B-pictures are displayed before the I- or P-picture that they follow. */
        count = order->parser->pict_type != AV_PICTURE_TYPE_B;
        order->group += count;
        order->has_odd_counts = 1;
        rank->count           = par->codec_id == AV_CODEC_ID_MPEG2VIDEO ? temporal_reference(pkt) : 0;
    }
    rank->value = order->group * (INT64_C(1) << 32) + count;
    return 1;
}

int ff_acq_display_has_gap(const AcqDisplayOrder *order, AcqRank before, AcqRank after)
{
    return after.count && after.count != (int64_t)before.count + 2 - order->has_odd_counts;
}

void ff_acq_display_order_reset(AcqDisplayOrder *order)
{
    av_parser_close(order->parser);
    avcodec_free_context(&order->avctx);
    *order = (AcqDisplayOrder){ 0 };
}
