/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVCODEC_EXT_EXR_TAGS_H
#define AVCODEC_EXT_EXR_TAGS_H

/* The frame tags that give the encoder a time code: its text, and the frames that it counts in a second. */
#include "../acq/summary.h"

#define FF_ACQ_TAG_TIMECODE_RATE "acq.timecode_fps"

#endif /* AVCODEC_EXT_EXR_TAGS_H */
