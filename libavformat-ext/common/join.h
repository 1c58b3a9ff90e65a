/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Joins one stream's packets to pictures by time. That is done once, where the two first meet: in the read stage for
 * a file's own streams and for separate files, and in the write stage for an application's packets.
 *
 * A picture has a window as long as itself, which opens a little early because timestamps are rounded. What starts in
 * the window belongs to the picture, the second field included. Metadata at another rate than the pictures' cannot
 * be paired like that: there the entry that is in force when the picture starts gives the values, and those in the
 * window give only their captions and other events.
 *
 * Times are in AV_TIME_BASE.
 */

#ifndef AVFORMAT_EXT_COMMON_JOIN_H
#define AVFORMAT_EXT_COMMON_JOIN_H

#include "frame.h"

/** The time that a picture or its metadata takes up. */
typedef struct AcqSpan {
    int64_t start;
    int64_t duration; ///< for metadata, 0 means one picture's
    int preroll;      ///< an edit list hides it, and its time may be that of a frame that is shown
} AcqSpan;

typedef struct AcqEntry {
    struct AcqEntry *next;
    AcqSpan span;
    AcqPart part;
    AcqFrameTimecode timecode; ///< the one that its file has for it, if any
    uint64_t given_to;         ///< a bit for each video stream that has had its events
} AcqEntry;

/** Zero it before the first use, and set is_foreign. */
typedef struct AcqJoin {
    /**
     * The metadata was not recorded with these pictures. Its grid may lie anywhere between theirs, so the nearest frame
     * is meant; and it may come long before them.
     */
    int is_foreign;

    AcqEntry *first, *last;
    int count;
    size_t bytes;
    int64_t latest, disorder; ///< the highest start, and how far below it a later entry has been
    int has_overflowed;       ///< entries were dropped for want of room
} AcqJoin;

/** Add an entry, which takes over the part even if that fails. */
int ff_acq_join_add(AcqJoin *join, AcqSpan span, AcqPart *part);

/** @return the entry after another (or NULL) that starts in a picture's window, or NULL */
AcqEntry *ff_acq_join_next(const AcqJoin *join, const AcqEntry *after, AcqSpan picture);

/** @return the entry with a picture's values, or NULL */
AcqEntry *ff_acq_join_find(const AcqJoin *join, AcqSpan picture);

/**
 * Add a picture's parts to its record, the one with its values first. ACQ_PKT_FLAG_REPEATED and
 * ACQ_PKT_FLAG_EVENTS_ONLY mark those that count only in part. A record without a time code gets that of the values.
 *
 * @param video the index of the picture's stream
 */
int ff_acq_join_collect(AcqJoin *join, int video, AcqSpan picture, AcqFrame *frame);

/** @return whether no more is to come for a picture, by the last entry */
int ff_acq_join_has_passed(const AcqJoin *join, AcqSpan picture);

/** Forget what ends before time; with INT64_MAX, everything. */
void ff_acq_join_forget(AcqJoin *join, int64_t time);

#endif /* AVFORMAT_EXT_COMMON_JOIN_H */
