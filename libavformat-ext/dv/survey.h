/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Find out what audio streams a file of DV frames needs, before it is read.
 */

#ifndef AVFORMAT_EXT_DV_SURVEY_H
#define AVFORMAT_EXT_DV_SURVEY_H

#include "libavcodec/ext/dif/info.h"
#include "libavformat/avformat.h"

/**
 * Look at spots spread over the file, in whatever container, and return to the present position.
 *
 * @param start where the frames begin
 * @param needs sample_rate and pairs are raised to the highest that last a quarter of a second, or if nothing does,
 *              to those that are commonest. They stay as they are if the file cannot seek or shows no sound.
 */
int ff_dv_survey_sound(AVFormatContext *s, int64_t start, DIFAudio *needs);

#endif /* AVFORMAT_EXT_DV_SURVEY_H */
