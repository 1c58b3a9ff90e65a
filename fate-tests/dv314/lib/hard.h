/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_DVENC_LIB_HARD_H
#define FATE_TESTS_DVENC_LIB_HARD_H

#include "libavcodec/avcodec.h"

enum HardPicture {
    HARD_NOISE,     ///< every sample 0 or 255
    HARD_PATCHWORK, ///< blocks from flat to noise, black and white ones, and stripes and checks at full contrast
    HARD_ISLANDS,   ///< patchwork between flat macro blocks of every value, which grow fewer towards the bottom
    HARD_BLACK,     ///< every sample 0
    NB_HARD_PICTURES
};

AVFrame *hard_picture(enum HardPicture kind, enum AVPixelFormat format, int height);

/** With dv314, opened for this one frame. */
AVPacket *encode_picture(AVFrame *frame, const char *options, int cpu_flags);

#endif /* FATE_TESTS_DVENC_LIB_HARD_H */
