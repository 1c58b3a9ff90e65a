/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* FreeD D1 messages as a stream of ST 315. A frame ends where a camera comes again. */

#include <inttypes.h>
#include <string.h>

#include "libavformat/demux.h"
#include "libavutil/intreadwrite.h"

#include "../common/untimed.h"
#include "../common/part.h"
#include "axes.h"
#include "freed.h"

#define MAX_POSES     255
#define MAX_POSE_SIZE 80
#define LOOKAHEAD     (2 * FREED_SIZE)

typedef struct FreedDemuxer {
    FFUntimed untimed;
    int both_fields;
    int first_extra;

    int has_extras;           /* some message had any: from then on, 0 is a value */
    int started, last_camera; /* of the last message */
    uint8_t follower[256];    /* the camera that came after each one last time */
    uint8_t has_follower[256];
    int64_t reported_frame; /* plus 1 */
} FreedDemuxer;

enum Next {
    NEXT_END,
    NEXT_MESSAGE,
    NEXT_DAMAGED_MESSAGE,
};

static int is_message(const uint8_t *p, int available)
{
    return available >= FREED_SIZE && p[0] == FREED_D1 && p[FREED_CHECKSUM] == freed_checksum(p);
}

static int freed_probe(const AVProbeData *p)
{
    int count = 0, size = p->buf_size / FREED_SIZE;

    while (count < size && is_message(p->buf + count * FREED_SIZE, FREED_SIZE))
        count++;
    if (count >= 3)
        return AVPROBE_SCORE_EXTENSION + 1;
    return count && count * FREED_SIZE == p->buf_size ? AVPROBE_SCORE_EXTENSION / 2 + 1 : 0;
}

static int freed_read_header(AVFormatContext *s)
{
    const FreedDemuxer *d = s->priv_data;
    int ret               = freed_check_extras_option(s, d->first_extra);

    return ret < 0 ? ret : ff_untimed_add_stream(s, AV_CODEC_ID_ST315);
}

static int report(AVFormatContext *s, int64_t pos, const char *cause)
{
    FreedDemuxer *d = s->priv_data;

    if (d->untimed.list.is_quiet || d->reported_frame == d->untimed.frame + 1)
        return 0;
    d->reported_frame = d->untimed.frame + 1;
    return ff_acq_report_fault(s, s->error_recognition, d->untimed.frame, pos, cause);
}

/* Bring the next message to the start of d->untimed.ahead. Returns an enum Next or an error. */
static int find_message(AVFormatContext *s)
{
    const FFUntimed *u = s->priv_data;

    for (int skipped = 0;; skipped = 1) {
        int ret = ff_untimed_read_ahead(s, FREED_SIZE);

        if (ret < 0 || !u->ahead_size)
            return FFMIN(ret, NEXT_END);
        if (is_message(u->ahead, u->ahead_size) && !skipped)
            return NEXT_MESSAGE;
        if ((ret = ff_untimed_read_ahead(s, LOOKAHEAD)) < 0)
            return ret;
        /* One start in 65536 has a good checksum by chance, so look at what follows too. */
        if (u->ahead_size >= FREED_SIZE && u->ahead[0] == FREED_D1) {
            int is_followed = u->ahead_size == FREED_SIZE || (u->ahead[FREED_SIZE] & 0xf0) == (FREED_D1 & 0xf0);

            if (is_followed && is_message(u->ahead, FREED_SIZE))
                return NEXT_MESSAGE;
            if (!skipped && (u->ahead_size == FREED_SIZE || u->ahead[FREED_SIZE] == FREED_D1))
                return NEXT_DAMAGED_MESSAGE;
        }
        ret = report(s, ff_untimed_tell(s),
                     u->ahead_size < FREED_SIZE ? "the last FreeD message is cut off"
                                                : "bytes that are no FreeD D1 message are skipped");
        if (ret < 0)
            return ret;
        ff_untimed_step_over(s, 1);
    }
}

static void set_value(AcqSt315Pose *pose, int id, double value)
{
    pose->present[id] = 1;
    pose->value[id]   = value + 0.0; /* not -0 */
}

static int32_t read_signed(const uint8_t *p)
{
    return (int32_t)(AV_RB24(p) ^ 0x800000) - 0x800000;
}

static int write_pose(FreedDemuxer *d, const uint8_t *message, int field, uint8_t *out)
{
    const uint8_t *p        = message + FREED_EXTRAS;
    const uint32_t extras[] = { AV_RB24(p), AV_RB24(p + 3), AV_RB16(p + 6) };
    AcqSt315Pose pose       = { .field = field };
    int size;

    set_value(&pose, ACQ_ST315_CAMERA_ID, message[FREED_CAMERA]);
    d->has_extras |= extras[0] || extras[1] || extras[2];
    for (int i = 0; i < 3; i++) {
        Axis position = freed_axes.position[i], angle = freed_axes.angle[i];

        set_value(&pose, position.id,
                  position.sign * read_signed(message + FREED_POSITION + 3 * i) / FREED_UNITS_A_METRE);
        set_value(&pose, angle.id, angle.sign * read_signed(message + FREED_ANGLES + 3 * i) / FREED_UNITS_A_DEGREE);
        if (d->first_extra && d->has_extras)
            set_value(&pose, d->first_extra + i, extras[i]);
    }
    size = acq_st315_write_pose(&pose, out, MAX_POSE_SIZE);
    return size < 0 ? AVERROR_BUG : size;
}

/* A damaged message keeps its place in time. Its ID may be the damage, so the cameras' order tells whose it was. */
static int camera_of_next(const FreedDemuxer *d, enum Next next)
{
    if (next == NEXT_DAMAGED_MESSAGE && d->has_follower[d->last_camera])
        return d->follower[d->last_camera];
    return d->untimed.ahead[FREED_CAMERA];
}

static void note_camera(FreedDemuxer *d, int camera)
{
    if (d->started) {
        d->follower[d->last_camera]     = camera;
        d->has_follower[d->last_camera] = 1;
    }
    d->last_camera = camera;
    d->started     = 1;
}

static int freed_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    FreedDemuxer *d = s->priv_data;
    int64_t pos     = ff_untimed_tell(s);
    uint8_t poses[MAX_POSES * MAX_POSE_SIZE], seen[256] = { 0 };
    int size = 0, count = 0, next = NEXT_END;

    for (; count < MAX_POSES && (next = find_message(s)) > 0; count++) {
        int camera = camera_of_next(d, next);
        int ret;

        if (seen[camera] > d->both_fields)
            break;
        if (next == NEXT_MESSAGE)
            ret = write_pose(d, d->untimed.ahead, d->both_fields ? ACQ_FIELD_FIRST + seen[camera] : ACQ_FIELD_FRAME,
                             poses + size);
        else
            ret = report(s, ff_untimed_tell(s), "a FreeD message with a wrong checksum is left out");
        if (ret < 0)
            return ret;
        size += ret;
        seen[camera]++;
        note_camera(d, camera);
        ff_untimed_step_over(s, FREED_SIZE);
    }
    if (next < 0)
        return next;
    if (!count && !d->started && avio_tell(s->pb)) {
        av_log(s, AV_LOG_ERROR, "The input has no FreeD D1 message.\n");
        return AVERROR_INVALIDDATA;
    }
    return count ? ff_untimed_make_packet(s, pkt, poses, size, pos) : AVERROR_EOF;
}

static void restart(AVFormatContext *s)
{
    FreedDemuxer *d = s->priv_data;

    d->has_extras = d->started = 0;
    memset(d->has_follower, 0, sizeof(d->has_follower));
}

static int freed_read_seek(AVFormatContext *s, av_unused int stream_index, int64_t frame, av_unused int flags)
{
    return ff_untimed_seek(s, frame, restart);
}

/* clang-format off */
static const AVOption options[] = {
    FF_UNTIMED_RATE_OPTION,
    { "both_fields", "each camera has two messages a frame", offsetof(FreedDemuxer, both_fields),
      AV_OPT_TYPE_BOOL, { .i64 = 0 }, 0, 1, .flags = AV_OPT_FLAG_DECODING_PARAM },
    FREED_EXTRAS_OPTION(offsetof(FreedDemuxer, first_extra), AV_OPT_FLAG_DECODING_PARAM),
    { NULL },
};
/* clang-format on */

static const AVClass freed_class = {
    .class_name = "freed demuxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_freed_demuxer = {
    .p.name         = "freed",
    .p.long_name    = NULL_IF_CONFIG_SMALL("FreeD D1 camera tracking"),
    .p.extensions   = "freed",
    .p.flags        = AVFMT_NO_BYTE_SEEK | AVFMT_NOGENSEARCH,
    .p.priv_class   = &freed_class,
    .priv_data_size = sizeof(FreedDemuxer),
    .read_probe     = freed_probe,
    .read_header    = freed_read_header,
    .read_packet    = freed_read_packet,
    .read_seek      = freed_read_seek,
};
