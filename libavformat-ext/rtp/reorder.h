/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Puts a flow's datagrams in the order in which they were sent, and counts those that went astray.
 *
 * A datagram that comes in its turn is passed on at once. Those behind a gap wait until it is filled, or until they
 * span max_delay of the flow's own time, so a capture reads as it would have been received. A datagram that does not
 * fit the flow (another source, or a sequence number out of reach) is set aside: if the flow goes on it is dropped,
 * and if only such datagrams follow, the sender has started again.
 */

#ifndef AVFORMAT_EXT_RTP_REORDER_H
#define AVFORMAT_EXT_RTP_REORDER_H

#include "payload.h"

#define ANC_REORDER_WINDOW 1024 ///< datagrams that may wait, and that are remembered

typedef struct AncWaitingList {
    struct AncWaiting *first, *last;
    int count;
} AncWaitingList;

/** Zero it before use. */
typedef struct AncReorder {
    /* Set by the caller */
    int (*deliver)(void *opaque, const AncDatagram *d, int64_t lost_before);
    void *opaque;
    int64_t max_delay;  ///< in ticks
    int waits_at_start; ///< the first datagram to arrive may not be the first
    int is_paused;      ///< all wait; ff_anc_reorder_drain() follows the end of this

    int64_t received, lost, repeated, reordered;
    int64_t late;    ///< those of the reordered that could not be used
    int64_t foreign; ///< set aside and dropped

    int has_source, has_delivered;
    uint32_t ssrc, last_timestamp, last_extended;
    uint16_t next;
    int64_t unreported_loss;
    AncWaitingList waiting, aside;
    struct {
        uint32_t timestamp;
        uint16_t sequence;
        uint8_t state;
    } history[ANC_REORDER_WINDOW];
} AncReorder;

int ff_anc_reorder_add(AncReorder *r, const AncDatagram *d);

/** Deliver what need not wait any longer; at the end, everything. */
int ff_anc_reorder_drain(AncReorder *r, int is_end);

void ff_anc_reorder_uninit(AncReorder *r);

#endif /* AVFORMAT_EXT_RTP_REORDER_H */
