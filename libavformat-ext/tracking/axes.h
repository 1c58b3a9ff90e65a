/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Other formats' axes in terms of ST 315's, where Y is up, the camera looks along +Z,
 * +X is to its left, and positive angles turn it left, down and clockwise.
 */

#ifndef AVFORMAT_EXT_TRACKING_AXES_H
#define AVFORMAT_EXT_TRACKING_AXES_H

#include "acq/st315.h"

typedef struct Axis {
    int id; ///< enum AcqSt315Id
    int sign;
} Axis;

typedef struct Axes {
    Axis position[3], angle[3];
} Axes;

/* x, y, height; pan, tilt, roll. Z is up, and the camera looks along +Y and pans right. */
static const Axes freed_axes = {
    { { ACQ_ST315_X, -1 }, { ACQ_ST315_Z, 1 }, { ACQ_ST315_Y, 1 } },
    { { ACQ_ST315_PAN, -1 }, { ACQ_ST315_TILT, -1 }, { ACQ_ST315_ROLL, 1 } },
};

/* x, y, z; pan, tilt, roll. As FreeD, but it pans left. */
static const Axes opentrackio_axes = {
    { { ACQ_ST315_X, -1 }, { ACQ_ST315_Z, 1 }, { ACQ_ST315_Y, 1 } },
    { { ACQ_ST315_PAN, 1 }, { ACQ_ST315_TILT, -1 }, { ACQ_ST315_ROLL, 1 } },
};

/* tx, ty, tz; rx, ry, rz, applied in the order ZXY. Y is up, and the camera looks along -Z. */
static const Axes chan_axes = {
    { { ACQ_ST315_X, -1 }, { ACQ_ST315_Y, 1 }, { ACQ_ST315_Z, -1 } },
    { { ACQ_ST315_TILT, -1 }, { ACQ_ST315_PAN, 1 }, { ACQ_ST315_ROLL, -1 } },
};

static inline double axis_value(const AcqSt315Pose *pose, Axis axis)
{
    return axis.sign * pose->value[axis.id];
}

#endif /* AVFORMAT_EXT_TRACKING_AXES_H */
