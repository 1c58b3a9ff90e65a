/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "inputs.h"

int acq_holds_metadata(const InputStream *ist)
{
    int kinds = ff_acq_codec_kinds(ist->par->codec_id);

    /* The demuxers give a frame rate to the ancillary streams in which they have met some. */
    return kinds == FF_ACQ_RDD18 || kinds == FF_ACQ_ST315 ||
           (kinds && (av_dict_get(ist->st->metadata, "acq.", NULL, AV_DICT_IGNORE_SUFFIX) ||
                      (ist->st->avg_frame_rate.num > 0 && acq_find_video(ist->file))));
}

InputStream *acq_find_video(const InputFile *file)
{
    InputStream *video = NULL;

    for (InputStream *ist = ist_iter(NULL); ist; ist = ist_iter(ist)) {
        if ((file && ist->file != file) || !ff_acq_is_picture_stream(ist->st))
            continue;
        if (ist->st->discard != AVDISCARD_ALL)
            return ist;
        if (!video)
            video = ist;
    }
    return video;
}

AVRational acq_video_rate(const InputStream *video)
{
    return video->framerate.num ? video->framerate : av_guess_frame_rate(video->file->ctx, video->st, NULL);
}

int acq_start_timecode(const InputStream *ist, AVRational rate, AVTimecode *tc)
{
    const InputStream *video = acq_find_video(ist->file);
    const char *text         = ff_acq_start_timecode_tag(ist->file->ctx, (video ? video : ist)->st);

    if (text && ff_acq_timecode_parse(tc, rate, text) >= 0)
        return 1;
    ff_acq_timecode_init(tc, rate);
    return 0;
}

static int64_t file_start(const InputFile *file)
{
    return file->ctx->start_time == AV_NOPTS_VALUE ? 0 : file->ctx->start_time;
}

/** A data stream's frames are counted from its file's first picture, whether or not that has metadata. */
static int64_t stream_start(const InputStream *ist)
{
    const InputStream *video = ff_acq_is_picture_stream(ist->st) ? ist : acq_find_video(ist->file);

    if (!video || video->st->start_time == AV_NOPTS_VALUE)
        return file_start(ist->file);
    return av_rescale_q(video->st->start_time, video->st->time_base, AV_TIME_BASE_Q);
}

int64_t acq_frames_cut(const InputStream *ist, AVRational rate)
{
    const InputFile *file = ist->file;
    int64_t cut;

    if (file->start_time == AV_NOPTS_VALUE || !ff_acq_is_rate(rate))
        return 0;
    /* Like the trim filter, round to the stream's own time base. */
    cut = av_rescale_q(av_sat_add64(file->start_time, file_start(file)), AV_TIME_BASE_Q, ist->st->time_base);
    cut = av_sat_sub64(av_rescale_q(cut, ist->st->time_base, AV_TIME_BASE_Q), stream_start(ist));
    return FFMAX(av_rescale_q_rnd(av_sat_sub64(cut, 2), AV_TIME_BASE_Q, av_inv_q(rate), AV_ROUND_UP), 0);
}

int64_t acq_first_frame_time(const InputStream *ist, AVRational rate)
{
    const int64_t frames = acq_frames_cut(ist, rate);

    return av_sat_add64(stream_start(ist), frames ? av_rescale_q(frames, av_inv_q(rate), AV_TIME_BASE_Q) : 0);
}
