/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Decides how the frames of a separate file go with a video's pictures: see "Metadata from another file" in
 * docs/writing.md.
 */

#include "libavutil/mem.h"

#include "reader.h"
#include "separate.h"

/* More than any file has streams. */
#define INDEX_STEP 0x10000

static const AcqList no_list;

static const AcqList *list_of(const AcqSeparateFile *file)
{
    return ffformatcontext(file->s)->acq_list ? ffformatcontext(file->s)->acq_list : &no_list;
}

/** Many converters write 00:00:00:00 for want of a time code. */
static int has_timecode(const AcqClipInfo *info)
{
    return info->count.start;
}

/** A raw file states neither its length nor, at the rate that it has only now, its time code. */
static int count_frames(AVFormatContext *s, AcqList *list)
{
    AVStream *st  = s->streams[0];
    AVPacket *pkt = av_packet_alloc();
    AVTimecode tc = { 0 };
    char text[AV_TIMECODE_STR_SIZE];
    int ret = pkt ? av_seek_frame(s, 0, 0, AVSEEK_FLAG_BACKWARD) : AVERROR(ENOMEM);

    for (list->is_quiet = 1, list->frames = 0; ret >= 0 && (ret = av_read_frame(s, pkt)) >= 0; av_packet_unref(pkt))
        if (list->frames++ < 2)
            ff_acq_follow_timecode(&tc, st->codecpar->codec_id, pkt, pkt->pts, st->avg_frame_rate, 0);
    av_packet_free(&pkt);
    list->is_quiet = 0;
    if (ret == AVERROR_EOF && tc.fps)
        av_dict_set(&st->metadata, "timecode", ff_acq_timecode_string(&tc, 0, text), 0);
    return ret == AVERROR_EOF ? av_seek_frame(s, 0, 0, AVSEEK_FLAG_BACKWARD) : ret;
}

/** Give a file that states no rate the video's, and describe it anew. */
static int prepare(AcqSeparateFile *file, AVRational rate, enum AcqMatch match)
{
    AVFormatContext *s = file->s;
    AcqList *list      = ffformatcontext(s)->acq_list;
    int ret            = 0;

    if (!rate.num)
        rate = (AVRational){ 25, 1 };
    if (list && list->place_rows) {
        list->has_video = 1;
        ret             = list->place_rows(s, rate, match);
    } else if (list) {
        if (list->lacks_rate) {
            s->streams[0]->avg_frame_rate = rate;
            avpriv_set_pts_info(s->streams[0], 64, rate.den, rate.num);
        }
        if (!list->frames && !file->is_shared && ff_acq_is_local_file(s->pb))
            ret = count_frames(s, list);
    }
    if (ret >= 0 && (ret = avpriv_acq_clip_info(s, file->info.st, file->cut, &file->info)) >= 0 && !file->info.rate.num)
        file->info.rate = rate;
    return ret;
}

int avpriv_acq_check_table(AVFormatContext *s, AVRational rate, enum AcqMatch match)
{
    const AcqList *list = ffformatcontext(s)->acq_list;

    return list && list->place_rows ? list->place_rows(s, rate, match) : 0;
}

/** @return the file's way of counting, started at the second in which the video starts */
static AVTimecode count_from_video(const AcqClipInfo *video, const AcqSeparateFile *file)
{
    FFTimecodeLabel second = ff_acq_timecode_label(&video->count, 0);
    AVTimecode count       = file->info.count;

    second.frames = 0;
    count.start   = ff_acq_timecode_wrap(&count, ff_acq_timecode_count(&count, second));
    return count;
}

/** @param place receives how many of the file's frames come before that second @return whether the two overlap */
static int find_by_timecode(const AcqClipInfo *video, const AcqSeparateFile *file, int64_t *place)
{
    const AVTimecode count       = count_from_video(video, file);
    const AcqFrameTimecode first = ff_acq_frame_timecode(&video->count, 0);
    const double within          = ff_acq_timecode_place(&count, &first);
    const int day                = ff_acq_frames_a_day(&count);
    const AVStream *st           = file->info.st;
    int64_t length               = file->info.frames;
    double video_length          = day / 2.0;

    if (st->duration > 0)
        length = FFMAX(length, av_rescale_q(st->duration, st->time_base, av_inv_q(file->info.rate)));
    if (!length || list_of(file)->holds)
        length = FFMAX(length, day / 2);
    if (video->frames)
        video_length = FFMAX(video->frames, video->st->duration * av_q2d(video->st->time_base) * av_q2d(video->rate)) *
                       count.fps / video->count.fps;
    *place = ff_acq_timecode_wrap(&count, count.start - file->info.count.start);
    if (*place + within < length)
        return 1;
    *place -= day;
    return *place + within + video_length > 0.5;
}

int avpriv_acq_file_fits(const AcqClipInfo *video, AcqSeparateFile *file)
{
    int ret = prepare(file, video->rate, ACQ_MATCH_AUTO);
    int64_t place;

    if (ret < 0 || (video->frames && video->frames == file->info.frames))
        return ret < 0 ? ret : 1;
    return has_timecode(video) && has_timecode(&file->info) && find_by_timecode(video, file, &place);
}

static int64_t frames_time(const AcqClipInfo *info, int64_t frames)
{
    return info->rate.num ? av_rescale_q(frames, av_inv_q(info->rate), AV_TIME_BASE_Q) : 0;
}

static void align_by_hand(AcqSeparate *sep, const AcqClipInfo *video)
{
    const AcqSeparateFile *file = &sep->file;

    sep->rule  = ff_acq_is_same_rate(video->rate, file->info.rate) && file->scale == 1 ? ACQ_BY_COUNT : ACQ_BY_TIME;
    sep->first = llrint(frames_time(&file->info, file->info.first) * file->scale);
    sep->shift = av_sat_sub64(sep->first - frames_time(sep->rule == ACQ_BY_COUNT ? &file->info : video, video->first),
                              llrint(file->offset * file->scale));
}

static void align_by_count(AcqSeparate *sep, const AcqClipInfo *video)
{
    const AcqClipInfo *info = &sep->file.info;
    char own[AV_TIMECODE_STR_SIZE], other[AV_TIMECODE_STR_SIZE];

    sep->rule = ACQ_BY_COUNT;
    if (video->rate.num && !ff_acq_is_same_rate(video->rate, info->rate))
        av_log(sep->file.s, AV_LOG_WARNING,
               "This file has as many frames as the video and goes by their count, though its rate is %.5g and the "
               "video's %.5g. Before its -i, -match timecode goes by the time codes.\n",
               av_q2d(info->rate), av_q2d(video->rate));
    else if (has_timecode(video) && has_timecode(info) && !ff_acq_starts_alike(&video->count, &info->count))
        av_log(
            sep->file.s, AV_LOG_WARNING,
            "This file has as many frames as the video and goes by their count, though its time code starts at %s "
            "and the video's at %s. Before its -i, -match timecode goes by those, and -match frame stays as it is.\n",
            ff_acq_timecode_string(&info->count, 0, own), ff_acq_timecode_string(&video->count, 0, other));
}

static int align_by_timecode(AcqSeparate *sep, const AcqClipInfo *video)
{
    AcqSeparateFile *file = &sep->file;
    char own[AV_TIMECODE_STR_SIZE], other[AV_TIMECODE_STR_SIZE];
    int64_t place;
    int ret = prepare(file, video->rate, ACQ_MATCH_TIMECODE);

    if (ret < 0)
        return ret;
    if (!find_by_timecode(video, file, &place)) {
        av_log(file->s, AV_LOG_ERROR,
               "This file starts at time code %s and the video at %s, and they do not overlap. If they belong "
               "together, put -match frame before this file's -i.\n",
               ff_acq_timecode_string(&file->info.count, 0, own), ff_acq_timecode_string(&video->count, 0, other));
        return AVERROR(EINVAL);
    }
    if (video->count.fps == file->info.count.fps && video->count.flags != file->info.count.flags)
        av_log(file->s, AV_LOG_WARNING, "Only %s time codes are drop frame. Their digits are compared.\n",
               video->count.flags ? "the video's" : "this file's");
    sep->rule  = ACQ_BY_TIMECODE;
    sep->count = count_from_video(video, file);
    sep->shift = av_sat_sub64(frames_time(&file->info, place), file->offset);
    /* Its own -ss has moved it. */
    sep->kept_from = file->cut == AV_NOPTS_VALUE ? INT64_MIN : file->cut;
    return 0;
}

/** A video without a time code counts from zero, and a table may do the same. */
static void align_without_timecode(AcqSeparate *sep, const AcqClipInfo *video)
{
    const AcqClipInfo *info = &sep->file.info;
    const int64_t start     = frames_time(info, info->count.start);
    char text[AV_TIMECODE_STR_SIZE];

    if (start < (video->frames ? frames_time(video, video->frames) : 1800LL * AV_TIME_BASE))
        sep->shift = -start;
    else
        av_log(sep->file.s, AV_LOG_WARNING,
               "This file starts at time code %s, and the video has none: the start goes on the first picture. For a "
               "table, -start_timecode names another time code for that picture.\n",
               ff_acq_timecode_string(&info->count, 0, text));
    sep->shift = av_sat_sub64(sep->shift, sep->file.offset);
}

static int align(AcqSeparate *sep, const AcqClipInfo *video)
{
    AcqSeparateFile *file = &sep->file;
    const AcqList *list   = list_of(file);
    const int is_asked    = file->match == ACQ_MATCH_TIMECODE;

    sep->rule = ACQ_BY_TIME;
    if (list->is_aligned ||
        (!is_asked && (file->match || file->cut != AV_NOPTS_VALUE || file->offset || file->scale != 1))) {
        align_by_hand(sep, video);
    } else if (!is_asked && video->frames && video->frames == file->info.frames) {
        align_by_count(sep, video);
    } else if (has_timecode(video) && (has_timecode(&file->info) || (is_asked && file->info.count.fps))) {
        return align_by_timecode(sep, video);
    } else if (is_asked && !file->info.count.fps) {
        av_log(file->s, AV_LOG_ERROR, "-match timecode needs a time code, and this file has none.\n");
        return AVERROR(EINVAL);
    } else if (is_asked || list->has_only_timecode) {
        align_without_timecode(sep, video);
    } else if (list->is_exported) {
        av_log(file->s, AV_LOG_ERROR,
               "This table was exported from %" PRId64
               " frames, and the video has another or an unknown number, and no "
               "time code to compare. If its first row is the first picture's, put -match frame before its -i.\n",
               file->info.frames);
        return AVERROR(EINVAL);
    } else if (ff_acq_is_picture_stream(file->info.st) && video->frames &&
               frames_time(&file->info, file->info.frames - 3) > frames_time(video, video->frames)) {
        av_log(
            file->s, AV_LOG_WARNING,
            "The video is shorter than this file, and they have no time codes to compare, so the two start together. "
            "If the video starts later, put -ss with that time before this file's -i.\n");
    }
    return 0;
}

int avpriv_acq_join_file(AVFormatContext *s, const AcqClipInfo *video, const AcqSeparateFile *file)
{
    AcqSeparate *sep = av_mallocz(sizeof(*sep)), **end = &acq_reader(s)->streams[video->st->index]->separate;
    int first_index = INDEX_STEP, gives_timecode = !has_timecode(video), ret;

    if (!sep)
        return AVERROR(ENOMEM);
    for (; *end; end = &(*end)->next) {
        first_index += INDEX_STEP;
        gives_timecode &= !(*end)->gives_timecode;
    }
    *sep           = (AcqSeparate){ .file = *file, .first_index = first_index, .first = INT64_MIN };
    sep->kept_from = sep->read_until = INT64_MIN;
    *end                             = sep;
    if (!(sep->pkt = av_packet_alloc()) || !(sep->streams = av_calloc(file->nb_streams, sizeof(*sep->streams))))
        return AVERROR(ENOMEM);
    for (int i = 0; i < file->nb_streams; i++) {
        sep->streams[i].join.is_foreign = 1;
        sep->streams[i].parser = (AcqParser){ .log = file->s, .error_recognition = file->s->error_recognition };
    }
    if ((ret = prepare(&sep->file, video->rate, file->match)) < 0 || (ret = align(sep, video)) < 0)
        return ret;
    sep->gives_timecode = gives_timecode && has_timecode(&sep->file.info);
    sep->end =
        file->duration == INT64_MAX ? INT64_MAX / 2 : FFMAX(sep->first, 0) + FFMIN(file->duration, INT64_MAX / 4);
    return 0;
}
