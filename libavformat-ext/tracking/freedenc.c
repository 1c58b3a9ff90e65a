/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Camera position as FreeD D1 messages. */

#include <inttypes.h>
#include <string.h>

#include "libavformat/mux.h"
#include "libavutil/internal.h"
#include "libavutil/intreadwrite.h"

#include "axes.h"
#include "freed.h"
#include "track.h"

#define MAX_24_BITS  0x7fffff
#define MAX_MESSAGES 512 /* both fields of every camera */

typedef struct FreedMuxer {
    Track track;
    int first_extra;
    int both_fields;

    uint8_t last[MAX_MESSAGES * FREED_SIZE]; /* the last frame's messages */
    int last_size;
    int64_t nb_missing; /* frames before the first position */
    int warned_of_gap, warned_of_extras;
} FreedMuxer;

static void put_angles(uint8_t *out, const AcqSt315Pose *pose)
{
    double angle[3];

    for (int i = 0; i < 3; i++)
        angle[i] = remainder(axis_value(pose, freed_axes.angle[i]), 360);
    /* FreeD's tilt stops at 90 degrees: beyond it, the camera is turned round and upside down. */
    if (fabs(angle[1]) > 90) {
        angle[0] += 180;
        angle[1] = 180 - angle[1];
        angle[2] += 180;
    }
    for (int i = 0; i < 3; i++)
        AV_WB24(out + 3 * i, (uint32_t)lrint(remainder(angle[i], 360) * FREED_UNITS_A_DEGREE));
}

static int put_position(AVFormatContext *s, uint8_t *out, const AcqSt315Pose *pose)
{
    FreedMuxer *m = s->priv_data;

    for (int i = 0; i < 3; i++) {
        Axis axis    = freed_axes.position[i];
        double units = rint(axis_value(pose, axis) * FREED_UNITS_A_METRE);

        if (units > MAX_24_BITS || units < -MAX_24_BITS - 1) {
            av_log(s, AV_LOG_ERROR, "Frame %" PRId64 ", camera %g: %s is %g, out of FreeD's range of 131 m each way.\n",
                   m->track.frame, pose->value[ACQ_ST315_CAMERA_ID], acq_st315_name(axis.id), pose->value[axis.id]);
            return AVERROR(ERANGE);
        }
        AV_WB24(out + 3 * i, (uint32_t)(int32_t)units);
    }
    return 0;
}

static uint32_t get_extra(AVFormatContext *s, const AcqSt315Pose *pose, int index, uint32_t max)
{
    FreedMuxer *m = s->priv_data;
    int id        = m->first_extra + index;

    if (!m->first_extra || !pose->present[id])
        return 0;
    if (pose->value[id] >= 0 && pose->value[id] <= max && pose->value[id] == floor(pose->value[id]))
        return (uint32_t)pose->value[id];
    if (!m->warned_of_extras)
        av_log(s, AV_LOG_WARNING, "Frame %" PRId64 ": %s is %g, which is no encoder count, so 0 is written.\n",
               m->track.frame, acq_st315_name(id), pose->value[id]);
    m->warned_of_extras = 1;
    return 0;
}

static int put_message(AVFormatContext *s, uint8_t *out, const AcqSt315Pose *pose)
{
    uint32_t zoom = get_extra(s, pose, 0, 0xffffff), focus = get_extra(s, pose, 1, 0xffffff);
    uint32_t user = get_extra(s, pose, 2, 0xffff);
    int ret       = put_position(s, out + FREED_POSITION, pose);

    if (ret < 0)
        return ret;
    out[0]            = FREED_D1;
    out[FREED_CAMERA] = (uint8_t)pose->value[ACQ_ST315_CAMERA_ID];
    put_angles(out + FREED_ANGLES, pose);
    AV_WB24(out + FREED_EXTRAS, zoom);
    AV_WB24(out + FREED_EXTRAS + 3, focus);
    AV_WB16(out + FREED_EXTRAS + 6, user);
    out[FREED_CHECKSUM] = freed_checksum(out);
    return 0;
}

/* Receivers take one message from a datagram. */
static void write_messages(AVFormatContext *s, const uint8_t *messages, int size)
{
    for (int at = 0; at < size; at += FREED_SIZE) {
        avio_write(s->pb, messages + at, FREED_SIZE);
        if (s->pb->max_packet_size && !s->pb->seekable)
            avio_flush(s->pb);
    }
}

static int write_frame(AVFormatContext *s)
{
    FreedMuxer *m = s->priv_data;
    uint8_t messages[sizeof(m->last)], written[256] = { 0 };
    int offset = 0, size = 0;
    AcqSt315Pose pose;

    while (ff_track_next_pose(&m->track, &offset, &pose)) {
        uint8_t *count = &written[(int)pose.value[ACQ_ST315_CAMERA_ID]];
        int ret;

        if (!ff_track_is_placed(&pose) || *count > m->both_fields)
            continue;
        if ((ret = put_message(s, messages + size, &pose)) < 0)
            return ret;
        ++*count;
        size += FREED_SIZE;
    }
    /* A message's place in the file is its time, so frames without a pose repeat their neighbour's. */
    if (size) {
        memcpy(m->last, messages, size);
        m->last_size = size;
        m->track.frames_written++;
    }
    if (m->last_size && (!size || m->nb_missing))
        av_log_once(s, AV_LOG_WARNING, AV_LOG_TRACE, &m->warned_of_gap,
                    "Frame %" PRId64 " has no position: such frames repeat a neighbour's.\n",
                    m->track.frame - m->nb_missing);
    for (m->nb_missing++; m->last_size && m->nb_missing; m->nb_missing--)
        write_messages(s, m->last, m->last_size);
    return 0;
}

static int freed_init(AVFormatContext *s)
{
    const FreedMuxer *m = s->priv_data;
    int ret             = freed_check_extras_option(s, m->first_extra);

    return ret < 0 ? ret : ff_track_init(s, FF_ACQ_ST315, write_frame);
}

/* clang-format off */
static const AVOption options[] = {
    TRACK_OPTIONS("all"),
    { "both_fields", "write the second field's position too, where there is one", offsetof(FreedMuxer, both_fields),
      AV_OPT_TYPE_BOOL, { .i64 = 1 }, 0, 1, .flags = TRACK_FLAGS },
    FREED_EXTRAS_OPTION(offsetof(FreedMuxer, first_extra), TRACK_FLAGS),
    { NULL },
};
/* clang-format on */

static const AVClass freed_class = {
    .class_name = "freed muxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFOutputFormat ff_freed_muxer = {
    .p.name         = "freed",
    .p.long_name    = NULL_IF_CONFIG_SMALL("FreeD D1 camera tracking"),
    .p.extensions   = "freed",
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .p.priv_class   = &freed_class,
    .priv_data_size = sizeof(FreedMuxer),
    .init           = freed_init,
    .write_packet   = ff_track_write_packet,
    .write_trailer  = ff_track_write_trailer,
    .deinit         = ff_track_deinit,
    .query_codec    = ff_track_query_st315,
};
