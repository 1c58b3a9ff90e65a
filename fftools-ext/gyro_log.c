/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/opt.h"

#include "fftools/ffmpeg.h"
#include "fftools/ffmpeg_mux.h"

#include "gyro_log.h"
#include "hooks.h"
#include "inputs.h"

static int is_gyro_log(const OutputFile *of)
{
    return !strcmp(((const Muxer *)of)->fc->oformat->name, "gcsv");
}

/* -itsscale, and -r before -i, make slow motion of the frames as they are. */
static int prepare_stream(OutputFile *of, AVFormatContext *oc, OutputStream *ost)
{
    const InputStream *video = acq_find_video(ost->ist->file);
    const double scale       = acq_input_timing(ost->ist).scale;

    if (ost->index && of->streams[0]->ist && of->streams[0]->ist->file != ost->ist->file)
        av_log(of, AV_LOG_WARNING,
               "Inputs are laid over one another, and the samples of %s replace the earlier ones'. To join clips, use "
               "-f concat.\n",
               ost->ist->file->ctx->url);
    if (scale > 0 && scale != 1 && ff_acq_is_rate(ost->st->avg_frame_rate))
        ost->st->avg_frame_rate = av_div_q(ost->st->avg_frame_rate, av_d2q(scale, 100000));
    if (!video || !ff_acq_is_rate(video->framerate))
        return 0;
    return av_opt_set_q(oc, "framerate", video->framerate, AV_OPT_SEARCH_CHILDREN);
}

static void warn_of_copied_cut(OutputFile *log, const OutputFile *other)
{
    const InputStream *ist = is_gyro_log(log) && log->nb_streams ? log->streams[0]->ist : NULL;

    for (int i = 0; ist && ist->file->start_time != AV_NOPTS_VALUE && i < other->nb_streams; i++) {
        const OutputStream *ost = other->streams[i];

        if (ost->type == AVMEDIA_TYPE_VIDEO && !ost->enc && ost->ist && ost->ist->file == ist->file)
            av_log(log, AV_LOG_WARNING,
                   "The log starts at -ss, but the copied video of output %d may start at the key frame before. To be "
                   "sure, copy with -map 0 and make the log from the copy.\n",
                   other->index);
    }
}

int acq_prepare_gyro_logs(OutputFile *of, AVFormatContext *oc)
{
    int ret = 0;

    for (int i = 0; i < of->index; i++) {
        warn_of_copied_cut(of, output_files[i]);
        warn_of_copied_cut(output_files[i], of);
    }
    for (int i = 0; is_gyro_log(of) && i < of->nb_streams && ret >= 0; i++)
        if (of->streams[i]->ist)
            ret = prepare_stream(of, oc, of->streams[i]);
    return ret;
}
