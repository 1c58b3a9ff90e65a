/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Muxers that hand their packets to other muxers as a target. Each stream stays what it is, but gets one packet a
 * picture, with the dts of the picture stored in its place: wherever the video is cut, so is its metadata.
 */

#include "stage.h"

static int relay(AcqMux *mux, AcqRoute *route)
{
    int ret = ff_acq_mux_convert(mux, route, NULL);
    AVStream *st;

    if (ret < 0)
        return ret;
    if (!(st = route->group->anc_out = ff_acq_view_add(&mux->view, mux->s, route->st, route->codec_id)))
        return AVERROR(ENOMEM);
    route->group->is_direct = route->codec_id == AV_CODEC_ID_SMPTE_2038;
    if (!route->group->is_direct)
        st->time_base = mux->video->time_base;
    st->avg_frame_rate = mux->video->avg_frame_rate;
    return avcodec_parameters_copy(st->codecpar, route->st->codecpar);
}

static int plan(AcqMux *mux)
{
    int ret = 0;

    for (AcqRoute *route = mux->routes; route < mux->routes + mux->nb_routes && ret >= 0; route++)
        ret = route->codec_id ? relay(mux, route) : ff_acq_mux_keep(mux, route);
    return ret;
}

static int write_direct(AcqMux *mux, AcqGroup *group, AVPacket *pkt)
{
    return ff_acq_mux_send(mux, group->anc_out, pkt);
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqSlot *slot)
{
    const AcqSource *source = group->sources[0];
    const AVStream *st      = group->anc_out;
    AVPacket *pkt           = mux->out;
    int ret                 = 0;

    if (source->framing >= 0)
        ret = ff_acq_build_ancillary(mux, group, slot, source->framing, ACQ_ANC_SETS_KEEP, pkt);
    else if (source->now)
        ret = av_packet_ref(pkt, source->now->pkt);
    if (ret < 0 || !pkt->size) {
        av_packet_unref(pkt);
        return ret;
    }
    ff_acq_mux_set_times(group, st, slot, pkt);
    ff_acq_mux_use_picture_dts(group, st, slot, pkt);
    pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
    return ff_acq_mux_send(mux, st, pkt);
}

const AcqTarget ff_acq_target_relay = {
    .plan         = plan,
    .write_frame  = write_frame,
    .write_direct = write_direct,
};
