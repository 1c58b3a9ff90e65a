/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_BENCH_LIB_PICTURES_H
#define FATE_TESTS_BENCH_LIB_PICTURES_H

#include "libavutil/frame.h"

#define NB_PICTURES 8

enum PictureKind {
    PICTURES_STILL,
    PICTURES_MOTION, ///< a pan, with the fields woven bottom first
    PICTURES_TITLES, ///< lines of lettering on a plain ground
};

/** Makes 720x480 pictures: from the photographs under SAMPLES, or else generated detailed ones. */
AVFrame *picture_make(enum PictureKind kind, int index, enum AVPixelFormat format);
void pictures_make(AVFrame *frames[NB_PICTURES], enum PictureKind kind, enum AVPixelFormat format);
void pictures_free(AVFrame *frames[NB_PICTURES]);

/** "natural" or "generated" */
const char *pictures_origin(void);

#endif /* FATE_TESTS_BENCH_LIB_PICTURES_H */
