/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavutil/bprint.h"
#include "libavutil/mem.h"

#include "libavcodec/ext/acq/timecode.h"
#include "track.h"

static TrackFrame *slot_of(Track *t, int64_t frame)
{
    return &t->window[frame % FF_ARRAY_ELEMS(t->window)];
}

static int write_until(AVFormatContext *s, int64_t end)
{
    Track *t     = s->priv_data;
    int64_t last = FFMIN(end, t->frame + (int64_t)FF_ARRAY_ELEMS(t->window));

    for (; t->frame < last; t->frame++) {
        int ret;

        t->now = slot_of(t, t->frame);
        if ((ret = t->write_frame(s)) < 0)
            return ret;
        t->now->sets.size = t->now->poses.size = 0;
    }
    t->frame = FFMAX(t->frame, end);
    return 0;
}

int ff_track_time_address(const Track *t, const AcqSt315Pose *pose, AcqSt315Time *time)
{
    if (!pose->present[ACQ_ST315_TIMECODE] || acq_st315_split_time(pose->value[ACQ_ST315_TIMECODE], time) < 0)
        return 0;
    if (ff_acq_timecode_counting(t->rate, 0).fps > 30) {
        time->frames       = 2 * time->frames + time->second_field;
        time->second_field = 0;
    }
    return 1;
}

/* The packets of a st315 stream have the times of their poses already. */
static int place_poses(Track *t, const AcqFrame *frame, const AcqPart *part)
{
    AcqBytes rest = part->poses, bytes;
    AcqSt315Pose pose;
    int ret = 0;

    while (ret >= 0 && (bytes = ff_acq_next_pose(&rest, &pose)).size) {
        int distance = 0;

        if (part->codec_id != AV_CODEC_ID_ST315)
            ff_acq_place_pose(&pose, &frame->timecode, &distance);
        if (FFABS(distance) > TRACK_MAX_REACH)
            distance = 0;
        if (frame->number + distance >= t->frame &&
            ff_acq_frame_takes_camera(frame, part, pose.value[ACQ_ST315_CAMERA_ID]))
            ret = ff_acq_buffer_append(&slot_of(t, frame->number + distance)->poses, bytes);
    }
    return ret;
}

int ff_track_init(AVFormatContext *s, int kinds, int (*write_frame)(AVFormatContext *s))
{
    Track *t = s->priv_data;

    t->kinds       = kinds;
    t->write_frame = write_frame;
    for (unsigned i = 0; i < s->nb_streams; i++)
        t->takes_anc |= ff_anc_framing(s->streams[i]->codecpar->codec_id) >= 0;
    return 0;
}

int ff_track_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    const AcqFrame *frame = ff_acq_packet_frame(pkt);
    Track *t              = s->priv_data;
    int ret;

    if (!t->end)
        t->frame = frame->number;
    t->rate = frame->rate;
    t->end  = frame->number + 1;
    if ((ret = write_until(s, frame->number - TRACK_MAX_REACH)) < 0)
        return ret;
    slot_of(t, frame->number)->timecode = frame->timecode;
    if (t->kinds & FF_ACQ_RDD18)
        ret = ff_acq_buffer_append(&slot_of(t, frame->number)->sets, frame->sets);
    for (int i = 0; i < frame->nb_parts && ret >= 0; i++)
        ret = place_poses(t, frame, &frame->parts[i]);
    /* With no time address to come, a live receiver need not wait. */
    return ret < 0 || t->takes_anc ? ret : write_until(s, t->end);
}

static void list_cameras(const Track *t, AVBPrint *list)
{
    av_bprint_init(list, 0, AV_BPRINT_SIZE_AUTOMATIC);
    for (int camera = 0; camera < 256; camera++)
        if (t->camera_seen[camera])
            av_bprintf(list, "%s%d", list->len ? ", " : "", camera);
}

int ff_track_write_trailer(AVFormatContext *s)
{
    Track *t = s->priv_data;
    int ret  = write_until(s, t->end);
    AVBPrint cameras;

    if (ret < 0)
        return ret;
    list_cameras(t, &cameras);
    if (cameras.len && t->camera >= 0 && !t->camera_seen[t->camera]) {
        av_log(s, AV_LOG_ERROR, "There is no camera %d. The input has: %s.\n", t->camera, cameras.str);
        return AVERROR(EINVAL);
    }
    if (!t->frames_written) {
        av_log(s, AV_LOG_ERROR, "Nothing was written: no frame has %scamera position (ST 315).\n",
               t->kinds & FF_ACQ_RDD18 ? "lens values (RDD 18) or " : "a ");
        return AVERROR(EINVAL);
    }
    if (t->chose_camera && strchr(cameras.str, ','))
        av_log(s, AV_LOG_WARNING, "Of the cameras %s, only %d was written. -camera picks another.\n", cameras.str,
               t->camera);
    return 0;
}

void ff_track_deinit(AVFormatContext *s)
{
    Track *t = s->priv_data;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(t->window); i++) {
        av_freep(&t->window[i].sets.data);
        av_freep(&t->window[i].poses.data);
    }
}

int ff_track_query_st315(enum AVCodecID id, av_unused int std_compliance)
{
    return !!(ff_acq_codec_kinds(id) & FF_ACQ_ST315);
}

void ff_track_choose_camera(AVFormatContext *s)
{
    Track *t      = s->priv_data;
    AcqBytes rest = { t->now->poses.data, t->now->poses.size };
    AcqSt315Pose pose;

    while (ff_acq_next_pose(&rest, &pose).size) {
        const int camera = (int)pose.value[ACQ_ST315_CAMERA_ID];

        t->camera_seen[camera] = 1;
        if (t->camera < 0) {
            t->camera       = camera;
            t->chose_camera = 1;
        }
    }
}

static void keep_values(TrackCamera *camera, AcqSt315Pose *pose)
{
    for (int id = ACQ_ST315_X; id < TRACK_CAMERA_VALUES; id++) {
        if (pose->present[id]) {
            camera->present[id] = 1;
            camera->value[id]   = pose->value[id];
        }
        pose->present[id] = camera->present[id];
        pose->value[id]   = camera->value[id];
    }
}

int ff_track_next_pose(Track *t, int *offset, AcqSt315Pose *pose)
{
    while (*offset < t->now->poses.size) {
        int camera, size = acq_st315_read_pose(t->now->poses.data + *offset, t->now->poses.size - *offset, pose);

        if (size <= 0)
            break;
        *offset += size;
        camera                 = (int)pose->value[ACQ_ST315_CAMERA_ID];
        t->camera_seen[camera] = 1;
        if (t->camera < 0 || camera == t->camera) {
            keep_values(&t->cameras[camera], pose);
            return 1;
        }
    }
    return 0;
}

int ff_track_is_placed(const AcqSt315Pose *pose)
{
    return !!memchr(pose->present + ACQ_ST315_X, 1, ACQ_ST315_ROLL - ACQ_ST315_X + 1);
}
