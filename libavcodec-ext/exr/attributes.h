/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What exrenc.c calls to give each image its frame's camera metadata as attributes.
 */

#ifndef AVCODEC_EXT_EXR_ATTRIBUTES_H
#define AVCODEC_EXT_EXR_ATTRIBUTES_H

#include "acq/rdd18.h"
#include "libavcodec/bytestream.h"
#include "libavutil/frame.h"
#include "libavutil/opt.h"

/** Part of the encoder's context. */
typedef struct FFAcqExr {
    int enabled;
    int include; ///< a sum of AcqRdd18Strip: what is not stripped

    char *attributes; ///< of the present frame, as the header stores them; to be freed
    int size;
    int has_long_names;
} FFAcqExr;

/* clang-format off */
#define FF_ACQ_EXR_OPTIONS(context)                                                                               \
    { "acq", "write the frame's camera metadata (RDD 18, ST 315) as attributes", offsetof(context, acq.enabled),  \
      AV_OPT_TYPE_BOOL, { .i64 = 1 }, 0, 1, VE },                                                                 \
    { "acq_include", "camera metadata that is written only on request", offsetof(context, acq.include),           \
      AV_OPT_TYPE_FLAGS, { .i64 = 0 }, 0, ACQ_RDD18_STRIP_GPS | ACQ_RDD18_STRIP_SERIALS, VE,                      \
      .unit = "acq_include" },                                                                                    \
    { "gps", "the place on earth", 0, AV_OPT_TYPE_CONST, { .i64 = ACQ_RDD18_STRIP_GPS }, 0, 0, VE,                \
      .unit = "acq_include" },                                                                                    \
    { "serials", "serial numbers of camera and lens", 0, AV_OPT_TYPE_CONST, { .i64 = ACQ_RDD18_STRIP_SERIALS },   \
      0, 0, VE, .unit = "acq_include" }
/* clang-format on */

/** Make a frame's attributes. The packet needs exr->size bytes for them. */
int ff_acq_exr_prepare(FFAcqExr *exr, const AVFrame *frame);

/** Write them, before the end of the header that starts pb's buffer. */
void ff_acq_exr_write(const FFAcqExr *exr, PutByteContext *pb);

#endif /* AVCODEC_EXT_EXR_ATTRIBUTES_H */
