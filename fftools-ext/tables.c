/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Lines a table that is an input up with the video.
 */

#include "libavutil/opt.h"

#include "hooks.h"
#include "inputs.h"

/** People and older tables leave out the mark of drop frame, so it is the digits that count. */
static void count_as(AVTimecode *tc, const AVTimecode *other)
{
    AcqFrameTimecode label = ff_acq_frame_timecode(tc, 0);

    label.drop_frame = !!ff_acq_timecode_dropped(other);
    if (tc->fps == other->fps && tc->flags != other->flags)
        *tc = ff_acq_timecode_from_frame(&label, tc->rate);
}

/** Move a table whose rows are placed by time code to where the video has those time codes. */
static int align_table(const InputStream *table, const InputStream *video)
{
    const double unknown_length = 1800;
    InputFile *file             = table->file;
    AVRational rate             = acq_video_rate(video);
    int64_t duration            = video->file->ctx->duration;
    AVTimecode first_row, first_frame;
    double delay;

    acq_start_timecode(table, table->st->avg_frame_rate, &first_row);
    acq_start_timecode(video, rate, &first_frame);
    if (first_frame.start && first_row.fps == first_frame.fps && first_row.flags != first_frame.flags)
        av_log(file, AV_LOG_WARNING,
               "Only the %s's time codes are drop frame. The first row goes where its digits say, and later ones may "
               "be off by some frames for each minute.\n",
               first_row.flags ? "table" : "video");
    count_as(&first_row, &first_frame);
    delay = first_row.start * (double)first_frame.fps / first_row.fps - first_frame.start;
    delay = remainder(delay, ff_acq_frames_a_day(&first_frame)) / av_q2d(rate);

    /* Many converters write 00:00:00:00 for want of a time code. */
    if (!first_frame.start && (delay < 0 || delay >= (duration > 0 ? duration / 1e6 : unknown_length))) {
        av_log(file, AV_LOG_WARNING,
               "The table starts at time code %s, which the video does not have: its first row goes on the first "
               "frame. -start_timecode names another time code for that frame.\n",
               ff_acq_tag(table->st->metadata, "timecode"));
        delay = 0;
    } else if (duration > 0 && delay >= duration / 1e6) {
        av_log(file, AV_LOG_ERROR,
               "The table starts at time code %s, after the video's end. Check that they belong together, or name "
               "the time code of the first frame with -start_timecode.\n",
               ff_acq_tag(table->st->metadata, "timecode"));
        return AVERROR(EINVAL);
    }
    delay -= (double)acq_frames_cut(video, rate) / av_q2d(rate);
    file->ts_offset = file->input_ts_offset + llrint(delay * AV_TIME_BASE);
    return file->start_time == AV_NOPTS_VALUE ? 0 : av_seek_frame(file->ctx, -1, 0, AVSEEK_FLAG_BACKWARD);
}

/** Compare the time codes that the table and the video have for the output's first picture. */
static void warn_of_other_timecodes(const InputStream *table, const InputStream *video)
{
    const AVRational rate = acq_video_rate(video), table_rate = table->st->avg_frame_rate;
    char table_text[AV_TIMECODE_STR_SIZE], video_text[AV_TIMECODE_STR_SIZE];
    AVTimecode row, picture;
    int64_t row_frames, picture_frames;
    double distance;

    /* Many converters write 00:00:00:00 for want of a time code, and so does a table exported from their files. */
    if (!acq_start_timecode(table, table_rate, &row) || !acq_start_timecode(video, rate, &picture) || !picture.start ||
        (!row.start && picture.start / av_q2d(rate) >= table->st->duration * av_q2d(table->st->time_base)))
        return;
    picture_frames = acq_frames_cut(video, rate);
    row_frames     = acq_frames_cut(table, table_rate) +
                 av_rescale_q(av_sat_sub64(video->file->input_ts_offset, table->file->input_ts_offset), AV_TIME_BASE_Q,
                              av_inv_q(table_rate));
    ff_acq_timecode_string(&row, row_frames, table_text);
    count_as(&row, &picture);
    distance = ((double)row.start + row_frames) * picture.fps / row.fps - picture.start - picture_frames;
    if (fabs(remainder(distance, ff_acq_frames_a_day(&picture))) < FFMAX((double)picture.fps / row.fps, 1))
        return;
    av_log(table->file, AV_LOG_WARNING,
           "The table is placed by frame, but its time code for the first picture is %s and the video's is %s. Before "
           "the table's -i, -match timecode places it by time code, and -match frame keeps it as it is.\n",
           table_text, ff_acq_timecode_string(&picture, picture_frames, video_text));
}

static int fit_table(const InputStream *table)
{
    const InputStream *video = acq_find_video(NULL);
    const char *placed_by    = ff_acq_tag(table->st->metadata, "placed_by");
    void *options            = table->file->ctx->priv_data;
    AVRational rate          = video ? acq_video_rate(video) : (AVRational){ 0, 1 };
    const AVOption *by_frame = av_opt_find(options, "frame", "match", 0, 0);
    int64_t match;

    if (!ff_acq_is_rate(rate))
        return 0;
    if (placed_by && strcmp(placed_by, "time_s") != 0 &&
        av_opt_is_set_to_default_by_name(options, "rate_stated", 0) > 0 &&
        av_opt_is_set_to_default_by_name(options, "framerate", 0) > 0 && av_cmp_q(rate, table->st->avg_frame_rate))
        av_log(table->file, AV_LOG_WARNING,
               "The table's rows are placed by %s at %g frames a second, but the video has %g. If they count the "
               "video's frames, put -framerate %d/%d before the table's -i.\n",
               placed_by, av_q2d(table->st->avg_frame_rate), av_q2d(rate), rate.num, rate.den);
    if (av_opt_get_int(options, "match", 0, &match) < 0 || match == by_frame->default_val.i64 ||
        av_opt_is_set_to_default_by_name(options, "start_timecode", 0) <= 0)
        return 0;
    if (placed_by && !strcmp(placed_by, "timecode"))
        return align_table(table, video);
    warn_of_other_timecodes(table, video);
    return 0;
}

/** Make a table repeat its last row for as long as the muxer cannot be left to do it. */
static int extend_table(const OutputFile *of, const InputStream *table)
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

static int is_table(const InputFile *file)
{
    return !strcmp(file->ctx->iformat->name, "acq_csv");
}

static int prepare_table(const OutputFile *of, const InputFile *file)
{
    int mapped = 0, ret = 0;

    for (int i = 0; i < of->nb_streams && ret >= 0; i++) {
        OutputStream *ost = of->streams[i];

        if (!ost->ist || ost->ist->file != file)
            continue;
        av_dict_set(&ost->st->metadata, "placed_by", NULL, 0);
        if (mapped++ || (ret = fit_table(ost->ist)) >= 0)
            ret = extend_table(of, ost->ist);
    }
    if (!mapped)
        av_log(NULL, AV_LOG_INFO, "The table %s is not mapped to output %d: -map %d adds it.\n", file->ctx->url,
               of->index, file->index);
    return ret;
}

int acq_prepare_tables(const OutputFile *of)
{
    int ret = 0;

    for (int i = 0; i < nb_input_files && ret >= 0; i++)
        if (is_table(input_files[i]))
            ret = prepare_table(of, input_files[i]);
    return ret;
}
