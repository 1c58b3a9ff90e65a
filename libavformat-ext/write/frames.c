/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The sink that hands records to the muxer as they are; see frames.h. It gives each its number, time and time code.
 */

#include "stage.h"

typedef struct Frames {
    AVTimecode count; ///< from the first frame; fps is 0 if there is no time code
    int is_given;     ///< by the file's tag, which goes before the frames' own
    int has_started;
    int64_t first, next; ///< numbers
} Frames;

static int takes(const AcqMux *mux, const AVStream *st)
{
    return avformat_query_codec(mux->s->oformat, st->codecpar->codec_id, FF_COMPLIANCE_NORMAL) == 1;
}

static AVRational counting_rate(const AcqGroup *group)
{
    return ff_acq_is_rate(group->rate) ? group->rate : (AVRational){ 25, 1 };
}

static int choose_timecode(AcqMux *mux, AcqGroup *group)
{
    const char *text = ff_acq_tag(mux->s->metadata, "timecode");
    Frames *frames   = group->priv;

    frames->is_given = !!text;
    group->rate      = group->clock->avg_frame_rate;
    for (int i = 0; i < group->nb_streams && !ff_acq_is_rate(group->rate); i++)
        group->rate = group->streams[i]->st->avg_frame_rate;
    frames->count =
        ff_acq_timecode_from_tag(ff_acq_start_timecode_tag(mux->s, text ? NULL : group->clock), counting_rate(group));
    if (!text || frames->count.fps)
        return 0;
    av_log(mux->s, AV_LOG_ERROR, "%s is not a time code at %.5g frames a second.\n", text,
           av_q2d(counting_rate(group)));
    return AVERROR(EINVAL);
}

/** All streams become one group. A video only says where the pictures are, unless it is DV and there is nothing else.
 */
static int map_streams(AcqMux *mux)
{
    const AVStream *picture = ff_acq_nth_video(mux->s, 0);
    AcqMapping *video       = picture ? &mux->mappings[picture->index] : NULL;
    AcqGroup *group         = ff_acq_mux_add_group(mux, video);
    int ret                 = group ? 0 : AVERROR(ENOMEM);

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        if (mapping->codec_id && takes(mux, mapping->st)) {
            if ((ret = ff_acq_mux_convert(mux, mapping, group)) >= 0)
                ret = ff_acq_mux_keep(mux, mapping);
        } else if (mapping != video && !ff_acq_is_timecode_track(mapping->st)) {
            ff_acq_mux_leave_out(mux, mapping, "it holds nothing that this format can take");
        }
    }
    if (ret >= 0 && !group->nb_streams && video && takes(mux, picture))
        ret = ff_acq_mux_keep(mux, video);
    if (ret < 0 || mux->child.nb_streams)
        return ret < 0 ? ret : choose_timecode(mux, group);
    av_log(mux->s, AV_LOG_ERROR, "This format needs a data stream of %sST 315 or ancillary data. Use -map 0:d.\n",
           avformat_query_codec(mux->s->oformat, AV_CODEC_ID_RDD18, FF_COMPLIANCE_NORMAL) ? "RDD 18, " : "");
    return AVERROR(EINVAL);
}

static int start(AcqMux *mux)
{
    int64_t float_order = 0;

    if (mux->s->oformat->priv_class)
        av_opt_get_int(mux->s->priv_data, "float_order", 0, &float_order);
    for (int i = 0; i < mux->nb_mappings; i++)
        mux->mappings[i].parser.float_order = float_order;
    return 0;
}

/** Timestamps are rounded, and a cut may lie between frames; so a time just after a frame's start is that frame's. */
static void set_times(const AcqGroup *group, AcqFrame *frame)
{
    const AVRational period = av_inv_q(frame->rate);
    const int64_t number    = ff_acq_frame_at(frame->time / 1e6, frame->rate);
    const int64_t start     = av_rescale_q(number, period, AV_TIME_BASE_Q);

    if (FFABS(frame->time - start) <= AV_TIME_BASE / 1000 || !group->nb_streams)
        frame->time = start;
    frame->duration = av_rescale_q(number + 1, period, AV_TIME_BASE_Q) - start;
    frame->number   = number;
}

static void set_timecode(Frames *frames, AcqFrame *frame)
{
    const int64_t elapsed = frame->number - frames->first;

    for (int i = 0; i < frame->nb_parts && !frames->is_given && !frame->timecode.fps; i++)
        if (ff_acq_part_is_own(&frame->parts[i]) &&
            ff_acq_follow_timecode(&frames->count, frame->parts[i].codec_id, frame->parts[i].pkt, elapsed, frame->rate,
                                   !!ff_acq_timecode_dropped(&frames->count)))
            break;
    if (frames->is_given || !frame->timecode.fps)
        frame->timecode = ff_acq_frame_timecode(&frames->count, elapsed);
}

static int write_frame(AcqMux *mux, AcqGroup *group, av_unused const AcqPicture *picture, AcqFrame *frame)
{
    Frames *frames = group->priv;
    AVPacket *pkt  = mux->out;

    if (mux->pictures.head)
        avpriv_packet_list_get(&mux->pictures, pkt);
    frame->rate = counting_rate(group);
    frame->time = av_sat_add64(frame->time, mux->s->output_ts_offset);
    pkt->opaque = NULL;
    if (frame->time >= 0 && !(pkt->flags & AV_PKT_FLAG_DISCARD)) {
        frame->time = FFMIN(frame->time, INT_MAX * (int64_t)AV_TIME_BASE);
        set_times(group, frame);
        /* Pictures are counted. Only a DV capture shows by its numbers where it has lost frames. */
        if (frames->has_started)
            frame->number = group->has_grid || !group->nb_streams ? FFMAX(frame->number, frames->next) : frames->next;
        else
            frames->first = frame->number;
        frames->has_started = 1;
        frames->next        = frame->number + 1;
        set_timecode(frames, frame);
        pkt->opaque = frame;
    } else if (!pkt->size) {
        return 0;
    }
    pkt->pts = pkt->dts = frames->next;
    mux->is_interleaved = 0;
    return ff_acq_mux_send(mux, mux->child.s->streams[0], pkt);
}

const AcqSink ff_acq_sink_frames = {
    .priv_size       = sizeof(Frames),
    .queues_pictures = 1,
    .map_streams     = map_streams,
    .start           = start,
    .write_frame     = write_frame,
};
