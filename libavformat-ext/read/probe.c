/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What avformat_find_stream_info() learns: a KLV stream's codec, the frame rate, the start time code, and tags from the
 * first frame.
 */

#include <string.h>

#include "libavcodec/ext/acq/print.h"
#include "libavcodec/ext/bsf/anc_codec.h"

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
    return r->container->is_transport && !track->program->video && !ff_acq_frame_rate(r, track->st).num;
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

static int has_time_address(AcqBytes poses)
{
    AcqSt315Pose pose;

    while (ff_acq_next_pose(&poses, &pose).size)
        if (pose.present[ACQ_ST315_TIMECODE])
            return 1;
    return 0;
}

/** CEA-608 and CEA-708 (DID 61h), or OP-47 (43h with SDID 2 or 3). */
static int has_captions(enum AVCodecID codec_id, const AVPacket *pkt)
{
    AcqSt291Packet packet;
    AcqAncReader reader;
    int ret;

    if (ff_anc_framing(codec_id) < 0)
        return 0;
    acq_anc_reader_init(&reader, ff_anc_framing(codec_id), pkt->data, pkt->size);
    while ((ret = acq_anc_read(&reader, &packet)))
        if (ret > 0 && ((packet.words[ACQ_ST291_DID] & 0xff) == 0x61 ||
                        ((packet.words[ACQ_ST291_DID] & 0xff) == 0x43 && (packet.words[ACQ_ST291_SDID] & 0xfe) == 2)))
            return 1;
    return 0;
}

/** The rate may not be known yet. Above 30 frames a second, LTC needs two frames to tell which of a pair one is. */
static int keep_timecode_packet(AcqTrack *track, const AVPacket *pkt)
{
    AcqPackets *kept = &track->timecode_packets;

    if (kept->count > 1 || pkt->pts == AV_NOPTS_VALUE || (kept->count && kept->list[0]->pts == pkt->pts) ||
        !ff_acq_follow_timecode(&(AVTimecode){ 0 }, track->codec_id, pkt, 0, (AVRational){ 30, 1 }, 0))
        return 0;
    return ff_acq_packets_add(kept, pkt, 0);
}

static void tag_timecode(AVStream *st, const AVTimecode *count)
{
    char text[AV_TIMECODE_STR_SIZE];

    av_dict_set(&st->metadata, "timecode", ff_acq_timecode_string(count, 0, text), 0);
}

/**
 * The packets' time codes are the pictures', breaks and all. But a container that states another start has been given
 * it later, as in a finished programme, and wins.
 */
static void choose_timecode(FFAcqReader *r, AcqTrack *track)
{
    const AVStream *clock  = ff_acq_track_clock(track);
    const AVRational rate  = ff_acq_frame_rate(r, clock);
    const char *tag        = ff_acq_start_timecode_tag(r->s, clock);
    const AVTimecode start = ff_acq_timecode_from_tag(tag, rate);
    AcqPackets *kept       = &track->timecode_packets;

    for (int i = 0; i < kept->count; i++)
        ff_acq_follow_timecode(&track->count, track->codec_id, kept->list[i],
                               ff_acq_frame_number(r, track, kept->list[i]->pts), rate,
                               !!ff_acq_timecode_dropped(&start));
    ff_acq_packets_uninit(kept);
    track->gives_timecode = !start.start || ff_acq_starts_alike(&start, &track->count);
    if (track->count.fps && (!tag || (!start.start && track->codec_id == AV_CODEC_ID_RTMD)))
        tag_timecode(track->st, &track->count);
}

/** A file without pictures has no reader. */
static void probe_lone_packet(AVFormatContext *s, const AVPacket *pkt)
{
    AVStream *st     = s->streams[pkt->stream_index];
    AVTimecode count = { 0 };

    if (ff_acq_codec_kinds(st->codecpar->codec_id) && !ff_acq_start_timecode_tag(s, NULL) &&
        pkt->pts == st->start_time && av_q2d(st->avg_frame_rate) < 31 &&
        ff_acq_follow_timecode(&count, st->codecpar->codec_id, pkt, 0, st->avg_frame_rate, 0))
        tag_timecode(st, &count);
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

/** Faults are reported when the packet is returned. */
static int look_into(const FFAcqReader *r, AcqTrack *track, const AVPacket *pkt)
{
    AcqPart part;
    int ret = ff_acq_part_init(&part, track->codec_id, pkt);

    track->parser.log               = NULL;
    track->parser.error_recognition = 0;
    if (ret >= 0 && track->is_cndm)
        ret = ff_acq_canon_unwrap(part.pkt);
    if (ret >= 0)
        ret = ff_acq_part_read(&part, &track->parser, 0);
    track->announced |= !!track->parser.seen;
    track->has_time_address |= has_time_address(part.poses);
    track->described |= part.sets.size > 0;
    if (ret >= 0 && part.sets.size && r->options->enabled)
        ret = describe_sets(track->st, part.sets.data, part.sets.size);
    ff_acq_part_unref(&part);
    return ret;
}

int ff_acq_probe_packet(AVFormatContext *s, const AVPacket *pkt)
{
    FFAcqReader *r = acq_reader(s);
    AcqTrack *track;
    int ret;

    if (!r) {
        probe_lone_packet(s, pkt);
        return 0;
    }
    if ((ret = ff_acq_update_streams(r)) < 0 || (ret = ff_acq_identify_klv(r, r->streams[pkt->stream_index], pkt)) < 0)
        return ret;
    if ((ret = ff_acq_avchd_probe(r, r->streams[pkt->stream_index], pkt)) < 0)
        return ret;
    track = r->streams[pkt->stream_index]->track;
    if (!track || pkt->flags & AV_PKT_FLAG_DISCARD)
        return 0;
    note_step(track, pkt);
    track->probed = 1;
    track->has_captions |= has_captions(track->codec_id, pkt);
    if ((ret = keep_timecode_packet(track, pkt)) < 0)
        return ret;
    if (track->described && (!r->container->is_transport || pkt->pts != track->probe_frame->pts))
        return 0;
    if (r->container->is_transport && (ret = join_first_frame(track, pkt)) < 0)
        return ret;
    return look_into(r, track, r->container->is_transport ? track->probe_frame : pkt);
}

void ff_acq_probe_finish(AVFormatContext *s)
{
    FFAcqReader *r = acq_reader(s);

    for (int i = 0; r && i < r->nb_streams; i++) {
        AcqTrack *track = r->streams[i]->track;
        AVStream *st    = r->streams[i]->st;

        if (r->streams[i]->avchd)
            ff_acq_avchd_describe(r, r->streams[i]);
        if (!track)
            continue;
        ff_acq_pair_track(r, track);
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
        choose_timecode(r, track);
    }
}
