/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavformat/ext/tables/ale.h"

#include "clip_list.h"
#include "clip_span.h"
#include "inputs.h"

/* Only a clip's first values are listed, so reading stops this long after the first picture. */
#define READ_TIME (AV_TIME_BASE / 4)

static int count_channels(const InputFile *file)
{
    int channels = 0;

    for (int i = 0; i < file->nb_streams; i++)
        if (file->streams[i]->par->codec_type == AVMEDIA_TYPE_AUDIO)
            channels = av_sat_add32(channels, file->streams[i]->par->ch_layout.nb_channels);
    return channels;
}

static int set_tags(AVDictionary **tags, const InputStream *video, AVRational rate, AcqClipSpan span)
{
    char text[FFMAX(AV_TIMECODE_STR_SIZE, 32)];
    AVTimecode tc;
    int ret;

    snprintf(text, sizeof(text), "%d/%d", rate.num, rate.den);
    if ((ret = av_dict_set(tags, ALE_TAG_PATH, video->file->ctx->url, 0)) < 0 ||
        (ret = av_dict_set(tags, ALE_TAG_RATE, text, 0)) < 0 ||
        (ret = av_dict_set_int(tags, ALE_TAG_FRAMES, span.end - span.start, 0)) < 0 ||
        (ret = av_dict_set_int(tags, ALE_TAG_LINES, video->par->height, 0)) < 0 ||
        (ret = av_dict_set_int(tags, ALE_TAG_CHANNELS, count_channels(video->file), 0)) < 0)
        return ret;
    if (!ff_acq_is_rate(rate) || !acq_start_timecode(video, rate, &tc))
        return 0;
    return av_dict_set(tags, ALE_TAG_TIMECODE, ff_acq_timecode_string(&tc, span.start - span.origin, text), 0);
}

/** @param last_start grows to the time of the clip's first picture in the output */
static int add_clip(const OutputFile *of, AVFormatContext *oc, const InputStream *video, int64_t *last_start)
{
    const AVRational rate = acq_video_rate(video);
    AVProgram *program    = av_new_program(oc, video->file->index + 1);
    AcqClipSpan span      = { 0 };

    if (!program)
        return AVERROR(ENOMEM);
    for (int i = 0; i < of->nb_streams; i++)
        if (of->streams[i]->ist && of->streams[i]->ist->file == video->file)
            av_program_add_stream_index(oc, program->id, i);
    if (ff_acq_is_rate(rate)) {
        span        = acq_clip_span(of, video, rate);
        *last_start = FFMAX(*last_start, av_rescale_q(span.start, av_inv_q(rate), AV_TIME_BASE_Q));
    }
    return set_tags(&program->metadata, video, rate, span);
}

int acq_list_clips(OutputFile *of, AVFormatContext *oc)
{
    int64_t last_start = 0;
    int ret            = 0;

    /* The file's own tag is left to -timecode. */
    av_dict_set(&oc->metadata, "timecode", NULL, 0);
    for (int i = 0; i < nb_input_files && ret >= 0; i++) {
        const InputStream *video = acq_find_video(input_files[i]);

        if (video)
            ret = add_clip(of, oc, video, &last_start);
        else
            av_log(of, AV_LOG_WARNING, "%s has no video, and gets no row.\n", input_files[i]->ctx->url);
    }
    of->recording_time = FFMIN(of->recording_time, av_sat_add64(last_start, READ_TIME));
    return ret;
}
