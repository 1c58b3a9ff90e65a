/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Decides, before a muxer starts, what becomes of each stream.
 */

#include "config_components.h"

#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H
#include "libavformat/mux.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "hooks.h"
#include "stage.h"

static enum AVCodecID our_codec(const AVStream *st)
{
    return ff_acq_codec_kinds(st->codecpar->codec_id) ? st->codecpar->codec_id : AV_CODEC_ID_NONE;
}

/** FFmpeg copies an ANC track to AVI, and any stream that has a codec tag. Other formats take no time code track. */
static int can_carry(const AVOutputFormat *format, const AVStream *st)
{
    if (!strcmp(format->name, "avi"))
        return !our_codec(st) || st->codecpar->codec_tag || our_codec(st) == AV_CODEC_ID_SMPTE_436M_ANC;
    if (ff_acq_is_timecode_track(st))
        return 0;
    return !our_codec(st) || !strcmp(format->name, "data");
}

static int map_without_metadata(AcqMux *mux)
{
    int is_atom = !strcmp(mux->s->oformat->name, "mxf_opatom");
    int64_t carriage;
    int ret = 0;

    if (is_atom && av_opt_get_int(mux->s->priv_data, "acq_carriage", 0, &carriage) >= 0 && carriage) {
        av_log(mux->s, AV_LOG_ERROR,
               "OP-Atom has no system item and no ANC track, so acq_carriage cannot be met. Write OP1a (-f mxf).\n");
        return AVERROR(EINVAL);
    }
    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        if (can_carry(mux->s->oformat, mapping->st))
            ret = ff_acq_mux_keep(mux, mapping);
        else if (mapping->codec_id && av_match_name(mux->s->oformat->name, ACQ_MUX_RTP))
            ff_acq_mux_leave_out(mux, mapping, "ST 2110-40 needs an RTP output of its own, with -map 0:d alone");
        else if (mapping->codec_id)
            ff_acq_mux_leave_out(mux, mapping,
                                 is_atom ? "OP-Atom has no system item and no ANC track. OP1a (-f mxf) keeps it"
                                         : "this format cannot hold it. MXF, MP4, MOV, MPEG-TS and NUT can");
    }
    return ret;
}

static const AcqTarget target_without_metadata = { .map_streams = map_without_metadata };

/** @return NULL if the muxer is to get the streams as they are */
static const AcqTarget *find_target(const AVFormatContext *s)
{
    const AVOutputFormat *format = s->oformat;
    unsigned nb_carried          = 0;

#if CONFIG_MXF_MUXER
    if (av_match_name(format->name, ACQ_MUX_MXF))
        return &ff_acq_target_mxf;
#endif
#if CONFIG_MOV_MUXER
    if (av_match_name(format->name, ACQ_MUX_MOV))
        return &ff_acq_target_mov;
#endif
#if CONFIG_MPEGTS_MUXER
    if (av_match_name(format->name, ACQ_MUX_MPEGTS))
        return &ff_acq_target_mpegts;
#endif
#if CONFIG_RTP_MUXER
    if (av_match_name(format->name, ACQ_MUX_RTP) && ff_acq_has_only_data(s))
        return &ff_acq_target_rtp;
#endif
    if (av_match_name(format->name, ACQ_MUX_NUT))
        return &ff_acq_target_nut;
    if (av_match_name(format->name, ACQ_MUX_RELAY))
        return ff_acq_only_video(s) ? &ff_acq_target_relay : NULL;
    if ((!format->video_codec && !format->audio_codec && strcmp(format->name, "data") != 0) ||
        av_match_name(format->name, ACQ_MUX_TRANSPARENT) || ffofmt(format)->write_uncoded_frame)
        return NULL;
    for (unsigned i = 0; i < s->nb_streams; i++)
        nb_carried += can_carry(format, s->streams[i]);
    return nb_carried && nb_carried < s->nb_streams ? &target_without_metadata : NULL;
}

int ff_acq_mux_is_needed(AVFormatContext *s, AVDictionary **options)
{
    if (ffformatcontext(s)->acq_mux)
        return ff_acq_mux_intercepts(s);
    if (ACQ_MUXER_STATE(s)->initialized)
        return 0;
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (our_codec(s->streams[i]))
            return !!find_target(s);
    if (options && av_dict_get(*options, "acq_carriage", NULL, 0) && av_match_name(s->oformat->name, ACQ_MUX_MXF))
        av_log(s, AV_LOG_WARNING, "acq_carriage has no effect without a metadata stream: add -map 0:d.\n");
    return 0;
}

int ff_acq_mux_keep(AcqMux *mux, AcqMapping *mapping)
{
    if (!(mapping->kept = ff_acq_child_keep(&mux->child, mapping->st)))
        return AVERROR(ENOMEM);
    if (mapping->st == mux->video)
        mux->video_out = mapping->kept;
    return 0;
}

void ff_acq_mux_leave_out(AcqMux *mux, const AcqMapping *mapping, const char *reason)
{
    const AVCodecParameters *par = mapping->st->codecpar;

    av_log(mux->s, AV_LOG_WARNING, "Stream %d (%s) is left out: %s.\n", mapping->st->index,
           par->codec_id || !par->codec_tag ? avcodec_get_name(par->codec_id) : av_fourcc2str(par->codec_tag), reason);
}

int ff_acq_mux_convert(AcqMux *mux, AcqMapping *mapping, AcqGroup *group)
{
    if (!group) {
        if (!(group = av_mallocz(sizeof(*group))) || av_dynarray_add_nofree(&mux->groups, &mux->nb_groups, group) < 0) {
            av_free(group);
            return AVERROR(ENOMEM);
        }
        group->clock    = mux->video ? mux->video : mapping->st;
        group->order    = mux->video ? &mux->order : &group->own_order;
        group->last_pts = INT64_MIN;
    }
    mapping->group = group;
    ff_acq_data_stream_init(&mapping->data, mux->s, mapping->st, mapping->codec_id);
    return av_dynarray_add_nofree(&group->streams, &group->nb_streams, &mapping->data);
}

int ff_acq_mux_inherit_timecode(AcqMux *mux)
{
    AVRational rate  = mux->video->avg_frame_rate;
    const char *text = NULL;
    AVTimecode timecode;

    if (av_dict_get(mux->s->metadata, "timecode", NULL, 0) || av_dict_get(mux->video->metadata, "timecode", NULL, 0))
        return 0;
    for (const AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings; mapping++) {
        const AVDictionaryEntry *tag = av_dict_get(mapping->st->metadata, "timecode", NULL, 0);

        /* Only a time code track knows of drop-frame counting. */
        if (tag && (ff_acq_is_timecode_track(mapping->st) || (mapping->codec_id && !text)))
            text = tag->value;
    }
    if (!text)
        return 0;
    if (!ff_acq_is_rate(rate) || ff_acq_timecode_parse(&timecode, rate, text) >= 0)
        return av_dict_set(&mux->video_out->metadata, "timecode", text, 0);
    av_log(
        mux->s, AV_LOG_WARNING,
        "The start time code %s is left out: there is no such frame at %g frames a second. -timecode sets another.\n",
        text, av_q2d(rate));
    return 0;
}

/** The rate that FFmpeg estimates for a cut-off MXF is wrong, but its metadata and its time base tell the true one. */
static void mend_frame_rate(const AcqMux *mux)
{
    AVStream *video = mux->video;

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

int ff_acq_mux_set_up(AcqMux *mux, AVFormatContext *s, const AVDictionary *options)
{
    int ret;

    mux->s        = s;
    mux->target   = find_target(s);
    mux->last_dts = AV_NOPTS_VALUE;
    mux->video    = ff_acq_only_video(s);
    mux->priv     = av_mallocz(mux->target->priv_size);
    mux->mappings = av_calloc(s->nb_streams, sizeof(*mux->mappings));
    mux->in       = av_packet_alloc();
    mux->out      = av_packet_alloc();
    if (!mux->priv || !mux->mappings || !mux->in || !mux->out)
        return AVERROR(ENOMEM);

    mux->nb_mappings = s->nb_streams;
    for (unsigned i = 0; i < s->nb_streams; i++) {
        AVStream *st = s->streams[i];

        mux->mappings[i].st       = st;
        mux->mappings[i].codec_id = our_codec(st);
        if (st->codecpar->codec_type == AVMEDIA_TYPE_DATA && !st->time_base.num)
            avpriv_set_pts_info(st, 33, 1, 90000);
    }
    mend_frame_rate(mux);
    if ((ret = apply_own_options(s, options)) < 0 || (ret = ff_acq_child_init(&mux->child, s)) < 0 ||
        (ret = mux->target->map_streams(mux)) < 0)
        return ret;
    return ff_acq_child_group_streams(&mux->child);
}
