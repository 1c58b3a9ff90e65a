/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * One input of a merge. It is read twice: for the keys of its frames, and then for the frames.
 */

#ifndef AVFORMAT_EXT_DV_MERGE_CAPTURE_H
#define AVFORMAT_EXT_DV_MERGE_CAPTURE_H

#include "libavformat/avformat.h"

#include "../survey.h"
#include "order.h"
#include "parts.h"

/** About 19 hours of 525/60. */
#define DV_MAX_CAPTURE_FRAMES (1 << 21)

typedef struct DVVersion {
    AVPacket *pkt;
    const AVDVProfile *profile;
    int capture;
} DVVersion;

typedef struct DVCapture {
    const char *url;
    int number; ///< from 0
    AVIOContext *pb;
    AVFormatContext *input;
    const AVStream *video;
    const AVDVProfile *first_profile;
    const AVDVProfile *profile; ///< of the frame read last

    DVKeyList list;
    DVKeyList unsure; ///< copies of the keys that are not is_sure, for checking where they went
    int first_id, nb_frames;

    int64_t *times;     ///< of its frames, to seek by
    uint64_t *by_place; ///< sorted: a place in the tape, and below it the frame of the capture that goes there
    int next;           ///< the frame that the input is at

    DVDamage damage;
} DVCapture;

/**
 * Read the capture through, and fill in first_profile, list, unsure and nb_frames.
 *
 * @param survey as in ff_dv_survey()
 */
int ff_dv_capture_scan(AVFormatContext *s, DVCapture *c, DVTape *survey);

/** @param places for each of its frames, the place in the tape */
int ff_dv_capture_set_places(DVCapture *c, const int *places);

/** Add the capture's versions of one frame of the tape, at most four. @return how many, or an error */
int ff_dv_capture_fetch(AVFormatContext *s, DVCapture *c, int place, DVVersion *versions);

void ff_dv_capture_free(AVFormatContext *s, DVCapture *c);

#endif /* AVFORMAT_EXT_DV_MERGE_CAPTURE_H */
