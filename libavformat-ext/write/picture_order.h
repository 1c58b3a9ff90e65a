/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Puts a video stream's pictures, which come in coding order, into display order.
 */

#ifndef AVFORMAT_EXT_WRITE_PICTURE_ORDER_H
#define AVFORMAT_EXT_WRITE_PICTURE_ORDER_H

#include "libavformat/avformat.h"

#include "stamp.h"

/** One displayed picture. */
typedef struct AcqSlot {
    int64_t pts, duration; ///< in the stream's time base
    int64_t dts;           ///< once taken, that of the picture stored in its place
    int64_t time, span;    ///< the stretch of metadata that describes it, in AV_TIME_BASE units
    int64_t own_time;      ///< see AcqStamp
    int64_t elapsed;       ///< see AcqStamp
    int64_t stored;        ///< its place in coding order
    int64_t number;        ///< its place in display order
} AcqSlot;

typedef struct AcqOrder {
    AcqSlot *slots; ///< those that wait, by pts
    unsigned slots_size;
    int nb_slots;
    int64_t nb_stored;
    int64_t nb_shown;
    int64_t last_dts;
    int lacks_pts; ///< some picture had none, so the order is partly a guess
    AcqSlot last;  ///< the one taken last
} AcqOrder;

/** @param stamp may be NULL */
int ff_acq_order_add(AcqOrder *order, const AVStream *st, const AVPacket *pkt, const AcqStamp *stamp);

/**
 * @param flush whether no more pictures will come
 * @return 1 with the next picture to be displayed; 0 if there is none, or an earlier one may still come
 */
int ff_acq_order_peek(const AcqOrder *order, const AVStream *st, int flush, AcqSlot *slot);

/** Remove the picture that ff_acq_order_peek() gave. */
void ff_acq_order_take(AcqOrder *order, const AcqSlot *slot);

/** @return the duration of the pictures that wait, in AV_TIME_BASE units */
int64_t ff_acq_order_backlog(const AcqOrder *order);

#endif /* AVFORMAT_EXT_WRITE_PICTURE_ORDER_H */
