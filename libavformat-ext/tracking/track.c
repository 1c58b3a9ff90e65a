/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/bprint.h"
#include "libavutil/mem.h"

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

static int collect_frame(AVFormatContext *s)
{
    Track *t = s->priv_data;
    int ret;

    t->sets.size = t->poses.size = 0;
    for (int i = 0; i < t->gather.nb_packets; i++) {
        AVPacket *pkt = t->gather.packets[i].pkt;

        ret = ff_acq_payload_read(&t->payload, s->streams[pkt->stream_index]->codecpar->codec_id, pkt, t->gather.frame);
        if (ret < 0 || (ret = insert_bytes(&t->sets, 0, t->payload.rdd18, t->payload.rdd18_size)) < 0 ||
            (ret = insert_bytes(&t->poses, t->poses.size, t->payload.st315, t->payload.st315_size)) < 0)
            return ret;
        /* It may serve the next frame too. */
        pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
    }
    return t->write_frame(s);
}

int ff_track_init(AVFormatContext *s, int kinds, int (*write_frame)(AVFormatContext *s))
{
    Track *t = s->priv_data;

    t->kinds                     = kinds;
    t->write_frame               = write_frame;
    t->payload.log               = s;
    t->payload.error_recognition = s->error_recognition;
    t->payload.float_order       = t->float_order;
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

    ff_gather_uninit(&t->gather);
    ff_acq_payload_uninit(&t->payload);
    av_freep(&t->sets.data);
    av_freep(&t->poses.data);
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

    for (int offset = 0; offset < t->poses.size; offset += size) {
        int camera;

        if ((size = acq_st315_read_pose(t->poses.data + offset, t->poses.size - offset, &pose)) <= 0)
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
    while (*offset < t->poses.size) {
        int camera, size = acq_st315_read_pose(t->poses.data + *offset, t->poses.size - *offset, pose);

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
