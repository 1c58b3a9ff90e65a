/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A file that supplies no picture, such as a table or the original of a proxy. It is read as the video's pictures need
 * it, by the thread that reads those, so the result cannot depend on timing.
 *
 * Its frames lie on its own time line, which starts at its frame 0. match.c decides how a picture finds its place
 * there.
 */

#ifndef AVFORMAT_EXT_READ_SEPARATE_H
#define AVFORMAT_EXT_READ_SEPARATE_H

#include "../common/join.h"
#include "records.h"

enum AcqRule {
    ACQ_BY_COUNT,
    ACQ_BY_TIMECODE,
    ACQ_BY_TIME,
};

typedef struct AcqSeparate {
    struct AcqSeparate *next;
    AcqSeparateFile file;

    /* From match.c */
    enum AcqRule rule;
    int64_t shift;      ///< the place of the video's frame 0
    AVTimecode count;   ///< by time code: the file's way of counting, and the video's first time code in it
    int gives_timecode; ///< the video has none
    int64_t first, end; ///< what lies outside is cut off
    int first_index;    ///< added to stream indexes, which tell the parts of a record apart

    struct AcqSeparateStream {
        AcqJoin join;
        AcqParser parser;
    } * streams;
    AVPacket *pkt;
    int64_t kept_from, read_until; ///< the part of the time line that the joins have
    int64_t looped;                ///< the length of the passes before this one
    int has_ended, seeks_miss;
} AcqSeparate;

/** @return a picture's place on the time line of a file that goes by time code, in that file's frames, less shift */
double ff_acq_timecode_place(const AVTimecode *count, const AcqFrameTimecode *timecode);

/** Add to a picture's record what each file of a list has for it. @param reads whether the parts' values are wanted */
int ff_acq_separate_collect(AcqSeparate *list, AcqFrame *frame, int reads);

void ff_acq_separate_free(AcqSeparate **list);

#endif /* AVFORMAT_EXT_READ_SEPARATE_H */
