/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Saves the captions of the pictures that a change of rate drops.
 *
 * A caption is spread over many frames, so a lower rate must not lose those of the frames that it drops. They go with
 * the picture that is shown in their place. A stretch that is much longer than that picture is shown has been cut out,
 * and takes its captions along.
 */

#ifndef FFTOOLS_EXT_HISTORY_H
#define FFTOOLS_EXT_HISTORY_H

#include "inputs.h"

/** The inputs' recent records, some of whose pictures will never come. */
typedef struct AcqHistory {
    AVMutex lock;
    struct AVFifo *records; ///< of AVBufferRef *
    size_t bytes;
} AcqHistory;

int acq_history_init(AcqHistory *history);
void acq_history_uninit(AcqHistory *history);

/** From a demuxer's thread. */
int acq_history_add(AcqHistory *history, const AVBufferRef *record);

/** Append a record's packets. @param bit marks it as written; if it is marked already, so are the packets */
int acq_collect_parts(AcqFrame *frame, uint64_t bit, int flags, AcqPackets *packets);

/** Append the events of the dropped pictures before the first one, which at a low rate is from the middle of its time.
 */
int acq_history_before(AcqHistory *history, const AcqFrame *first, int64_t shown, uint64_t bit, AcqPackets *packets);

/** The same for those after a picture. @param next may be NULL @param shown for how long the picture is shown */
int acq_history_after(AcqHistory *history, const AcqFrame *frame, const AcqFrame *next, int64_t shown, uint64_t bit,
                      AcqPackets *packets);

/** @return whether a picture is the one that follows another in its input; either may be NULL */
int acq_is_successor(const AcqFrame *before, const AcqFrame *frame);

#endif /* FFTOOLS_EXT_HISTORY_H */
