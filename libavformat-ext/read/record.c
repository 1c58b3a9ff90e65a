/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Makes a picture's record as it leaves the queue, and from that its side data.
 */

#include "libavutil/mem.h"

#include "libavcodec/ext/acq/summary.h"
#include "reader.h"
#include "separate.h"

/* Metadata is kept this long after its decoding time: several video streams may be far apart. */
#define KEEP_TIME   (2 * AV_TIME_BASE)
#define KEEP_FRAMES 4

/* The ffmpeg program too takes a longer step of a broadcast clock for a break, and closes it up. */
#define MAX_STEP (10LL * AV_TIME_BASE)

static int describes(const FFAcqReader *r, const AcqTrack *track, const AcqWaiting *w)
{
    return (!track->video || track->video == w->stream->st) && w->span.start != AV_NOPTS_VALUE && !w->is_in_doubt &&
           !r->container->is_playlist;
}

static int collect_tracks(FFAcqReader *r, const AcqWaiting *w, AcqFrame *frame)
{
    const int64_t kept = ff_acq_nth_video(r->s, 1) ? KEEP_TIME : FFMIN(KEEP_FRAMES * w->span.duration, KEEP_TIME);
    int ret            = 0;

    for (AcqTrack *track = w->stream->program->tracks; track && ret >= 0; track = track->next) {
        if (!w->span.preroll && w->decoded != AV_NOPTS_VALUE) {
            ff_acq_join_forget(&track->packets, w->decoded - kept);
            ff_acq_join_forget(&track->poses, w->decoded - kept);
        }
        if (describes(r, track, w))
            ret = ff_acq_join_collect(&track->packets, w->stream->st->index, w->span, frame);
    }
    return ret >= 0 && w->stream->avchd ? ff_acq_avchd_collect(r, w, frame) : ret;
}

static int64_t time_since_start(const FFAcqReader *r, const AcqWaiting *w)
{
    AcqStream *video = w->stream;

    if (w->span.start == AV_NOPTS_VALUE)
        return AV_NOPTS_VALUE;
    if (video->last_time != AV_NOPTS_VALUE && r->s->iformat->flags & AVFMT_TS_DISCONT &&
        (w->span.start - video->last_time > MAX_STEP || w->span.start - video->last_time < -MAX_STEP)) {
        video->jumps += w->span.start - video->last_time - w->span.duration;
        video->last_time = w->span.start;
    }
    video->last_time = FFMAX(video->last_time, w->span.start);
    return w->span.start - video->jumps - ff_acq_start_time(r, video->st);
}

/** A picture whose metadata states no time code is counted from the last one that had one, or from the file's tag. */
static int find_place(const FFAcqReader *r, const AcqWaiting *w, AcqFrame *frame)
{
    AcqStream *video = w->stream;
    int64_t elapsed;
    int ret;

    frame->rate     = ff_acq_frame_rate(r, video->st);
    frame->time     = time_since_start(r, w);
    frame->duration = w->span.duration;
    if (frame->time == AV_NOPTS_VALUE || !frame->rate.num)
        return 0;
    elapsed       = av_rescale_q(frame->time, AV_TIME_BASE_Q, av_inv_q(frame->rate));
    frame->number = video->shown ? ff_acq_picture_from(r, video, frame->time) : elapsed;
    if (r->container->is_playlist)
        return 0;
    if (!frame->timecode.fps && !r->has_tracks && video->st->codecpar->codec_id == AV_CODEC_ID_DVVIDEO &&
        (ret = ff_acq_read_tape(r, w, frame, elapsed)) < 0)
        return ret;
    if (frame->timecode.fps) {
        video->count       = ff_acq_timecode_from_frame(&frame->timecode, frame->rate);
        video->count.start = ff_acq_timecode_wrap(&video->count, video->count.start - elapsed);
        return 0;
    }
    if (!video->count.fps)
        video->count = ff_acq_timecode_from_tag(ff_acq_start_timecode_tag(r->s, video->st), frame->rate);
    /* Many converters write 00:00:00:00 for want of a time code. */
    if (video->count.start || r->has_tracks || video->tape)
        frame->timecode = ff_acq_frame_timecode(&video->count, elapsed);
    return 0;
}

static AcqBytes side_data(const AVPacket *pkt, enum AVPacketSideDataType type)
{
    size_t size;
    const uint8_t *data = av_packet_get_side_data(pkt, type, &size);

    return (AcqBytes){ data, size };
}

/** The file's own poses count where their time addresses put them, and not where they are carried. */
static int merge_values(FFAcqReader *r, const AcqWaiting *w, const AcqFrame *frame, int nb_own)
{
    int ret = 0;

    if (r->container->is_playlist || !r->has_tracks)
        ret = ff_acq_frame_borrow(&r->values, (AcqPart){ w->pkt, .sets = side_data(w->pkt, AV_PKT_DATA_RDD18),
                                                         .poses = side_data(w->pkt, AV_PKT_DATA_ST315) });
    for (int i = 0; i < nb_own && !r->container->is_playlist && ret >= 0; i++)
        ret = ff_acq_frame_borrow(&r->values, (AcqPart){ frame->parts[i].pkt, .sets = frame->parts[i].sets });
    for (const AcqTrack *track = w->stream->program->tracks; track; track = track->next)
        for (const AcqEntry *pose = NULL;
             ret >= 0 && describes(r, track, w) && (pose = ff_acq_join_next(&track->poses, pose, w->span));)
            ret = ff_acq_frame_borrow(&r->values, pose->part);
    for (int i = nb_own; i < frame->nb_parts && ret >= 0; i++)
        ret = ff_acq_frame_borrow(&r->values, frame->parts[i]);
    r->values.number = frame->number;
    if (ret >= 0)
        ret = ff_acq_frame_merge(&r->values, r->s, &r->warned_of_merge);
    r->values.nb_parts = 0;
    return ret;
}

/** The bytes may be those that they replace. */
static int set_side_data(AVPacket *pkt, enum AVPacketSideDataType type, AcqBytes bytes)
{
    uint8_t *copy;

    if (!bytes.size)
        return 0;
    if (!(copy = av_malloc(bytes.size + AV_INPUT_BUFFER_PADDING_SIZE)))
        return AVERROR(ENOMEM);
    memcpy(copy, bytes.data, bytes.size);
    memset(copy + bytes.size, 0, AV_INPUT_BUFFER_PADDING_SIZE);
    if (av_packet_add_side_data(pkt, type, copy, bytes.size) >= 0)
        return 0;
    av_free(copy);
    return AVERROR(ENOMEM);
}

/** Tags show the first pose. If the chosen camera has none, an empty one keeps another's values out of them. */
static int set_poses(AVPacket *pkt, AcqBytes poses, int camera)
{
    AcqBuffer sorted = { 0 };
    AcqSt315Pose pose;
    uint8_t empty[64];
    int ret = 0;

    if (camera < 0 || !poses.size)
        return set_side_data(pkt, AV_PKT_DATA_ST315, poses);
    if (acq_st315_find_pose(poses.data, poses.size, camera, &pose) < 0)
        ret = ff_acq_buffer_append(
            &sorted,
            (AcqBytes){ empty, FFMAX(acq_st315_set(empty, 0, sizeof(empty), camera, ACQ_ST315_CAMERA_ID, camera), 0) });
    for (int others = 0; others < 2; others++)
        for (AcqBytes rest = poses, bytes; ret >= 0 && (bytes = ff_acq_next_pose(&rest, &pose)).size;)
            if ((pose.value[ACQ_ST315_CAMERA_ID] != camera) == others)
                ret = ff_acq_buffer_append(&sorted, bytes);
    if (ret >= 0)
        ret = set_side_data(pkt, AV_PKT_DATA_ST315, (AcqBytes){ sorted.data, sorted.size });
    av_free(sorted.data);
    return ret;
}

/** A picture of a clip without such values, even one with captions, has the tags that stock FFmpeg gives it. */
static int has_camera_values(const AcqWaiting *w)
{
    for (const AcqTrack *track = w->stream->program->tracks; track; track = track->next)
        if (track->parser.seen)
            return 1;
    return !!w->stream->separate;
}

/** Like a table, it counts from zero where the clip has no time code. */
static int tag_timecode(AVPacket *pkt, const AcqFrame *frame)
{
    const AcqBytes others     = side_data(pkt, AV_PKT_DATA_STRINGS_METADATA);
    AcqFrameTimecode timecode = frame->timecode;
    char text[AV_TIMECODE_STR_SIZE];
    AcqBuffer tags = { 0 };
    int ret;

    if (!frame->rate.num || frame->time == AV_NOPTS_VALUE)
        return 0;
    if (!timecode.fps)
        timecode = ff_acq_counted_timecode(frame->rate, frame->number);
    ff_acq_frame_timecode_string(&timecode, text);
    if ((ret = ff_acq_buffer_append(&tags, others)) >= 0 &&
        (ret = ff_acq_buffer_append(
             &tags, (AcqBytes){ (const uint8_t *)FF_ACQ_TAG_TIMECODE, sizeof(FF_ACQ_TAG_TIMECODE) })) >= 0 &&
        (ret = ff_acq_buffer_append(&tags, (AcqBytes){ (const uint8_t *)text, strlen(text) + 1 })) >= 0)
        ret = set_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, (AcqBytes){ tags.data, tags.size });
    av_free(tags.data);
    return ret;
}

static int fill_record(FFAcqReader *r, AcqWaiting *w, AcqFrame *frame)
{
    int ret    = collect_tracks(r, w, frame);
    int nb_own = frame->nb_parts;

    if (ret >= 0 && (acq_gives_records(r) || r->has_tracks))
        ret = find_place(r, w, frame);
    if (ret >= 0)
        ret = ff_acq_separate_collect(w->stream->separate, frame, acq_gives_values(r));
    if (ret < 0 || !acq_gives_values(r))
        return ret;
    if ((ret = merge_values(r, w, frame, nb_own)) < 0 ||
        (ret = set_side_data(w->pkt, AV_PKT_DATA_RDD18, r->values.sets)) < 0 ||
        (ret = set_poses(w->pkt, r->values.poses, r->options->camera)) < 0)
        return ret;
    if (r->clip.tags && (ret = ff_acq_clip_tag_picture(&r->clip, w->pkt)) < 0)
        return ret;
    return has_camera_values(w) ? tag_timecode(w->pkt, frame) : 0;
}

int ff_acq_make_record(FFAcqReader *r, AcqWaiting *w)
{
    AVPacket *pkt = w->pkt;
    int ret;

    if (!acq_gives_records(r)) {
        ret = r->options->enabled && !r->container->is_playlist ? fill_record(r, w, &r->frame) : 0;
        ff_acq_frame_clear(&r->frame);
        r->frame.timecode.fps = 0;
        return ret;
    }
    if (!(pkt->flags & FF_ACQ_PKT_FLAG_RECORD)) {
        av_buffer_unref(&pkt->opaque_ref);
        if (!(pkt->opaque_ref = ff_acq_frame_alloc()))
            return AVERROR(ENOMEM);
        pkt->flags |= FF_ACQ_PKT_FLAG_RECORD;
    }
    return fill_record(r, w, ff_acq_frame(pkt->opaque_ref));
}
