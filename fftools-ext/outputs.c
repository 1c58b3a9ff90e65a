/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "outputs.h"

static AcqOutput **outputs;
static int nb_outputs;

AcqOutput *acq_output(const OutputFile *of)
{
    return of->index < nb_outputs ? outputs[of->index] : NULL;
}

static int gives_timecode(const OptionsContext *o)
{
    /* By now, the = between key and value has become a NUL. */
    for (int i = 0; i < o->metadata.nb_opt; i++)
        if (!av_strcasecmp((const char *)o->metadata.opt[i].u.str, "timecode"))
            return 1;
    return 0;
}

/** A data stream has a frame for each picture, so a limit on either is one on both. */
static void move_frame_limits(Muxer *mux, const OptionsContext *o)
{
    const AVStream *video = ff_acq_nth_video(mux->fc, 0);

    for (int i = 0; i < o->max_frames.nb_opt && !video; i++)
        for (int j = 0; j < mux->of.nb_streams && *o->max_frames.opt[i].specifier == 'v'; j++)
            if (acq_takes_stream(mux, mux->of.streams[j]->ist))
                ms_from_ost(mux->of.streams[j])->max_frames = o->max_frames.opt[i].u.i64;
    for (int i = 0; i < mux->of.nb_streams && video; i++) {
        MuxStream *ms = ms_from_ost(mux->of.streams[i]), *pictures = ms_from_ost(mux->of.streams[video->index]);

        if (acq_takes_stream(mux, ms->ost.ist)) {
            pictures->max_frames = FFMIN(pictures->max_frames, ms->max_frames);
            ms->max_frames       = INT64_MAX;
        }
    }
}

int acq_add_output(Muxer *mux, const OptionsContext *o)
{
    AcqOutput *output = allocate_array_elem(&outputs, sizeof(*output), &nb_outputs);
    int ret;

    if (!output)
        return AVERROR(ENOMEM);
    output->mux          = mux;
    output->flags        = acq_sink_flags(mux);
    output->is_automatic = !o->nb_stream_maps && output->flags & ACQ_SINK_AUTO;
    output->has_filters  = o->filters.nb_opt;
#ifdef FFMPEG_OPT_FILTER_SCRIPT
    output->has_filters |= o->filter_scripts.nb_opt;
#endif
    output->has_maps          = !!o->nb_stream_maps;
    output->wants_no_data     = o->data_disable;
    output->is_scrubbed       = acq_is_scrubbed(o);
    output->timecode_is_given = gives_timecode(o);
    if (output->timecode_is_given && ff_acq_tag(mux->fc->metadata, "timecode"))
        av_strlcpy(output->given_timecode, ff_acq_tag(mux->fc->metadata, "timecode"), sizeof(output->given_timecode));
    if (output->flags & ACQ_SINK_NO_VIDEO && !ff_acq_has_only_data(mux->fc))
        output->flags = 0;
    if ((o->filters.nb_opt || o->frame_rates.nb_opt) && output->flags & ACQ_SINK_DATA_ONLY &&
        ff_acq_has_only_data(mux->fc))
        av_log(mux, AV_LOG_WARNING,
               "-r and filters do not change this output, which has no pictures. Filter the clip with its metadata "
               "mapped, and make this file from the result.\n");
    move_frame_limits(mux, o);
    if ((ret = acq_strip_output(mux, o)) < 0 || (ret = acq_set_slate(mux, o)) < 0)
        return ret;
    return acq_describe_data_streams(mux);
}

AcqVideo *acq_video(const OutputStream *ost)
{
    const AcqOutput *output = acq_output(ost->file);

    for (int i = 0; i < output->nb_videos; i++)
        if (output->videos[i]->ost == ost)
            return output->videos[i];
    return NULL;
}

OutputStream *acq_synchronised_stream(const OutputFile *of, int place)
{
    int index = place;

    while (ms_from_ost(of->streams[index])->sq_idx_mux != place)
        index++;
    return of->streams[index];
}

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

int acq_supplies(const InputStream *ist, const AcqVideo *video)
{
    const OutputStream *ost = video->ost;

    if (!ost || ost->ist)
        return ist == (ost ? ost->ist : video->input->ist);
    return ff_acq_is_picture_stream(ist->st) &&
           feeds_graph(ist, is_fed_by_files(ost->filter->graph) ? ost->filter->graph : NULL);
}

AVRational acq_output_rate(const AcqVideo *video)
{
    const AcqInputStream *input = video->input;
    const OutputStream *ost     = video->ost;

    /* The average of a copied stream is only an estimate, and a filter that changes times leaves no rate. */
    if (input && (!ost || !ff_acq_is_rate(ost->st->avg_frame_rate) ||
                  (!ost->enc && !av_cmp_q(ost->st->avg_frame_rate, input->average_rate))))
        return input->info.rate;
    return ost->st->avg_frame_rate;
}

int64_t acq_first_frame(const AcqOutput *output, const AcqInputStream *source)
{
    const AcqClipInfo *info = &source->info;
    const double origin     = av_sat_add64(info->start, source->ist->file->ts_offset) / 1e6;
    const double cut        = (acq_output_start(output) / 1e6 / source->scale - origin) * av_q2d(info->rate);

    return FFMAX(info->first, (int64_t)ceil(av_clipd(cut - 1e-3, 0, 1e15)));
}

void acq_free_outputs(void)
{
    while (nb_outputs)
        av_free(outputs[--nb_outputs]);
    av_freep(&outputs);
}
