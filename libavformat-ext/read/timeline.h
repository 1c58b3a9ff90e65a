/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The metadata of the frames around the read position, by time.
 *
 * Times are in AV_TIME_BASE, and grow even where a transport stream's jump back.
 */

#ifndef AVFORMAT_EXT_READ_TIMELINE_H
#define AVFORMAT_EXT_READ_TIMELINE_H

#include <stdint.h>

#include "libavcodec/packet.h"

#include "../common/payload.h"

/** The time that a picture or its metadata takes up. */
typedef struct AcqSpan {
    int64_t start;
    int64_t duration;
    int preroll; ///< an edit list hides it, and its time may be that of a frame that is shown
} AcqSpan;

typedef struct AcqEntry AcqEntry;

typedef struct AcqTimeline {
    AcqEntry *first, *last;
    int count;
    size_t bytes;
} AcqTimeline;

/** @param source a number for the track; of several with RDD 18 for a frame, the highest counts */
int ff_acq_timeline_add(AcqTimeline *timeline, AcqSpan span, int source, enum FFAcqKind kind, const uint8_t *data,
                        int size);

/** Give a video packet its side data. @param camera the ST 315 camera to put first, or -1 */
int ff_acq_timeline_attach(const AcqTimeline *timeline, AcqSpan picture, int camera, AVPacket *pkt);

/** Forget what ends before time. */
void ff_acq_timeline_forget(AcqTimeline *timeline, int64_t time);

#endif /* AVFORMAT_EXT_READ_TIMELINE_H */
