/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVFORMAT_EXT_READ_OPTIONS_H
#define AVFORMAT_EXT_READ_OPTIONS_H

#include <stddef.h>

#include "libavutil/opt.h"

typedef struct FFAcqOptions {
    int enabled; ///< first, so that the option "acq" leads to the whole struct
    int camera;
    int float_order; ///< enum AcqFloatOrder
    int reorder;
} FFAcqOptions;

/* clang-format off */
#define FF_ACQ_DEMUXER_OPTIONS(context)                                                                          \
    { "acq", "put camera metadata (RDD 18, ST 315) on video packets as side data, and on frames as tags",        \
      offsetof(context, acq.enabled), AV_OPT_TYPE_BOOL, { .i64 = 1 }, 0, 1, AV_OPT_FLAG_DECODING_PARAM },        \
    { "acq_camera", "ID of the ST 315 camera that the campos tags show, -1 for the frame's first",               \
      offsetof(context, acq.camera), AV_OPT_TYPE_INT, { .i64 = -1 }, -1, 255, AV_OPT_FLAG_DECODING_PARAM },      \
    { "acq_reorder", "take MXF picture times from the video where the index lacks them, even without metadata",  \
      offsetof(context, acq.reorder), AV_OPT_TYPE_BOOL, { .i64 = 0 }, 0, 1, AV_OPT_FLAG_DECODING_PARAM },        \
    { "float_order", "byte order of binary ST 315 values", offsetof(context, acq.float_order), AV_OPT_TYPE_INT,  \
      { .i64 = 0 }, 0, 1, AV_OPT_FLAG_DECODING_PARAM, .unit = "float_order" },                                   \
    { "le", "least significant byte first", 0, AV_OPT_TYPE_CONST,                                                \
      { .i64 = 0 }, 0, 0, AV_OPT_FLAG_DECODING_PARAM, .unit = "float_order" },                                   \
    { "be", "most significant byte first", 0, AV_OPT_TYPE_CONST,                                                 \
      { .i64 = 1 }, 0, 0, AV_OPT_FLAG_DECODING_PARAM, .unit = "float_order" }
/* clang-format on */

#endif /* AVFORMAT_EXT_READ_OPTIONS_H */
