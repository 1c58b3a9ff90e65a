/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Outputs that write metadata alone, such as tables. They get no video, so they are told what it would tell them.
 */

#include "libavutil/opt.h"

#include "fftools/ffmpeg.h"
#include "fftools/ffmpeg_mux.h"

#include "clip_list.h"
#include "clip_span.h"
#include "gyro_log.h"
#include "hooks.h"
#include "inputs.h"

/** Whether a muxer writes nothing but data, and this codec among it. None of FFmpeg's own says so. */
static int is_data_muxer(const AVOutputFormat *format, enum AVCodecID codec_id)
{
    return !format->video_codec && !format->audio_codec && !format->subtitle_codec &&
           avformat_query_codec(format, codec_id, FF_COMPLIANCE_NORMAL) == 1;
}

static int reads_only_flows(void)
{
    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist))
        if (ist->par->codec_id != AV_CODEC_ID_RFC8331)
            return 0;
    return nb_input_files;
}

int acq_queue_size(const AVOutputFormat *format, int requested)
{
    /* These packets take so little work that waking a thread for each would cost as much again. */
    if (requested > 0)
        return requested;
    return reads_only_flows() ? 1024 : is_data_muxer(format, AV_CODEC_ID_RDD18) ? 64 : requested;
}

int acq_muxer_has_no_encoder(const AVOutputFormat *format)
{
    return is_data_muxer(format, AV_CODEC_ID_RDD18) || is_data_muxer(format, AV_CODEC_ID_ST315);
}

int acq_muxer_reads(const AVOutputFormat *format, const InputStream *ist)
{
    return (ist->par->codec_type == AVMEDIA_TYPE_DATA || ist->par->codec_id == AV_CODEC_ID_DVVIDEO) &&
           is_data_muxer(format, ist->par->codec_id);
}

static int has_only_tapes(void)
{
    int tapes = 0;

    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        if (acq_holds_metadata(ist))
            return 0;
        tapes |= ist->par->codec_id == AV_CODEC_ID_DVVIDEO;
    }
    return tapes;
}

/* A table describes DV frames only where there is no other metadata. */
int acq_muxer_wants(const AVOutputFormat *format, const InputStream *ist)
{
    return acq_muxer_reads(format, ist) && (ist->par->codec_id == AV_CODEC_ID_DVVIDEO) ==
                                               (is_data_muxer(format, AV_CODEC_ID_DVVIDEO) && has_only_tapes());
}

void acq_explain_no_streams(void *log, const AVOutputFormat *format)
{
    if (acq_muxer_has_no_encoder(format))
        av_log(log, AV_LOG_ERROR, "The input has no acquisition metadata or camera position that %s can write.\n",
               format->name);
}

static AVRational source_rate(const OutputStream *ost)
{
    const InputStream *video = acq_find_video(ost->ist->file);

    return video && (video == ost->ist || !ff_acq_is_rate(ost->st->avg_frame_rate)) ? acq_video_rate(video)
                                                                                    : ost->st->avg_frame_rate;
}

/** Frame 0 is the first picture, even where sound or the delay of B-frames makes the container start earlier. */
static void start_at_first_picture(const OutputFile *of, AVFormatContext *oc)
{
    int64_t earliest = INT64_MAX;

    for (int i = 0; i < of->nb_streams; i++) {
        const OutputStream *ost = of->streams[i];
        AVRational rate;

        if (!ost->ist || !acq_muxer_reads(oc->oformat, ost->ist) || !ff_acq_is_rate(rate = source_rate(ost)))
            return;
        earliest =
            FFMIN(earliest, av_rescale_q(acq_clip_late_start(of, ost->ist, rate), av_inv_q(rate), AV_TIME_BASE_Q));
    }
    if (of->nb_streams)
        oc->output_ts_offset = -earliest;
}

static int64_t offset_in_frames(const AVFormatContext *oc, AVRational rate)
{
    return av_rescale_q(oc->output_ts_offset, AV_TIME_BASE_Q, av_inv_q(rate));
}

/** Tell a muxer that gets no video the source's rate, and the time code at which the output starts. */
static int describe_source(const OutputFile *of, const AVFormatContext *oc, OutputStream *ost)
{
    AVStream *st = ost->st;
    char text[AV_TIMECODE_STR_SIZE];
    AVTimecode tc;

    if (!copy_ts)
        st->start_time = 0;
    st->avg_frame_rate = source_rate(ost);
    if (!ff_acq_is_rate(st->avg_frame_rate))
        return 0;
    acq_start_timecode(ost->ist, st->avg_frame_rate, &tc);
    ff_acq_timecode_string(&tc, -acq_clip_span(of, ost->ist, tc.rate).origin - offset_in_frames(oc, tc.rate), text);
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

static int is_table_muxer(AVFormatContext *oc)
{
    return !!av_opt_find(oc, "min_rows", NULL, 0, AV_OPT_SEARCH_CHILDREN);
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
    if ((ret = describe_source(of, oc, ost)) < 0)
        return ret;
    /* Joined clips have the first one's XML, whose lens need not be the others'. */
    if (!strcmp(ost->ist->file->ctx->iformat->name, "concat") && is_table_muxer(oc))
        ACQ_OST_PARAMETERS(ost)->extradata_size = 0;
    return 0;
}

/** The video whose format decides where ancillary packets go: the output's, or else the one beside the stream. */
static const InputStream *find_picture(const OutputFile *of, const OutputStream *data)
{
    for (int i = 0; i < of->nb_streams; i++)
        if (of->streams[i]->type == AVMEDIA_TYPE_VIDEO && of->streams[i]->ist)
            return of->streams[i]->ist;
    return acq_find_video(data->ist->file);
}

/** Bitstream filters see one stream, and RTP gets no video, so a metadata stream describes its picture itself. */
static void describe_picture(const OutputFile *of, OutputStream *ost)
{
    const InputStream *video = find_picture(of, ost);
    AVCodecParameters *par   = ACQ_OST_PARAMETERS(ost);

    if (video) {
        par->width       = video->par->width;
        par->height      = video->par->height;
        par->field_order = video->par->field_order;
    }
    if (video && video->file == ost->ist->file && !ff_acq_is_rate(ost->st->avg_frame_rate))
        ost->st->avg_frame_rate = acq_video_rate(video);
    par->framerate = video ? acq_video_rate(video) : ost->st->avg_frame_rate;
}

static int is_flow_with_sets(const InputStream *ist)
{
    const char *ids = ist ? ff_acq_tag(ist->st->metadata, "did_sdid") : NULL;

    return ids && strstr(ids, "43/05");
}

/** Two flows of a capture are two cameras more often than not, unlike the streams that a user brings together. */
static void warn_of_joined_flows(const OutputFile *of, AVFormatContext *oc)
{
    const InputStream *first = NULL;

    if (!is_data_muxer(oc->oformat, AV_CODEC_ID_RFC8331) && !av_match_name(oc->oformat->name, ACQ_MUX_RTP))
        return;
    for (int i = 0; i < of->nb_streams; i++) {
        const InputStream *ist = of->streams[i]->ist;

        if (!is_flow_with_sets(ist))
            continue;
        if (first && first->file == ist->file)
            av_log(oc, AV_LOG_WARNING,
                   "Flows %d and %d both have RDD 18, and the later one's values win. -map %d:%d takes one alone.\n",
                   first->index, ist->index, first->file->index, first->index);
        else
            first = ist;
    }
}

int acq_is_clip_list(const OutputFile *of)
{
    return !strcmp(((const Muxer *)of)->fc->oformat->name, "ale");
}

int acq_prepare_data_outputs(OutputFile *of, AVFormatContext *oc, const OptionsContext *o)
{
    int ret = 0;

    for (int i = 0; i < of->nb_streams; i++)
        if (of->streams[i]->ist && ff_acq_codec_kinds(of->streams[i]->ist->par->codec_id))
            describe_picture(of, of->streams[i]);
    warn_of_joined_flows(of, oc);
    start_at_first_picture(of, oc);
    for (int i = 0; i < of->nb_streams && ret >= 0; i++)
        if (of->streams[i]->ist && !of->streams[i]->enc && acq_muxer_reads(oc->oformat, of->streams[i]->ist))
            ret = prepare_data_output(of, oc, of->streams[i]);
    if (ret >= 0)
        ret = acq_prepare_gyro_logs(of, oc);
    if (o->filters.nb_opt && acq_muxer_has_no_encoder(oc->oformat))
        av_log(of, AV_LOG_WARNING,
               "Filters do not change this output, which has no pictures. Filter the clip with its metadata mapped, "
               "and make this file from the result.\n");
    return ret < 0 || !acq_is_clip_list(of) ? ret : acq_list_clips(of, oc);
}
