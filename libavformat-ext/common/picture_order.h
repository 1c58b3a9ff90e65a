/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Puts a video stream's pictures, which come in coding order, into display order.
 *
 * No picture is shown before it is decoded, so the earliest of those that wait is the next once the dts has reached
 * its pts. Only times are kept here, not the packets.
 */

#ifndef AVFORMAT_EXT_COMMON_PICTURE_ORDER_H
#define AVFORMAT_EXT_COMMON_PICTURE_ORDER_H

#include "libavformat/avformat.h"

#include "join.h"

/** Times are in the order's time base. */
typedef struct AcqPicture {
    int64_t pts, duration;
    int64_t dts;    ///< once taken, that of the picture stored in its place
    int64_t stored; ///< its place in coding order
    int64_t number; ///< its place in display order
    void *opaque;   ///< the caller's
} AcqPicture;

/** How sure the caller needs to be that no earlier picture will come. */
enum AcqOrderProof {
    ACQ_ORDER_BY_DTS, ///< quite sure
    ACQ_ORDER_NO_GAP, ///< or there is no room for one, at the rate so far
    ACQ_ORDER_AT_END, ///< no more pictures will come
};

/** Zero it before the first use. */
typedef struct AcqOrder {
    int keeps_coding_order; ///< set by a caller that wants only a queue
    AcqPicture *waiting;    ///< by pts
    unsigned waiting_size;
    int nb_waiting;
    int64_t nb_stored;
    int64_t nb_shown;
    int64_t last_dts;
    int lacks_pts;   ///< some picture had none, so the order is partly a guess
    AcqPicture last; ///< the one taken last
    AVRational time_base;
    int delay; ///< the stream's video_delay
} AcqOrder;

/** Add a packet of st, whose times are in time_base. */
int ff_acq_order_add(AcqOrder *order, const AVStream *st, AVRational time_base, const AVPacket *pkt, void *opaque);

/** @return 1 with the next picture to be displayed; 0 if there is none, or an earlier one may still come */
int ff_acq_order_peek(const AcqOrder *order, enum AcqOrderProof proof, AcqPicture *picture);

/** Remove the picture that ff_acq_order_peek() gave. */
void ff_acq_order_take(AcqOrder *order, const AcqPicture *picture);

/** @return a picture's time in AV_TIME_BASE */
AcqSpan ff_acq_order_span(const AcqOrder *order, const AcqPicture *picture);

/** @return the duration of the pictures that wait, in AV_TIME_BASE */
int64_t ff_acq_order_backlog(const AcqOrder *order);

void ff_acq_order_uninit(AcqOrder *order);

#endif /* AVFORMAT_EXT_COMMON_PICTURE_ORDER_H */
