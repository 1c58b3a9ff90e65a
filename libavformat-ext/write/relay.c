/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The sinks in which each data stream stays what it is, with one packet a picture: NUT, and the muxers that hand
 * their packets on to other muxers.
 *
 * Some of those cut the output at a picture. So a packet follows directly on its own picture, in coding order, which
 * puts it on the same side of any cut; and it has a link, so that the next write stage need not join it again.
 */

#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavformat/mux.h"

#include "../common/nut_tags.h"
#include "stage.h"

static int convert(AcqMux *mux, AcqMapping *mapping)
{
    int ret = ff_acq_mux_convert(mux, mapping, NULL);
    AVStream *st;

    if (ret < 0)
        return ret;
    if (!(st = mapping->group->anc_out = ff_acq_child_add(&mux->child, mapping->st, mapping->codec_id)))
        return AVERROR(ENOMEM);
    st->avg_frame_rate = mapping->group->clock->avg_frame_rate;
    st->time_base      = mapping->group->clock->time_base;
    return avcodec_parameters_copy(st->codecpar, mapping->st->codecpar);
}

/** Leave in mux->out the stream's packet for a picture, which is empty if it has none. */
static int make_packet(AcqMux *mux, AcqGroup *group, const AcqFrame *frame)
{
    const int framing = ff_anc_framing(group->streams[0]->codec_id);

    if (!frame->nb_parts)
        return 0;
    return framing < 0 ? av_packet_ref(mux->out, frame->parts->pkt)
                       : ff_acq_build_ancillary(&group->anc, frame, framing, ACQ_ANC_SETS_KEEP, mux->out);
}

/* NUT */

static int map_nut_streams(AcqMux *mux)
{
    int ret = 0;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        if (!mapping->codec_id)
            ret = ff_acq_mux_keep(mux, mapping);
        else if ((ret = convert(mux, mapping)) >= 0)
            mapping->group->anc_out->codecpar->codec_tag = ff_codec_get_tag(acq_nut_tags, mapping->codec_id);
    }
    return ret;
}

static int write_nut_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, AcqFrame *frame)
{
    int ret = make_packet(mux, group, frame);

    ff_acq_mux_set_times(group, group->anc_out, picture, mux->out);
    return ret < 0 || !mux->out->size ? ret : ff_acq_mux_send(mux, group->anc_out, mux->out);
}

const AcqSink ff_acq_sink_nut = {
    .map_streams = map_nut_streams,
    .write_frame = write_nut_frame,
};

/* Muxers that wrap others */

static int map_streams(AcqMux *mux)
{
    int ret = 0;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        if (!mapping->codec_id || !ff_acq_mux_video(mux, mapping))
            ret = ff_acq_mux_keep(mux, mapping);
        else if ((ret = convert(mux, mapping)) >= 0)
            mapping->group->order.keeps_coding_order = 1;
    }
    return ret;
}

static int rank(const AVFormatContext *s, const AVPacket *pkt)
{
    return pkt->stream_index +
           (ff_acq_codec_kinds(s->streams[pkt->stream_index]->codecpar->codec_id) ? s->nb_streams : 0);
}

static int comes_later(AVFormatContext *s, const AVPacket *queued, const AVPacket *pkt)
{
    int order = av_compare_ts(queued->dts, s->streams[queued->stream_index]->time_base, pkt->dts,
                              s->streams[pkt->stream_index]->time_base);

    return order ? order > 0 : rank(s, queued) > rank(s, pkt);
}

/** A segment may start with this packet, and then takes its tags from s. */
static int update_timecode_tags(AVFormatContext *s, const AVPacket *pkt)
{
    const AVStream *st  = ff_acq_nth_video(s, 0);
    const AcqLink *link = ff_acq_link_get(pkt);
    char text[AV_TIMECODE_STR_SIZE];
    int64_t muxer_counts;
    AVTimecode tc;

    if (!link || !link->timecode.fps || !(pkt->flags & AV_PKT_FLAG_KEY) || !st || st->index != pkt->stream_index ||
        !ff_acq_is_rate(st->avg_frame_rate) || av_opt_get_int(s->priv_data, "increment_tc", 0, &muxer_counts) < 0 ||
        muxer_counts)
        return 0;
    tc = ff_acq_timecode_from_frame(&link->timecode, st->avg_frame_rate);
    return ff_acq_replace_timecode_tags(s, ff_acq_timecode_string(&tc, 0, text));
}

/** By dts, as usual; but metadata comes after its picture, whichever stream is mapped first. */
static int interleave(AVFormatContext *s, AVPacket *pkt, int flush, int has_packet)
{
    int ret = has_packet ? ff_interleave_add_packet(s, pkt, comes_later) : 0;

    if (ret < 0 || (ret = ff_interleave_packet_per_dts(s, pkt, flush, 0)) <= 0)
        return ret;
    if ((ret = update_timecode_tags(s, pkt)) < 0)
        av_packet_unref(pkt);
    return ret < 0 ? ret : 1;
}

static int start(AcqMux *mux)
{
    ACQ_MUXER_STATE(mux->child.s)->interleave_packet = interleave;
    return 0;
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, AcqFrame *frame)
{
    AcqLink link  = ((const AcqPending *)picture->opaque)->link;
    AVPacket *pkt = mux->out;
    int ret       = make_packet(mux, group, frame);

    link.is_last = 1;
    if (ret < 0 || (ret = ff_acq_link_add(pkt, &link)) < 0)
        return ret;
    /* Equal times must not be rounded apart. Once fifo's thread has a packet, it reads the stream's time base. */
    if (av_cmp_q(group->anc_out->time_base, group->video->kept->time_base))
        group->anc_out->time_base = group->video->kept->time_base;
    pkt->time_base = group->anc_out->time_base;
    pkt->pts       = FFMAX(picture->pts, picture->dts);
    pkt->dts       = picture->dts;
    pkt->duration  = picture->duration;
    pkt->flags |= AV_PKT_FLAG_KEY | FF_ACQ_PKT_FLAG_REPORTED;
    return ff_acq_mux_send(mux, group->anc_out, pkt);
}

const AcqSink ff_acq_sink_relay = {
    .interleaves = 1,
    .map_streams = map_streams,
    .start       = start,
    .write_frame = write_frame,
};
