/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Takes each packet where its mapping says, and hands the target each picture whose metadata is complete.
 */

#include "stage.h"

/* Whoever links packets waits for them by max_interleave_delta already, so this limit is only for safety. */
#define LINKED_PATIENCE 4

int ff_acq_mux_send(AcqMux *mux, const AVStream *st, AVPacket *pkt)
{
    AVFormatContext *s = mux->child.s;
    int ret;

    pkt->stream_index = st->index;
    ret               = mux->is_interleaved ? av_interleaved_write_frame(s, pkt) : av_write_frame(s, pkt);
    av_packet_unref(pkt);
    return ret;
}

void ff_acq_mux_set_times(AcqGroup *group, const AVStream *st, const AcqPicture *picture, AVPacket *pkt)
{
    /* A video's faulty timestamps are no reason to stop. */
    group->last_pts = FFMAX(group->last_pts, av_rescale_q(picture->pts, group->clock->time_base, st->time_base));
    pkt->pts        = group->last_pts;
    pkt->dts        = group->last_pts;
    pkt->duration   = av_rescale_q(picture->duration, group->clock->time_base, st->time_base);
    pkt->time_base  = st->time_base;
    pkt->flags      = AV_PKT_FLAG_KEY;
}

void ff_acq_mux_use_picture_dts(const AcqGroup *group, const AVStream *st, const AcqPicture *picture, AVPacket *pkt)
{
    pkt->dts = FFMIN(pkt->pts, av_rescale_q(picture->dts, group->clock->time_base, st->time_base));
}

const AcqFrameTimecode *ff_acq_linked_timecode(const AcqGroup *group)
{
    for (int i = 0; i < group->nb_streams; i++)
        if (group->streams[i]->link.timecode.fps)
            return &group->streams[i]->link.timecode;
    return NULL;
}

static int follows(const AcqGroup *group, const AcqOrder *order)
{
    return group->order == order && !group->is_direct;
}

static int is_complete(const AcqMux *mux, const AcqOrder *order, const AcqPicture *picture, int is_flush)
{
    int64_t patience = av_rescale(mux->s->max_interleave_delta, mux->pictures_are_linked ? LINKED_PATIENCE : 1, 1);
    AcqSpan span     = ff_acq_order_span(order, picture);

    if (!mux->video && (is_flush || order->nb_waiting < 2))
        return is_flush;
    if (patience > 0 && ff_acq_order_backlog(order) > patience)
        return 1;
    for (const AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings; mapping++)
        if (mapping->group && follows(mapping->group, order) && (mux->video || mapping->group->nb_streams > 1) &&
            !ff_acq_data_stream_is_ready(&mapping->data, picture, span, is_flush))
            return 0;
    return 1;
}

static int find_next(const AcqMux *mux, const AcqOrder *order, enum AcqOrderProof proof, AcqPicture *picture)
{
    if (ff_acq_order_peek(order, proof, picture))
        return 1;
    /* Links come in display order, so they settle it before the dts does. */
    return mux->pictures_are_linked && ff_acq_order_peek(order, ACQ_ORDER_AT_END, picture) &&
           ff_acq_data_stream_names(mux->groups[0]->streams[0], picture);
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    AcqSpan span = ff_acq_order_span(group->order, picture);
    int ret      = 0;

    for (int i = 0; i < group->nb_streams && ret >= 0; i++)
        ret = ff_acq_data_stream_select(group->streams[i], picture, span);
    if (ret < 0 || (ret = ff_acq_gather_sets(mux, group, picture)) < 0)
        return ret;
    return mux->target->write_frame(mux, group, picture);
}

static int write_complete_frames(AcqMux *mux, AcqOrder *order, enum AcqOrderProof proof)
{
    AcqPicture picture;
    int ret = mux->error;

    while (ret >= 0 && find_next(mux, order, proof, &picture) &&
           (proof == ACQ_ORDER_AT_END || is_complete(mux, order, &picture, proof == ACQ_ORDER_NO_GAP))) {
        ff_acq_order_take(order, &picture);
        for (int i = 0; i < mux->nb_groups && ret >= 0; i++)
            if (follows(mux->groups[i], order))
                ret = write_frame(mux, mux->groups[i], &picture);
    }
    return mux->error = FFMIN(ret, 0);
}

static void expect_links(AcqMux *mux)
{
    mux->pictures_are_linked = 1;
    for (int i = 0; i < mux->nb_groups; i++)
        mux->groups[i]->is_direct = 0;
}

/** With no video to follow, a frame is where any of the group's streams has a packet. */
static int add_frame(AcqGroup *group, const AVStream *st, const AVPacket *pkt)
{
    const AVRational time_base = group->clock->time_base;
    AcqOrder *order            = group->order;
    AVPacket times             = { .pts = pkt->pts, .dts = pkt->dts, .duration = pkt->duration };

    av_packet_rescale_ts(&times, st->time_base, time_base);
    if (group->nb_streams > 1 && times.pts != AV_NOPTS_VALUE) {
        const AVRational rate =
            ff_acq_is_rate(group->clock->avg_frame_rate) ? group->clock->avg_frame_rate : (AVRational){ 120, 1 };
        const int64_t frame  = FFMAX(av_rescale_q(1, av_inv_q(rate), time_base), 1);
        const int64_t middle = av_sat_add64(times.pts, frame / 2);

        if (order->nb_shown &&
            av_compare_ts(av_sat_sub64(middle, frame), time_base, group->last_pts, group->anc_out->time_base) < 0)
            return 0;
        for (int i = 0; i < order->nb_waiting; i++)
            if (order->waiting[i].pts <= middle && order->waiting[i].pts > av_sat_sub64(middle, frame))
                return 0;
        times.duration = frame;
    }
    return ff_acq_order_add(order, group->clock, time_base, &times, 0, NULL);
}

static int write_data(AcqMux *mux, AcqMapping *mapping, AVPacket *pkt)
{
    AcqGroup *group = mapping->group;
    int ret;

    /* Without the video, as in one output of tee, there is nothing to be linked to. */
    if (!mux->video && ff_acq_link_get(pkt)) {
        av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, ACQ_PKT_DATA_LINK);
        if (!pkt->size)
            return 0;
    }
    if (ff_acq_link_get(pkt))
        expect_links(mux);
    if (group->is_direct) {
        av_packet_rescale_ts(pkt, mapping->st->time_base, group->anc_out->time_base);
        return mux->target->write_direct(mux, group, pkt);
    }
    if ((ret = ff_acq_data_stream_add(&mapping->data, pkt)) > 0 && !mux->video)
        ret = add_frame(group, mapping->st, pkt);
    if (ret < 0)
        return mux->error = ret;
    return write_complete_frames(mux, group->order, ACQ_ORDER_BY_DTS);
}

/** Refuse now what libavformat would refuse once the picture has left the queue, and would cost another its place. */
static int queue_picture(AcqMux *mux, AVPacket *pkt)
{
    const int64_t least = av_sat_add64(mux->last_dts, !(mux->s->oformat->flags & AVFMT_TS_NONSTRICT));

    if (pkt->dts != AV_NOPTS_VALUE && !(mux->s->oformat->flags & AVFMT_NOTIMESTAMPS)) {
        if ((mux->last_dts != AV_NOPTS_VALUE && pkt->dts < least) ||
            (pkt->pts != AV_NOPTS_VALUE && pkt->pts < pkt->dts)) {
            av_log(mux->s, AV_LOG_ERROR,
                   "A picture of stream %d is refused: its dts %" PRId64 " is after its pts, or not after the last.\n",
                   mux->video->index, pkt->dts);
            return AVERROR(EINVAL);
        }
        mux->last_dts = pkt->dts;
    }
    return avpriv_packet_list_put(&mux->pictures, pkt, NULL, 0);
}

static int move_side_data(AVPacket *to, AVPacket *from)
{
    while (from->side_data_elems) {
        const AVPacketSideData *last = &from->side_data[from->side_data_elems - 1];
        int ret                      = av_packet_add_side_data(to, last->type, last->data, last->size);

        if (ret < 0)
            return ret;
        from->side_data_elems--;
    }
    return 0;
}

static int write_picture(AcqMux *mux, AVPacket *pkt)
{
    const AcqLink *link  = ff_acq_link_get(pkt);
    const int64_t serial = link ? link->serial : mux->order.nb_stored;
    const AVPacket times = { .pts = pkt->pts, .dts = pkt->dts, .duration = pkt->duration };
    const int is_picture = pkt->size; /* an empty packet only brings side data */
    int is_followed      = 0, ret;

    if (link)
        expect_links(mux);
    av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, ACQ_PKT_DATA_LINK);
    for (int i = 0; i < mux->nb_groups; i++)
        is_followed |= follows(mux->groups[i], &mux->order);
    if (!is_followed || (!is_picture && !mux->pictures.head))
        return ff_acq_mux_send(mux, mux->video_out, pkt);
    if (!is_picture)
        return move_side_data(&mux->pictures.tail->pkt, pkt);

    /* A picture that is refused has no place in the order. */
    if (mux->target->queues_pictures && (ret = ff_acq_link_add(pkt, &(AcqLink){ .serial = serial })) < 0)
        return ret;
    if ((ret = mux->target->queues_pictures ? queue_picture(mux, pkt) : ff_acq_mux_send(mux, mux->video_out, pkt)) < 0)
        return ret;
    if ((ret = ff_acq_order_add(&mux->order, mux->video, mux->video->time_base, &times, serial, NULL)) < 0)
        return mux->error = ret;
    return write_complete_frames(mux, &mux->order, ACQ_ORDER_BY_DTS);
}

int ff_acq_mux_dispatch(AcqMux *mux, AVPacket *pkt)
{
    AcqMapping *mapping;
    int ret;

    if (pkt->stream_index < 0 || pkt->stream_index >= mux->nb_mappings) {
        av_log(mux->s, AV_LOG_ERROR, "The output has no stream %d.\n", pkt->stream_index);
        return AVERROR(EINVAL);
    }
    mapping = &mux->mappings[pkt->stream_index];
    if (mapping->group)
        return mux->error ? mux->error : write_data(mux, mapping, pkt);
    if (mapping->st == mux->video && mux->nb_groups)
        return mux->error ? mux->error : write_picture(mux, pkt);

    if (mapping->codec_id && !pkt->size && ff_acq_link_get(pkt))
        return 0;
    av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, ACQ_PKT_DATA_LINK);
    if (!mapping->kept)
        return 0;
    if (mux->target->edit_kept && (ret = mux->target->edit_kept(mux, mapping->st, pkt)) < 0)
        return ret;
    return ff_acq_mux_send(mux, mapping->kept, pkt);
}

int ff_acq_mux_flush(AcqMux *mux, int is_end)
{
    int ret = 0, flushed;

    for (int i = 0; i < mux->nb_groups && ret >= 0; i++)
        ret = write_complete_frames(mux, mux->groups[i]->order, is_end ? ACQ_ORDER_AT_END : ACQ_ORDER_NO_GAP);
    flushed = mux->target->flush ? mux->target->flush(mux) : 0;
    return ret < 0 ? ret : flushed;
}
