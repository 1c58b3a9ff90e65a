/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The sinks of muxers that write no records. Picture and sound go on, and each stream that is lost gets a warning.
 */

#include "stage.h"

/** OpenEXR images have the values as attributes, from their frames. */
static int has_exr(const AVFormatContext *s)
{
    const AVStream *video = ff_acq_nth_video(s, 0);

    return video && video->codecpar->codec_id == AV_CODEC_ID_EXR;
}

/** @param reason NULL to keep our streams. Only MOV has time code tracks, which it makes anew. */
static int leave_out(AcqMux *mux, const char *reason)
{
    int ret = 0;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        if (!mapping->codec_id || !reason)
            ret = ff_acq_is_timecode_track(mapping->st) ? 0 : ff_acq_mux_keep(mux, mapping);
        else if (!has_exr(mux->s))
            ff_acq_mux_leave_out(mux, mapping, reason);
    }
    return ret;
}

static int keep_bytes(AcqMux *mux)
{
    return leave_out(mux, NULL);
}

static int map_without_metadata(AcqMux *mux)
{
    if (mux->flags & ACQ_SINK_NO_VIDEO)
        return leave_out(mux, "ST 2110-40 needs an RTP output of its own, with -map 0:d alone");
    /* With nothing else to write, it is for the muxer to take the packets' bytes or to refuse them. */
    return leave_out(
        mux, ff_acq_has_only_data(mux->s) ? NULL : "this format cannot hold it. MXF, MP4, MOV, MPEG-TS and NUT can");
}

static int map_opatom(AcqMux *mux)
{
    int64_t carriage;

    if (av_opt_get_int(mux->s->priv_data, "acq_carriage", 0, &carriage) < 0 || !carriage)
        return leave_out(mux, "OP-Atom has no system item and no ANC track. OP1a (-f mxf) keeps it");
    av_log(mux->s, AV_LOG_ERROR,
           "OP-Atom has no system item and no ANC track, so acq_carriage cannot be met. Write OP1a (-f mxf).\n");
    return AVERROR(EINVAL);
}

const AcqSink ff_acq_sink_bytes  = { .map_streams = keep_bytes };
const AcqSink ff_acq_sink_none   = { .map_streams = map_without_metadata };
const AcqSink ff_acq_sink_opatom = { .map_streams = map_opatom };
