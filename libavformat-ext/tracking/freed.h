/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The D1 message of the FreeD camera tracking protocol. */

#ifndef AVFORMAT_EXT_TRACKING_FREED_H
#define AVFORMAT_EXT_TRACKING_FREED_H

#include <stdint.h>

#include "acq/st315.h"
#include "libavutil/error.h"
#include "libavutil/log.h"

#define FREED_D1 0xd1

/* Offsets. Angles and positions are three signed 24-bit numbers each. */
enum {
    FREED_CAMERA   = 1,
    FREED_ANGLES   = 2,
    FREED_POSITION = 11,
    FREED_EXTRAS   = 20, /* zoom and focus in 24 bits each, then 16 user bits */
    FREED_CHECKSUM = 28,
    FREED_SIZE,
};

#define FREED_UNITS_A_DEGREE 32768.0
#define FREED_UNITS_A_METRE  64000.0

/* Encoder counts have no unit, so ST 315 can hold them only as user parameters. */
#define FREED_NB_EXTRAS 3
#define FREED_EXTRAS_OPTION(offset, direction)                                                                        \
    {                                                                                                                 \
        "lens_parameters", "first of the three ST 315 user parameters that hold zoom, focus and user bits (0: none)", \
            offset, AV_OPT_TYPE_INT, { .i64 = 250 }, 0, 256 - FREED_NB_EXTRAS, .flags = (direction)                   \
    }

static inline int freed_check_extras_option(void *log, int first)
{
    if (!first || first >= ACQ_ST315_USER)
        return 0;
    av_log(log, AV_LOG_ERROR, "lens_parameters is %d, but user parameters start at %d.\n", first, ACQ_ST315_USER);
    return AVERROR(EINVAL);
}

static inline uint8_t freed_checksum(const uint8_t *message)
{
    unsigned sum = 0x40;

    for (int i = 0; i < FREED_CHECKSUM; i++)
        sum -= message[i];
    return sum & 0xff;
}

#endif /* AVFORMAT_EXT_TRACKING_FREED_H */
