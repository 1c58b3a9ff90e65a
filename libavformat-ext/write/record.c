/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Completes a picture's record: packets without a link are joined to it by their time, and all are read and merged.
 */

#include "../common/frame_parts.h"
#include "stage.h"

static void warn_of_loss(AcqMux *mux, AcqMapping *mapping, const char *cause)
{
    av_log_once(mux->s, AV_LOG_WARNING, AV_LOG_DEBUG, &mapping->warned_of_loss,
                "Some pictures are written without the metadata of stream %d: %s.\n", mapping->st->index, cause);
}

int ff_acq_mux_add_timed(AcqMux *mux, AcqMapping *mapping, const AVPacket *pkt, AcqSpan span)
{
    const AcqEntry *last = mapping->join.last;
    AcqPart part;
    int ret;

    if (span.start == AV_NOPTS_VALUE)
        span.start = last ? av_sat_add64(last->span.start, last->span.duration) : 0;
    if (last && last->part.pkt->pts == pkt->pts && last->span.start == span.start && !last->given_to &&
        ff_acq_codec_has_parts(mapping->codec_id) && (ret = ff_acq_append_part(last->part.pkt, pkt)) != AVERROR(ERANGE))
        return ret;
    if (pkt->size && span.start <= mapping->missed_until)
        warn_of_loss(mux, mapping, "it came later than max_interleave_delta allows");
    ret = ff_acq_part_init(&part, mapping->codec_id, pkt);
    return ret < 0 ? ret : ff_acq_join_add(&mapping->join, span, &part);
}

int ff_acq_group_has_passed(const AcqGroup *group, AcqSpan picture, int is_flush)
{
    for (int i = 0; i < group->nb_streams; i++) {
        const AcqJoin *join = &group->streams[i]->join;

        if (!group->streams[i]->fills_records && !ff_acq_join_has_passed(join, picture) &&
            !(is_flush && ff_acq_join_find(join, picture)))
            return 0;
    }
    return 1;
}

static int collect_timed(AcqMux *mux, AcqMapping *mapping, const AcqPicture *picture, AcqFrame *frame)
{
    const AcqOrder *order = &mapping->group->order;
    const AcqSpan span    = ff_acq_order_span(order, picture);
    const int64_t decoded = av_rescale_q(picture->dts, order->time_base, AV_TIME_BASE_Q);
    const int nb_parts    = frame->nb_parts;
    int ret;

    if (!ff_acq_join_has_passed(&mapping->join, span))
        mapping->missed_until = span.start;
    ff_acq_join_forget(&mapping->join, av_sat_sub64(FFMIN(span.start, decoded), span.duration));
    ret = ff_acq_join_collect(&mapping->join, 0, span, frame);
    if (frame->nb_parts == nb_parts && mapping->join.has_overflowed)
        warn_of_loss(mux, mapping, "it came too long before them");
    return ret;
}

/** Two flows of a capture are two cameras more often than not, unlike the streams that a user brings together. */
static void warn_of_joined_flows(AcqMux *mux, const AcqFrame *frame)
{
    int first = -1;

    for (int i = 0; i < frame->nb_parts; i++) {
        const AcqPart *part = &frame->parts[i];

        if (part->codec_id != AV_CODEC_ID_RFC8331 || !part->sets.size || part->pkt->stream_index == first)
            continue;
        if (first >= 0)
            av_log_once(mux->s, AV_LOG_WARNING, AV_LOG_TRACE, &mux->warned_of_flows,
                        "Flows %d and %d both have RDD 18, and the later one's values win. -map takes one alone.\n",
                        first, part->pkt->stream_index);
        first = part->pkt->stream_index;
    }
}

int ff_acq_mux_write_record(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    AcqPending *pending = picture->opaque;
    AcqFrame *frame     = &pending->frame;
    const AcqSpan span  = ff_acq_order_span(&group->order, picture);
    int ret             = 0;

    frame->number           = picture->number;
    frame->time             = span.start;
    frame->duration         = span.duration;
    frame->timecode         = pending->link.timecode;
    frame->clip_differences = pending->link.clip_differences;
    for (int i = 0; i < group->nb_streams && ret >= 0; i++)
        if (!group->streams[i]->fills_records)
            ret = collect_timed(mux, group->streams[i], picture, frame);

    for (int i = 0; i < frame->nb_parts && ret >= 0; i++) {
        AcqPart *part = &frame->parts[i];

        /* An earlier picture has had the packet, and any warning about it. */
        if (part->pkt->flags & ACQ_PKT_FLAG_REPEATED)
            part->pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
        if (!(part->pkt->flags & ACQ_PKT_FLAG_EVENTS_ONLY))
            ret = ff_acq_part_read(part, &mux->mappings[part->pkt->stream_index].parser, frame->number);
    }
    if (ret < 0 || (ret = ff_acq_frame_merge(frame, mux->s, &mux->warned_of_merge)) < 0)
        return ret;
    warn_of_joined_flows(mux, frame);
    return mux->sink->write_frame(mux, group, picture, frame);
}
