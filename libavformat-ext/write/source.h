/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * One of the application's data streams: its packets wait here for the pictures they describe.
 */

#ifndef AVFORMAT_EXT_WRITE_SOURCE_H
#define AVFORMAT_EXT_WRITE_SOURCE_H

#include "../common/payload.h"
#include "picture_order.h"

typedef struct AcqEntry {
    struct AcqEntry *next;
    AVPacket *pkt;
    int64_t time;     ///< in AV_TIME_BASE units
    int64_t duration; ///< the same, or 0 for one picture
    int64_t due;      ///< the picture that takes its captions and other one-off packets, or -1
} AcqEntry;

typedef struct AcqSource {
    AVFormatContext *s;
    AVStream *st;
    int index; ///< as the application numbers it
    enum AVCodecID codec_id;
    int framing; ///< enum AcqFraming, or -1 if it is not ancillary data

    AcqEntry *head, *tail;
    size_t bytes;
    int ended;
    int64_t dropped_until; ///< the end of the last entry that is gone
    int64_t missed_until;  ///< the time of the last picture that could not wait for it
    int warned_of_order;

    /* What ff_acq_source_select() found. */
    const AcqEntry *now; ///< the packet in force, or NULL
    FFAcqPayload payload;
} AcqSource;

void ff_acq_source_init(AcqSource *source, AVFormatContext *s, AVStream *st, enum AVCodecID codec_id);

/** Queue a new reference to a packet. @param stamp may be NULL */
int ff_acq_source_add(AcqSource *source, const AVPacket *pkt, const AcqStamp *stamp);

/** @return whether all that describes a picture has come */
int ff_acq_source_is_ready(const AcqSource *source, const AcqSlot *slot);

/** Move on to a picture: set now and payload, and the due field of the entries that fall on it. */
int ff_acq_source_select(AcqSource *source, const AcqSlot *slot);

void ff_acq_source_uninit(AcqSource *source);

#endif /* AVFORMAT_EXT_WRITE_SOURCE_H */
