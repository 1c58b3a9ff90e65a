/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * DV frames in any container that is read.
 */

#ifndef AVFORMAT_EXT_DV_INPUT_H
#define AVFORMAT_EXT_DV_INPUT_H

#include "libavformat/avformat.h"

/** @return the first DV video stream, or NULL */
AVStream *ff_dv_find_video(const AVFormatContext *s);

/**
 * Open a file for its frames, on behalf of s and under its callbacks and lists. The caller keeps pb.
 *
 * @param format may be NULL
 */
int ff_dv_open_container(AVFormatContext *s, AVFormatContext **container, AVIOContext *pb, const char *url,
                         const AVInputFormat *format, AVDictionary **options);

#endif /* AVFORMAT_EXT_DV_INPUT_H */
