/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the camera tracking muxers share: each frame's poses and lens values, from whatever streams hold them. */

#ifndef AVFORMAT_EXT_TRACKING_TRACK_H
#define AVFORMAT_EXT_TRACKING_TRACK_H

#include "acq/st315.h"
#include "libavutil/opt.h"
#include "libavutil/timecode.h"

#include "../write/frames.h"

/** All but objects and user parameters. */
#define TRACK_CAMERA_VALUES (ACQ_ST315_F_NUMBER + 1)

/** A time address reaches one second, or this many frames. */
#define TRACK_MAX_REACH 60

typedef struct TrackCamera {
    uint8_t present[TRACK_CAMERA_VALUES];
    double value[TRACK_CAMERA_VALUES];
} TrackCamera;

typedef struct TrackFrame {
    AcqBuffer sets, poses;
    AcqFrameTimecode timecode;
} TrackFrame;

/** The start of the muxer's private data. */
typedef struct Track {
    const AVClass *class;
    int camera; ///< ACQ_ST315_ANY_CAMERA until one has been chosen
    int float_order;

    int kinds;
    int (*write_frame)(AVFormatContext *s);
    int takes_anc;
    AVRational rate;

    /* A time address may put a pose on another frame, so frames wait here, by their number modulo the size. */
    TrackFrame window[2 * TRACK_MAX_REACH + 1];
    int64_t frame, end; ///< the one to write, and the one after the last that has come
    TrackFrame *now;

    TrackCamera cameras[256];
    int64_t frames_written; ///< counted by write_frame
    int chose_camera;
    uint8_t camera_seen[256];
} Track;

/** @param kinds the FFAcqKinds that write_frame uses */
int ff_track_init(AVFormatContext *s, int kinds, int (*write_frame)(AVFormatContext *s));
int ff_track_write_packet(AVFormatContext *s, AVPacket *pkt);
int ff_track_write_trailer(AVFormatContext *s);
void ff_track_deinit(AVFormatContext *s);
int ff_track_query_st315(enum AVCodecID id, int std_compliance);

/** For formats that describe one camera: unless one is named, take the first that appears. */
void ff_track_choose_camera(AVFormatContext *s);

/**
 * Read the frame's next pose of Track.camera. A sender may leave out any parameter, so the camera's
 * own keep their last values; position and angles start at 0.
 *
 * @param offset start with 0
 * @return 1, or 0 if there are no more
 */
int ff_track_next_pose(Track *t, int *offset, AcqSt315Pose *pose);

/** Take a pose's time address apart, with frames counted at the full rate. @return whether it has one */
int ff_track_time_address(const Track *t, const AcqSt315Pose *pose, AcqSt315Time *time);

/** @return whether the camera has ever had a position or an angle */
int ff_track_is_placed(const AcqSt315Pose *pose);

/* clang-format off */
#define TRACK_FLAGS AV_OPT_FLAG_ENCODING_PARAM
#define TRACK_OPTIONS(default_camera) \
    { "camera", "ID of the camera to write (-1: " default_camera ")", offsetof(Track, camera), \
      AV_OPT_TYPE_INT, { .i64 = ACQ_ST315_ANY_CAMERA }, -1, 255, .flags = TRACK_FLAGS }, \
    { "float_order", "byte order of ST 315's binary numbers in ancillary data", offsetof(Track, float_order), \
      AV_OPT_TYPE_INT, { .i64 = ACQ_FLOAT_LE }, ACQ_FLOAT_LE, ACQ_FLOAT_BE, TRACK_FLAGS, .unit = "order" }, \
    { "le", "least significant byte first", 0, AV_OPT_TYPE_CONST, { .i64 = ACQ_FLOAT_LE }, 0, 0, TRACK_FLAGS, "order" }, \
    { "be", "most significant byte first",  0, AV_OPT_TYPE_CONST, { .i64 = ACQ_FLOAT_BE }, 0, 0, TRACK_FLAGS, "order" }
/* clang-format on */

#endif /* AVFORMAT_EXT_TRACKING_TRACK_H */
