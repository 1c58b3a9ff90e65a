/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Find out what streams a file of DV frames needs, before it is read.
 */

#ifndef AVFORMAT_EXT_DV_SURVEY_H
#define AVFORMAT_EXT_DV_SURVEY_H

#include "libavcodec/ext/dif/ballot.h"
#include "libavcodec/ext/dif/info.h"
#include "libavformat/avformat.h"

#include "flags.h"

/** Zero it before the first file. */
typedef struct DVTape {
    /** The highest that last a quarter of a second, or if nothing does, the commonest. 0 if no sound was seen. */
    int sample_rate, pairs;
    int used_pairs; ///< up to the last one that was seen to hold more than silence
    /** Of the frames that were seen and have a VSC pack. */
    DIFBallot wide, field_order;
    const AVDVProfile *profile; ///< of the first frame
} DVTape;

/**
 * Look at spots spread over the file, in whatever container, and return to the present position. What is found is
 * added to tape, which stays as it is if the file cannot seek.
 */
int ff_dv_survey(AVFormatContext *s, DVTape *tape);

/** Add one frame's votes. */
void ff_dv_count_picture(DVTape *tape, const AVDVProfile *profile, const DIFInfo *info);

/** Give the stream the tape's commonest aspect and field order, where it has none, and set its DV_STREAM_* flags. */
void ff_dv_describe_tape(AVStream *st, const DVTape *tape);

#endif /* AVFORMAT_EXT_DV_SURVEY_H */
