/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What only the ffmpeg program can do for metadata streams, because it alone sees both the inputs and the output.
 * Compiled into ffmpeg_mux_init.c.
 */

#ifndef FFTOOLS_EXT_TABLES_H
#define FFTOOLS_EXT_TABLES_H

#include "fftools/ffmpeg.h"
#include "libavutil/opt.h"

#include "libavcodec/ext/acq/timecode.h"

/** Whether a muxer writes nothing but data, and this codec among it. None of FFmpeg's own says so. */
static inline int acq_is_data_muxer(const AVOutputFormat *format, enum AVCodecID codec_id)
{
    return !format->video_codec && !format->audio_codec && !format->subtitle_codec &&
           avformat_query_codec(format, codec_id, FF_COMPLIANCE_NORMAL) == 1;
}

static inline int acq_muxer_wants(const AVOutputFormat *format, const InputStream *ist)
{
    return ist->par->codec_type == AVMEDIA_TYPE_DATA && acq_is_data_muxer(format, ist->par->codec_id);
}

static inline void acq_explain_no_streams(void *log, const AVOutputFormat *format)
{
    if (acq_is_data_muxer(format, AV_CODEC_ID_RDD18) || acq_is_data_muxer(format, AV_CODEC_ID_ST315))
        av_log(log, AV_LOG_ERROR, "The input has no acquisition metadata or camera position that %s can write.\n",
               format->name);
}

static inline const char *acq_tag(const AVDictionary *tags, const char *key)
{
    const AVDictionaryEntry *tag = av_dict_get(tags, key, NULL, 0);

    return tag ? tag->value : NULL;
}

/** The first video stream of a file, or with NULL of all files. One that is in use comes first. */
static inline InputStream *acq_find_video(const InputFile *file)
{
    InputStream *video = NULL;

    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        if ((file && ist->file != file) || ist->par->codec_type != AVMEDIA_TYPE_VIDEO ||
            ist->st->disposition & AV_DISPOSITION_ATTACHED_PIC)
            continue;
        if (ist->st->discard != AVDISCARD_ALL)
            return ist;
        if (!video)
            video = ist;
    }
    return video;
}

static inline AVRational acq_video_rate(const InputStream *video)
{
    return video->framerate.num ? video->framerate : av_guess_frame_rate(video->file->ctx, video->st, NULL);
}

/** @return whether the stream or its file has a start time code; if not, tc starts at zero */
static inline int acq_start_timecode(const InputStream *ist, AVRational rate, AVTimecode *tc)
{
    const AVFormatContext *ic = ist->file->ctx;
    const char *text          = acq_tag(ist->st->metadata, "timecode");

    if (!text)
        text = acq_tag(ic->metadata, "timecode");
    for (unsigned i = 0; !text && i < ic->nb_streams; i++)
        text = acq_tag(ic->streams[i]->metadata, "timecode");
    if (text && ff_acq_timecode_parse(tc, rate, text) >= 0)
        return 1;
    ff_acq_timecode_init(tc, rate);
    return 0;
}

/** The output frame on which a file's first frame falls, rounded in the steps that the packets of ist take. */
static inline int64_t acq_first_frame(const InputStream *ist, AVRational rate, int64_t output_start)
{
    const InputStream *video = acq_find_video(ist->file);
    AVRational time_base     = ist->st->time_base;
    double ticks             = av_rescale_q(ist->file->ts_offset, AV_TIME_BASE_Q, time_base);

    if (output_start != AV_NOPTS_VALUE)
        ticks -= av_rescale_q(output_start, AV_TIME_BASE_Q, time_base);
    if (video && video->st->start_time != AV_NOPTS_VALUE) {
        int64_t start = av_rescale_q(video->st->start_time, video->st->time_base, time_base);

        /* The video's start time leaves out the leading pictures of an open GOP, and the metadata's does not. */
        ticks += ist->st->start_time != AV_NOPTS_VALUE ? FFMIN(start, ist->st->start_time) : start;
    }
    return ff_acq_frame_at(ticks * av_q2d(time_base), rate);
}

/** Tell a muxer that gets no video the source's rate, and the time code at which the output starts. */
static inline int acq_describe_source(const OutputFile *of, OutputStream *ost)
{
    const InputStream *video = acq_find_video(ost->ist->file);
    AVStream *st             = ost->st;
    char text[AV_TIMECODE_STR_SIZE];
    AVTimecode tc;

    if (!copy_ts)
        st->start_time = 0;
    if (!ff_acq_is_rate(st->avg_frame_rate) && video)
        st->avg_frame_rate = acq_video_rate(video);
    if (!ff_acq_is_rate(st->avg_frame_rate))
        return 0;
    acq_start_timecode(ost->ist, st->avg_frame_rate, &tc);
    ff_acq_timecode_string(&tc, -acq_first_frame(ost->ist, tc.rate, of->start_time), text);
    return av_dict_set(&st->metadata, "timecode", text, 0);
}

/** ANC reaches the muxer as it was recorded, so it has to read it as the demuxer was told to. */
static inline int acq_pass_option(AVFormatContext *ic, const char *name, AVFormatContext *oc, const char *output_name)
{
    const int flags = AV_OPT_SEARCH_CHILDREN;
    int64_t value;

    if (!av_opt_find(oc, output_name, NULL, 0, flags) || av_opt_get_int(ic, name, flags, &value) < 0 ||
        av_opt_is_set_to_default_by_name(ic, name, flags))
        return 0;
    return av_opt_set_int(oc, output_name, value, flags);
}

static inline int acq_prepare_data_output(OutputFile *of, AVFormatContext *oc, OutputStream *ost)
{
    AVRational time_base = ost->ist->st->time_base;
    int ret;

    /* Start where trimmed video would, or the packet that is moved to time 0 would be dropped. */
    if (!ost->index && of->start_time != AV_NOPTS_VALUE)
        of->start_time =
            av_rescale_q(av_rescale_q(of->start_time, AV_TIME_BASE_Q, time_base), time_base, AV_TIME_BASE_Q);
    /* The file's own tag is left to -timecode. */
    av_dict_set(&oc->metadata, "timecode", NULL, 0);
    if ((ret = acq_pass_option(ost->ist->file->ctx, "float_order", oc, "float_order")) < 0 ||
        (ret = acq_pass_option(ost->ist->file->ctx, "acq_camera", oc, "camera")) < 0)
        return ret;
    return acq_describe_source(of, ost);
}

/** Move a table whose rows are placed by time code to where the video has those time codes. */
static inline int acq_align_table(const InputStream *table, const InputStream *video)
{
    const double unknown_length = 1800;
    InputFile *file             = table->file;
    AVRational rate             = acq_video_rate(video);
    int64_t duration            = video->file->ctx->duration;
    AVTimecode first_row, first_frame;
    double delay;

    acq_start_timecode(table, table->st->avg_frame_rate, &first_row);
    acq_start_timecode(video, rate, &first_frame);
    delay = first_row.start * (double)first_frame.fps / first_row.fps - first_frame.start;
    delay = remainder(delay, ff_acq_frames_a_day(&first_frame)) / av_q2d(rate);

    /* Many converters write 00:00:00:00 for want of a time code. */
    if (!first_frame.start && (delay < 0 || delay >= (duration > 0 ? duration / 1e6 : unknown_length))) {
        av_log(file, AV_LOG_WARNING,
               "The table starts at time code %s, which the video does not have: its first row goes on the first "
               "frame. -start_timecode names another time code for that frame.\n",
               acq_tag(table->st->metadata, "timecode"));
        delay = 0;
    } else if (duration > 0 && delay >= duration / 1e6) {
        av_log(file, AV_LOG_ERROR,
               "The table starts at time code %s, after the video's end. Check that they belong together, or name "
               "the time code of the first frame with -start_timecode.\n",
               acq_tag(table->st->metadata, "timecode"));
        return AVERROR(EINVAL);
    }
    delay += acq_first_frame(video, rate, AV_NOPTS_VALUE) / av_q2d(rate);
    file->ts_offset = file->input_ts_offset + llrint(delay * AV_TIME_BASE);
    return file->start_time == AV_NOPTS_VALUE ? 0 : av_seek_frame(file->ctx, -1, 0, AVSEEK_FLAG_BACKWARD);
}

static inline int acq_fit_table(const InputStream *table)
{
    const InputStream *video = acq_find_video(NULL);
    const char *placed_by    = acq_tag(table->st->metadata, "placed_by");
    void *options            = table->file->ctx->priv_data;
    AVRational rate          = video ? acq_video_rate(video) : (AVRational){ 0, 1 };

    if (placed_by && strcmp(placed_by, "time_s") && ff_acq_is_rate(rate) &&
        av_opt_is_set_to_default_by_name(options, "framerate", 0) > 0 && av_cmp_q(rate, table->st->avg_frame_rate))
        av_log(table->file, AV_LOG_WARNING,
               "The table's rows are placed by %s at %g frames a second, but the video has %g. If they count the "
               "video's frames, put -framerate %d/%d before the table's -i.\n",
               placed_by, av_q2d(table->st->avg_frame_rate), av_q2d(rate), rate.num, rate.den);
    if (placed_by && !strcmp(placed_by, "timecode") && ff_acq_is_rate(rate) &&
        av_opt_is_set_to_default_by_name(options, "start_timecode", 0) > 0)
        return acq_align_table(table, video);
    return 0;
}

/** Make a table repeat its last row for as long as the muxer cannot be left to do it. */
static inline int acq_extend_table(const OutputFile *of, const InputStream *table)
{
    int64_t frame = av_rescale_q(1, av_inv_q(table->st->avg_frame_rate), AV_TIME_BASE_Q), duration;
    void *options = table->file->ctx->priv_data;
    int ret       = av_opt_get_int(options, "duration", 0, &duration);

    if (ret < 0)
        return ret;
    /* An output -ss drops the packets before it. */
    if (of->start_time != AV_NOPTS_VALUE)
        duration = FFMAX(duration, av_sat_add64(av_sat_sub64(of->start_time, table->file->ts_offset), 2 * frame));
    /* The pose that holds over the rest of the video must be one without the last row's time address. */
    for (int i = 0; table->par->codec_id == AV_CODEC_ID_ST315 && i < of->nb_streams; i++)
        if (of->streams[i]->type == AVMEDIA_TYPE_VIDEO)
            duration = FFMAX(duration, av_rescale_q(table->st->duration, table->st->time_base, AV_TIME_BASE_Q) + frame);
    return av_opt_set_int(options, "duration", duration, 0);
}

static inline int acq_is_table(const InputFile *file)
{
    return !strcmp(file->ctx->iformat->name, "acq_csv");
}

static inline int acq_prepare_table(const OutputFile *of, const InputFile *file)
{
    int mapped = 0, ret = 0;

    for (int i = 0; i < of->nb_streams && ret >= 0; i++) {
        OutputStream *ost = of->streams[i];

        if (!ost->ist || ost->ist->file != file)
            continue;
        av_dict_set(&ost->st->metadata, "placed_by", NULL, 0);
        if (mapped++ || (ret = acq_fit_table(ost->ist)) >= 0)
            ret = acq_extend_table(of, ost->ist);
    }
    if (!mapped)
        av_log(NULL, AV_LOG_INFO, "The table %s is not mapped to output %d: -map %d adds it.\n", file->ctx->url,
               of->index, file->index);
    return ret;
}

/** Call between copying the inputs' tags and adding the user's. */
static inline int acq_prepare_output(OutputFile *of, AVFormatContext *oc)
{
    int ret = 0;

    for (int i = 0; i < nb_input_files && ret >= 0; i++)
        if (acq_is_table(input_files[i]))
            ret = acq_prepare_table(of, input_files[i]);
    for (int i = 0; i < of->nb_streams && ret >= 0; i++)
        if (of->streams[i]->ist && acq_muxer_wants(oc->oformat, of->streams[i]->ist))
            ret = acq_prepare_data_output(of, oc, of->streams[i]);
    return ret;
}

#endif /* FFTOOLS_EXT_TABLES_H */
