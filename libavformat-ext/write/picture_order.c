/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/mem.h"

#include "picture_order.h"

/* No codec holds a picture back for longer. */
#define MAX_REORDER 32

static int64_t frame_duration(const AVStream *st, const AVPacket *pkt)
{
    AVRational rate = st->avg_frame_rate;

    if (pkt->duration > 0)
        return pkt->duration;
    if (rate.num <= 0 || rate.den <= 0)
        rate = (AVRational){ 25, 1 };
    return FFMAX(av_rescale_q(1, av_inv_q(rate), st->time_base), 1);
}

static int64_t to_time(const AVStream *st, int64_t ts)
{
    return av_rescale_q(ts, st->time_base, AV_TIME_BASE_Q);
}

int ff_acq_order_add(AcqOrder *order, const AVStream *st, const AVPacket *pkt, const AcqStamp *stamp)
{
    AcqSlot slot   = { .pts = pkt->pts, .duration = frame_duration(st, pkt), .stored = order->nb_stored };
    AcqSlot *slots = av_fast_realloc(order->slots, &order->slots_size, (order->nb_slots + 1) * sizeof(*slots));
    int place      = order->nb_slots;

    if (!slots)
        return AVERROR(ENOMEM);
    order->slots = slots;

    if (pkt->dts != AV_NOPTS_VALUE)
        order->last_dts = pkt->dts;
    else if (order->nb_stored)
        order->last_dts = av_sat_add64(order->last_dts, slot.duration);
    else if (pkt->pts != AV_NOPTS_VALUE)
        order->last_dts = av_sat_sub64(pkt->pts, av_rescale(slot.duration, st->codecpar->video_delay, 1));

    slot.dts      = order->last_dts;
    slot.span     = to_time(st, slot.duration);
    slot.time     = stamp ? stamp->time : pkt->pts != AV_NOPTS_VALUE ? to_time(st, pkt->pts) : AV_NOPTS_VALUE;
    slot.own_time = stamp ? stamp->own_time : slot.time;
    slot.elapsed  = stamp ? stamp->elapsed : 0;

    /* AV_NOPTS_VALUE is the least of all, so pictures without a pts gather at the front. */
    for (; place && slots[place - 1].pts > slot.pts; place--)
        slots[place] = slots[place - 1];
    slots[place] = slot;
    order->nb_slots++;
    order->nb_stored++;
    order->lacks_pts |= pkt->pts == AV_NOPTS_VALUE;
    return 0;
}

/** A picture without a pts fills the next gap between those that have one. */
static int peek_among_unstamped(const AcqOrder *order, const AVStream *st, int flush, AcqSlot *slot)
{
    int64_t delay = av_rescale(st->codecpar->video_delay + 1LL - order->nb_slots, slot->duration, 1);
    int64_t pts =
        order->nb_shown ? av_sat_add64(order->last.pts, order->last.duration) : av_sat_add64(order->last_dts, delay);
    int stamped = 0;

    if (!flush && order->nb_slots <= FFMIN(st->codecpar->video_delay, MAX_REORDER))
        return 0;
    while (stamped < order->nb_slots && order->slots[stamped].pts == AV_NOPTS_VALUE)
        stamped++;
    if (stamped < order->nb_slots && order->slots[stamped].pts <= av_sat_add64(pts, slot->duration / 2)) {
        *slot = order->slots[stamped];
    } else {
        slot->pts      = pts;
        slot->time     = order->nb_shown ? av_sat_add64(order->last.time, order->last.span) : to_time(st, pts);
        slot->own_time = slot->time;
    }
    return 1;
}

int ff_acq_order_peek(const AcqOrder *order, const AVStream *st, int flush, AcqSlot *slot)
{
    if (!order->nb_slots)
        return 0;
    *slot = order->slots[0];
    if (slot->pts == AV_NOPTS_VALUE) {
        if (!peek_among_unstamped(order, st, flush, slot))
            return 0;
    } else if (!flush && slot->pts > order->last_dts && order->nb_slots <= MAX_REORDER) {
        return 0;
    }
    slot->number = order->nb_shown;
    for (int i = 0; i < order->nb_slots; i++)
        slot->dts = FFMIN(slot->dts, order->slots[i].dts);
    return 1;
}

void ff_acq_order_take(AcqOrder *order, const AcqSlot *slot)
{
    int place = 0;

    while (order->slots[place].stored != slot->stored)
        place++;
    for (int i = 0; i < order->nb_slots; i++) {
        if (order->slots[i].dts == slot->dts) {
            order->slots[i].dts = order->slots[place].dts;
            break;
        }
    }
    order->nb_slots--;
    memmove(order->slots + place, order->slots + place + 1, (order->nb_slots - place) * sizeof(*order->slots));
    order->last = *slot;
    order->nb_shown++;
}

int64_t ff_acq_order_backlog(const AcqOrder *order)
{
    return order->nb_slots ? av_rescale(order->slots[0].span, order->nb_slots - 1, 1) : 0;
}
