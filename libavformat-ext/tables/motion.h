/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What one frame's RDD 18 sets say about the camera's motion, and about when its picture was taken.
 */

#ifndef AVFORMAT_EXT_TABLES_MOTION_H
#define AVFORMAT_EXT_TABLES_MOTION_H

#include <stdint.h>

#include "libavutil/intreadwrite.h"

#define MOTION_AXES 3

typedef struct MotionSensor {
    const uint8_t *samples; ///< within the sets
    int count;
    double step;                ///< degrees a second, or g, for a raw value of 1
    double rate;                ///< samples a second; 0 if not given
    double offset;              ///< of the first sample from the frame's start, in microseconds
    char axes[MOTION_AXES + 1]; ///< as gyro_axes has them
} MotionSensor;

/** Times are in microseconds, and 0 where the sets do not give them. */
typedef struct MotionFrame {
    MotionSensor gyro, accel;
    double capture_period;
    double readout;
    double picture_offset; ///< from the frame's start to the middle of its middle row's exposure
} MotionFrame;

/** @return 0, or AVERROR_INVALIDDATA if a sensor's axes name one twice */
int ff_motion_read(MotionFrame *frame, const uint8_t *sets, int size);

static inline int ff_motion_sample(const MotionSensor *sensor, int index, int column)
{
    return (int16_t)AV_RB16(sensor->samples + 2 * (MOTION_AXES * index + column));
}

#endif /* AVFORMAT_EXT_TABLES_MOTION_H */
