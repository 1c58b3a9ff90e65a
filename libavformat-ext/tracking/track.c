/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavutil/bprint.h"
#include "libavutil/mem.h"

#include "libavcodec/ext/acq/timecode.h"
#include "track.h"

static int insert_bytes(TrackBytes *bytes, int at, const uint8_t *data, int size)
{
    uint8_t *grown;

    if (!size)
        return 0;
    if (size > INT_MAX - bytes->size || !(grown = av_fast_realloc(bytes->data, &bytes->capacity, bytes->size + size)))
        return AVERROR(ENOMEM);
    bytes->data = grown;
    memmove(grown + at + size, grown + at, bytes->size - at);
    memcpy(grown + at, data, size);
    bytes->size += size;
    return 0;
}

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
        if ((t->now->sets.size || t->now->poses.size) && (ret = t->write_frame(s)) < 0)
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
    if (t->timecode.fps > 30) {
        time->frames       = 2 * time->frames + time->second_field;
        time->second_field = 0;
    }
    return 1;
}

/* The frame that a pose describes. */
static int64_t frame_of(const Track *t, const AcqSt315Pose *pose)
{
    char text[AV_TIMECODE_STR_SIZE * 2];
    AcqSt315Time time;
    AVTimecode address;
    double distance;

    if (!t->has_timecode || !ff_track_time_address(t, pose, &time))
        return t->gather.frame;
    snprintf(text, sizeof(text), "%d:%d:%d%c%d", time.hours, time.minutes, time.seconds,
             ff_acq_timecode_dropped(&t->timecode) ? ';' : ':', time.frames);
    if (ff_acq_timecode_parse(&address, t->gather.rate, text) < 0)
        return t->gather.frame;
    distance = remainder((double)(address.start - t->timecode.start - t->gather.frame), ff_acq_frames_a_day(&address));
    return t->gather.frame + (fabs(distance) <= FFMIN(address.fps, TRACK_MAX_REACH) ? lrint(distance) : 0);
}

/* The packets of a st315 stream have the times of their poses already. */
static int place_poses(Track *t, enum AVCodecID codec_id)
{
    const uint8_t *data = t->payload.st315;
    AcqSt315Pose pose;
    int size, ret = 0;

    for (int left = t->payload.st315_size; ret >= 0 && (size = acq_st315_read_pose(data, left, &pose)) > 0;
         left -= size) {
        int64_t frame = codec_id == AV_CODEC_ID_ST315 ? t->gather.frame : frame_of(t, &pose);

        if (frame >= 0)
            ret = insert_bytes(&slot_of(t, frame)->poses, slot_of(t, frame)->poses.size, data, size);
        data += size;
    }
    return ret;
}

static void find_timecode(AVFormatContext *s)
{
    const AVDictionaryEntry *tag = av_dict_get(s->metadata, "timecode", NULL, 0);
    Track *t                     = s->priv_data;

    for (unsigned i = 0; !tag && i < s->nb_streams; i++)
        tag = av_dict_get(s->streams[i]->metadata, "timecode", NULL, 0);
    ff_acq_timecode_init(&t->timecode, t->gather.rate);
    t->has_timecode = tag && ff_acq_timecode_parse(&t->timecode, t->gather.rate, tag->value) >= 0;
    if (tag && !t->has_timecode)
        av_log(s, AV_LOG_WARNING, "'%s' is no time code at %g frames a second, and is ignored.\n", tag->value,
               av_q2d(t->gather.rate));
}

static int collect_frame(AVFormatContext *s)
{
    Track *t         = s->priv_data;
    TrackBytes *sets = &slot_of(t, t->gather.frame)->sets;
    int ret;

    if (!t->timecode.fps)
        find_timecode(s);
    ret = write_until(s, t->gather.frame - TRACK_MAX_REACH);
    for (int i = 0; ret >= 0 && i < t->gather.nb_packets; i++) {
        AVPacket *pkt           = t->gather.packets[i].pkt;
        enum AVCodecID codec_id = s->streams[pkt->stream_index]->codecpar->codec_id;

        ret = ff_acq_payload_read(&t->payload, codec_id, pkt, t->gather.frame);
        if (ret >= 0 && t->kinds & FF_ACQ_RDD18)
            ret = insert_bytes(sets, 0, t->payload.rdd18, t->payload.rdd18_size);
        if (ret >= 0)
            ret = place_poses(t, codec_id);
        /* It may serve the next frame too. */
        pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
    }
    /* With no time address to come, a live receiver need not wait. */
    return ret < 0 || t->takes_anc ? ret : write_until(s, t->gather.frame + 1);
}

int ff_track_init(AVFormatContext *s, int kinds, int (*write_frame)(AVFormatContext *s))
{
    Track *t = s->priv_data;

    t->kinds                     = kinds;
    t->write_frame               = write_frame;
    t->payload.log               = s;
    t->payload.error_recognition = s->error_recognition;
    t->payload.float_order       = t->float_order;
    for (unsigned i = 0; i < s->nb_streams; i++)
        t->takes_anc |= ff_anc_framing(s->streams[i]->codecpar->codec_id) >= 0;
    return ff_gather_init(s, &t->gather, kinds, collect_frame);
}

int ff_track_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    Track *t = s->priv_data;

    return ff_gather_packet(s, &t->gather, pkt);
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
    int ret  = ff_gather_finish(s, &t->gather);
    AVBPrint cameras;

    if (ret < 0 || (ret = write_until(s, t->gather.frame)) < 0)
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

    ff_gather_uninit(&t->gather);
    ff_acq_payload_uninit(&t->payload);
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
    Track *t = s->priv_data;
    AcqSt315Pose pose;
    int size;

    for (int offset = 0; offset < t->now->poses.size; offset += size) {
        int camera;

        if ((size = acq_st315_read_pose(t->now->poses.data + offset, t->now->poses.size - offset, &pose)) <= 0)
            break;
        camera                 = (int)pose.value[ACQ_ST315_CAMERA_ID];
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
