/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Applies -ss, -t and -frames to an output that has no video to do it.
 *
 * The pictures of the video that leads are cut as the trim filter would cut them, so that a table has a row for each
 * picture that a transcode with the same options has. Data without any video is cut likewise, by its own packets.
 */

#include "outputs.h"

enum Verdict {
    BEFORE,
    WITHIN,
    AFTER
};

/** @param start AV_NOPTS_VALUE for none */
static enum Verdict trim(AcqTrim *trim, int64_t pts, AVRational time_base, int64_t start, int64_t duration)
{
    if (start != AV_NOPTS_VALUE && pts < av_rescale_q(start, AV_TIME_BASE_Q, time_base))
        return BEFORE;
    if (trim->first == AV_NOPTS_VALUE)
        trim->first = pts;
    return duration != INT64_MAX && av_sat_sub64(pts, trim->first) >= av_rescale_q(duration, AV_TIME_BASE_Q, time_base)
               ? AFTER
               : WITHIN;
}

static enum Verdict judge(const AcqOutput *output, AcqFeed *feed, int64_t pts, AVRational time_base)
{
    const InputFile *file = feed->source->ist->file;
    const AcqInput *input = acq_input(file);
    const OutputFile *of  = &output->mux->of;
    int64_t start         = AV_NOPTS_VALUE;
    enum Verdict verdict;

    if (file->start_time != AV_NOPTS_VALUE && input->accurate_seek)
        start = !copy_ts ? 0
                         : file->start_time +
                               (start_at_zero || file->ctx->start_time == AV_NOPTS_VALUE ? 0 : file->ctx->start_time);
    if ((verdict = trim(&feed->input_trim, pts, time_base, start, input->duration)) == WITHIN)
        verdict = trim(&feed->output_trim, pts, time_base,
                       output->flags & ACQ_SINK_DATA_ONLY && !copy_ts ? acq_output_start(output) : of->start_time,
                       of->recording_time);
    return verdict == WITHIN && feed->count >= ms_from_ost(feed->ost)->max_frames ? AFTER : verdict;
}

/** A table starts with its first frame, even where sound or a cut between frames makes the container start earlier. */
static int64_t find_shift(const AcqOutput *output, const AcqFeed *feed, int64_t first, AVRational time_base)
{
    const int64_t delay = FFMAX(feed->source->ist->file->input_ts_offset - acq_output_start(output), 0);

    if (!(output->flags & ACQ_SINK_DATA_ONLY) || copy_ts)
        return av_rescale_q(acq_output_start(output), AV_TIME_BASE_Q, time_base);
    return av_sat_sub64(first, av_rescale_q(delay, AV_TIME_BASE_Q, time_base));
}

static int write_picture(AcqOutput *output, AcqFeed *feed, const AcqPicture *picture, AcqWriteFunc *write)
{
    const AVRational time_base = feed->order.time_base;
    const enum Verdict verdict = judge(output, feed, picture->pts, time_base);
    int64_t pts;

    if (verdict != WITHIN)
        return verdict == AFTER ? AVERROR_EOF : 0;
    if (!feed->count++)
        feed->shift = find_shift(output, feed, picture->pts, time_base);
    pts = av_sat_sub64(picture->pts, feed->shift);
    return acq_write_led(output, feed->video,
                         &(AVPacket){ .pts = pts, .dts = pts, .duration = picture->duration, .time_base = time_base },
                         picture->opaque, write);
}

/** H.264 may store each field as a picture of its own. */
static int is_second_field(const AcqFeed *feed, const AcqPicture *picture)
{
    const AcqOrder *order = &feed->order;

    return order->nb_shown && feed->source->ist->par->field_order > AV_FIELD_PROGRESSIVE && feed->count &&
           (picture->pts - feed->shift - feed->video->order.last.pts) * av_q2d(order->time_base) *
                   av_q2d(feed->source->info.rate) <
               0.75 * feed->source->scale;
}

static int receive_picture(AcqOutput *output, AcqFeed *feed, const AVPacket *pkt, AcqWriteFunc *write)
{
    const FrameData *fd    = pkt && pkt->opaque_ref ? (const FrameData *)pkt->opaque_ref->data : NULL;
    const InputStream *ist = feed->source->ist;
    AVBufferRef *record    = NULL;
    AcqPicture picture;
    int ret = 0;

    /* A seek in a transport stream ends between key frames, and a decoder would wait for the next. */
    if (pkt && !feed->has_key_frame && (ist->file->start_time == AV_NOPTS_VALUE || pkt->flags & AV_PKT_FLAG_KEY)) {
        feed->has_key_frame = 1;
        feed->first_decoded = ist->file->start_time == AV_NOPTS_VALUE ? INT64_MIN : pkt->pts;
    }
    if (fd && feed->has_key_frame && !(pkt->flags & AV_PKT_FLAG_DISCARD) &&
        !(fd->acq_record && ff_acq_frame(fd->acq_record)->is_outside) &&
        (pkt->pts == AV_NOPTS_VALUE || pkt->pts >= feed->first_decoded) &&
        ((ret = av_buffer_replace(&record, fd->acq_record)) < 0 ||
         (ret = ff_acq_order_add(&feed->order, ist->st, pkt->time_base, pkt, record)) < 0))
        av_buffer_unref(&record);
    while (ret >= 0 && ff_acq_order_peek(&feed->order, pkt ? ACQ_ORDER_BY_DTS : ACQ_ORDER_AT_END, &picture)) {
        if (!is_second_field(feed, &picture))
            ret = write_picture(output, feed, &picture, write);
        ff_acq_order_take(&feed->order, &picture);
        av_buffer_unref(&(AVBufferRef *){ picture.opaque });
    }
    return ret;
}

/** Frames without a packet count too, so the cut is measured from the first frame rather than the first packet. */
static enum Verdict judge_packet(const AcqOutput *output, AcqFeed *feed, AVPacket *pkt)
{
    const AcqInputStream *source = feed->source;
    const AcqClipInfo *info      = &source->info;
    enum Verdict verdict;

    if (feed->output_trim.first == AV_NOPTS_VALUE) {
        const int64_t frames =
            info->rate.num ? av_rescale_q(acq_first_frame(output, source), av_inv_q(info->rate), AV_TIME_BASE_Q) : 0;
        const int64_t time = av_sat_add64(av_sat_add64(info->start, source->ist->file->ts_offset), frames);

        feed->output_trim.first = av_rescale_q(llrint(time * source->scale), AV_TIME_BASE_Q, pkt->time_base);
        feed->shift             = find_shift(output, feed, feed->output_trim.first, pkt->time_base);
    }
    /* A table's last row holds, however late the cut. */
    if (pkt->flags & ACQ_PKT_FLAG_OPEN_ENDED)
        pkt->pts = FFMAX(pkt->pts, feed->output_trim.first);
    verdict  = pkt->flags & AV_PKT_FLAG_DISCARD ? BEFORE : judge(output, feed, pkt->pts, pkt->time_base);
    pkt->pts = pkt->dts = av_sat_sub64(pkt->pts, feed->shift);
    return verdict;
}

static int receive_data(AcqOutput *output, AcqFeed *feed, AVPacket *pkt, AcqWriteFunc *write)
{
    const enum Verdict verdict = !pkt ? AFTER : pkt->pts == AV_NOPTS_VALUE ? WITHIN : judge_packet(output, feed, pkt);
    AcqPackets filtered        = { 0 };
    int ret;

    if (verdict == BEFORE)
        return 0;
    feed->count++;
    if (verdict == WITHIN && (!ms_from_ost(feed->ost)->bsf_ctx || !pkt->size))
        return acq_write(output->mux, feed->ost, pkt, write);
    ret = acq_filter_packet(ms_from_ost(feed->ost)->bsf_ctx, verdict == WITHIN ? pkt : NULL, &filtered);
    for (int i = 0; i < filtered.count && ret >= 0; i++)
        ret = acq_write(output->mux, feed->ost, filtered.list[i], write);
    ff_acq_packets_uninit(&filtered);
    return ret < 0 || verdict == WITHIN ? ret : AVERROR_EOF;
}

int acq_receive(Muxer *mux, OutputStream *ost, AVPacket *pkt, AcqWriteFunc *write)
{
    AcqOutput *output = acq_output(&mux->of);

    for (int i = 0; i < output->nb_feeds; i++) {
        AcqFeed *feed = output->feeds[i];
        int ret;

        if (feed->ost != ost)
            continue;
        if (feed->has_ended)
            return AVERROR_EOF;
        ret = feed->video ? receive_picture(output, feed, pkt, write) : receive_data(output, feed, pkt, write);
        feed->has_ended = !pkt || ret == AVERROR_EOF;
        return ret < 0 || pkt ? FFMIN(ret, 0) : AVERROR_EOF;
    }
    return 1;
}
