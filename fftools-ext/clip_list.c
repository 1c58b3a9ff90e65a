/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavformat/ext/common/clip_row.h"
#include "libavformat/ext/tables/ale.h"

#include "outputs.h"

/* Only a clip's first values are listed, so reading stops this long after the first picture. */
#define READ_TIME (AV_TIME_BASE / 4)

/** @return how many frames start within a time */
static int64_t frames_within(int64_t duration, AVRational rate)
{
    return duration == INT64_MAX ? INT64_MAX
                                 : av_rescale_q_rnd(duration - 2, AV_TIME_BASE_Q, av_inv_q(rate), AV_ROUND_UP);
}

static int set_tags(AVDictionary **tags, const AcqOutput *output, const AcqInputStream *video)
{
    const InputFile *file   = video->ist->file;
    const AcqClipInfo *info = &video->info;
    const int64_t first     = acq_first_frame(output, video);
    const int64_t stated =
        info->rate.num ? av_rescale_q(FFMAX(info->st->duration, 0), info->st->time_base, av_inv_q(info->rate)) : 0;
    int64_t frames = FFMAX(FFMAX(info->frames, stated) - first, 0);
    char text[FFMAX(AV_TIMECODE_STR_SIZE, 32)];
    int ret;

    if (info->rate.num)
        frames = FFMIN3(frames, frames_within(acq_input(file)->duration, info->rate) - (first - info->first),
                        frames_within(output->mux->of.recording_time, info->rate));
    snprintf(text, sizeof(text), "%d/%d", info->rate.num, info->rate.den);
    if ((ret = av_dict_set(tags, ALE_TAG_PATH, file->ctx->url, 0)) < 0 ||
        (ret = av_dict_set(tags, ALE_TAG_RATE, text, 0)) < 0 ||
        (ret = av_dict_set_int(tags, ALE_TAG_FRAMES, frames, 0)) < 0 ||
        (ret = av_dict_set(tags, ALE_TAG_REEL, ff_acq_reel_tag(file->ctx), 0)) < 0 ||
        (ret = av_dict_set_int(tags, ALE_TAG_WIDTH, video->ist->par->width, 0)) < 0 ||
        (ret = av_dict_set_int(tags, ALE_TAG_LINES, video->ist->par->height, 0)) < 0 ||
        (ret = av_dict_set_int(tags, ALE_TAG_CHANNELS, ff_acq_count_channels(file->ctx), 0)) < 0 || !info->count.fps)
        return ret;
    return av_dict_set(tags, ALE_TAG_TIMECODE, ff_acq_timecode_string(&info->count, first, text), 0);
}

static int add_clip(const AcqOutput *output, const InputStream *ist)
{
    const AcqInputStream *video = acq_describe(ist);
    const OutputFile *of        = &output->mux->of;
    AVProgram *program          = av_new_program(output->mux->fc, ist->file->index + 1);

    if (!video || !program)
        return AVERROR(ENOMEM);
    for (int i = 0; i < of->nb_streams; i++)
        if (of->streams[i]->ist && of->streams[i]->ist->file == ist->file)
            av_program_add_stream_index(output->mux->fc, program->id, i);
    return set_tags(&program->metadata, output, video);
}

/** A card describes its clips itself, and need not read them to their ends unless a table wants that too. */
static int list_cards(const AcqOutput *output)
{
    for (int i = 0; i < nb_input_files; i++) {
        if (!ff_acq_count_cards(input_files[i]->ctx)) {
            av_log(output->mux, AV_LOG_ERROR, "%s cannot be listed with a card. Give it -f acq_clips too.\n",
                   input_files[i]->ctx->url);
            return AVERROR(EINVAL);
        }
        if (nb_output_files == 1)
            av_opt_set_int(input_files[i]->ctx, "ranges", 0, AV_OPT_SEARCH_CHILDREN);
    }
    return 0;
}

int acq_list_clips(AcqOutput *output)
{
    OutputFile *of = &output->mux->of;
    int ret        = 0;

    if (ff_acq_count_cards(output->mux->fc))
        return list_cards(output);
    for (int i = 0; i < nb_input_files && ret >= 0; i++) {
        const AVStream *video = ff_acq_nth_video(input_files[i]->ctx, 0);

        if (video)
            ret = add_clip(output, input_files[i]->streams[video->index]);
        else
            av_log(of, AV_LOG_WARNING, "%s has no video, and gets no row.\n", input_files[i]->ctx->url);
    }
    of->recording_time = FFMIN(of->recording_time, READ_TIME);
    return ret;
}

/** No filter can read a card's rows, and a strip that did nothing would leave serial numbers and positions in them. */
static int check_card_filters(OutputFile *of)
{
    for (int i = 0; i < of->nb_streams; i++) {
        OutputStream *ost = of->streams[i];

        if (ff_acq_is_card(ost->st) && (ms_from_ost(ost)->bsf_ctx || acq_stream(ost->ist)->filters)) {
            av_log(of, AV_LOG_ERROR,
                   "-bsf cannot edit or clean the report of a card. Name its columns with -fields.\n");
            return AVERROR(EINVAL);
        }
    }
    return 0;
}

int acq_check_listing(const AcqOutput *output)
{
    OutputFile *of        = &output->mux->of;
    const InputFile *clip = NULL;

    if (ff_acq_count_cards(output->mux->fc))
        return check_card_filters(of);
    if (output->has_maps || (output->flags & (ACQ_SINK_DATA_ONLY | ACQ_SINK_CLIP_LIST)) != ACQ_SINK_DATA_ONLY)
        return 0;
    for (int i = 0; i < of->nb_streams; i++) {
        const InputFile *file = of->streams[i]->ist ? of->streams[i]->ist->file : NULL;

        if (!file || !ff_acq_nth_video(file->ctx, 0))
            continue;
        if (clip && clip != file) {
            av_log(of, AV_LOG_ERROR,
                   "%s and %s are two clips, and this output describes one. For a row a clip, use -f acq_clips -i "
                   "FOLDER. -map %d:d chooses one clip, and -f concat joins them.\n",
                   clip->ctx->url, file->ctx->url, clip->index);
            return AVERROR(EINVAL);
        }
        clip = file;
    }
    return 0;
}
