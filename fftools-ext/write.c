/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * In front of the muxer: gives each picture its link, and writes its metadata after it.
 *
 * Both depend on the display order, so packets are held, in the order in which they come, until the first picture
 * among them has had its turn. Before the header they are also held until a picture has a time code.
 */

#include "acq/rdd18.h"
#include "libavutil/mem.h"

#include "outputs.h"

/* A slate or a leader that is longer does not get its time code counted back. */
#define MAX_WAIT (120LL * AV_TIME_BASE)
/* DV in a container that states no time code may have none in its frames either. */
#define MAX_BLIND_WAIT AV_TIME_BASE
#define MAX_HELD_BYTES (512 << 20)

typedef struct AcqHeld {
    struct AcqHeld *next;
    OutputStream *ost;
    AVPacket *pkt; ///< for the video that leads, only the times

    /* A picture */
    AcqVideo *video;
    AVBufferRef *record;
    int has_had_turn;
    AcqLink link;
    int64_t time;
    AcqPackets data; ///< each one's opaque is its OutputStream
} AcqHeld;

static void free_first(AcqOutput *output)
{
    AcqHeld *held = output->first;

    output->first = held->next;
    av_packet_free(&held->pkt);
    av_buffer_unref(&held->record);
    ff_acq_packets_uninit(&held->data);
    av_free(held);
}

void acq_free_held(AcqOutput *output)
{
    while (output->first)
        free_first(output);
    ff_acq_packets_uninit(&output->packets);
}

/* A picture's turn */

static int has_gyro_samples(const AcqFrame *frame)
{
    AcqRdd18Value value;

    for (int i = 0; i < frame->nb_parts; i++)
        if (acq_rdd18_get(frame->parts[i].sets.data, frame->parts[i].sets.size, "gyro_dps", &value) >= 0)
            return 1;
    return 0;
}

/** @return whether a picture has metadata, and none of it is in a stream that goes with the video */
static int is_unmapped(const AcqVideo *video, const AcqFrame *frame)
{
    for (int i = 0; i < frame->nb_parts; i++)
        for (int j = 0; j < video->nb_followers; j++)
            if (frame->parts[i].pkt->opaque == video->followers[j]->ist->st)
                return 0;
    return frame->nb_parts;
}

static int check_picture(AcqOutput *output, AcqVideo *video, const AcqFrame *frame, int64_t number)
{
    const AcqFrame *before = ff_acq_frame(video->previous);

    if (!video->nb_followers || !video->ost || output->is_automatic)
        return 0;
    if (!frame || (frame->opaque != video->input && is_unmapped(video, frame)))
        av_log_once(output->mux, AV_LOG_WARNING, AV_LOG_TRACE, &video->warned_of_no_record,
                    "Picture %" PRId64
                    " is the first that is written without metadata, because it has none of its own: "
                    "a filter made it or dropped its properties, or its file has no metadata mapped.\n",
                    number);
    if (frame && frame->is_outside && !video->ost->enc) {
        av_log(output->mux, AV_LOG_ERROR,
               "A copy keeps pictures from before an inpoint or after an outpoint, whose times are those of another "
               "clip's, so metadata cannot be kept in step. Put the inpoint on a key frame, or encode the video.\n");
        return AVERROR(EINVAL);
    }
    /* -stream_loop goes back to the start, which is a join. */
    if (frame && before && !video->warned_of_gyro && before->opaque == frame->opaque &&
        !acq_is_successor(before, frame) && (frame->number || before->time < AV_TIME_BASE) && has_gyro_samples(frame))
        av_log_once(output->mux, AV_LOG_WARNING, AV_LOG_TRACE, &video->warned_of_gyro,
                    "Pictures are dropped, repeated or reordered, and their gyro samples with them. The samples no "
                    "longer form one series, so stabilise from the original.\n");
    return 0;
}

/** Leave in output->packets all that goes with a picture, of whichever stream. */
static int collect(AcqOutput *output, AcqVideo *video, AcqFrame *frame, AcqSpan span)
{
    const AcqOrder *order  = &video->order;
    const AcqPicture *next = order->nb_waiting ? order->waiting : NULL;
    AcqHistory *history    = video->history.records ? &video->history : NULL;
    const int64_t shown    = next ? av_sat_sub64(ff_acq_order_span(order, next).start, span.start) : span.duration;
    int ret = history && !video->previous ? acq_history_before(history, frame, shown, video->bit, &output->packets) : 0;

    if (ret < 0 || (ret = acq_collect_parts(frame, video->bit, 0, &output->packets)) < 0 || !history)
        return ret;
    video->shown = av_sat_add64(shown, frame == ff_acq_frame(video->previous) ? video->shown : 0);
    return acq_history_after(history, frame, next ? ff_acq_frame(((AcqHeld *)next->opaque)->record) : NULL,
                             video->shown, video->bit, &output->packets);
}

static void set_times(AVPacket *pkt, const AcqHeld *held)
{
    pkt->time_base = held->pkt->time_base;
    pkt->pts = pkt->dts = held->video->order.last.pts;
    pkt->duration       = held->video->order.last.duration;
}

/** @param keeps_timecode whether samples of the picture's own file have the output's time code */
static int filter_for(AcqOutput *output, AcqHeld *held, OutputStream *ost, int keeps_timecode)
{
    const AcqFrame *frame = ff_acq_frame(held->record);
    const int count       = held->data.count;
    int ret               = 0;

    for (int i = 0; i < output->packets.count && ret >= 0; i++) {
        AVPacket *pkt;

        if (output->packets.list[i]->opaque != ost->ist->st)
            continue;
        /* The same stream may be mapped twice. */
        if (!(pkt = av_packet_clone(output->packets.list[i])))
            return AVERROR(ENOMEM);
        if (!keeps_timecode || ((const AcqInputStream *)frame->opaque)->ist->file != ost->ist->file)
            pkt->flags |= ACQ_PKT_FLAG_NEW_TIMECODE;
        set_times(pkt, held);
        ret = acq_filter_packet(ms_from_ost(ost)->bsf_ctx, pkt, &held->data);
        av_packet_free(&pkt);
    }
    if (ret >= 0 && held->data.count == count && !ff_acq_packets_grow(&held->data))
        return AVERROR(ENOMEM);
    for (int i = count; i < held->data.count; i++) {
        held->data.list[i]->opaque = ost;
        set_times(held->data.list[i], held);
    }
    return ret;
}

static int take_turn(AcqOutput *output, AcqVideo *video, const AcqPicture *picture)
{
    const AcqSpan span = ff_acq_order_span(&video->order, picture);
    AcqHeld *held      = picture->opaque;
    AcqFrame *frame    = ff_acq_frame(held->record);
    int keeps_timecode, ret;

    ff_acq_order_take(&video->order, picture);
    held->has_had_turn          = 1;
    held->time                  = span.start;
    held->link.number           = video->order.lacks_pts ? -1 : picture->number;
    held->link.clip_differences = frame ? frame->clip_differences : 0;
    keeps_timecode              = acq_link_timecode(video, frame, span, &held->link);

    if ((ret = check_picture(output, video, frame, picture->number)) >= 0 && frame && video->nb_followers)
        ret = collect(output, video, frame, span);
    for (int i = 0; i < video->nb_followers && ret >= 0; i++)
        ret = filter_for(output, held, video->followers[i], keeps_timecode);
    ff_acq_packets_clear(&output->packets);
    return ret < 0 ? ret : av_buffer_replace(&video->previous, held->record);
}

static int take_turns(AcqOutput *output, AcqVideo *video)
{
    const AcqOrder *order = &video->order;
    const int must_go_on  = video->has_ended || output->held_bytes > MAX_HELD_BYTES;
    AcqPicture picture;
    int ret = 0;

    /* What becomes of dropped pictures' events depends on the picture after this one. */
    while (
        ret >= 0 && ff_acq_order_peek(order, must_go_on ? ACQ_ORDER_AT_END : ACQ_ORDER_BY_DTS, &picture) &&
        (must_go_on || !video->history.records || (order->nb_waiting > 1 && order->waiting[1].pts <= order->last_dts)))
        ret = take_turn(output, video, &picture);
    return ret;
}

/* Writing */

static int write_data(AcqOutput *output, AcqHeld *held, int index, AcqWriteFunc *write)
{
    AVPacket *pkt     = held->data.list[index];
    OutputStream *ost = pkt->opaque;
    int ret;

    pkt->opaque        = NULL;
    held->link.is_last = index + 1 == held->data.count || held->data.list[index + 1]->opaque != ost;
    if ((ret = ff_acq_link_add(pkt, &held->link)) < 0 || !held->ost)
        return ret < 0 ? ret : write(output->mux, ost, pkt);
    /* Its picture has been written, so -fs must not stop it. */
    av_packet_rescale_ts(pkt, pkt->time_base, ost->st->time_base);
    pkt->stream_index = ost->index;
    ms_from_ost(ost)->data_size_mux += pkt->size;
    atomic_fetch_add(&ost->packets_written, !!pkt->size);
    if ((ret = av_interleaved_write_frame(output->mux->fc, pkt)) < 0)
        av_log(ost, AV_LOG_ERROR, "Error submitting a packet to the muxer: %s\n", av_err2str(ret));
    return ret;
}

static int write_first(AcqOutput *output, AcqWriteFunc *write)
{
    AcqHeld *held = output->first;
    int ret       = 0;

    output->held_bytes -= held->pkt->size + sizeof(*held);
    if (held->video && !held->link.timecode.fps)
        held->link.timecode = acq_timecode_at(&held->video->timecode, held->time);
    if (held->video && held->ost && output->flags & ACQ_SINK_RECORDS)
        ret = ff_acq_link_add(held->pkt, &held->link);
    if (ret >= 0 && held->ost)
        ret = write(output->mux, held->ost, held->pkt);
    for (int i = 0; i < held->data.count && ret >= 0; i++)
        ret = write_data(output, held, i, write);
    free_first(output);
    return ret;
}

/** @return the picture of a video that is displayed first, once it has had its turn; or NULL */
static const AcqHeld *first_picture(const AcqOutput *output, const AcqVideo *video)
{
    const AcqHeld *first = NULL;

    for (const AcqHeld *held = output->first; held; held = held->next)
        if (held->video == video && held->has_had_turn && (!first || held->time < first->time))
            first = held;
    return first;
}

static int write_header(AcqOutput *output)
{
    int ret = 0;

    for (int i = 0; i < output->nb_videos && output->held_bytes <= MAX_HELD_BYTES; i++) {
        const AcqVideo *video = output->videos[i];

        if (video->timecode.source && !video->timecode.count.fps && !video->has_ended &&
            (!video->order.nb_shown ||
             av_rescale(ff_acq_order_span(&video->order, &video->order.last).duration, video->order.nb_shown, 1) <
                 (video->timecode.source->count.fps ? MAX_WAIT : MAX_BLIND_WAIT)))
            return 0;
    }
    for (int i = 0; i < output->nb_videos && ret >= 0; i++) {
        const AcqHeld *first = first_picture(output, output->videos[i]);

        ret =
            acq_tag_video(output, output->videos[i],
                          first ? acq_timecode_at(&output->videos[i]->timecode, first->time) : (AcqFrameTimecode){ 0 });
        if (ret >= 0 && first && !i)
            ret = acq_tag_date(output, ff_acq_frame(first->record));
    }
    output->header_waits      = 0;
    output->header_has_waited = 1;
    return ret < 0 ? ret : mux_check_init(output->mux);
}

int acq_before_header(Muxer *mux)
{
    AcqOutput *output = acq_output(&mux->of);
    const int ret     = output->header_has_waited ? 0 : acq_tag_output(output);

    output->header_waits = ret > 0;
    return ret;
}

static int write_held(AcqOutput *output, AcqWriteFunc *write)
{
    int ret = 0;

    for (int i = 0; i < output->nb_videos && ret >= 0; i++)
        ret = take_turns(output, output->videos[i]);
    if (ret >= 0 && output->header_waits)
        ret = write_header(output);
    while (ret >= 0 && !output->header_waits && output->first && (!output->first->video || output->first->has_had_turn))
        ret = write_first(output, write);
    return ret;
}

static int hold(AcqOutput *output, OutputStream *ost, AcqVideo *video, AVPacket *pkt, AVBufferRef *record)
{
    AcqHeld *held = av_mallocz(sizeof(*held));
    int ret;

    if (!held || !(held->pkt = av_packet_alloc())) {
        av_free(held);
        av_packet_unref(pkt);
        return AVERROR(ENOMEM);
    }
    av_packet_move_ref(held->pkt, pkt);
    *(output->first ? &output->last->next : &output->first) = held;
    output->last                                            = held;
    output->held_bytes += held->pkt->size + sizeof(*held);
    held->ost = ost;
    if (!video)
        return 0;
    held->link.serial = output->nb_pictures++;
    if ((ret = av_buffer_replace(&held->record, record)) < 0 ||
        (ret = ff_acq_order_add(&video->order, (ost ? ost : video->followers[0])->st, held->pkt->time_base, held->pkt,
                                held)) < 0)
        return ret;
    held->video = video;
    return 0;
}

int acq_write_led(AcqOutput *output, AcqVideo *video, const AVPacket *pkt, AVBufferRef *record, AcqWriteFunc *write)
{
    AVPacket times = *pkt;
    int ret        = hold(output, NULL, video, &times, record);

    return ret < 0 ? ret : write_held(output, write);
}

int acq_write(Muxer *mux, OutputStream *ost, AVPacket *pkt, AcqWriteFunc *write)
{
    AcqOutput *output   = acq_output(&mux->of);
    AcqVideo *video     = acq_video(ost);
    const FrameData *fd = pkt && pkt->opaque_ref ? (const FrameData *)pkt->opaque_ref->data : NULL;
    int ret             = 0;

    if (!video && !output->first && !output->header_waits)
        return pkt ? write(mux, ost, pkt) : 0;
    if (pkt)
        ret = hold(output, ost, pkt->size ? video : NULL, pkt, fd ? fd->acq_record : NULL);
    else if (video)
        video->has_ended = 1;
    return ret < 0 ? ret : write_held(output, write);
}

int acq_finish(Muxer *mux, AcqWriteFunc *write)
{
    AcqOutput *output = acq_output(&mux->of);
    int ret;

    for (int i = 0; i < output->nb_videos; i++)
        output->videos[i]->has_ended = 1;
    ret = write_held(output, write);
    return ret == AVERROR_EOF ? 0 : ret;
}
