/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Takes each packet where its mapping says, and has each picture's record written once it is complete.
 */

#include "libavutil/mem.h"

#include "../common/frame_parts.h"
#include "stage.h"

static void free_pending(AcqPending *pending)
{
    ff_acq_frame_uninit(&pending->frame);
    av_free(pending);
}

/** Note a picture or, where there is no video, a data packet that stands for one. */
static int add_picture(AcqGroup *group, const AVStream *st, const AVPacket *pkt, const AcqLink *link)
{
    AcqPending *pending = av_mallocz(sizeof(*pending));
    AVPacket times      = { .pts = pkt->pts, .dts = pkt->dts, .duration = pkt->duration };
    int ret;

    if (!pending)
        return AVERROR(ENOMEM);
    pending->link = *link;
    if (st != group->clock)
        av_packet_rescale_ts(&times, st->time_base, group->clock->time_base);
    if ((ret = ff_acq_order_add(&group->order, group->clock, group->clock->time_base, &times, pending)) < 0)
        av_free(pending);
    return ret;
}

static AcqPending *find_pending(const AcqGroup *group, int64_t serial)
{
    for (int i = group->order.nb_waiting - 1; i >= 0; i--) {
        AcqPending *pending = group->order.waiting[i].opaque;

        if (pending->link.serial == serial)
            return pending;
    }
    return NULL;
}

void ff_acq_group_forget_pictures(AcqGroup *group)
{
    for (int i = 0; i < group->order.nb_waiting; i++)
        free_pending(group->order.waiting[i].opaque);
    ff_acq_order_uninit(&group->order);
}

static int find_next(const AcqGroup *group, enum AcqOrderProof proof, AcqPicture *picture)
{
    if (ff_acq_order_peek(&group->order, proof, picture))
        return 1;
    /* A link tells the order before the dts does, which matters to a muxer that cannot write in its trailer. */
    return ff_acq_order_peek(&group->order, ACQ_ORDER_AT_END, picture) &&
           ((const AcqPending *)picture->opaque)->link.number == group->last_link + 1;
}

static int is_complete(const AcqMux *mux, const AcqGroup *group, const AcqPicture *picture, int is_flush)
{
    const AcqPending *pending = picture->opaque;
    const int64_t max_wait    = mux->s->max_interleave_delta;
    int nb_awaited            = -pending->nb_whole;

    for (int i = 0; i < group->nb_streams; i++)
        nb_awaited += group->streams[i]->fills_records;
    if ((nb_awaited <= 0 || (is_flush && !group->is_linked)) &&
        ff_acq_group_has_passed(group, ff_acq_order_span(&group->order, picture), is_flush))
        return 1;
    return max_wait > 0 && ff_acq_order_backlog(&group->order) > max_wait;
}

static int write_complete(AcqMux *mux, AcqGroup *group, enum AcqOrderProof proof)
{
    const int is_end = proof == ACQ_ORDER_AT_END;
    AcqPicture picture;
    int ret = mux->error;

    while (ret >= 0 && find_next(group, proof, &picture)) {
        const int is_stored = !mux->sink->will_store || mux->sink->will_store(group, &picture);

        if (!is_end && (!is_stored || !is_complete(mux, group, &picture, proof == ACQ_ORDER_NO_GAP)))
            break;
        ff_acq_order_take(&group->order, &picture);
        group->last_link = ((const AcqPending *)picture.opaque)->link.number;
        if (is_stored)
            ret = ff_acq_mux_write_record(mux, group, &picture);
        else
            group->order.nb_shown--;
        free_pending(picture.opaque);
    }
    return mux->error = FFMIN(ret, 0);
}

static int add_linked(AcqMapping *mapping, const AVPacket *pkt, const AcqLink *link)
{
    AcqGroup *group = mapping->group;
    AcqPending *pending;
    int ret;

    group->is_linked = mapping->fills_records = 1;
    if (!group->video && !find_pending(group, link->serial) && (ret = add_picture(group, mapping->st, pkt, link)) < 0)
        return ret;
    /* One output of tee may have the stream without its video. */
    if (!(pending = find_pending(group, link->serial)))
        return 0;
    pending->nb_whole += link->is_last;
    return pkt->size ? ff_acq_frame_add_packet(&pending->frame, mapping->codec_id, pkt) : 0;
}

/** A stream that is written by itself keeps its own times. A frame ends where the next one starts. */
static int add_own_frame(AcqMapping *mapping, const AVPacket *pkt)
{
    AcqGroup *group  = mapping->group;
    AcqPending *last = find_pending(group, group->order.nb_stored - 1);
    int ret          = AVERROR(ERANGE);

    mapping->fills_records          = 1;
    group->order.keeps_coding_order = pkt->pts != AV_NOPTS_VALUE && !group->order.lacks_pts;
    if (last && last->frame.nb_parts && pkt->pts != AV_NOPTS_VALUE && last->frame.parts->pkt->pts == pkt->pts &&
        ff_acq_codec_has_parts(mapping->codec_id))
        ret = ff_acq_append_part(last->frame.parts->pkt, pkt);
    if (ret != AVERROR(ERANGE))
        return ret;
    if (last)
        last->nb_whole = 1;
    if ((ret = add_picture(group, mapping->st, pkt, &(AcqLink){ .serial = group->order.nb_stored, .number = -1 })) < 0)
        return ret;
    last           = find_pending(group, group->order.nb_stored - 1);
    last->nb_whole = !!(pkt->flags & ACQ_PKT_FLAG_WHOLE_FRAME);
    return ff_acq_frame_add_packet(&last->frame, mapping->codec_id, pkt);
}

static AcqSpan packet_span(const AVStream *st, const AVPacket *pkt)
{
    AcqSpan span = {
        .start    = av_rescale_q_rnd(pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts, st->time_base, AV_TIME_BASE_Q,
                                  AV_ROUND_NEAR_INF | AV_ROUND_PASS_MINMAX),
        .duration = av_rescale_q(FFMAX(pkt->duration, 0), st->time_base, AV_TIME_BASE_Q),
    };

    if (span.duration <= 0 && ff_acq_is_rate(st->avg_frame_rate))
        span.duration = av_rescale_q(1, av_inv_q(st->avg_frame_rate), AV_TIME_BASE_Q);
    return span;
}

static int write_data(AcqMux *mux, AcqMapping *mapping, const AVPacket *pkt)
{
    const AcqLink *link = ff_acq_link_get(pkt);
    AcqGroup *group     = mapping->group;
    int ret;

    if (link)
        ret = add_linked(mapping, pkt, link);
    else if (group->video)
        ret = ff_acq_mux_add_timed(mux, mapping, pkt, packet_span(mapping->st, pkt));
    else if (group->nb_streams > 1 || mux->flags & ACQ_SINK_COUNTS)
        ret = ff_acq_grid_add(mux, mapping, pkt);
    else
        ret = add_own_frame(mapping, pkt);
    return ret < 0 ? mux->error = ret : write_complete(mux, group, ACQ_ORDER_BY_DTS);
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
                   pkt->stream_index, pkt->dts);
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

static int write_picture(AcqMux *mux, const AcqMapping *video, AVPacket *pkt)
{
    const int is_linked  = !!ff_acq_link_get(pkt);
    const AcqLink link   = is_linked ? *ff_acq_link_get(pkt) : (AcqLink){ .serial = mux->nb_pictures++, .number = -1 };
    const AVPacket times = { .pts = pkt->pts, .dts = pkt->dts, .duration = pkt->duration };
    int ret              = 0;

    /* An empty packet only brings side data. */
    if (!pkt->size && mux->pictures.head)
        return move_side_data(&mux->pictures.tail->pkt, pkt);
    if (!pkt->size)
        return video->kept ? ff_acq_mux_send(mux, video->kept, pkt) : 0;

    if (!is_linked && mux->flags & ACQ_SINK_WRAPS)
        ret = ff_acq_link_add(pkt, &link);
    if (ret >= 0 && video->kept)
        ret = mux->sink->queues_pictures ? queue_picture(mux, pkt) : ff_acq_mux_send(mux, video->kept, pkt);
    /* A picture that is refused has no place in the order. */
    if (ret < 0)
        return ret;
    for (int i = 0; i < mux->nb_groups && ret >= 0; i++) {
        AcqGroup *group = mux->groups[i];

        if (group->video != video)
            continue;
        group->is_linked = is_linked;
        if ((ret = add_picture(group, video->st, &times, &link)) >= 0)
            ret = write_complete(mux, group, ACQ_ORDER_BY_DTS);
    }
    return mux->error = ret;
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
    if (ff_acq_mux_find_group(mux, mapping))
        return mux->error ? mux->error : write_picture(mux, mapping, pkt);
    /* The inner muxer makes this track anew. After a cut its one packet is early, and would move the segments. */
    if (mux->flags & ACQ_SINK_WRAPS && mux->nb_groups && ff_acq_is_timecode_track(mapping->st))
        return 0;
    if (mux->sink->edit_kept && (ret = mux->sink->edit_kept(mux, mapping->st, pkt)) < 0)
        return ret;
    return mapping->kept ? ff_acq_mux_send(mux, mapping->kept, pkt) : 0;
}

int ff_acq_mux_flush(AcqMux *mux, int is_end)
{
    int ret = 0, flushed;

    for (int i = 0; i < mux->nb_groups && ret >= 0; i++)
        if ((ret = write_complete(mux, mux->groups[i], is_end ? ACQ_ORDER_AT_END : ACQ_ORDER_NO_GAP)) >= 0 && is_end)
            ret = ff_acq_grid_write(mux, mux->groups[i], 1);
    flushed = mux->sink->flush ? mux->sink->flush(mux) : 0;
    return ret < 0 ? ret : flushed;
}
