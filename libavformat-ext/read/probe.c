/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What avformat_find_stream_info() learns: a KLV stream's codec, the frame rate, and tags from the first frame.
 */

#include <string.h>

#include "libavcodec/ext/acq/print.h"
#include "libavutil/mem.h"

#include "acq/rdd18.h"
#include "acq/st315.h"

#include "../common/frame_parts.h"
#include "../common/step_rate.h"
#include "reader.h"

static const char *const summary_items[] = {
    "camera",  "lens",           "focal_length_mm", "focus_distance_m",  "f_number",  "t_number",        "iso",
    "gain_db", "exposure_index", "shutter_time_s",  "shutter_angle_deg", "nd_filter", "white_balance_k",
};

/** In a transport stream without pictures, only the track's own timestamps tell the frame rate. */
static int lacks_rate(const FFAcqReader *r, const AcqTrack *track)
{
    return r->container->is_transport && !ff_acq_frame_rate(r, track->program, track->st).num && !track->program->video;
}

static void note_step(AcqTrack *track, const AVPacket *pkt)
{
    const int64_t pts = av_rescale_q(pkt->pts, track->st->time_base, (AVRational){ 1, ACQ_STEP_CLOCK });

    if (pkt->pts == AV_NOPTS_VALUE)
        return;
    if (track->probed && track->nb_steps < ACQ_RATE_STEPS && ff_acq_is_step(av_sat_sub64(pts, track->probe_pts)))
        track->steps[track->nb_steps++] = pts - track->probe_pts;
    track->probe_pts = pts;
}

int ff_acq_probe_wants_packet(AVFormatContext *s, const AVStream *st)
{
    const FFAcqReader *r = acq_reader(s);
    const AcqStream *stream;

    /* For its time code. */
    if (!r && ff_acq_codec_kinds(st->codecpar->codec_id) == (FF_ACQ_RDD18 | FF_ACQ_ST315))
        return !cffstream(st)->codec_info_nb_frames;
    if (!r || st->index >= r->nb_streams || st->discard >= AVDISCARD_ALL)
        return 0;
    stream = r->streams[st->index];
    if (stream->track)
        return !stream->track->probed || (lacks_rate(r, stream->track) && stream->track->nb_steps < ACQ_RATE_STEPS);
    return st->codecpar->codec_id == AV_CODEC_ID_SMPTE_KLV && !stream->foreign;
}

static int describe_sets(AVStream *st, const uint8_t *sets, size_t size)
{
    AVBPrint text;
    int ret = 0;

    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(summary_items) && ret >= 0; i++) {
        char key[sizeof("acq.") + ACQ_RDD18_NAME_SIZE];
        AcqRdd18Value value;

        if (acq_rdd18_get(sets, size, summary_items[i], &value) < 0)
            continue;
        snprintf(key, sizeof(key), "acq.%s", summary_items[i]);
        av_bprint_clear(&text);
        if ((ret = ff_acq_print_value(&text, &value)) >= 0 && text.len)
            ret = av_dict_set(&st->metadata, key, text.str, 0);
    }
    av_bprint_finalize(&text, NULL);
    return ret;
}

static int has_time_address(const uint8_t *poses, size_t size)
{
    AcqSt315Pose pose;
    int ret;

    for (; (ret = acq_st315_read_pose(poses, size, &pose)) > 0; poses += ret, size -= ret)
        if (pose.present[ACQ_ST315_TIMECODE])
            return 1;
    return 0;
}

/** A frame may be spread over PES packets, so in MPEG-TS the tags come from all that have its timestamp. */
static int join_first_frame(AcqTrack *track, const AVPacket *pkt)
{
    AVPacket *frame = track->probe_frame;
    int ret;

    if (!frame && !(frame = track->probe_frame = av_packet_alloc()))
        return AVERROR(ENOMEM);
    if (ff_acq_codec_has_parts(track->codec_id) && ff_acq_continues_frame(frame, pkt) &&
        (ret = ff_acq_append_part(frame, pkt)) != AVERROR(ERANGE))
        return ret;
    av_packet_unref(frame);
    return av_packet_ref(frame, pkt);
}

int ff_acq_probe_packet(AVFormatContext *s, const AVPacket *pkt)
{
    FFAcqReader *r = acq_reader(s);
    FFAcqPayload *payload;
    AcqTrack *track;
    int ret;

    if (!r)
        return ff_acq_probe_timecode(s, NULL, pkt);
    if ((ret = ff_acq_update_streams(r)) < 0 || (ret = ff_acq_identify_klv(r, r->streams[pkt->stream_index], pkt)) < 0)
        return ret;
    track = r->streams[pkt->stream_index]->track;
    if (!track || pkt->flags & AV_PKT_FLAG_DISCARD)
        return 0;
    note_step(track, pkt);
    track->probed = 1;
    if ((ret = ff_acq_probe_timecode(s, r, pkt)) < 0)
        return ret;
    if (track->described && (!r->container->is_transport || pkt->pts != track->probe_frame->pts))
        return 0;
    if (r->container->is_transport) {
        if ((ret = join_first_frame(track, pkt)) < 0)
            return ret;
        pkt = track->probe_frame;
    }

    /* Faults are reported when the packet is returned. */
    payload                    = &track->payload;
    payload->log               = NULL;
    payload->error_recognition = 0;
    if ((ret = ff_acq_payload_read(payload, track->codec_id, pkt, 0)) < 0)
        return ret;
    track->announced |= !!payload->seen;
    track->has_time_address |= payload->st315_size && has_time_address(payload->st315, payload->st315_size);
    if (!payload->rdd18_size)
        return 0;
    track->described = 1;
    return r->options->enabled ? describe_sets(track->st, payload->rdd18, payload->rdd18_size) : 0;
}

void ff_acq_probe_finish(AVFormatContext *s)
{
    FFAcqReader *r = acq_reader(s);

    for (int i = 0; r && i < r->nb_streams; i++) {
        AcqTrack *track = r->streams[i]->track;
        AVStream *st    = r->streams[i]->st;

        if (!track)
            continue;
        ff_acq_tag_timecode(r, track);
        av_packet_free(&track->probe_frame);
        track->described = 0;
        if (st->codecpar->codec_id == AV_CODEC_ID_SMPTE_KLV) {
            st->codecpar->codec_id            = AV_CODEC_ID_RDD18;
            st->codecpar->profile             = AV_PROFILE_UNKNOWN;
            ffstream(st)->need_context_update = 1;
            track->announced                  = 1;
        }
        if (lacks_rate(r, track) && track->nb_steps)
            st->avg_frame_rate = ff_acq_rate_from_steps(track->steps, track->nb_steps);
        if (track->announced)
            ff_acq_set_frame_rate(r, track);
    }
}
