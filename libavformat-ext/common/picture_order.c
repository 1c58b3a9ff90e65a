/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/mem.h"

#include "picture_order.h"

/* No codec holds a picture back for longer. */
#define MAX_REORDER 32

static int64_t frame_duration(const AVStream *st, AVRational time_base, const AVPacket *pkt)
{
    AVRational rate = st->avg_frame_rate;

    if (pkt->duration > 0)
        return pkt->duration;
    if (rate.num <= 0 || rate.den <= 0)
        rate = (AVRational){ 25, 1 };
    return FFMAX(av_rescale_q(1, av_inv_q(rate), time_base), 1);
}

int ff_acq_order_add(AcqOrder *order, const AVStream *st, AVRational time_base, const AVPacket *pkt, void *opaque)
{
    AcqPicture picture = {
        .pts      = pkt->pts,
        .duration = frame_duration(st, time_base, pkt),
        .stored   = order->nb_stored,
        .opaque   = opaque,
    };
    int place           = order->nb_waiting;
    AcqPicture *waiting = av_fast_realloc(order->waiting, &order->waiting_size, (place + 1) * sizeof(*waiting));

    if (!waiting)
        return AVERROR(ENOMEM);
    order->waiting   = waiting;
    order->time_base = time_base;
    order->delay     = st->codecpar->video_delay;

    if (pkt->dts != AV_NOPTS_VALUE)
        order->last_dts = pkt->dts;
    else if (order->nb_stored)
        order->last_dts = av_sat_add64(order->last_dts, picture.duration);
    else if (pkt->pts != AV_NOPTS_VALUE)
        order->last_dts = av_sat_sub64(pkt->pts, av_rescale(picture.duration, order->delay, 1));
    picture.dts = order->last_dts;

    /* AV_NOPTS_VALUE is the least of all, so pictures without a pts gather at the front. */
    for (; !order->keeps_coding_order && place && waiting[place - 1].pts > picture.pts; place--)
        waiting[place] = waiting[place - 1];
    waiting[place] = picture;
    order->nb_waiting++;
    order->nb_stored++;
    order->lacks_pts |= pkt->pts == AV_NOPTS_VALUE;
    return 0;
}

/** A picture without a pts fills the next gap between those that have one. */
static int peek_among_untimed(const AcqOrder *order, enum AcqOrderProof proof, AcqPicture *picture)
{
    int64_t delay = av_rescale(order->delay + 1LL - order->nb_waiting, picture->duration, 1);
    int64_t pts =
        order->nb_shown ? av_sat_add64(order->last.pts, order->last.duration) : av_sat_add64(order->last_dts, delay);
    int timed = 0;

    if (proof != ACQ_ORDER_AT_END && order->nb_waiting <= FFMIN(order->delay, MAX_REORDER))
        return 0;
    while (timed < order->nb_waiting && order->waiting[timed].pts == AV_NOPTS_VALUE)
        timed++;
    if (timed < order->nb_waiting && order->waiting[timed].pts <= av_sat_add64(pts, picture->duration / 2))
        *picture = order->waiting[timed];
    else
        picture->pts = pts;
    return 1;
}

static int is_next(const AcqOrder *order, enum AcqOrderProof proof, const AcqPicture *picture)
{
    const int64_t frame = FFMIN(order->last.duration, picture->duration);

    if (proof == ACQ_ORDER_AT_END || picture->pts <= order->last_dts || order->nb_waiting > MAX_REORDER)
        return 1;
    return proof == ACQ_ORDER_NO_GAP && order->nb_shown &&
           av_sat_sub64(picture->pts, order->last.pts) <= av_sat_add64(frame, frame / 4);
}

int ff_acq_order_peek(const AcqOrder *order, enum AcqOrderProof proof, AcqPicture *picture)
{
    if (!order->nb_waiting)
        return 0;
    *picture        = order->waiting[0];
    picture->number = order->nb_shown;
    if (order->keeps_coding_order)
        return 1;
    if (!(picture->pts == AV_NOPTS_VALUE ? peek_among_untimed(order, proof, picture) : is_next(order, proof, picture)))
        return 0;
    picture->number = order->nb_shown;
    for (int i = 0; i < order->nb_waiting; i++)
        picture->dts = FFMIN(picture->dts, order->waiting[i].dts);
    return 1;
}

void ff_acq_order_take(AcqOrder *order, const AcqPicture *picture)
{
    AcqPicture *waiting = order->waiting;
    int place           = 0;

    while (waiting[place].stored != picture->stored)
        place++;
    for (int i = 0; i < order->nb_waiting; i++) {
        if (waiting[i].dts == picture->dts) {
            waiting[i].dts = waiting[place].dts;
            break;
        }
    }
    order->nb_waiting--;
    memmove(waiting + place, waiting + place + 1, (order->nb_waiting - place) * sizeof(*waiting));
    order->last = *picture;
    order->nb_shown++;
}

AcqSpan ff_acq_order_span(const AcqOrder *order, const AcqPicture *picture)
{
    return (AcqSpan){
        .start    = av_rescale_q(picture->pts, order->time_base, AV_TIME_BASE_Q),
        .duration = FFMAX(av_rescale_q(picture->duration, order->time_base, AV_TIME_BASE_Q), 1),
    };
}

int64_t ff_acq_order_backlog(const AcqOrder *order)
{
    return order->nb_waiting ? av_rescale(ff_acq_order_span(order, order->waiting).duration, order->nb_waiting - 1, 1)
                             : 0;
}

void ff_acq_order_uninit(AcqOrder *order)
{
    av_freep(&order->waiting);
    order->nb_waiting = 0;
}
