/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"
#include "libavutil/mathematics.h"

#include "acq/rdd18.h"

#include "libavcodec/ext/acq/timecode.h"
#include "motion.h"

#define STANDARD_GRAVITY 9.80665

/* Both sensors' tags end in the same digit. */
enum SensorTag {
    TAG_RATE    = 0x5,
    TAG_OFFSET  = 0x7,
    TAG_SI_UNIT = 0x8,
    TAG_SCALE   = 0x9,
    TAG_AXES    = 0xa,
    TAG_SAMPLES = 0xb,
};

enum {
    TAG_CAPTURE_FPS  = 0x8106,
    TAG_FRAME_OFFSET = 0xe40c,
    TAG_EXPOSURE     = 0xe40d,
    TAG_READOUT      = 0xe40e,
    TAGS_GYRO        = 0xe430,
    TAGS_ACCEL       = 0xe440,
};

static double number_of(const AcqRdd18Value *value)
{
    double number;

    return acq_rdd18_number(value, 0, &number) < 0 ? 0 : number;
}

/* libacq shows samples only where the set has a scale above 0, so step is complete when they are there. */
static void read_sensor(MotionSensor *sensor, const AcqRdd18Value *value, double si_unit)
{
    switch (value->item->tag & 0xf) {
    case TAG_RATE:
        sensor->rate = FFMAX(number_of(value), 0);
        break;
    case TAG_OFFSET:
        sensor->offset = number_of(value);
        break;
    case TAG_SI_UNIT:
        sensor->step *= value->data[0] ? si_unit : 1;
        break;
    case TAG_SCALE:
        sensor->step /= number_of(value) > 0 ? number_of(value) : 1;
        break;
    case TAG_AXES:
        acq_rdd18_format(value, sensor->axes, sizeof(sensor->axes));
        break;
    case TAG_SAMPLES:
        sensor->count   = value->count / MOTION_AXES;
        sensor->samples = value->data + value->size - 2 * value->count;
        break;
    default:
        break;
    }
}

static int has_all_axes(const MotionSensor *sensor)
{
    return !sensor->count ||
           (strpbrk(sensor->axes, "Xx") && strpbrk(sensor->axes, "Yy") && strpbrk(sensor->axes, "Zz"));
}

int ff_motion_read(MotionFrame *frame, const uint8_t *sets, int size)
{
    uint8_t seen[256] = { 0 }; /* by the tag's low byte: the first of a repeated value counts */
    double exposure   = 0, rate;
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    int ret;

    *frame = (MotionFrame){ .gyro = { .step = 1, .axes = "XYZ" }, .accel = { .step = 1, .axes = "XYZ" } };
    acq_rdd18_reader_init(&reader, sets, size);
    while ((ret = acq_rdd18_next(&reader, &value))) {
        unsigned tag = ret > 0 && value.item ? value.item->tag : 0;

        if (tag == TAG_CAPTURE_FPS && !frame->capture_period && (rate = number_of(&value)) >= 1.0 / FF_ACQ_MAX_RATE &&
            rate <= FF_ACQ_MAX_RATE)
            frame->capture_period = 1e6 / rate;
        if (tag >> 8 != TAGS_GYRO >> 8 || seen[tag & 0xff])
            continue;
        seen[tag & 0xff] = 1;
        if ((tag & ~0xf) == TAGS_GYRO)
            read_sensor(&frame->gyro, &value, 180 / M_PI);
        else if ((tag & ~0xf) == TAGS_ACCEL)
            read_sensor(&frame->accel, &value, 1 / STANDARD_GRAVITY);
        else if (tag == TAG_FRAME_OFFSET)
            frame->picture_offset = number_of(&value);
        else if (tag == TAG_EXPOSURE)
            exposure = number_of(&value);
        else if (tag == TAG_READOUT)
            frame->readout = number_of(&value);
    }
    /* The frame's offset is where the first row's exposure ends. */
    if (seen[TAG_FRAME_OFFSET & 0xff])
        frame->picture_offset += (frame->readout - exposure) / 2;
    return has_all_axes(&frame->gyro) && has_all_axes(&frame->accel) ? 0 : AVERROR_INVALIDDATA;
}
