/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * -dv_chapters: go through a file before it is read, and make a chapter of each scene.
 */

#ifndef AVFORMAT_EXT_DV_SPLIT_CHAPTERS_H
#define AVFORMAT_EXT_DV_SPLIT_CHAPTERS_H

#include "libavformat/avformat.h"

/** For a .dv file. @param reasons a sum of FF_DV_SPLIT_* */
int ff_dv_raw_chapters(AVFormatContext *s, int reasons);

/** For any other input, if the options have dv_chapters, which is then removed. */
int ff_dv_container_chapters(AVFormatContext *s, AVStream *video, AVDictionary **options);

#endif /* AVFORMAT_EXT_DV_SPLIT_CHAPTERS_H */
