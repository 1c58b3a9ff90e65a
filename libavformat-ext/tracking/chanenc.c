/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Camera moves for Nuke and Blender: frame tx ty tz rx ry rz [vertical angle of view]. */

#include <inttypes.h>

#include "libavformat/mux.h"
#include "libavutil/internal.h"

#include "axes.h"
#include "track.h"

typedef struct ChanMuxer {
    Track track;
    int start_number;
} ChanMuxer;

static void write_number(AVIOContext *pb, double value)
{
    char text[ACQ_ST315_TEXT_SIZE] = "0";

    acq_st315_format(ACQ_ST315_X, value, text);
    avio_printf(pb, " %s", text);
}

static void write_line(AVFormatContext *s, const AcqSt315Pose *pose)
{
    ChanMuxer *m = s->priv_data;

    avio_printf(s->pb, "%" PRId64, m->start_number + m->track.frame);
    for (int i = 0; i < 3; i++)
        write_number(s->pb, axis_value(pose, chan_axes.position[i]));
    for (int i = 0; i < 3; i++)
        write_number(s->pb, axis_value(pose, chan_axes.angle[i]));
    if (pose->present[ACQ_ST315_VERTICAL_FOV])
        write_number(s->pb, pose->value[ACQ_ST315_VERTICAL_FOV]);
    avio_w8(s->pb, '\n');
    m->track.frames_written++;
}

static int write_frame(AVFormatContext *s)
{
    int offset = 0, written = 0;
    AcqSt315Pose pose;

    ff_track_choose_camera(s);
    while (ff_track_next_pose(s->priv_data, &offset, &pose))
        if ((ff_track_is_placed(&pose) || pose.present[ACQ_ST315_VERTICAL_FOV]) && !written++)
            write_line(s, &pose);
    return 0;
}

static int chan_init(AVFormatContext *s)
{
    return ff_track_init(s, FF_ACQ_ST315, write_frame);
}

/* clang-format off */
static const AVOption options[] = {
    TRACK_OPTIONS("the first"),
    { "start_number", "number of the first frame", offsetof(ChanMuxer, start_number),
      AV_OPT_TYPE_INT, { .i64 = 1 }, INT_MIN, INT_MAX, .flags = TRACK_FLAGS },
    { NULL },
};
/* clang-format on */

static const AVClass chan_class = {
    .class_name = "chan muxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFOutputFormat ff_chan_muxer = {
    .p.name         = "chan",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Nuke and Blender camera channels"),
    .p.extensions   = "chan",
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .p.priv_class   = &chan_class,
    .priv_data_size = sizeof(ChanMuxer),
    .init           = chan_init,
    .write_packet   = ff_track_write_packet,
    .write_trailer  = ff_track_write_trailer,
    .deinit         = ff_track_deinit,
    .query_codec    = ff_track_query_st315,
};
