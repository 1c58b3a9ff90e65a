/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * In front of the muxer: writes each picture's metadata, in display order.
 */

#include "follow.h"

int acq_filter_packet(AVBSFContext *bsf, AVPacket *pkt, AcqPackets *out)
{
    const int stream_index = pkt->stream_index;
    AVPacket *filtered;
    int ret = 0;

    if (!bsf) {
        if (!(filtered = ff_acq_packets_grow(out)))
            return AVERROR(ENOMEM);
        av_packet_move_ref(filtered, pkt);
        return 0;
    }
    av_packet_rescale_ts(pkt, pkt->time_base, bsf->time_base_in);
    for (ret = av_bsf_send_packet(bsf, pkt); ret >= 0;) {
        if (!(filtered = ff_acq_packets_grow(out)))
            return AVERROR(ENOMEM);
        if ((ret = av_bsf_receive_packet(bsf, filtered)) < 0) {
            out->count--;
        } else {
            filtered->stream_index = stream_index;
            filtered->time_base    = bsf->time_base_out;
        }
    }
    av_packet_unref(pkt);
    if (ret == AVERROR(EAGAIN))
        return 0;
    av_log(bsf, AV_LOG_ERROR, "Error applying bitstream filters to a packet: %s\n", av_err2str(ret));
    return ret;
}

/** Leave in follow->packets all that the input has for a picture, of whichever stream. */
static int collect_bundled(AcqFollow *follow, const AcqPicture *picture, const AcqInputPicture *next)
{
    AcqInputPicture *input = acq_input_picture(picture->opaque);
    int flags, ret = 0;

    if (!input || !input->is_bundled) {
        av_log_once(follow->mux, AV_LOG_WARNING, AV_LOG_TRACE, &follow->warned_of_invented,
                    "Picture %" PRId64
                    " is the first that is written without metadata, because it has none of its own: "
                    "a filter made it or dropped its properties, or its file has no metadata mapped.\n",
                    picture->number);
        return 0;
    }
    flags = atomic_fetch_or(&input->written_by, follow->bit) & follow->bit ? ACQ_PKT_FLAG_REPEATED : 0;
    for (int i = 0; i < input->packets.count && ret >= 0; i++)
        ret = ff_acq_packets_add(&follow->packets, input->packets.list[i], flags);
    acq_check_gyro(follow, input);
    if (ret < 0 || !follow->history.pictures)
        return ret;
    return acq_collect_dropped(follow, input, next, ff_acq_order_span(&follow->order, picture), &follow->packets);
}

static int filter_bundled(AcqFollow *follow, const AcqFollower *follower, const AcqPicture *picture)
{
    const AcqInputPicture *input = acq_input_picture(picture->opaque);
    const InputStream *ist       = follower->ost->ist;
    int ret                      = 0;

    for (int i = 0; input && input->ist->file == ist->file && i < follow->packets.count && ret >= 0; i++) {
        AVPacket *pkt;

        if (follow->packets.list[i]->stream_index != ist->index)
            continue;
        /* The same stream may be mapped twice. */
        if (!(pkt = av_packet_clone(follow->packets.list[i])))
            return AVERROR(ENOMEM);
        pkt->time_base = follow->order.time_base;
        pkt->pts = pkt->dts = picture->pts;
        pkt->duration       = picture->duration;
        ret                 = acq_filter_packet(ms_from_ost(follower->ost)->bsf_ctx, pkt, &follow->filtered);
        av_packet_free(&pkt);
    }
    return ret;
}

/** Write follow->filtered. The muxer stage needs no timestamps, but AVI stores the stream as it is. */
static int write_packets(AcqFollow *follow, OutputStream *ost, const AcqPicture *picture, AcqLink link)
{
    AcqPackets *packets = &follow->filtered;
    int ret             = packets->count || ff_acq_packets_grow(packets) ? 0 : AVERROR(ENOMEM);

    for (int i = 0; i < packets->count && ret >= 0; i++) {
        AVPacket *pkt = packets->list[i];

        if (!follow->muxer_takes_links && (i || !pkt->size))
            break;
        link.is_last      = i == packets->count - 1;
        pkt->stream_index = ost->index;
        pkt->time_base    = ost->st->time_base;
        pkt->pts = pkt->dts = av_rescale_q(picture->pts, follow->order.time_base, pkt->time_base);
        pkt->duration       = av_rescale_q(picture->duration, follow->order.time_base, pkt->time_base);
        ms_from_ost(ost)->data_size_mux += pkt->size;
        atomic_fetch_add(&ost->packets_written, !!pkt->size);
        if ((ret = ff_acq_link_add(pkt, &link)) >= 0 && (ret = av_interleaved_write_frame(follow->mux->fc, pkt)) < 0)
            av_log(ost, AV_LOG_ERROR, "Error submitting a packet to the muxer: %s\n", av_err2str(ret));
    }
    return ret;
}

static int write_metadata(AcqFollow *follow, const AcqPicture *picture, const AcqInputPicture *next)
{
    AcqLink link = { .serial = picture->serial };
    int ret;

    if (picture->opaque)
        link.clip_differences = acq_input_picture(picture->opaque)->clip_differences;
    acq_link_timecode(follow, picture, &link);
    ret = acq_write_delayed(follow, &link.timecode);
    if (ret >= 0 && follow->has_bundled_followers)
        ret = collect_bundled(follow, picture, next);
    for (AcqFollower *follower = follow->followers; follower < follow->followers + follow->nb_followers && ret >= 0;
         follower++) {
        ret = follower->is_separate ? acq_separate_collect(follow, follower, picture, &follow->filtered)
                                    : filter_bundled(follow, follower, picture);
        if (ret >= 0)
            ret = write_packets(follow, follower->ost, picture, link);
        ff_acq_packets_clear(&follow->filtered);
    }
    ff_acq_packets_clear(&follow->packets);
    return ret;
}

static int is_known(const AcqFollow *follow, const AcqPicture *picture)
{
    const int64_t patience = follow->mux->fc->max_interleave_delta;
    const AcqOrder *order  = &follow->order;

    if (patience > 0 && ff_acq_order_backlog(order) > patience)
        return 1;
    /* What becomes of dropped pictures' events depends on the picture after this one. */
    if (follow->history.pictures && follow->video->enc && !follow->video_has_ended &&
        (order->nb_waiting < 2 || order->waiting[1].pts > order->last_dts))
        return 0;
    for (int i = 0; i < follow->nb_followers; i++)
        if (follow->followers[i].is_separate && !acq_separate_is_ready(follow, &follow->followers[i], picture))
            return 0;
    return 1;
}

int acq_write_known(AcqFollow *follow)
{
    AcqOrder *order = &follow->order;
    AcqPicture picture;
    int ret = 0;

    while (ret >= 0 &&
           ff_acq_order_peek(order, follow->video_has_ended ? ACQ_ORDER_AT_END : ACQ_ORDER_BY_DTS, &picture) &&
           (ret = acq_separate_count(follow, &picture)) >= 0 && is_known(follow, &picture)) {
        ff_acq_order_take(order, &picture);
        ret = write_metadata(follow, &picture, order->nb_waiting ? acq_input_picture(order->waiting[0].opaque) : NULL);
        av_buffer_unref(&follow->previous);
        follow->previous = picture.opaque;
    }
    return ret;
}

static int note_picture(AcqFollow *follow, AVPacket *pkt)
{
    const FrameData *fd = pkt->opaque_ref ? (const FrameData *)pkt->opaque_ref->data : NULL;
    const AcqLink link  = { .serial = follow->order.nb_stored };
    AVBufferRef *input  = NULL;
    int ret;

    if ((ret = av_buffer_replace(&input, fd ? fd->acq_picture : NULL)) < 0 ||
        (ret = ff_acq_order_add(&follow->order, follow->video->st, pkt->time_base, pkt, link.serial, input)) < 0) {
        av_buffer_unref(&input);
        return ret;
    }
    return ff_acq_link_add(pkt, &link);
}

int acq_follow_write(Muxer *mux, OutputStream *ost, AVPacket *pkt, int (*write)(Muxer *, OutputStream *, AVPacket *))
{
    AcqFollow *follow = mux->acq_follow;
    int is_picture    = follow && ost == follow->video && pkt->size;
    int ret           = is_picture ? note_picture(follow, pkt) : 0;

    if (!follow)
        return write(mux, ost, pkt);
    follow->write = write;
    if (ret >= 0 && !(ret = acq_delay_packet(follow, ost, pkt)))
        ret = write(mux, ost, pkt);
    av_packet_unref(pkt);
    return ret < 0 || !is_picture ? FFMIN(ret, 0) : acq_write_known(follow);
}

int acq_follow_receive(Muxer *mux, OutputStream *ost, AVPacket *pkt)
{
    AcqFollow *follow     = mux->acq_follow;
    AcqFollower *follower = follow->followers;
    int ret               = 0;

    while (follower->ost != ost)
        follower++;
    if (!follower->is_separate)
        return AVERROR_EOF;

    follower->has_ended = !pkt;
    if (pkt && pkt->size)
        ret = acq_filter_packet(ms_from_ost(ost)->bsf_ctx, pkt, &follow->filtered);
    for (int i = 0; i < follow->filtered.count && ret >= 0; i++)
        ret = acq_separate_add(follower, follow->filtered.list[i]);
    /* An empty packet says that the frames up to here have nothing. */
    if (ret >= 0 && pkt && pkt->time_base.num && !follow->filtered.count && !pkt->size && pkt->pts != AV_NOPTS_VALUE)
        ret = acq_separate_add(follower, pkt);
    ff_acq_packets_clear(&follow->filtered);
    if (ret < 0 || (ret = acq_write_known(follow)) < 0)
        return ret;
    return !pkt || (follow->video_has_ended && !follow->order.nb_waiting) ? AVERROR_EOF : 0;
}

int acq_follow_end(Muxer *mux, const OutputStream *ost)
{
    AcqFollow *follow = mux->acq_follow;

    /* In a sync queue, the last pictures wait for the other streams. */
    if (!follow || (ost && (ost != follow->video || mux->sq_mux)))
        return 0;
    follow->video_has_ended = 1;
    return acq_write_known(follow);
}

int acq_follow_finish(Muxer *mux)
{
    AcqFollow *follow = mux->acq_follow;
    int ret;

    if (!follow)
        return 0;
    for (int i = 0; i < follow->nb_followers; i++)
        follow->followers[i].has_ended = 1;
    ret = acq_follow_end(mux, NULL);
    return ret < 0 ? ret : acq_write_delayed(follow, NULL);
}
