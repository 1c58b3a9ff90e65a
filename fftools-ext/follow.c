/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Decides which data streams of an output follow its video, and how.
 */

#include "fftools/sync_queue.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "follow.h"

#define LINKED_MUXERS ACQ_MUX_MXF "," ACQ_MUX_MOV "," ACQ_MUX_MPEGTS "," ACQ_MUX_NUT "," ACQ_MUX_RELAY
/* These leave the metadata out, but store a start time code. */
#define TIMECODE_MUXERS "matroska,webm,avi,gxf,dv,mxf_opatom"

static int feeds_graph(const InputStream *ist, const FilterGraph *graph)
{
    for (int i = 0; i < ist->nb_filters; i++)
        if (!graph || ist->filters[i]->graph == graph)
            return 1;
    return 0;
}

/** @return whether all of a graph's inputs come from files, and none from another graph or a loopback decoder */
static int is_fed_by_files(const FilterGraph *graph)
{
    int count = 0;

    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist))
        for (int i = 0; i < ist->nb_filters; i++)
            count += ist->filters[i]->graph == graph;
    return count == graph->nb_inputs;
}

static const InputStream *find_supplier(const OutputStream *video, const InputFile *file)
{
    const FilterGraph *graph;

    if (video->ist)
        return !file || video->ist->file == file ? video->ist : NULL;
    graph = is_fed_by_files(video->filter->graph) ? video->filter->graph : NULL;
    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist))
        if ((!file || ist->file == file) && ff_acq_is_picture_stream(ist->st) && feeds_graph(ist, graph))
            return ist;
    return NULL;
}

const InputStream *acq_picture_supplier(const AcqFollow *follow, const InputFile *file)
{
    return find_supplier(follow->video, file);
}

AVRational acq_output_rate(const AcqFollow *follow)
{
    const InputStream *input = acq_picture_supplier(follow, NULL);
    const AVStream *st       = follow->video->st;

    /* The average of a copied stream is only an estimate. */
    if (input && (!ff_acq_is_rate(st->avg_frame_rate) ||
                  (!follow->video->enc && !av_cmp_q(st->avg_frame_rate, input->st->avg_frame_rate))))
        return acq_video_rate(input);
    return st->avg_frame_rate;
}

static int is_data_stream(const OutputStream *ost)
{
    return ost->ist && ff_acq_codec_kinds(ost->ist->par->codec_id);
}

/** With -map 0, -bsf:d also names the time code track that we write beside an rtmd track. It is not meant. */
static void spare_timecode_tracks(Muxer *mux)
{
    int has_metadata = 0;

    for (int i = 0; i < mux->of.nb_streams; i++)
        has_metadata |= ff_acq_codec_kinds(ACQ_OST_PARAMETERS(mux->of.streams[i])->codec_id);
    for (int i = 0; i < mux->of.nb_streams && has_metadata; i++) {
        MuxStream *ms = ms_from_ost(mux->of.streams[i]);

        if (ms->ost.ist && ff_acq_is_timecode_track(ms->ost.ist->st))
            av_bsf_free(&ms->bsf_ctx);
    }
}

/** NUT would store the demuxer's summary of a stream, which may hold what a filter has stripped from its packets. */
static void drop_summaries(Muxer *mux)
{
    for (int i = 0; i < mux->of.nb_streams && !strcmp(mux->fc->oformat->name, "nut"); i++) {
        AVDictionary **tags = &mux->of.streams[i]->st->metadata;
        const AVDictionaryEntry *tag;

        while (ff_acq_codec_kinds(ACQ_OST_PARAMETERS(mux->of.streams[i])->codec_id) &&
               (tag = av_dict_get(*tags, "acq.", NULL, AV_DICT_IGNORE_SUFFIX)))
            if (av_dict_set(tags, tag->key, NULL, 0) < 0)
                break;
    }
}

static int should_follow(const Muxer *mux, const OutputStream *ost, int has_metadata)
{
    const char *format = mux->fc->oformat->name;

    if (!is_data_stream(ost))
        return 0;
    if (av_match_name(format, TIMECODE_MUXERS))
        return has_metadata;
    /* FFmpeg copies this as it is, and so do we. */
    if (!has_metadata && ost->ist->par->codec_id == AV_CODEC_ID_SMPTE_2038 &&
        av_match_name(format, ACQ_MUX_MPEGTS "," ACQ_MUX_RELAY))
        return 0;
    return av_match_name(format, LINKED_MUXERS);
}

static int add_follower(AcqFollow *follow, OutputStream *ost)
{
    AcqFollower *follower = av_dynarray2_add((void **)&follow->followers, &follow->nb_followers, sizeof(*follower),
                                             (const uint8_t *)&(AcqFollower){ .ost = ost });
    MuxStream *video = ms_from_ost(follow->video), *ms = ms_from_ost(ost);

    /* It has a frame for each picture, so a limit on its frames is one on the video's. */
    video->max_frames = FFMIN(video->max_frames, ms->max_frames);
    ms->max_frames    = INT64_MAX;
    ms->acq_follows   = 1;
    return follower ? 0 : AVERROR(ENOMEM);
}

/** With no video or with several, metadata has no picture to follow, and is cut and written by its own times. */
static int keep_own_times(Muxer *mux)
{
    int nb_videos = 0;

    if (!av_match_name(mux->fc->oformat->name, LINKED_MUXERS))
        return 0;
    for (int i = 0; i < mux->of.nb_streams; i++)
        nb_videos += ff_acq_is_picture_stream(mux->of.streams[i]->st);
    if (!nb_videos)
        return acq_cut_timecode_tags(mux);
    av_log(mux, AV_LOG_WARNING,
           "With several video streams, metadata follows none of them. It keeps its own times, which will not fit "
           "pictures that are cut by a filter, retimed or reordered.\n");
    return 0;
}

int acq_follow_init(Muxer *mux, const OptionsContext *o)
{
    const AVStream *video = ff_acq_only_video(mux->fc);
    int has_metadata = 0, has_followers = 0, ret = 0;
    AcqFollow *follow;

    if ((ret = acq_strip_output(mux, o)) < 0)
        return ret;
    spare_timecode_tracks(mux);
    drop_summaries(mux);
    mux->acq_wants_no_data     = o->data_disable;
    mux->acq_timecode_is_given = acq_timecode_is_given(o);
    for (int i = 0; i < mux->of.nb_streams; i++)
        has_metadata |= mux->of.streams[i]->ist && acq_holds_metadata(mux->of.streams[i]->ist);
    for (int i = 0; i < mux->of.nb_streams && video; i++)
        has_followers |= should_follow(mux, mux->of.streams[i], has_metadata);
    if (!has_followers)
        return has_metadata && !video ? keep_own_times(mux) : 0;

    if (!(follow = mux->acq_follow = av_mallocz(sizeof(*follow))))
        return AVERROR(ENOMEM);
    follow->mux               = mux;
    follow->video             = mux->of.streams[video->index];
    follow->bit               = UINT64_C(1) << mux->of.index % 64;
    follow->has_metadata      = has_metadata;
    follow->muxer_takes_links = av_match_name(mux->fc->oformat->name, LINKED_MUXERS);
    follow->timecode_is_given = mux->acq_timecode_is_given;
    follow->is_in_sequence    = 1;
    for (int i = 0; i < mux->of.nb_streams && ret >= 0; i++)
        if (should_follow(mux, mux->of.streams[i], has_metadata))
            ret = add_follower(follow, mux->of.streams[i]);
    return ret;
}

/** A stream that follows keeps its number in the sync queue, but passes it by. */
void acq_follow_leave_sync_queue(Muxer *mux)
{
    for (int i = 0; mux->acq_follow && i < mux->acq_follow->nb_followers; i++) {
        MuxStream *ms = ms_from_ost(mux->acq_follow->followers[i].ost);

        sq_send(mux->sq_mux, ms->sq_idx_mux, SQPKT(NULL));
        ms->sq_idx_mux = -1;
    }
}

static int start_follower(AcqFollow *follow, AcqFollower *follower)
{
    InputStream *ist = follower->ost->ist;

    follower->is_separate = !acq_picture_supplier(follow, ist->file);
    if (follower->is_separate) {
        acq_separate_init(follow, follower);
        return 0;
    }
    follow->has_bundled_followers = 1;
    ist->file->ctx->flags |= ACQ_FMT_FLAG_BUNDLE;
    sch_mux_stream_detach(follow->mux->sch, follow->mux->sch_idx, ms_from_ost(follower->ost)->sch_idx);
    return ff_acq_codec_kinds(ist->par->codec_id) == (FF_ACQ_RDD18 | FF_ACQ_ST315) ? acq_history_init(&follow->history)
                                                                                   : 0;
}

static int decodes_pictures(const InputFile *file)
{
    for (int i = 0; i < file->nb_streams; i++)
        if (file->streams[i]->decoder && ff_acq_is_picture_stream(file->streams[i]->st))
            return 1;
    return 0;
}

static int start_output(AcqFollow *follow)
{
    Muxer *mux = follow->mux;
    int ret    = 0;

    /* Otherwise the scheduler takes copied streams to be ahead by -ss, and holds back their inputs. */
    for (int i = 0; i < mux->of.nb_streams; i++)
        if (mux->of.streams[i]->ist && !mux->of.streams[i]->enc)
            sch_mux_stream_start(mux->sch, mux->sch_idx, ms_from_ost(mux->of.streams[i])->sch_idx,
                                 acq_output_start(follow));
    for (int i = 0; i < follow->nb_followers && ret >= 0; i++)
        ret = start_follower(follow, &follow->followers[i]);

    for (int i = 0; i < nb_input_files; i++) {
        InputFile *file = input_files[i];

        if (!acq_picture_supplier(follow, file))
            continue;
        file->acq_is_followed = 1;
        if (!decodes_pictures(file))
            file->ctx->flags |= ACQ_FMT_FLAG_COPY_ONLY;
        /* Metadata is stored in display order, which MXF may not tell. */
        if (follow->has_metadata && !strcmp(file->ctx->iformat->name, "mxf"))
            av_opt_set_int(file->ctx->priv_data, "acq_reorder", 1, 0);
    }
    return ret;
}

static int has_data_stream(const Muxer *mux)
{
    for (int i = 0; i < mux->of.nb_streams; i++)
        if (is_data_stream(mux->of.streams[i]))
            return 1;
    return 0;
}

static int is_no_container(const Muxer *mux)
{
    return av_match_name(mux->fc->oformat->name,
                         "crc,framecrc,hash,framehash,streamhash,md5,framemd5,null,rawvideo,rtp");
}

/** Metadata from elsewhere is taken to replace the input's on purpose. OpenEXR gets the values without a stream. */
static void warn_of_unmapped(Muxer *mux, const InputStream *ist)
{
    if (mux->acq_wants_no_data || is_no_container(mux) || has_data_stream(mux))
        return;
    for (int i = 0; i < mux->of.nb_streams; i++) {
        const OutputStream *ost = mux->of.streams[i];

        if (!ff_acq_is_picture_stream(ost->st) || !find_supplier(ost, ist->file) ||
            (ost->enc && ACQ_OST_ENCODER(ost)->codec_id == AV_CODEC_ID_EXR))
            continue;
        av_log(mux, AV_LOG_WARNING, "The camera metadata of input %d is not mapped: -map %d or -map %d:d keeps it%s.\n",
               ist->file->index, ist->file->index, ist->file->index,
               av_match_name(mux->fc->oformat->name, LINKED_MUXERS) ? "" : ", in MXF, MP4, MOV, MPEG-TS or NUT");
        return;
    }
}

int acq_follow_start(void)
{
    const InputFile *checked = NULL;
    int ret                  = 0;

    /* Until now, nobody knew whether they would be wanted. */
    for (int i = 0; i < nb_input_files; i++)
        input_files[i]->ctx->flags &= ~ACQ_FMT_FLAG_BUNDLE;
    for (int i = 0; i < nb_output_files && ret >= 0; i++)
        if (((Muxer *)output_files[i])->acq_follow)
            ret = start_output(((Muxer *)output_files[i])->acq_follow);
    acq_exr_start();

    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        if (ist->file == checked || ist->user_set_discard == AVDISCARD_ALL || !acq_holds_metadata(ist))
            continue;
        checked = ist->file;
        for (int i = 0; i < nb_output_files; i++)
            warn_of_unmapped((Muxer *)output_files[i], ist);
    }
    return ret;
}

void acq_follow_free(Muxer *mux)
{
    AcqFollow *follow = mux->acq_follow;

    if (!follow)
        return;
    for (int i = 0; i < follow->nb_followers; i++)
        ff_acq_timeline_forget(&follow->followers[i].timeline, INT64_MAX);
    for (int i = 0; i < follow->order.nb_waiting; i++)
        av_buffer_unref(&(AVBufferRef *){ follow->order.waiting[i].opaque });
    ff_acq_order_uninit(&follow->order);
    acq_forget_encoding(follow);
    acq_forget_delayed(follow);
    acq_history_uninit(&follow->history);
    av_buffer_unref(&follow->clock.first);
    av_buffer_unref(&follow->previous);
    ff_acq_packets_uninit(&follow->packets);
    ff_acq_packets_uninit(&follow->filtered);
    av_free(follow->followers);
    av_freep(&mux->acq_follow);
}
