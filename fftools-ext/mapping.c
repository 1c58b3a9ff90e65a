/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Which streams an output gets without -map, and how its data streams are described to the muxer.
 */

#include "libavcodec/codec_desc.h"
#include "libavutil/opt.h"

#include "libavformat/ext/common/clip_row.h"
#include "outputs.h"

static int reads_only_flows(void)
{
    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist))
        if (ist->par->codec_id != AV_CODEC_ID_RFC8331)
            return 0;
    return nb_input_files;
}

int acq_queue_size(const AVOutputFormat *format, int requested)
{
    /* These packets take so little work that waking a thread for each would cost as much again. */
    if (requested > 0)
        return requested;
    return reads_only_flows() ? 1024 : avpriv_acq_sink_flags(format) & ACQ_SINK_DATA_ONLY ? 64 : requested;
}

static int has_only_tapes(void)
{
    int tapes = 0;

    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        if (acq_kinds(ist) & (FF_ACQ_RDD18 | FF_ACQ_ST315))
            return 0;
        tapes |= acq_is_tape(ist);
    }
    return tapes;
}

/** A table describes DV frames only where there is no other metadata. */
static int is_listed(const AVOutputFormat *format, const InputStream *ist)
{
    const int lists_tapes =
        avformat_query_codec(format, AV_CODEC_ID_DVVIDEO, FF_COMPLIANCE_NORMAL) == 1 && has_only_tapes();

    return avformat_query_codec(format, ist->par->codec_id, FF_COMPLIANCE_NORMAL) == 1 &&
           acq_is_tape(ist) == lists_tapes;
}

int acq_is_scrubbed(const OptionsContext *o)
{
    for (int i = 0; i < o->metadata_map.nb_opt; i++)
        if (strchr("g", *o->metadata_map.opt[i].specifier) &&
            strtol((const char *)o->metadata_map.opt[i].u.str, NULL, 0) < 0)
            return 1;
    return 0;
}

/** Metadata cannot be kept in step with such a copy, which must still work as it does in stock FFmpeg. */
static int may_overlap(const OutputStream *ost)
{
    const AVCodecDescriptor *codec = ost->ist ? avcodec_descriptor_get(ost->ist->par->codec_id) : NULL;

    return codec && !ost->enc && !(codec->props & AV_CODEC_PROP_INTRA_ONLY) &&
           ost->ist->file->ctx->flags & ACQ_FMT_FLAG_CUT_LIST;
}

/** A complex filter graph has no inputs yet, so any file with a video may be its video's. */
static int may_have_video_of(const OutputFile *of, const InputFile *file)
{
    for (int i = 0; i < of->nb_streams; i++)
        if (of->streams[i]->type == AVMEDIA_TYPE_VIDEO && !may_overlap(of->streams[i]) &&
            (of->streams[i]->ist ? of->streams[i]->ist->file == file : !!ff_acq_nth_video(file->ctx, 0)))
            return 1;
    return 0;
}

int acq_maps_stream(const Muxer *mux, const OptionsContext *o, const InputStream *ist)
{
    const int flags = acq_sink_flags(mux);
    int64_t enabled = 1;

    if (flags & ACQ_SINK_DATA_ONLY)
        return ff_acq_is_card(ist->st) ? !!(flags & ACQ_SINK_CARD) : is_listed(mux->fc->oformat, ist);
    if (!(flags & ACQ_SINK_AUTO) || !acq_is_data(ist) || acq_is_scrubbed(o) || !av_bsf_get_by_name("acq_metadata"))
        return 0;
    av_opt_get_int(ist->file->ctx, "acq", AV_OPT_SEARCH_CHILDREN, &enabled);
    return enabled && (flags & ACQ_SINK_ANCILLARY || acq_kinds(ist) & FF_ACQ_RDD18) &&
           may_have_video_of(&mux->of, ist->file);
}

int acq_is_automatic(const OptionsContext *o, const OutputStream *ost)
{
    return !o->nb_stream_maps && acq_is_data(ost->ist) && acq_sink_flags((const Muxer *)ost->file) & ACQ_SINK_AUTO;
}

int acq_takes_stream(const Muxer *mux, const InputStream *ist)
{
    return acq_is_data(ist) && !(acq_sink_flags(mux) & ACQ_SINK_CHECKSUM);
}

int acq_is_beside_pictures(const OutputStream *ost)
{
    return acq_takes_stream((const Muxer *)ost->file, ost->ist) ||
           (ost->ist && ff_acq_is_timecode_track(ost->ist->st) && acq_has_data(ost->ist->file));
}

int acq_is_copied(const OptionsContext *o, const OutputStream *ost, const char *codec_name)
{
    return acq_is_automatic(o, ost) ||
           (!codec_name && ost->ist && acq_sink_flags((const Muxer *)ost->file) & ACQ_SINK_DATA_ONLY);
}

void acq_explain_no_streams(Muxer *mux)
{
    if (nb_input_files && ff_acq_count_cards(input_files[0]->ctx))
        av_log(mux, AV_LOG_ERROR, "acq_clips gives a report, which goes to .csv, .jsonl or .ale.\n");
    else if (acq_sink_flags(mux) & ACQ_SINK_DATA_ONLY)
        av_log(mux, AV_LOG_ERROR, "The input has no acquisition metadata or camera position that %s can write.\n",
               mux->fc->oformat->name);
}

int acq_is_clip_list(const OutputFile *of)
{
    return acq_sink_flags((const Muxer *)of) & ACQ_SINK_CLIP_LIST;
}

int acq_drop_tags(Muxer *mux)
{
    const int flags = acq_sink_flags(mux);
    int ret         = 0;

    for (int i = 0; i < mux->of.nb_streams && ret >= 0; i++) {
        AVDictionary **tags = &mux->of.streams[i]->st->metadata;
        const AVDictionaryEntry *tag;

        if (!acq_is_data(mux->of.streams[i]->ist))
            continue;
        /* It counts the input's videos. */
        ret = av_dict_set(tags, ACQ_TAG_VIDEO, NULL, 0);
        /* The demuxer's summary of a stream may hold what a filter strips from its packets. */
        while (ret >= 0 && flags & ACQ_SINK_SUMMARY && (tag = av_dict_get(*tags, "acq.", NULL, AV_DICT_IGNORE_SUFFIX)))
            ret = av_dict_set(tags, tag->key, NULL, 0);
    }
    /* For a table, the file's own tag is left to -timecode. */
    return ret < 0 || !(flags & ACQ_SINK_DATA_ONLY) ? ret : av_dict_set(&mux->fc->metadata, "timecode", NULL, 0);
}

/** ANC reaches the muxer as it was recorded, so it has to read it as the demuxer was told to. */
static int pass_option(AVFormatContext *ic, const char *name, AVFormatContext *oc, const char *output_name)
{
    const int flags = AV_OPT_SEARCH_CHILDREN;
    int64_t value;

    if (!av_opt_find(oc, output_name, NULL, 0, flags) || av_opt_get_int(ic, name, flags, &value) < 0 ||
        av_opt_is_set_to_default_by_name(ic, name, flags))
        return 0;
    return av_opt_set_int(oc, output_name, value, flags);
}

/** Bitstream filters see one stream, and RTP gets no video. The picture decides on which lines packets go. */
static int describe_picture(const OutputFile *of, OutputStream *ost)
{
    const AcqInputStream *own = acq_describe(ost->ist), *video = own;
    AVCodecParameters *par = ACQ_OST_PARAMETERS(ost);

    for (int i = of->nb_streams - 1; i >= 0 && video; i--)
        if (of->streams[i]->type == AVMEDIA_TYPE_VIDEO && of->streams[i]->ist)
            video = acq_describe(of->streams[i]->ist);
    if (!video)
        return AVERROR(ENOMEM);
    if (ff_acq_is_picture_stream(video->ist->st)) {
        par->width       = video->ist->par->width;
        par->height      = video->ist->par->height;
        par->field_order = video->ist->par->field_order;
    }
    if (!ff_acq_is_rate(ost->st->avg_frame_rate))
        ost->st->avg_frame_rate = own->info.rate;
    par->framerate = video->info.rate;
    return 0;
}

int acq_describe_data_streams(Muxer *mux)
{
    int has_data = 0, ret = 0;

    for (int i = 0; i < mux->of.nb_streams && ret >= 0; i++) {
        OutputStream *ost = mux->of.streams[i];

        if (!acq_is_data(ost->ist))
            continue;
        has_data = 1;
        if ((ret = describe_picture(&mux->of, ost)) >= 0 &&
            (ret = pass_option(ost->ist->file->ctx, "float_order", mux->fc, "float_order")) >= 0)
            ret = pass_option(ost->ist->file->ctx, "acq_camera", mux->fc, "camera");
    }
    /* With -map 0, -bsf:d also names the time code track that lies beside an rtmd track, and would fail on it. */
    for (int i = 0; i < mux->of.nb_streams && has_data; i++)
        if (mux->of.streams[i]->ist && ff_acq_is_timecode_track(mux->of.streams[i]->ist->st))
            av_bsf_free(&ms_from_ost(mux->of.streams[i])->bsf_ctx);
    return ret;
}
