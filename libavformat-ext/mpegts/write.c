/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MPEG-TS as a target: RDD 18 as KLV, ancillary data and camera position as ST 2038.
 */

#include "acq/anc.h"
#include "acq/klv.h"
#include "libavformat/mpegts.h"

#include "../write/stage.h"

/* A PES packet's length counts 3 bytes of flags and the PTS too. */
#define MAX_PES_PAYLOAD (UINT16_MAX - 8)

/** With one video, all streams are written as one, except that each ancillary stream keeps a PID of its own. */
static AcqGroup *find_group(const AcqMux *mux, const AcqMapping *mapping)
{
    AcqGroup *first = mux->video && mux->nb_groups ? mux->groups[0] : NULL;

    if (!first || ff_acq_codec_kinds(mapping->codec_id) != (FF_ACQ_RDD18 | FF_ACQ_ST315))
        return first;
    for (int i = 0; i < first->nb_streams; i++)
        if (first->streams[i]->framing >= 0)
            return NULL;
    return first;
}

static int convert(AcqMux *mux, AcqMapping *mapping)
{
    int is_klv = ff_acq_codec_kinds(mapping->codec_id) == FF_ACQ_RDD18;
    int ret    = ff_acq_mux_convert(mux, mapping, find_group(mux, mapping));
    AVStream **out;

    if (ret < 0)
        return ret;
    ff_acq_warn_of_xml(mux, mapping);
    mapping->group->is_direct = mapping->group->nb_streams == 1 && mapping->codec_id == AV_CODEC_ID_SMPTE_2038;
    out                       = is_klv ? &mapping->group->sets_out : &mapping->group->anc_out;
    if (!*out)
        *out = ff_acq_child_add(&mux->child, mapping->st, is_klv ? AV_CODEC_ID_SMPTE_KLV : AV_CODEC_ID_SMPTE_2038);
    return *out ? 0 : AVERROR(ENOMEM);
}

static int map_streams(AcqMux *mux)
{
    int ret = 0;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        if (mapping->codec_id)
            ret = convert(mux, mapping);
        else if (ff_acq_is_timecode_track(mapping->st))
            ff_acq_mux_leave_out(mux, mapping, "MPEG-TS has no time code track");
        else
            ret = ff_acq_mux_keep(mux, mapping);
    }
    return ret;
}

static int send_st2038(AcqMux *mux, const AcqGroup *group, AVPacket *pkt)
{
    uint8_t *stream_id = av_packet_new_side_data(pkt, AV_PKT_DATA_MPEGTS_STREAM_ID, 1);

    if (!stream_id)
        return AVERROR(ENOMEM);
    *stream_id = STREAM_ID_PRIVATE_STREAM_1;
    return ff_acq_mux_send(mux, group->anc_out, pkt);
}

/** @return the size of the first of some ST 2038 packets, by its data count */
static int st2038_packet_size(const uint8_t *data, int size)
{
    return size < 8 ? size : (70 + 10 * ((data[6] & 0x0f) << 4 | data[7] >> 4) + 7) / 8;
}

static int klv_packet_size(const uint8_t *data, int size)
{
    size_t offset = 0;
    AcqKlv klv;

    return acq_klv_next(data, size, &offset, &klv) > 0 ? (int)klv.size : size;
}

/** @return how much goes into the next PES packet: whole packets, unless one alone is too large */
static int pes_size(const uint8_t *data, int size, int is_klv)
{
    int end = 0;

    if (size <= MAX_PES_PAYLOAD)
        return size;
    for (;;) {
        int next = (is_klv ? klv_packet_size : st2038_packet_size)(data + end, size - end);

        if (end + next > MAX_PES_PAYLOAD)
            return end ? end : MAX_PES_PAYLOAD;
        end += next;
    }
}

static int send_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, const uint8_t *data, int size,
                      int is_klv)
{
    const AVStream *st = is_klv ? group->sets_out : group->anc_out;
    AVPacket *pkt      = mux->out;
    int ret            = 0;

    for (int done = 0; done < size && ret >= 0;) {
        if ((ret = av_new_packet(pkt, pes_size(data + done, size - done, is_klv))) < 0)
            break;
        memcpy(pkt->data, data + done, pkt->size);
        done += pkt->size;
        ff_acq_mux_set_times(group, st, picture, pkt);
        ret = is_klv ? ff_acq_mux_send(mux, st, pkt) : send_st2038(mux, group, pkt);
    }
    return ret;
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    int ret = 0;

    ff_acq_warn_of_rtmd(mux, group);
    if (group->sets_out && !group->merged.size && !picture->number) {
        uint8_t marker[ACQ_MARKER_SIZE];

        ff_acq_write_marker(marker);
        ret = send_frame(mux, group, picture, marker, sizeof(marker), 1);
    } else if (group->sets_out) {
        ret = send_frame(mux, group, picture, group->merged.sets, group->merged.size, 1);
    }
    if (ret >= 0 && group->anc_out) {
        AVPacket *anc = av_packet_alloc();

        ret = anc ? ff_acq_build_ancillary(mux, group, picture, ACQ_FRAMING_ST2038, ACQ_ANC_SETS_KEEP, anc)
                  : AVERROR(ENOMEM);
        if (ret >= 0)
            ret = send_frame(mux, group, picture, anc->data, anc->size, 0);
        av_packet_free(&anc);
    }
    return ret;
}

static int write_direct(AcqMux *mux, AcqGroup *group, AVPacket *pkt)
{
    return pkt->size ? send_st2038(mux, group, pkt) : 0;
}

const AcqTarget ff_acq_target_mpegts = {
    .name         = "MPEG-TS",
    .map_streams  = map_streams,
    .write_frame  = write_frame,
    .write_direct = write_direct,
};
