/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Outputs that write metadata alone, such as tables. They get no video, so they are told what it would tell them.
 */

#include "libavutil/opt.h"

#include "hooks.h"
#include "inputs.h"

/** Whether a muxer writes nothing but data, and this codec among it. None of FFmpeg's own says so. */
static int is_data_muxer(const AVOutputFormat *format, enum AVCodecID codec_id)
{
    return !format->video_codec && !format->audio_codec && !format->subtitle_codec &&
           avformat_query_codec(format, codec_id, FF_COMPLIANCE_NORMAL) == 1;
}

int acq_muxer_wants(const AVOutputFormat *format, const InputStream *ist)
{
    return ist->par->codec_type == AVMEDIA_TYPE_DATA && is_data_muxer(format, ist->par->codec_id);
}

void acq_explain_no_streams(void *log, const AVOutputFormat *format)
{
    if (is_data_muxer(format, AV_CODEC_ID_RDD18) || is_data_muxer(format, AV_CODEC_ID_ST315))
        av_log(log, AV_LOG_ERROR, "The input has no acquisition metadata or camera position that %s can write.\n",
               format->name);
}

/** The output frame on which a file's first frame falls, rounded in the steps that the packets of ist take. */
static int64_t first_frame(const InputStream *ist, AVRational rate, int64_t output_start)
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
static int describe_source(const OutputFile *of, OutputStream *ost)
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
    ff_acq_timecode_string(&tc, -first_frame(ost->ist, tc.rate, of->start_time), text);
    return av_dict_set(&st->metadata, "timecode", text, 0);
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

static int prepare_data_output(OutputFile *of, AVFormatContext *oc, OutputStream *ost)
{
    AVRational time_base = ost->ist->st->time_base;
    int ret;

    /* Start where trimmed video would, or the packet that is moved to time 0 would be dropped. */
    if (!ost->index && of->start_time != AV_NOPTS_VALUE)
        of->start_time =
            av_rescale_q(av_rescale_q(of->start_time, AV_TIME_BASE_Q, time_base), time_base, AV_TIME_BASE_Q);
    /* The file's own tag is left to -timecode. */
    av_dict_set(&oc->metadata, "timecode", NULL, 0);
    if ((ret = pass_option(ost->ist->file->ctx, "float_order", oc, "float_order")) < 0 ||
        (ret = pass_option(ost->ist->file->ctx, "acq_camera", oc, "camera")) < 0)
        return ret;
    return describe_source(of, ost);
}

int acq_prepare_data_outputs(OutputFile *of, AVFormatContext *oc)
{
    int ret = 0;

    for (int i = 0; i < of->nb_streams && ret >= 0; i++)
        if (of->streams[i]->ist && acq_muxer_wants(oc->oformat, of->streams[i]->ist))
            ret = prepare_data_output(of, oc, of->streams[i]);
    return ret;
}
