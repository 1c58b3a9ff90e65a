/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * RTP as a sink: all metadata streams become one stream of RFC 8331 payloads.
 */

#include "acq/anc.h"

#include "../write/stage.h"

static int map_streams(AcqMux *mux)
{
    AVCodecParameters *par;
    AcqGroup *group = NULL;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings; mapping++) {
        int ret;

        if (!mapping->codec_id) {
            ff_acq_mux_leave_out(mux, mapping, "it is no metadata that ST 2110-40 can carry");
            continue;
        }
        if ((ret = ff_acq_mux_convert(mux, mapping, group)) < 0)
            return ret;
        ff_acq_warn_of_xml(mux, mapping);
        group = mapping->group;
    }
    if (!group)
        return AVERROR_BUG;
    if (!(group->anc_out = ff_acq_child_add(&mux->child, group->streams[0]->st, AV_CODEC_ID_RFC8331)))
        return AVERROR(ENOMEM);
    group->anc_out->avg_frame_rate = group->clock->avg_frame_rate;

    par              = group->anc_out->codecpar;
    par->width       = group->clock->codecpar->width;
    par->height      = group->clock->codecpar->height;
    par->field_order = group->clock->codecpar->field_order;
    return 0;
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, AcqFrame *frame)
{
    int ret = ff_acq_build_ancillary(&group->anc, frame, ACQ_FRAMING_RFC8331, ACQ_ANC_SETS_ADD, mux->out);

    if (ret < 0)
        return ret;
    ff_acq_warn_of_rtmd(mux, frame);
    ff_acq_mux_set_times(group, group->anc_out, picture, mux->out);
    return ff_acq_mux_send(mux, group->anc_out, mux->out);
}

const AcqSink ff_acq_sink_rtp = {
    .name        = "RTP",
    .map_streams = map_streams,
    .write_frame = write_frame,
};
