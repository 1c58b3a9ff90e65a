/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Joins metadata to pictures by time. That is done once, where the two first meet: in the read stage for a file's own
 * streams, in the ffmpeg program for a separate file, and in the write stage for an application's packets.
 *
 * A picture has a window as long as itself, which opens a little early because timestamps are rounded. What starts in
 * the window belongs to the picture, the second field included. Metadata at another rate than the pictures' cannot
 * be paired like that: there the entry that is in force when the picture starts gives the values, and those in the
 * window give only their captions and other events.
 *
 * Times are in AV_TIME_BASE.
 */

#ifndef AVFORMAT_EXT_COMMON_TIMELINE_H
#define AVFORMAT_EXT_COMMON_TIMELINE_H

#include <stdint.h>

#include "packets.h"

/** The time that a picture or its metadata takes up. */
typedef struct AcqSpan {
    int64_t start;
    int64_t duration; ///< for metadata, 0 means one picture's
    int preroll;      ///< an edit list hides it, and its time may be that of a frame that is shown
} AcqSpan;

typedef struct AcqEntry {
    struct AcqEntry *next;
    AcqSpan span;
    int stream;        ///< the caller's number for where it comes from
    int kind;          ///< an FFAcqKind for bytes of that kind alone, 0 for a packet as it is
    uint64_t given_to; ///< a bit for each video stream that has had its events
    AVPacket *pkt;
} AcqEntry;

/** Zero it before the first use, and set is_for_output. */
typedef struct AcqTimeline {
    /**
     * The metadata was not recorded with these pictures. Its grid may lie anywhere between theirs, so the nearest frame
     * is meant; and it may come long before them.
     */
    int is_for_output;

    AcqEntry *first, *last;
    int count;
    size_t bytes;
    int64_t latest, disorder; ///< the highest start, and how far below it a later entry has been
    int has_overflowed;       ///< entries were dropped for want of room
} AcqTimeline;

/** Add a new reference to a packet. */
int ff_acq_timeline_add_packet(AcqTimeline *t, AcqSpan span, int stream, const AVPacket *pkt);

/**
 * Add a data stream's packet at its own time, less origin.
 *
 * @param rate gives the duration if the packet has none
 * @return 1, or 0 if it has been joined to the last entry as a further part of that frame, or an error
 */
int ff_acq_timeline_add_timed(AcqTimeline *t, enum AVCodecID codec_id, const AVPacket *pkt, AVRational time_base,
                              AVRational rate, int64_t origin);

/** Add a copy of some bytes. */
int ff_acq_timeline_add(AcqTimeline *t, AcqSpan span, int stream, int kind, const uint8_t *data, int size);

/** @return the entry of a kind after another (or NULL) that starts in a picture's window, or NULL */
AcqEntry *ff_acq_timeline_next(const AcqTimeline *t, const AcqEntry *after, int kind, AcqSpan picture);

/**
 * @param stream -1 for the highest that has an entry
 * @return the entry of a kind with a picture's values, or NULL
 */
AcqEntry *ff_acq_timeline_find(const AcqTimeline *t, int stream, int kind, AcqSpan picture);

/**
 * Append a stream's packets for a picture, the one with its values first. ACQ_PKT_FLAG_REPEATED and
 * ACQ_PKT_FLAG_EVENTS_ONLY mark those that count only in part.
 *
 * @param video the index of the picture's stream
 */
int ff_acq_timeline_collect(AcqTimeline *t, int stream, int video, AcqSpan picture, AcqPackets *packets);

/** @return whether the last entry starts after a picture's window, so that no more is to come for it */
int ff_acq_timeline_has_passed(const AcqTimeline *t, AcqSpan picture);

/** Forget what ends before time; with INT64_MAX, everything. */
void ff_acq_timeline_forget(AcqTimeline *t, int64_t time);

#endif /* AVFORMAT_EXT_COMMON_TIMELINE_H */
