/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Lets the ffmpeg program's metadata streams follow the video. Compiled into the program.
 *
 * Options such as -ss, -t and -shortest cut each stream by its own timestamps, which for reordered or filtered
 * video is not where the pictures are cut. So a stream that follows is not cut: each picture is stamped with the
 * time that it had in its input, and the muxer takes the metadata of that time.
 */

#ifndef FFTOOLS_EXT_FOLLOW_H
#define FFTOOLS_EXT_FOLLOW_H

#include "fftools/ffmpeg_mux.h"
#include "fftools/sync_queue.h"
#include "libavutil/opt.h"

#include "libavformat/ext/common/payload.h"
#include "libavformat/ext/write/stamp.h"

static inline int64_t acq_output_start(const Muxer *mux)
{
    return mux->of.start_time == AV_NOPTS_VALUE ? 0 : mux->of.start_time;
}

/** Ancillary data may hold none of our metadata. The demuxers tag the streams that do. */
static inline int acq_holds_metadata(const InputStream *ist)
{
    int kinds = ff_acq_codec_kinds(ist->par->codec_id);

    return kinds == FF_ACQ_RDD18 || kinds == FF_ACQ_ST315 ||
           (kinds && (av_dict_get(ist->st->metadata, "acq.", NULL, AV_DICT_IGNORE_SUFFIX) ||
                      av_dict_get(ist->st->metadata, "campos.", NULL, AV_DICT_IGNORE_SUFFIX)));
}

static inline void acq_hint_at_map(Muxer *mux, const InputFile *file)
{
    for (int i = 0; i < file->nb_streams; i++) {
        if (file->streams[i]->user_set_discard == AVDISCARD_ALL || !acq_holds_metadata(file->streams[i]))
            continue;
        av_log(mux, AV_LOG_INFO, "The camera metadata of input %d is not mapped: -map %d or -map %d:d keeps it.\n",
               file->index, file->index, file->index);
        return;
    }
}

/** @return the video's input. That of a complex filter graph is not bound yet: it is the only moving picture. */
static inline const InputStream *acq_video_input(const OutputStream *video)
{
    const InputStream *found = NULL;

    if (video->ist)
        return video->ist;
    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        const char *format = ist->file->ctx->iformat->name;

        if (!ff_acq_is_picture_stream(ist->st) || !strcmp(format, "image2") || strstr(format, "_pipe"))
            continue;
        if (found)
            return NULL;
        found = ist;
    }
    return found;
}

/** With -map 0, -bsf:d also names the time code track that we write beside an rtmd track. It is not meant. */
static inline void acq_spare_timecode_tracks(Muxer *mux)
{
    int has_metadata = 0;

    for (int i = 0; i < mux->of.nb_streams; i++)
        has_metadata |= ff_acq_codec_kinds(mux->of.streams[i]->par_in->codec_id);
    for (int i = 0; i < mux->of.nb_streams && has_metadata; i++) {
        MuxStream *ms = ms_from_ost(mux->of.streams[i]);

        if (ms->ost.ist && ff_acq_is_timecode_track(ms->ost.ist->st))
            av_bsf_free(&ms->bsf_ctx);
    }
}

/** NUT would store the demuxer's summary of a stream, which may hold what a filter has stripped from its packets. */
static inline void acq_drop_summaries(Muxer *mux)
{
    for (int i = 0; i < mux->of.nb_streams && !strcmp(mux->fc->oformat->name, "nut"); i++) {
        AVDictionary **tags = &mux->of.streams[i]->st->metadata;
        const AVDictionaryEntry *tag;

        while (ff_acq_codec_kinds(mux->of.streams[i]->par_in->codec_id) &&
               (tag = av_dict_get(*tags, "acq.", NULL, AV_DICT_IGNORE_SUFFIX)))
            if (av_dict_set(tags, tag->key, NULL, 0) < 0)
                break;
    }
}

static inline const char *acq_start_tag(const AVFormatContext *s, const AVStream *video)
{
    const AVDictionaryEntry *tag = av_dict_get(s->metadata, "timecode", NULL, 0);

    if (!tag)
        tag = av_dict_get(video->metadata, "timecode", NULL, 0);
    return tag ? tag->value : "";
}

static inline void acq_describe_lead(Muxer *mux, const InputStream *input)
{
    AcqLead *lead = &mux->acq_lead;
    AVStream *st  = input->st;

    lead->input_rate = input->framerate.num ? input->framerate : av_guess_frame_rate(input->file->ctx, st, NULL);
    /* AVI's times are those of decoding. */
    if (!strcmp(input->file->ctx->iformat->name, "avi") && lead->input_rate.num > 0 && lead->input_rate.den > 0)
        lead->delay = av_rescale_q(input->par->video_delay, av_inv_q(lead->input_rate), AV_TIME_BASE_Q);
    if (!strcmp(acq_start_tag(mux->fc, lead->ost->st), acq_start_tag(input->file->ctx, st))) {
        lead->timecode_time = input->file->ts_offset - acq_output_start(mux);
        if (st->start_time != AV_NOPTS_VALUE)
            lead->timecode_time += av_rescale_q(st->start_time, st->time_base, AV_TIME_BASE_Q);
    }
}

/** Call when the output has its streams and tags, before its sync queues are made. */
static inline void acq_follow_init(Muxer *mux)
{
    const char *format    = mux->fc->oformat->name;
    const AVStream *video = ff_acq_only_video(mux->fc);
    int has_metadata = 0, has_followers = 0;
    const InputStream *input;

    acq_spare_timecode_tracks(mux);
    acq_drop_summaries(mux);
    if (!video || !av_match_name(format, ACQ_MUX_MXF "," ACQ_MUX_MOV "," ACQ_MUX_MPEGTS "," ACQ_MUX_RELAY))
        return;
    input = acq_video_input(mux->of.streams[video->index]);
    for (int i = 0; i < mux->of.nb_streams; i++)
        has_metadata |= mux->of.streams[i]->ist && acq_holds_metadata(mux->of.streams[i]->ist);

    for (int i = 0; i < mux->of.nb_streams; i++) {
        MuxStream *ms          = ms_from_ost(mux->of.streams[i]);
        const InputStream *ist = ms->ost.ist;

        if (!ist || !ff_acq_codec_kinds(ist->par->codec_id))
            continue;
        /* FFmpeg copies this as it is, and so do we. */
        if (!has_metadata && ist->par->codec_id == AV_CODEC_ID_SMPTE_2038 &&
            av_match_name(format, ACQ_MUX_MPEGTS "," ACQ_MUX_RELAY))
            continue;
        ms->acq_follows = has_followers = 1;
        mux->acq_lead.is_own_file |= input && input->file == ist->file;
    }
    if (!has_followers) {
        if (input)
            acq_hint_at_map(mux, input->file);
        return;
    }
    /* Otherwise the scheduler takes copied streams to be ahead by -ss, and holds back their inputs. */
    for (int i = 0; i < mux->of.nb_streams; i++)
        if (mux->of.streams[i]->ist && !mux->of.streams[i]->enc)
            sch_mux_stream_start(mux->sch, mux->sch_idx, ms_from_ost(mux->of.streams[i])->sch_idx,
                                 acq_output_start(mux));
    mux->acq_lead.ost           = mux->of.streams[video->index];
    mux->acq_lead.reached       = INT64_MIN;
    mux->acq_lead.timecode_time = AV_NOPTS_VALUE;
    if (input)
        acq_describe_lead(mux, input);
    /* Metadata is matched to the pictures by their times, which MXF may give in the order of coding. */
    if (input && has_metadata && !strcmp(input->file->ctx->iformat->name, "mxf"))
        av_opt_set_int(input->file->ctx->priv_data, "acq_reorder", 1, 0);
}

/** A stream that follows keeps its number in the sync queue, but passes it by. */
static inline void acq_follow_leave_queue(Muxer *mux)
{
    for (int i = 0; i < mux->of.nb_streams; i++) {
        MuxStream *ms = ms_from_ost(mux->of.streams[i]);

        if (ms->acq_follows && ms->max_frames == INT64_MAX) {
            sq_send(mux->sq_mux, ms->sq_idx_mux, SQPKT(NULL));
            ms->sq_idx_mux = -1;
        }
    }
}

static inline int64_t acq_input_time(const Muxer *mux, int64_t ts, AVRational time_base)
{
    return av_sat_sub64(av_rescale_q(ts, time_base, AV_TIME_BASE_Q), acq_output_start(mux));
}

/** Instead of cutting a copied packet. @return AVERROR_EOF once the video has no more use for its stream */
static inline int acq_follow_copy(const Muxer *mux, AVPacket *pkt)
{
    const AcqLead *lead = &mux->acq_lead;

    if (!pkt->duration && lead->input_rate.num > 0 && lead->input_rate.den > 0)
        pkt->duration = av_rescale_q(1, av_inv_q(lead->input_rate), pkt->time_base);
    if (lead->has_ended && pkt->dts != AV_NOPTS_VALUE && acq_input_time(mux, pkt->dts, pkt->time_base) > lead->reached)
        return AVERROR_EOF;
    return 0;
}

static inline void acq_stamp_encoded(const Muxer *mux, const AVPacket *pkt, AcqStamp *stamp)
{
    const AcqLead *lead = &mux->acq_lead;
    const FrameData *fd = pkt->opaque_ref ? (const FrameData *)pkt->opaque_ref->data : NULL;
    double input_rate = av_q2d(lead->input_rate), output_rate = av_q2d(lead->ost->enc_ctx->framerate);
    int64_t input_time;

    stamp->time = stamp->own_time = av_rescale_q(pkt->pts, pkt->time_base, AV_TIME_BASE_Q);
    if (!fd || !fd->dec.tb.num || fd->dec.best_pts == AV_NOPTS_VALUE || !(input_rate > 0))
        return;
    if (!(output_rate > 0))
        output_rate = input_rate;
    input_time = acq_input_time(mux, fd->dec.best_pts, fd->dec.tb);

    if (fabs((double)input_time - (double)stamp->time) > 2.5 * AV_TIME_BASE / FFMIN(input_rate, output_rate)) {
        /* A filter has moved the picture. Metadata from another file is taken to describe the result. */
        if (lead->is_own_file)
            stamp->time = stamp->own_time = input_time;
        return;
    }
    stamp->own_time = input_time;
    /* At another rate, a picture gets the values in force at its new time. */
    if (fabs(output_rate / input_rate - 1) < 0.005)
        stamp->time = input_time;
}

static inline int acq_add_stamp(AVPacket *pkt, const AcqStamp *stamp)
{
    uint8_t *side = av_packet_new_side_data(pkt, ACQ_PKT_DATA_STAMP, sizeof(*stamp));

    if (!side)
        return AVERROR(ENOMEM);
    memcpy(side, stamp, sizeof(*stamp));
    return 0;
}

/** Call for each packet that leaves the bitstream filters. */
static inline int acq_follow_stamp(Muxer *mux, const MuxStream *ms, AVPacket *pkt)
{
    AcqLead *lead  = &mux->acq_lead;
    AcqStamp stamp = { 0 };
    int64_t ts     = pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts;

    if (ts == AV_NOPTS_VALUE || (!ms->acq_follows && &ms->ost != lead->ost))
        return 0;
    if (ms->acq_follows) {
        stamp.time = av_sat_add64(acq_input_time(mux, ts, pkt->time_base), lead->delay);
        return acq_add_stamp(pkt, &stamp);
    }
    if (ms->ost.enc && pkt->pts != AV_NOPTS_VALUE) {
        acq_stamp_encoded(mux, pkt, &stamp);
    } else {
        /* A copied packet was moved by the start as rounded to its time base. */
        ts         = av_sat_add64(ts, av_rescale_q(acq_output_start(mux), AV_TIME_BASE_Q, pkt->time_base));
        stamp.time = stamp.own_time = acq_input_time(mux, ts, pkt->time_base);
    }
    if (lead->timecode_time != AV_NOPTS_VALUE)
        stamp.elapsed = av_clip64(av_sat_sub64(stamp.time, lead->timecode_time), 0, 86400LL * AV_TIME_BASE);
    lead->reached = FFMAX(lead->reached, av_sat_add64(stamp.time, ACQ_LEAD_MARGIN));
    return pkt->pts == AV_NOPTS_VALUE ? 0 : acq_add_stamp(pkt, &stamp);
}

/** Call when a stream has had its last packet, so that nothing waits for more. @param pkt is empty */
static inline int acq_follow_end(Muxer *mux, OutputStream *ost, AVPacket *pkt)
{
    int ret;

    mux->acq_lead.has_ended |= ost == mux->acq_lead.ost;
    if (!ms_from_ost(ost)->acq_follows)
        return 0;
    pkt->stream_index = ost->index;
    if ((ret = acq_add_stamp(pkt, &(AcqStamp){ .time = ACQ_STAMP_END })) < 0)
        return ret;
    return av_interleaved_write_frame(mux->fc, pkt);
}

#endif /* FFTOOLS_EXT_FOLLOW_H */
