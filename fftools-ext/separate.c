/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finds the video that a file without pictures describes, and has the read stage join the two.
 */

#include "libavutil/avassert.h"
#include "libavutil/mem.h"

#include "outputs.h"

typedef struct Pair {
    AcqInputStream *video;
    AcqInputStream *source; ///< see acq_describe()
} Pair;

static Pair *pairs;
static int nb_pairs;

static AcqSeparateFile describe_file(const AcqInputStream *source)
{
    const InputFile *file = source->ist->file;
    const AcqInput *input = acq_input(file);

    return (AcqSeparateFile){
        .s          = file->ctx,
        .info       = source->info,
        .cut        = file->start_time,
        .offset     = file->input_ts_offset,
        .duration   = input->duration,
        .scale      = source->scale,
        .loops      = input->loops,
        .match      = input->match,
        .codec_ids  = input->codec_ids,
        .nb_streams = input->nb_streams,
    };
}

/** @return whether reading a file means reading another, or the same */
static int depends_on(const InputFile *file, const InputFile *other)
{
    for (int i = 0; i < nb_pairs && file != other; i++)
        if (pairs[i].video->ist->file == file && depends_on(pairs[i].source->ist->file, other))
            return 1;
    return file == other;
}

static int add_pair(AcqInputStream *video, AcqInputStream *source)
{
    for (int i = 0; i < nb_pairs; i++)
        if (pairs[i].video == video && pairs[i].source->ist->file == source->ist->file &&
            (pairs[i].source == source || !ff_acq_is_picture_stream(source->ist->st)))
            return 0;
    if (depends_on(source->ist->file, video->ist->file)) {
        av_log(source->ist->file, AV_LOG_ERROR, "Two inputs cannot describe each other's video in one command.\n");
        return AVERROR(EINVAL);
    }
    return av_dynarray2_add((void **)&pairs, &nb_pairs, sizeof(*pairs), (const uint8_t *)&(Pair){ video, source })
               ? 0
               : AVERROR(ENOMEM);
}

/** @return the first of an output's videos, or only the one named, to which a stream supplies pictures */
static AcqVideo *find_video(const AcqOutput *output, AcqVideo *named, const InputStream *ist)
{
    for (int i = 0; i < output->nb_videos; i++)
        if ((!named || named == output->videos[i]) && acq_supplies(ist, output->videos[i]))
            return output->videos[i];
    return NULL;
}

/** A logo or a slate is not what was filmed. */
static int is_still(const AcqInputStream *video)
{
    return video->info.frames == 1;
}

typedef struct Claims {
    AcqInputStream *first, *first_moving, *fitting;
    int nb_moving, nb_fitting;
} Claims;

static int count_claims(const AcqOutput *output, AcqVideo *named, AcqInputStream *source, Claims *claims)
{
    AcqSeparateFile file = describe_file(source);
    int ret              = 0;

    for (InputStream *ist = ist_iter(NULL); ist && ret >= 0; ist = ist_iter(ist)) {
        AcqInputStream *video = acq_stream(ist);

        if (!find_video(output, named, ist))
            continue;
        if (!claims->first)
            claims->first = video;
        if (!is_still(video) && !claims->nb_moving++)
            claims->first_moving = video;
    }
    for (InputStream *ist = ist_iter(NULL); ist && claims->nb_moving > 1 && ret >= 0; ist = ist_iter(ist)) {
        if (!find_video(output, named, ist) || is_still(acq_stream(ist)) ||
            (ret = avpriv_acq_file_fits(&acq_stream(ist)->info, &file)) <= 0)
            continue;
        claims->nb_fitting++;
        claims->fitting = acq_stream(ist);
        /* A day's log describes each clip that it has rows for. */
        if (file.match == ACQ_MATCH_TIMECODE)
            ret = add_pair(claims->fitting, source);
    }
    return FFMIN(ret, 0);
}

int acq_plan_separate(AcqOutput *output, const InputStream *data, AcqVideo **video)
{
    AcqInput *input        = acq_input(data->file);
    AcqInputStream *source = acq_describe(data), *chosen;
    Claims claims          = { 0 };
    int ret;

    if (!source || (!input->codec_ids && !(input->codec_ids = av_calloc(input->nb_streams, sizeof(*input->codec_ids)))))
        return AVERROR(ENOMEM);
    input->codec_ids[data->index] = data->par->codec_id;
    if ((ret = count_claims(output, *video, source, &claims)) < 0)
        return ret;
    if (claims.nb_moving > 1 && claims.nb_fitting != 1 && !input->match) {
        av_log(data->file, AV_LOG_ERROR,
               "This file could describe any of %d videos of output %d. Before its -i, -match frame gives it to the "
               "first, and -match timecode to each that has its time codes.\n",
               claims.nb_moving, output->mux->of.index);
        return AVERROR(EINVAL);
    }
    chosen = claims.nb_fitting && input->match != ACQ_MATCH_FRAME ? claims.fitting
             : claims.nb_moving                                   ? claims.first_moving
                                                                  : claims.first;
    /* An output has videos only where inputs supply them. */
    av_assert0(chosen);
    *video = find_video(output, *video, chosen->ist);
    if (!(*video)->timecode.source && source->info.count.start)
        (*video)->timecode.source = &source->info;
    return add_pair(chosen, source);
}

static int is_scheduled(const InputFile *file)
{
    for (int i = 0; i < file->nb_streams; i++)
        if (file->streams[i]->st->discard != AVDISCARD_ALL)
            return 1;
    return 0;
}

static int join(const Pair *pair, int is_shared)
{
    InputFile *file          = pair->source->ist->file;
    AcqSeparateFile separate = describe_file(pair->source);
    int ret;

    separate.is_shared = is_shared;
    pair->video->ist->file->ctx->flags |= ACQ_FMT_FLAG_RECORDS;
    if ((ret = acq_add_consumer(acq_input(file), pair->video, &separate)) < 0 ||
        (ret = avpriv_acq_join_file(pair->video->ist->file->ctx, &pair->video->info, &separate)) < 0)
        return ret;
    if (!ff_acq_is_picture_stream(pair->source->ist->st)) {
        for (int i = 0; i < file->nb_streams; i++)
            if (separate.codec_ids[i])
                file->streams[i]->st->discard = AVDISCARD_DEFAULT;
        return acq_describe(pair->source->ist) ? 0 : AVERROR(ENOMEM);
    }
    file->ctx->flags |= ACQ_FMT_FLAG_RECORDS;
    if (pair->source->ist->st->discard != AVDISCARD_ALL)
        return 0;
    pair->source->ist->st->discard = AVDISCARD_DEFAULT;
    return avpriv_acq_skip_pictures(file->ctx, pair->source->ist->st);
}

int acq_join_separate_files(void)
{
    int ret = 0;

    for (int i = 0; i < nb_input_files && ret >= 0; i++) {
        const int has_thread = is_scheduled(input_files[i]);
        int count            = 0;

        for (int j = 0; j < nb_pairs; j++)
            count += pairs[j].source->ist->file == input_files[i];
        for (int j = 0; j < nb_pairs && ret >= 0; j++)
            if (pairs[j].source->ist->file == input_files[i])
                ret = join(&pairs[j], count + has_thread > 1);
        if (ret >= 0 && count && has_thread)
            ret = acq_add_consumer(acq_input(input_files[i]), NULL, NULL);
    }
    av_freep(&pairs);
    return ret;
}
