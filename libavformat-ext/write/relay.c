/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The targets in which each data stream stays what it is, with one packet a picture: NUT, and the muxers that hand
 * their packets on to other muxers (segment, hls, tee).
 *
 * Those others cut the output at a picture. So a packet follows directly on the picture that is stored in its own
 * picture's place, which puts it on the same side of any cut between GOPs; and it has a link, so that the next write
 * stage need not match it again.
 */

#include "libavformat/internal.h"
#include "libavformat/mux.h"
#include "libavutil/opt.h"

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
    return avcodec_parameters_copy(st->codecpar, mapping->st->codecpar);
}

static int map_streams(AcqMux *mux)
{
    int only_st2038 = 1, ret = 0;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        ret = mapping->codec_id ? convert(mux, mapping) : ff_acq_mux_keep(mux, mapping);
        only_st2038 &= !mapping->codec_id || mapping->codec_id == AV_CODEC_ID_SMPTE_2038;
    }
    for (int i = 0; i < mux->nb_groups && ret >= 0; i++) {
        mux->groups[i]->is_direct = only_st2038 || !mux->video;
        if (!mux->groups[i]->is_direct)
            mux->groups[i]->anc_out->time_base = mux->video->time_base;
    }
    return ret;
}

static int write_direct(AcqMux *mux, AcqGroup *group, AVPacket *pkt)
{
    return ff_acq_mux_send(mux, group->anc_out, pkt);
}

/** Leave in mux->out the stream's packet for a picture, which is empty if it has none. */
static int make_packet(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    const AcqDataStream *stream = group->streams[0];
    int ret                     = 0;

    if (stream->framing >= 0 && stream->packets.count)
        ret = ff_acq_build_ancillary(mux, group, picture, stream->framing, ACQ_ANC_SETS_KEEP, mux->out);
    else if (stream->values)
        ret = av_packet_ref(mux->out, stream->values);
    ff_acq_mux_set_times(group, group->anc_out, picture, mux->out);
    mux->out->flags |= FF_ACQ_PKT_FLAG_REPORTED;
    return ret;
}

/* NUT */

static int map_nut_streams(AcqMux *mux)
{
    int ret = map_streams(mux);

    for (int i = 0; i < mux->nb_groups && ret >= 0; i++) {
        AVCodecParameters *par = mux->groups[i]->anc_out->codecpar;

        par->codec_tag = ff_codec_get_tag(acq_nut_tags, par->codec_id);
    }
    return ret;
}

static int write_nut_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    int ret = make_packet(mux, group, picture);

    return ret < 0 || !mux->out->size ? ret : ff_acq_mux_send(mux, group->anc_out, mux->out);
}

const AcqTarget ff_acq_target_nut = {
    .map_streams  = map_nut_streams,
    .write_frame  = write_nut_frame,
    .write_direct = write_direct,
};

/* segment, hls and tee */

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
    const AVStream *st  = s->streams[pkt->stream_index];
    const AcqLink *link = ff_acq_link_get(pkt);
    char text[AV_TIMECODE_STR_SIZE];
    int64_t muxer_counts;
    AVTimecode tc;

    if (!link || !link->timecode.fps || !(pkt->flags & AV_PKT_FLAG_KEY) || !ff_acq_is_picture_stream(st) ||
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

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    AcqLink link = group->streams[0]->link;
    int ret;

    if (group == mux->groups[0]) {
        AcqLink *own;

        avpriv_packet_list_get(&mux->pictures, mux->out);
        own           = (AcqLink *)av_packet_get_side_data(mux->out, ACQ_PKT_DATA_LINK, NULL);
        own->timecode = link.timecode;
        if ((ret = ff_acq_mux_send(mux, mux->video_out, mux->out)) < 0)
            return ret;
    }
    link.keeps_timecode |= !group->streams[0]->is_linked;
    link.serial  = picture->serial;
    link.is_last = 1;
    /* Equal times must not be rounded apart. */
    group->anc_out->time_base = mux->video_out->time_base;
    if ((ret = make_packet(mux, group, picture)) < 0 || (ret = ff_acq_link_add(mux->out, &link)) < 0)
        return ret;
    ff_acq_mux_use_picture_dts(group, group->anc_out, picture, mux->out);
    return ff_acq_mux_send(mux, group->anc_out, mux->out);
}

const AcqTarget ff_acq_target_relay = {
    .queues_pictures = 1,
    .map_streams     = map_streams,
    .start           = start,
    .write_frame     = write_frame,
    .write_direct    = write_direct,
};
