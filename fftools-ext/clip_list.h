/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FFTOOLS_EXT_CLIP_LIST_H
#define FFTOOLS_EXT_CLIP_LIST_H

#include "fftools/ffmpeg.h"

/** Describe each input to the ale muxer, as a program of the output, and end the output once all have started. */
int acq_list_clips(OutputFile *of, AVFormatContext *oc);

#endif /* FFTOOLS_EXT_CLIP_LIST_H */
