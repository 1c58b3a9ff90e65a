/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * One input of a merge. It is read twice: for the keys of its frames, and then for the frames.
 */

#ifndef AVFORMAT_EXT_DV_MERGE_CAPTURE_H
#define AVFORMAT_EXT_DV_MERGE_CAPTURE_H

#include "libavformat/avformat.h"

#include "order.h"
#include "parts.h"

/** About 19 hours of 525/60. */
#define DV_MAX_CAPTURE_FRAMES (1 << 21)
/** A passage that was played again helps to repair the first playing if it starts at most this far back. */
#define DV_MAX_READ_AHEAD 256

typedef struct DVVersion {
    AVPacket *pkt;
    const AVDVProfile *profile;
    int place; ///< in the tape
    int capture;
} DVVersion;

typedef struct DVCapture {
    const char *url;
    int number; ///< from 0
    AVIOContext *pb;
    AVFormatContext *input;
    int stream_index;
    const AVDVProfile *first_profile;
    const AVDVProfile *profile; ///< of the frame read last

    DVKeyList list;
    DVKeyList unsure; ///< copies of the keys that are not is_sure, for checking where they went
    int first_id, nb_frames;

    int next; ///< the frame that is to be read
    DVVersion held[DV_MAX_READ_AHEAD];
    int nb_held;

    DVDamage damage;
} DVCapture;

/**
 * Read the capture through, and fill in first_profile, list, unsure and nb_frames.
 *
 * @param needs as in ff_dv_survey_sound()
 */
int ff_dv_capture_scan(AVFormatContext *s, DVCapture *c, DIFAudio *needs);

/**
 * Add the capture's versions of one frame of the tape, at most four, and pass over those of earlier frames.
 *
 * @param places for each of its frames, the place in the tape
 * @return how many were added, or an error
 */
int ff_dv_capture_fetch(AVFormatContext *s, DVCapture *c, const int *places, int place, DVVersion *versions);

/** The next fetch starts again from the first frame. */
void ff_dv_capture_close(AVFormatContext *s, DVCapture *c);

#endif /* AVFORMAT_EXT_DV_MERGE_CAPTURE_H */
