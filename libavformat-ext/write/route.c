/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Takes each packet where the plan says, and hands the target each picture whose metadata is complete.
 */

#include "stage.h"

int ff_acq_mux_send(AcqMux *mux, const AVStream *st, AVPacket *pkt)
{
    int ret;

    pkt->stream_index = st->index;
    ret               = mux->is_interleaved ? av_interleaved_write_frame(mux->s, pkt) : av_write_frame(mux->s, pkt);
    av_packet_unref(pkt);
    return ret;
}

void ff_acq_mux_set_times(AcqGroup *group, const AVStream *st, const AcqSlot *slot, AVPacket *pkt)
{
    /* A video's faulty timestamps are no reason to stop. */
    group->last_pts = FFMAX(group->last_pts, av_rescale_q(slot->pts, group->clock->time_base, st->time_base));
    pkt->pts        = group->last_pts;
    pkt->dts        = group->last_pts;
    pkt->duration   = av_rescale_q(slot->duration, group->clock->time_base, st->time_base);
    pkt->flags      = AV_PKT_FLAG_KEY;
}

void ff_acq_mux_use_picture_dts(const AcqGroup *group, const AVStream *st, const AcqSlot *slot, AVPacket *pkt)
{
    pkt->dts = FFMIN(pkt->pts, av_rescale_q(slot->dts, group->clock->time_base, st->time_base));
}

static int is_ready(const AcqMux *mux, const AcqGroup *group, const AcqSlot *slot)
{
    int64_t patience = mux->s->max_interleave_delta;

    if (!mux->video)
        return group->order.nb_slots > 1;
    if (patience > 0 && ff_acq_order_backlog(&group->order) > patience)
        return 1;
    for (int i = 0; i < group->nb_sources; i++)
        if (!ff_acq_source_is_ready(group->sources[i], slot))
            return 0;
    return 1;
}

static int write_ready_frames(AcqMux *mux, AcqGroup *group, int flush)
{
    AcqSlot slot;
    int ret = mux->error;

    while (ret >= 0 && ff_acq_order_peek(&group->order, group->clock, flush, &slot) &&
           (flush || is_ready(mux, group, &slot))) {
        ff_acq_order_take(&group->order, &slot);
        for (int i = 0; i < group->nb_sources && ret >= 0; i++)
            ret = ff_acq_source_select(group->sources[i], &slot);
        if (ret >= 0 && (ret = ff_acq_gather_sets(mux, group, &slot)) >= 0)
            ret = mux->target->write_frame(mux, group, &slot);
    }
    return mux->error = FFMIN(ret, 0);
}

static int write_data(AcqMux *mux, AcqRoute *route, AVPacket *pkt, const AcqStamp *stamp)
{
    AcqGroup *group      = route->group;
    const AcqEntry *last = route->source.tail;
    int ret;

    if (group->is_direct && !stamp) {
        av_packet_rescale_ts(pkt, route->st->time_base, group->anc_out->time_base);
        return mux->target->write_direct(mux, group, pkt);
    }
    group->is_direct = 0;
    if ((ret = ff_acq_source_add(&route->source, pkt, stamp)) < 0)
        return ret;
    /* With no video to follow, each packet that does not continue the last one is a frame. */
    if (!mux->video && route->source.tail != last && (ret = ff_acq_order_add(&group->order, route->st, pkt, stamp)) < 0)
        return ret;
    return write_ready_frames(mux, group, 0);
}

static int write_picture(AcqMux *mux, AVPacket *pkt, const AcqStamp *stamp)
{
    /* An empty packet only brings side data. */
    int is_picture = pkt->size || mux->target->write_picture;
    int ret        = 0;

    for (int i = 0; i < mux->nb_groups && ret >= 0 && is_picture; i++)
        ret = ff_acq_order_add(&mux->groups[i]->order, mux->video, pkt, stamp);
    if (ret >= 0)
        ret = mux->target->write_picture ? mux->target->write_picture(mux, pkt) : ff_acq_mux_send(mux, mux->video, pkt);
    for (int i = 0; i < mux->nb_groups && ret >= 0; i++)
        ret = write_ready_frames(mux, mux->groups[i], 0);
    return ret;
}

int ff_acq_mux_route(AcqMux *mux, AVPacket *pkt)
{
    const AVPacketSideData *side = av_packet_side_data_get(pkt->side_data, pkt->side_data_elems, ACQ_PKT_DATA_STAMP);
    AcqStamp copy, *stamp = side && side->size == sizeof(copy) ? memcpy(&copy, side->data, sizeof(copy)) : NULL;
    AcqRoute *route;

    if (pkt->stream_index < 0 || pkt->stream_index >= mux->nb_routes) {
        av_log(mux->s, AV_LOG_ERROR, "The output has no stream %d.\n", pkt->stream_index);
        return AVERROR(EINVAL);
    }
    av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, ACQ_PKT_DATA_STAMP);
    route = &mux->routes[pkt->stream_index];
    if (!route->group && (route->st != mux->video || !mux->nb_groups))
        return route->is_kept ? ff_acq_mux_send(mux, route->st, pkt) : 0;
    if (!mux->error) {
        int ret = route->group ? write_data(mux, route, pkt, stamp) : write_picture(mux, pkt, stamp);

        mux->error = FFMIN(ret, 0);
    }
    return mux->error;
}

int ff_acq_mux_flush(AcqMux *mux)
{
    int ret = 0, flushed;

    for (int i = 0; i < mux->nb_groups && ret >= 0; i++)
        ret = write_ready_frames(mux, mux->groups[i], 1);
    flushed = mux->target->flush ? mux->target->flush(mux) : 0;
    return ret < 0 ? ret : flushed;
}
