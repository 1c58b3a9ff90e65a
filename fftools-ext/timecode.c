/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * An output of an input with metadata starts at the time code that its first picture had there.
 *
 * Muxers take that from a tag, so the header waits for the picture. Each link also says what the time code would be if
 * the output started with its picture: only MP4 knows which pictures it will hide, and each segment has a first one.
 */

#include "libavutil/opt.h"
#include "libavutil/parseutils.h"

#include "libavcodec/ext/dif/tags.h"

#include "outputs.h"

AcqFrameTimecode acq_timecode_at(const AcqTimecode *timecode, int64_t time)
{
    const AVTimecode *count = &timecode->count;

    if (!count->fps)
        return (AcqFrameTimecode){ 0 };
    return ff_acq_frame_timecode(
        count, av_rescale_q(av_sat_sub64(time, timecode->time), AV_TIME_BASE_Q, av_inv_q(count->rate)));
}

int acq_link_timecode(AcqVideo *video, const AcqFrame *frame, AcqSpan span, AcqLink *link)
{
    const AVRational rate = acq_output_rate(video);
    const int is_encoded  = video->ost && video->ost->enc;
    AcqTimecode *timecode = &video->timecode;
    const int has_own     = frame && frame->timecode.fps;

    /* Where a file has no time code, the table of a cut counts from the file's start. */
    if (!video->ost && frame && !has_own && frame->number != video->order.last.number && ff_acq_is_rate(rate))
        link->timecode = ff_acq_counted_timecode(rate, frame->number);
    if (!timecode->source || !ff_acq_is_rate(rate))
        return 0;
    /* A copy keeps even the breaks that it finds. After an edit, the time code counts on. */
    if (timecode->count.fps && is_encoded && !acq_is_successor(ff_acq_frame(video->previous), frame))
        timecode->has_left_sequence = 1;
    if (has_own && !ff_acq_is_same_rate(frame->rate, rate) && video->ost)
        timecode->has_left_sequence = 1;
    if (has_own && (!timecode->has_left_sequence || !timecode->count.fps)) {
        timecode->count = ff_acq_timecode_from_frame(&frame->timecode, rate);
        timecode->time  = span.start;
    }
    link->timecode = has_own && !video->ost ? frame->timecode : acq_timecode_at(timecode, span.start);
    return has_own && !timecode->has_left_sequence;
}

/** Set a stream's tag, and those that the file and the other streams have. */
static int set_tags(const AcqOutput *output, AVStream *st, const char *text)
{
    AVFormatContext *s = output->mux->fc;
    int ret            = av_dict_set(&st->metadata, "timecode", text, 0);

    if (ret >= 0 && !(output->flags & (ACQ_SINK_LINKS | ACQ_SINK_DATA_ONLY)))
        ret = av_dict_set(&s->metadata, "timecode", text, 0);
    return ret < 0 ? ret : ff_acq_replace_timecode_tags(s, text);
}

int acq_tag_video(AcqOutput *output, AcqVideo *video, AcqFrameTimecode first)
{
    AVStream *st          = (video->ost ? video->ost : video->followers[0])->st;
    const AVRational rate = acq_output_rate(video);
    char text[AV_TIMECODE_STR_SIZE];
    AVTimecode tc;

    if (!video->timecode.source || !ff_acq_is_rate(rate))
        return 0;
    if (video->ost && av_q2d(rate) >= ACQ_MAX_TRACK_RATE)
        return ff_acq_replace_timecode_tags(output->mux->fc, NULL);
    if (!first.fps && !video->timecode.source->count.fps)
        return 0;
    if (!first.fps)
        first = ff_acq_frame_timecode(&video->timecode.source->count, video->timecode.source->first);
    tc = ff_acq_timecode_from_frame(&first, rate);
    ff_acq_timecode_string(&tc, 0, text);
    /* MP4 makes its time code track at this rate. */
    if (output->flags & ACQ_SINK_RECORDS)
        st->avg_frame_rate = rate;
    if (video == output->videos[0])
        return set_tags(output, st, text);
    /* The file's tag would go before each video's own. */
    if (output->flags & ACQ_SINK_LINKS)
        av_dict_set(&output->mux->fc->metadata, "timecode", NULL, 0);
    return av_dict_set(&st->metadata, "timecode", text, 0);
}

int acq_tag_date(AcqOutput *output, const AcqFrame *first)
{
    const AcqInputStream *input = first && first->date ? first->opaque : NULL;
    const char *tapes           = input ? ff_acq_tag(input->ist->st->metadata, DIF_TAG_FIRST_DATE) : NULL;
    const char *given           = ff_acq_tag(output->mux->fc->metadata, "creation_time");

    return tapes && given && !strcmp(tapes, given) ? ff_acq_set_creation_time(output->mux->fc, first->date, 0) : 0;
}

/** The sound of OP-Atom counts at a rate of its own, which is the clip's unless the user names another. */
static AVRational sound_rate(Muxer *mux, AVRational rate)
{
    static const char option[] = "mxf_audio_edit_rate";
    const char *given          = ff_acq_tag(mux->opts, option);

    if (given)
        av_parse_video_rate(&rate, given);
    else
        av_opt_set_q(mux->fc, option, rate, AV_OPT_SEARCH_CHILDREN);
    return rate;
}

/** An output that has no video starts where the first picture would be. */
static int tag_without_video(AcqOutput *output)
{
    const OutputFile *of = &output->mux->of;

    for (int i = 0; i < of->nb_streams; i++) {
        const InputStream *ist       = of->streams[i]->ist;
        const AcqInputStream *source = NULL;
        char text[AV_TIMECODE_STR_SIZE];
        AcqFrameTimecode first;
        AVTimecode tc;

        for (int j = 0; ist && acq_has_data(ist->file) && j < ist->file->nb_streams && !source; j++)
            if (acq_stream(ist->file->streams[j])->info.count.fps)
                source = acq_stream(ist->file->streams[j]);
        if (!source)
            continue;
        /* A table has empty rows for the time that -itsoffset puts before it. */
        first = ff_acq_frame_timecode(&source->info.count,
                                      acq_first_frame(output, source) -
                                          av_rescale_q(FFMAX(ist->file->input_ts_offset - acq_output_start(output), 0),
                                                       AV_TIME_BASE_Q, av_inv_q(source->info.rate)));
        tc    = ff_acq_timecode_from_frame(&first, sound_rate(output->mux, source->info.rate));
        return set_tags(output, of->streams[i]->st, ff_acq_timecode_string(&tc, 0, text));
    }
    return 0;
}

int acq_tag_output(AcqOutput *output)
{
    int waits = 0;

    if (*output->given_timecode && output->nb_videos)
        return ff_acq_replace_timecode_tags(output->mux->fc, output->given_timecode);
    if (output->timecode_is_given || !(output->flags & (ACQ_SINK_TIMECODE | ACQ_SINK_COUNTS)))
        return 0;
    if (!output->nb_videos && !ff_acq_nth_video(output->mux->fc, 0))
        return output->is_scrubbed && !output->nb_feeds ? 0 : tag_without_video(output);
    for (int i = 0; i < output->nb_videos; i++)
        waits |= output->videos[i]->timecode.source && output->flags & ACQ_SINK_TIMECODE;
    return waits;
}
