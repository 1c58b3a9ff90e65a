/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The public muxing functions, for a context that has a child.
 */

#include "libavformat/mux.h"
#include "libavutil/mem.h"

#include "hooks.h"
#include "stage.h"

int ff_acq_mux_intercepts(AVFormatContext *s)
{
    const AcqMux *mux = ffformatcontext(s)->acq_mux;

    return mux && mux->s == s;
}

static enum AVCodecID our_codec(const AVStream *st)
{
    return ff_acq_codec_kinds(st->codecpar->codec_id) ? st->codecpar->codec_id : AV_CODEC_ID_NONE;
}

int ff_acq_mux_is_needed(AVFormatContext *s, AVDictionary **options)
{
    const int flags = avpriv_acq_sink_flags(s->oformat);

    if (ffformatcontext(s)->acq_mux)
        return ff_acq_mux_intercepts(s);
    if (ACQ_MUXER_STATE(s)->initialized || !ff_acq_find_sink(s) || ffofmt(s->oformat)->write_uncoded_frame)
        return 0;
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (our_codec(s->streams[i]))
            return 1;
    if (options && av_dict_get(*options, "acq_carriage", NULL, 0) && flags & ACQ_SINK_RECORDS &&
        !(flags & ACQ_SINK_LINKS))
        av_log(s, AV_LOG_WARNING, "acq_carriage has no effect without a metadata stream: add -map 0:d.\n");
    return flags & ACQ_SINK_COUNTS || (flags & ACQ_SINK_LINKS && s->flags & ACQ_FMT_FLAG_LINKS);
}

/** The rate that FFmpeg estimates for a cut-off MXF is wrong, but its metadata and its time base tell the true one. */
static void mend_frame_rate(const AcqMux *mux)
{
    AVStream *video = ff_acq_nth_video(mux->s, 0);

    if (!video || av_cmp_q(video->r_frame_rate, av_inv_q(video->time_base)))
        return;
    for (const AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings; mapping++)
        if (mapping->codec_id && !av_cmp_q(mapping->st->avg_frame_rate, video->r_frame_rate))
            video->avg_frame_rate = video->r_frame_rate;
}

/** The mapping depends on the muxer's options, which mux.c has not applied yet. */
static int apply_own_options(AVFormatContext *s, const AVDictionary *options)
{
    const AVDictionaryEntry *option = NULL;
    int ret                         = 0;

    if (!s->oformat->priv_class)
        return 0;
    if (!s->priv_data) {
        if (!(s->priv_data = av_mallocz(ffofmt(s->oformat)->priv_data_size)))
            return AVERROR(ENOMEM);
        *(const AVClass **)s->priv_data = s->oformat->priv_class;
        av_opt_set_defaults(s->priv_data);
    }
    while (ret >= 0 && (option = av_dict_get(options, "acq_", option, AV_DICT_IGNORE_SUFFIX)))
        if (av_opt_find(s->priv_data, option->key, NULL, 0, 0))
            ret = av_opt_set(s->priv_data, option->key, option->value, 0);
    return ret;
}

/** Decide what becomes of each stream, and make the child. */
static int set_up(AcqMux *mux, AVFormatContext *s, const AVDictionary *options)
{
    int ret;

    mux->s        = s;
    mux->sink     = ff_acq_find_sink(s);
    mux->flags    = avpriv_acq_sink_flags(s->oformat);
    mux->last_dts = AV_NOPTS_VALUE;
    mux->mappings = av_calloc(s->nb_streams, sizeof(*mux->mappings));
    mux->in       = av_packet_alloc();
    mux->out      = av_packet_alloc();
    if (!mux->mappings || !mux->in || !mux->out)
        return AVERROR(ENOMEM);

    mux->nb_mappings = s->nb_streams;
    for (unsigned i = 0; i < s->nb_streams; i++) {
        AVStream *st = s->streams[i];

        mux->mappings[i].st       = st;
        mux->mappings[i].codec_id = our_codec(st);
        if (!st->time_base.num && (our_codec(st) || mux->flags & ACQ_SINK_COUNTS))
            avpriv_set_pts_info(st, 33, 1, 90000);
    }
    mend_frame_rate(mux);
    if ((ret = apply_own_options(s, options)) < 0 || (ret = ff_acq_child_init(&mux->child, s)) < 0 ||
        (ret = mux->sink->map_streams(mux)) < 0)
        return ret;
    return ff_acq_child_group_streams(&mux->child);
}

static int init_child(AcqMux *mux, AVDictionary **options)
{
    int ret, reported;

    ffformatcontext(mux->child.s)->acq_mux = mux;

    ret = mux->streams_are_initialized = avformat_init_output(mux->child.s, options);
    reported                           = ff_acq_child_report(&mux->child);
    if (ret < 0 || reported < 0)
        return ret < 0 ? ret : reported;
    return mux->sink->start ? mux->sink->start(mux) : 0;
}

int ff_acq_mux_init_output(AVFormatContext *s, AVDictionary **options)
{
    AcqMux *mux;
    int ret;

    ff_acq_mux_free(s);
    if (!(mux = ffformatcontext(s)->acq_mux = av_mallocz(sizeof(*mux))))
        return AVERROR(ENOMEM);
    if ((ret = set_up(mux, s, options ? *options : NULL)) >= 0 && (ret = init_child(mux, options)) >= 0)
        return mux->streams_are_initialized;
    ff_acq_mux_free(s);
    return ret;
}

int ff_acq_mux_write_header(AVFormatContext *s, AVDictionary **options)
{
    const AcqMux *earlier = ffformatcontext(s)->acq_mux;
    int ret               = earlier ? 0 : ff_acq_mux_init_output(s, options);
    AcqMux *mux           = ffformatcontext(s)->acq_mux;

    if (ret < 0)
        return ret;
    if ((ret = ff_acq_child_update(&mux->child)) < 0 || (ret = ff_acq_child_update_tags(&mux->child)) < 0 ||
        (ret = avformat_write_header(mux->child.s, NULL)) < 0 || (ret = ff_acq_child_report(&mux->child)) < 0) {
        ff_acq_mux_free(s);
        return ret;
    }
    return earlier ? mux->streams_are_initialized : AVSTREAM_INIT_IN_WRITE_HEADER;
}

static void report_frame_counts(AcqMux *mux)
{
    for (const AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings; mapping++)
        if (mapping->kept)
            mapping->st->nb_frames = mapping->kept->nb_frames;
}

static int write_packet(AcqMux *mux, AVPacket *pkt, int interleaved)
{
    int ret = 0;

    mux->is_interleaved = interleaved || mux->sink->interleaves;
    if (interleaved && pkt->buf)
        av_packet_move_ref(mux->in, pkt);
    else
        ret = av_packet_ref(mux->in, pkt);
    if (ret >= 0)
        ret = ff_acq_mux_dispatch(mux, mux->in);
    av_packet_unref(mux->in);
    av_packet_unref(mux->out);
    return ret;
}

static int flush(AcqMux *mux, int interleaved)
{
    int ret = ff_acq_mux_flush(mux, 0);

    if (ret >= 0 && (interleaved || mux->sink->interleaves))
        ret = av_interleaved_write_frame(mux->child.s, NULL);
    if (ret < 0 || interleaved)
        return ret;
    ret = av_write_frame(mux->child.s, NULL);
    return ret > 0 && mux->pictures.head ? 0 : ret;
}

int ff_acq_mux_write_frame(AVFormatContext *s, AVPacket *pkt, int interleaved)
{
    AcqMux *mux = ffformatcontext(s)->acq_mux;
    int ret     = ff_acq_child_update(&mux->child);

    if (ret >= 0)
        ret = pkt ? write_packet(mux, pkt, interleaved) : flush(mux, interleaved);
    if (pkt && interleaved)
        av_packet_unref(pkt);
    report_frame_counts(mux);
    return ret;
}

int ff_acq_mux_write_trailer(AVFormatContext *s)
{
    AcqMux *mux = ffformatcontext(s)->acq_mux;
    int ret     = ff_acq_child_update(&mux->child), step;

    /* Whatever has failed, what was written is worth a trailer. */
    if ((step = ff_acq_child_update_tags(&mux->child)) < 0 && ret >= 0)
        ret = step;
    /* rtp_mpegts takes the I/O context away from its MPEG-TS muxer before the trailer. */
    if ((s->pb || s->oformat->flags & AVFMT_NOFILE) && (step = ff_acq_mux_flush(mux, 1)) < 0 && ret >= 0)
        ret = step;
    if (mux->sink->finish && (step = mux->sink->finish(mux)) < 0 && ret >= 0)
        ret = step;
    step = av_write_trailer(mux->child.s);
    report_frame_counts(mux);
    ff_acq_mux_free(s);
    return ret < 0 ? ret : step;
}

void ff_acq_mux_free(AVFormatContext *s)
{
    AcqMux *mux = ffformatcontext(s)->acq_mux;

    if (!ff_acq_mux_intercepts(s))
        return;
    if (mux->child.s)
        mux->child.s->pb = s->pb;
    ff_acq_child_uninit(&mux->child);
    for (int i = 0; i < mux->nb_mappings; i++)
        ff_acq_join_forget(&mux->mappings[i].join, INT64_MAX);
    for (int i = 0; i < mux->nb_groups; i++) {
        AcqGroup *group = mux->groups[i];

        if (mux->sink->uninit)
            mux->sink->uninit(group);
        ff_acq_group_forget_pictures(group);
        av_free(group->streams);
        av_free(group->priv);
        av_free(group);
    }
    ff_acq_clip_xml_uninit(&mux->xml);
    avpriv_packet_list_free(&mux->pictures);
    av_packet_free(&mux->in);
    av_packet_free(&mux->out);
    av_free(mux->groups);
    av_free(mux->mappings);
    av_freep(&ffformatcontext(s)->acq_mux);
}
