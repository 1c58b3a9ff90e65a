/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What is known of a clip before it is read.
 */

#include "libavutil/parseutils.h"

#include "reader.h"
#include "records.h"

int avpriv_acq_stream_kinds(AVFormatContext *s, const AVStream *st)
{
    const FFAcqReader *r  = acq_reader(s);
    const AcqTrack *track = r && st->index < r->nb_streams ? r->streams[st->index]->track : NULL;
    const int kinds       = ff_acq_codec_kinds(st->codecpar->codec_id);

    if (kinds != (FF_ACQ_RDD18 | FF_ACQ_ST315) || !track)
        return kinds;
    return track->parser.seen | (track->has_captions ? FF_ACQ_CAPTIONS : 0);
}

static int list_pictures(FFAcqReader *r, AcqStream *video)
{
    return video->shown ? 1 : r->container->list_pictures ? r->container->list_pictures(r, video) : 0;
}

int avpriv_acq_skip_pictures(AVFormatContext *s, const AVStream *video)
{
    FFAcqReader *r = acq_reader(s);
    int ret        = r->has_tracks ? list_pictures(r, r->streams[video->index]) : 0;

    r->streams[video->index]->is_listed = ret > 0;
    return FFMIN(ret, 0);
}

static int64_t count_pictures(const AVFormatContext *s, const AcqStream *video, const AcqClipInfo *info)
{
    const AVStream *st = video->st;
    const char *end    = ff_acq_tag(st->metadata, "DURATION");
    int64_t duration   = s->duration;

    if (video->shown)
        return video->nb_listed;
    /* Raw DV has a constant rate, which makes the estimate exact. */
    if (!info->rate.num ||
        (s->duration_estimation_method == AVFMT_DURATION_FROM_BITRATE && st->codecpar->codec_id != AV_CODEC_ID_DVVIDEO))
        return 0;
    if (st->duration > 0)
        duration = av_rescale_q(st->duration, st->time_base, AV_TIME_BASE_Q);
    else if (end && av_parse_time(&duration, end, 1) >= 0)
        duration = av_sat_sub64(duration, info->start);
    return duration > 0 ? av_rescale_q(duration, AV_TIME_BASE_Q, av_inv_q(info->rate)) : 0;
}

static AVStream *find_video(AVFormatContext *s, AVStream *st)
{
    const FFAcqReader *r  = acq_reader(s);
    const AcqTrack *track = r ? r->streams[st->index]->track : NULL;

    if (ff_acq_is_picture_stream(st))
        return st;
    if (!track)
        return ff_acq_nth_video(s, 0);
    return ff_acq_is_picture_stream(ff_acq_track_clock(track)) ? s->streams[ff_acq_track_clock(track)->index] : NULL;
}

int avpriv_acq_clip_info(AVFormatContext *s, AVStream *st, int64_t cut, AcqClipInfo *info)
{
    const AcqList *list      = ffformatcontext(s)->acq_list;
    const int64_t file_start = s->start_time == AV_NOPTS_VALUE ? 0 : s->start_time;
    int ret                  = ff_acq_nth_video(s, 0) ? ff_acq_reader_create(s, NULL) : 0;
    AVStream *video          = ret < 0 ? NULL : find_video(s, st);
    FFAcqReader *r           = acq_reader(s);

    *info = (AcqClipInfo){ video ? video : st, st->avg_frame_rate, list ? list->frames : 0, .start = file_start };
    if (ret < 0 || (video && (ret = list_pictures(r, r->streams[video->index])) < 0))
        return ret;
    if (video) {
        info->rate   = ff_acq_frame_rate(r, video);
        info->start  = ff_acq_start_time(r, video);
        info->frames = count_pictures(s, r->streams[video->index], info);
    } else if (!ff_acq_is_rate(info->rate)) {
        info->rate = (AVRational){ 0, 1 };
    } else if (!list && st->duration > 0) {
        info->frames = av_rescale_q(st->duration, st->time_base, av_inv_q(info->rate));
    }
    info->count = ff_acq_timecode_from_tag(ff_acq_start_timecode_tag(s, info->st), info->rate);
    for (const AcqTrack *track = video ? r->streams[video->index]->program->tracks : NULL; track; track = track->next)
        if (!info->count.start && track->count.fps && ff_acq_track_clock(track) == video)
            info->count = track->count;
    if (cut == AV_NOPTS_VALUE || !info->rate.num)
        return 0;

    /* Like the trim filter, round to the stream's own time base. */
    cut         = av_rescale_q(av_sat_add64(cut, file_start), AV_TIME_BASE_Q, info->st->time_base);
    cut         = FFMAX(av_sat_sub64(av_rescale_q(cut, info->st->time_base, AV_TIME_BASE_Q), info->start), 0);
    info->first = video ? ff_acq_picture_from(r, r->streams[video->index], cut)
                        : av_rescale_q_rnd(FFMAX(cut - 2, 0), AV_TIME_BASE_Q, av_inv_q(info->rate), AV_ROUND_UP);
    return 0;
}
