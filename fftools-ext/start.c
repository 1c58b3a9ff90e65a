/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Decides, once all inputs, filters and outputs are known, how each data stream gets its packets.
 */

#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "outputs.h"

/** Frames that are copied to a .dv file have their time code with them, and a split finds each piece's itself. */
static int follows_tape(const AcqOutput *output, const OutputStream *ost, const InputStream *ist)
{
    return ost && acq_is_tape(ist) && output->flags & ACQ_SINK_TIMECODE && !output->splits_tape &&
           (ost->enc || !output->is_raw_dv);
}

static AcqVideo *add_video(AcqOutput *output, OutputStream *ost, AcqInputStream *lead)
{
    static unsigned count;
    AcqVideo *video = allocate_array_elem(&output->videos, sizeof(*video), &output->nb_videos);

    if (!video)
        return NULL;
    video->ost   = ost;
    video->input = lead;
    video->bit   = UINT64_C(1) << count++ % 64;
    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        AcqInputStream *input = acq_stream(ist);

        if (!acq_supplies(ist, video))
            continue;
        if (!acq_describe(ist))
            return NULL;
        if (!video->input || (acq_has_data(ist->file) && !acq_has_data(video->input->ist->file)))
            video->input = input;
        if (!acq_has_data(ist->file) && !(output->flags & ACQ_SINK_DATA_ONLY) && !follows_tape(output, ost, ist))
            continue;
        ist->file->ctx->flags |= ACQ_FMT_FLAG_RECORDS;
        if (!video->timecode.source && (input->info.count.fps || follows_tape(output, ost, ist)))
            video->timecode.source = &input->info;
    }
    return video;
}

/** @param source the stream whose packets ost gets, for a video that leads or else as its own */
static int add_feed(AcqOutput *output, OutputStream *ost, InputStream *source, AcqVideo *video)
{
    AcqFeed *feed = allocate_array_elem(&output->feeds, sizeof(*feed), &output->nb_feeds);
    Muxer *mux    = output->mux;
    SchedulerNode src;
    int ret, index;

    if (!feed || !(feed->source = acq_describe(source)))
        return AVERROR(ENOMEM);
    feed->ost              = ost;
    feed->video            = video;
    feed->input_trim.first = feed->output_trim.first = AV_NOPTS_VALUE;
    if ((ret = GROW_ARRAY(mux->sch_stream_idx, mux->nb_sch_stream_idx)) < 0 ||
        (ret = index = sch_add_mux_stream(mux->sch, mux->sch_idx)) < 0 || (ret = ACQ_IST_COPY(source, ost, src)) < 0 ||
        (ret = sch_connect(mux->sch, src, SCH_MSTREAM(mux->sch_idx, index))) < 0)
        return ret;
    mux->sch_stream_idx[index] = ost->index;
    ms_from_ost(ost)->sch_idx  = index;
    sch_mux_stream_buffering(mux->sch, mux->sch_idx, index, INT_MAX, INT_MAX);
    return sch_mux_stream_ready(mux->sch, mux->sch_idx, index);
}

/** @return whether a video's records have a data stream's packets, since one of its file's videos feeds it */
static int carries(const AcqVideo *video, const InputStream *data, const AVStream *described)
{
    for (int i = 0; i < data->file->nb_streams; i++)
        if ((!described || data->file->streams[i]->st == described) && acq_supplies(data->file->streams[i], video))
            return 1;
    return 0;
}

/** @return the place of a video among the inputs of a complex filter graph, whose outputs tend to be in that order */
static int place_in_graph(const AcqVideo *video, const InputStream *data, const AVStream *described)
{
    const InputStream *ist = described ? data->file->streams[described->index] : NULL;
    InputFilter *const *inputs;
    int place = 0;

    if (!ist || !ist->nb_filters || !video->ost || video->ost->ist)
        return 0;
    for (inputs = ist->filters[0]->graph->inputs; *inputs != ist->filters[0]; inputs++)
        for (InputStream *other = ist_iter(NULL); other; other = ist_iter(other))
            for (int i = 0; i < other->nb_filters; i++)
                place += other->filters[i] == *inputs && other->par->codec_type == AVMEDIA_TYPE_VIDEO;
    return place;
}

/** Where one picture is in several videos, a stream that is mapped again goes to the next. */
static AcqVideo *find_own_video(const AcqOutput *output, const OutputStream *ost, const AVStream *described)
{
    int count = 0, place = 0;

    for (int i = 0; i < output->nb_videos; i++)
        if (carries(output->videos[i], ost->ist, described) && !count++)
            place = place_in_graph(output->videos[i], ost->ist, described);
    for (int i = 0; i < ost->index; i++)
        place += ost->file->streams[i]->ist == ost->ist;
    place = count ? place % count : 0;
    for (int i = 0; i < output->nb_videos; i++)
        if (carries(output->videos[i], ost->ist, described) && !place--)
            return output->videos[i];
    return NULL;
}

static int keep_history(AcqVideo *video)
{
    int ret = video->history.records || !video->ost || !video->ost->enc ? 1 : acq_history_init(&video->history);

    for (InputStream *ist = ist_iter(NULL); ist && !ret; ist = ist_iter(ist))
        if (acq_supplies(ist, video))
            ret = av_dynarray_add_nofree(&acq_stream(ist)->histories, &acq_stream(ist)->nb_histories, &video->history);
    return FFMIN(ret, 0);
}

static int add_follower(AcqOutput *output, OutputStream *ost)
{
    const InputStream *ist = ost->ist;
    const AVStream *named  = ff_acq_tagged_video(output->mux->fc, ost->st);
    AcqVideo *video        = named ? acq_video(ost->file->streams[named->index]) : NULL;
    AcqVideo *own          = find_own_video(output, ost, ff_acq_tagged_video(ist->file->ctx, ist->st));
    int ret                = 0;

    if (!own && output->is_automatic) {
        ost->st->discard = AVDISCARD_ALL;
        return 0;
    }
    if (!own && (own = find_own_video(output, ost, NULL)))
        av_log(ost, AV_LOG_WARNING, "Stream %d:%d describes a video that is not in this output, and stays empty.\n",
               ist->file->index, ist->index);
    if (!own && ost->index && ff_acq_nth_video(ist->file->ctx, 0) && output->flags & ACQ_SINK_DATA_ONLY)
        av_log(output->mux, AV_LOG_WARNING,
               "Inputs are laid over one another, and the values of %s replace the earlier ones. To join clips, use "
               "-f concat.\n",
               ist->file->ctx->url);
    if (own && !video)
        video = own;
    if ((!own && (ret = acq_plan_separate(output, ist, &video)) < 0) ||
        !(output->flags & (ACQ_SINK_RECORDS | ACQ_SINK_AS_IS)))
        return ret;
    if (output->is_automatic && !video->nb_followers && acq_kinds(ist) & (FF_ACQ_RDD18 | FF_ACQ_ST315))
        av_log(output->mux, AV_LOG_INFO,
               "The camera metadata is kept without position, serial numbers, gyro data and the clip's XML. -map %d "
               "keeps it all, and -dn none.\n",
               ist->file->index);
    if (output->nb_videos > 1)
        ret =
            av_dict_set_int(&ost->st->metadata, ACQ_TAG_VIDEO, ff_acq_video_number(output->mux->fc, video->ost->st), 0);
    if (ret >= 0 && ff_acq_codec_kinds(ist->par->codec_id) == (FF_ACQ_RDD18 | FF_ACQ_ST315))
        ret = keep_history(video);
    return ret < 0 ? ret : av_dynarray_add_nofree(&video->followers, &video->nb_followers, ost);
}

static int is_cut(const OutputStream *ost)
{
    const InputFile *file = ost->ist->file;

    return file->start_time != AV_NOPTS_VALUE || acq_input(file)->duration != INT64_MAX ||
           ost->file->start_time != AV_NOPTS_VALUE || ost->file->recording_time != INT64_MAX;
}

/** Give an output without video that of its first data stream which has one. */
static int add_lead(AcqOutput *output, OutputStream *ost)
{
    AcqInputStream *lead = acq_describe(ost->ist);
    AcqVideo *video;
    int ret;

    if (!lead || !ff_acq_is_picture_stream(lead->ist->st) || lead->ist->user_set_discard == AVDISCARD_ALL ||
        !(output->flags & ACQ_SINK_RECORDS || (output->flags & ACQ_SINK_AS_IS && is_cut(ost))))
        return lead ? 0 : AVERROR(ENOMEM);
    if (!(video = add_video(output, NULL, lead)))
        return AVERROR(ENOMEM);
    lead->leads = 1;
    if ((ret = add_feed(output, ost, lead->ist, video)) < 0)
        return ret;
    if (lead->is_copied && lead->ist->file->start_time != AV_NOPTS_VALUE)
        av_log(output->mux, AV_LOG_WARNING,
               "This output starts at -ss, but the copy of its video may start at the key frame before. To be in step, "
               "copy with -map 0 and make this file from the copy.\n");
    for (int i = 0; i < ost->file->nb_streams; i++) {
        AVStream *st = ost->file->streams[i]->st;

        if (acq_is_data(ost->file->streams[i]->ist)) {
            st->time_base      = lead->ist->st->time_base;
            st->avg_frame_rate = av_div_q(lead->info.rate, av_d2q(lead->scale, 100000));
        }
    }
    /* -r before -i makes slow motion of the frames as they are, and a gyro log follows that. */
    if (lead->ist->framerate.num && output->flags & ACQ_SINK_DATA_ONLY)
        av_opt_set_q(output->mux->fc, "framerate", lead->ist->framerate, AV_OPT_SEARCH_CHILDREN);
    return 0;
}

/** The values of OpenEXR travel on the frames, so it needs no -map to get those of a table. */
static int plan_exr(AcqOutput *output, AcqVideo *video)
{
    int ret = 0;

    for (InputStream *ist = ist_iter(NULL); ist && ret >= 0; ist = ist_iter(ist)) {
        if (!acq_is_data(ist) || ist->user_set_discard == AVDISCARD_ALL)
            continue;
        if (!ff_acq_nth_video(ist->file->ctx, 0))
            ret = acq_plan_separate(output, ist, &video);
        else if (acq_stream(ist)->filters && carries(video, ist, NULL) && !video->input->filters)
            av_log(ist, AV_LOG_WARNING, "-bsf:d does not reach OpenEXR's attributes. Use -bsf:v before -i.\n");
    }
    return ret;
}

/** Metadata from elsewhere is taken to replace the input's on purpose. Formats whose video is PNG hold sound. */
static void warn_of_loss(const AcqOutput *output)
{
    if (output->wants_no_data || output->is_scrubbed || output->flags & (ACQ_SINK_CHECKSUM | ACQ_SINK_DATA_ONLY) ||
        output->mux->fc->oformat->video_codec == AV_CODEC_ID_RAWVIDEO ||
        output->mux->fc->oformat->video_codec == AV_CODEC_ID_PNG || acq_sink_flags(output->mux) & ACQ_SINK_NO_VIDEO)
        return;
    for (int i = 0; i < output->mux->of.nb_streams; i++) {
        const OutputStream *ost = output->mux->of.streams[i];

        if ((acq_is_data(ost->ist) && ost->st->discard != AVDISCARD_ALL) || acq_writes_exr(ost))
            return;
    }
    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        const int kinds = ist->user_set_discard == AVDISCARD_ALL ? 0 : acq_kinds(ist), index = ist->file->index;

        for (int i = 0; kinds && i < output->nb_videos; i++) {
            if (!carries(output->videos[i], ist, NULL))
                continue;
            av_log(output->mux, AV_LOG_WARNING, "The %s of input %d %s not mapped: -map %d or -map %d:d keeps %s%s.\n",
                   kinds == FF_ACQ_CAPTIONS ? "captions" : "camera metadata", index,
                   kinds == FF_ACQ_CAPTIONS ? "are" : "is", index, index, kinds == FF_ACQ_CAPTIONS ? "them" : "it",
                   output->flags & ACQ_SINK_RECORDS && !output->is_automatic ? ""
                   : kinds & FF_ACQ_RDD18                                    ? ", in MXF, MP4, MOV, MPEG-TS or NUT"
                                                                             : ", in MXF, MPEG-TS or NUT");
            return;
        }
    }
}

static int has_data(const AcqOutput *output)
{
    for (int i = 0; i < nb_input_files; i++)
        if (acq_has_data(input_files[i]))
            return 1;
    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist))
        if (acq_is_tape(ist))
            return 1;
    return output->flags & ACQ_SINK_DATA_ONLY;
}

/** Pictures that a filter makes from nothing have no records, and the muxer puts data beside them by its times. */
static int is_filmed(OutputStream *ost)
{
    for (InputStream *ist = ist_iter(NULL); ist && ff_acq_is_picture_stream(ost->st); ist = ist_iter(ist))
        if (acq_supplies(ist, &(AcqVideo){ .ost = ost }))
            return 1;
    return 0;
}

static int plan_output(AcqOutput *output)
{
    OutputFile *of = &output->mux->of;
    int ret        = acq_check_listing(output);

    for (int i = 0; i < of->nb_streams; i++) {
        const InputStream *ist = of->streams[i]->ist;

        if (is_filmed(of->streams[i]) ? !add_video(output, of->streams[i], NULL)
                                      : ist && acq_has_data(ist->file) && !acq_describe(ist))
            return AVERROR(ENOMEM);
    }
    for (int i = 0; i < of->nb_streams && !output->nb_videos && !ff_acq_nth_video(output->mux->fc, 0) && ret >= 0; i++)
        if (acq_takes_stream(output->mux, of->streams[i]->ist))
            ret = add_lead(output, of->streams[i]);
    for (int i = 0; i < of->nb_streams && ret >= 0; i++) {
        OutputStream *ost = of->streams[i];

        if (acq_writes_exr(ost) && acq_video(ost))
            ret = plan_exr(output, acq_video(ost));
        else if (!acq_takes_stream(output->mux, ost->ist))
            continue;
        else if (!output->nb_videos)
            ret = add_feed(output, ost, ost->ist, NULL);
        else if (output->flags & (ACQ_SINK_RECORDS | ACQ_SINK_AS_IS) || acq_writes_exr(output->videos[0]->ost))
            ret = add_follower(output, ost);
    }
    warn_of_loss(output);
    return ret < 0 || !(output->flags & ACQ_SINK_CLIP_LIST) ? ret : acq_list_clips(output);
}

/** What depends on the separate files, whose rates and time codes are known only once they are joined. */
static int finish_output(AcqOutput *output)
{
    for (int i = 0; i < output->nb_videos; i++) {
        AcqVideo *video = output->videos[i];

        /* A proxy's own time code goes before that of a table. */
        if (video->nb_followers && video->input && video->input->info.count.start)
            video->timecode.source = &video->input->info;
        if (output->timecode_is_given || (output->is_scrubbed && !video->nb_followers))
            video->timecode.source = NULL;
        if (video->timecode.source && video->ost)
            output->mux->fc->flags |= ACQ_FMT_FLAG_LINKS;
        /* A table starts at its first picture, even where sound starts earlier. */
        if (video->ost && video->input && output->flags & ACQ_SINK_DATA_ONLY && !copy_ts && !video->input->info.first)
            output->mux->fc->output_ts_offset = -FFMAX(video->input->info.start + video->input->ist->file->ts_offset -
                                                           video->input->ist->file->input_ts_offset,
                                                       0);
    }
    for (int i = 0; i < output->nb_feeds; i++) {
        const AcqFeed *feed = output->feeds[i];
        AVStream *st        = feed->ost->st;

        if (feed->video)
            continue;
        if (!acq_describe(feed->ost->ist))
            return AVERROR(ENOMEM);
        st->time_base      = feed->ost->ist->st->time_base;
        st->avg_frame_rate = feed->source->info.rate;
        if (!copy_ts)
            st->start_time = 0;
    }
    return 0;
}

/** Printing the values as tags takes longer than decoding a small picture, and only filters and OpenEXR read them. */
static int wants_values(void)
{
    for (OutputStream *ost = ost_iter(NULL); ost; ost = ost_iter(ost))
        if (ost->enc && (acq_output(ost->file)->has_filters || acq_writes_exr(ost)))
            return 1;
    return nb_filtergraphs;
}

static int finish_input(const InputFile *file)
{
    int is_used = acq_input(file)->nb_consumers, decodes = 0, ret;

    for (int i = 0; i < file->nb_streams; i++) {
        is_used |= file->streams[i]->st->discard != AVDISCARD_ALL;
        if (acq_only_leads(file->streams[i]) && !file->streams[i]->decoder && !acq_stream(file->streams[i])->filters &&
            (ret = avpriv_acq_skip_pictures(file->ctx, file->streams[i]->st)) < 0)
            return ret;
        decodes |= file->streams[i]->decoder && ff_acq_is_picture_stream(file->streams[i]->st);
    }
    if (!decodes || !wants_values())
        file->ctx->flags |= ACQ_FMT_FLAG_NO_VALUES;
    if (!is_used && acq_has_data(file) && ff_acq_has_only_data(file->ctx))
        av_log(NULL, AV_LOG_INFO, "The table %s is not mapped: -map %d adds it.\n", file->ctx->url, file->index);
    return 0;
}

int acq_start(void)
{
    int ret = 0;

    for (int i = 0; i < nb_input_files; i++)
        input_files[i]->ctx->flags &= ~ACQ_FMT_FLAG_RECORDS;
    for (OutputStream *ost = ost_iter(NULL); ost; ost = ost_iter(ost))
        if (ost->ist && !ost->enc)
            acq_stream(ost->ist)->is_copied = 1;
    for (int i = 0; i < nb_output_files && ret >= 0; i++)
        if (has_data(acq_output(output_files[i])) && !(acq_output(output_files[i])->flags & ACQ_SINK_CHECKSUM))
            ret = plan_output(acq_output(output_files[i]));
    if (ret >= 0)
        ret = acq_join_separate_files();
    for (int i = 0; i < nb_input_files && ret >= 0; i++)
        ret = finish_input(input_files[i]);
    for (int i = 0; i < nb_output_files && ret >= 0; i++)
        ret = finish_output(acq_output(output_files[i]));
    return ret;
}

static void free_output(AcqOutput *output)
{
    acq_free_held(output);
    for (int i = 0; i < output->nb_feeds; i++) {
        AcqOrder *order = &output->feeds[i]->order;

        for (int j = 0; j < order->nb_waiting; j++)
            av_buffer_unref(&(AVBufferRef *){ order->waiting[j].opaque });
        ff_acq_order_uninit(order);
        av_free(output->feeds[i]);
    }
    for (int i = 0; i < output->nb_videos; i++) {
        AcqVideo *video = output->videos[i];

        acq_free_encoding(video);
        acq_history_uninit(&video->history);
        ff_acq_order_uninit(&video->order);
        av_buffer_unref(&video->previous);
        av_free(video->followers);
        av_free(video);
    }
    av_free(output->feeds);
    av_free(output->videos);
}

void acq_uninit(void)
{
    for (int i = 0; i < nb_output_files; i++)
        if (acq_output(output_files[i]))
            free_output(acq_output(output_files[i]));
    acq_free_outputs();
    acq_free_inputs();
}
