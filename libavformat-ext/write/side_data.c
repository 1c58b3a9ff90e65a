/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Keeps our side data from all muxers. Some would store it, where no filter has cleaned it, and some would hash it.
 */

#include "libavutil/avstring.h"

#include "hooks.h"
#include "stage.h"

static void remove_side_data(AVPacket *pkt, enum AVPacketSideDataType type)
{
    av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, type);
}

/** The side data is a run of keys and values, each ended by a NUL. */
static void remove_frame_tags(AVPacket *pkt)
{
    size_t size, kept = 0;
    char *tags = (char *)av_packet_get_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, &size);

    if (!size || tags[size - 1])
        return;
    for (size_t at = 0, length; at < size; at += length) {
        length = strlen(tags + at) + 1;
        if (at + length < size)
            length += strlen(tags + at + length) + 1;
        if (av_strstart(tags + at, "acq.", NULL))
            continue;
        memmove(tags + kept, tags + at, length);
        kept += length;
    }
    if (kept)
        av_packet_shrink_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, kept);
    else
        remove_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA);
}

int ff_acq_mux_strip(AVFormatContext *s, AVPacket *pkt)
{
    const AcqMux *mux    = ffformatcontext(s)->acq_mux;
    const int drops_link = !(mux && mux->flags & ACQ_SINK_WRAPS) && ff_acq_link_get(pkt);

    pkt->flags &= ~FF_ACQ_PKT_FLAG_RECORD;
    if (!pkt->side_data_elems)
        return 0;
    remove_frame_tags(pkt);
    remove_side_data(pkt, AV_PKT_DATA_ST315);
    remove_side_data(pkt, AV_PKT_DATA_RDD18);
    if (!drops_link)
        return 0;
    remove_side_data(pkt, ACQ_PKT_DATA_LINK);
    if (pkt->size || pkt->side_data_elems)
        return 0;
    av_packet_unref(pkt);
    return 1;
}
