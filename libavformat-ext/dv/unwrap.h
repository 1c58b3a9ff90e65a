/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The demuxer behind -dv_audio frames. It reads a container through that one's demuxer, and gives the DV frames as
 * the .dv demuxer would, with their own sound in place of the container's audio tracks.
 */

#ifndef AVFORMAT_EXT_DV_UNWRAP_H
#define AVFORMAT_EXT_DV_UNWRAP_H

#include "libavformat/avformat.h"

/**
 * Take the place of s->iformat, before its private data is made.
 *
 * @param options those that the container's demuxer or this one takes are removed
 */
int ff_dv_unwrap(AVFormatContext *s, AVDictionary **options);

#endif /* AVFORMAT_EXT_DV_UNWRAP_H */
