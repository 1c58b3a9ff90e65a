/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Place a capture that shares no frame with the tape, where time code or track numbers leave room for it.
 */

#ifndef AVFORMAT_EXT_DV_MERGE_JOIN_H
#define AVFORMAT_EXT_DV_MERGE_JOIN_H

#include "order.h"

/** Over a longer gap, the camera's clock must show that both sides are of one tape. */
#define DV_MAX_UNPROVEN_GAP 300

typedef struct DVJoint {
    int place;   ///< in the tape, of the frame that the capture goes before
    int64_t gap; ///< the frames that are missing between the capture and its nearer neighbour; -1 if it has no place
    int follows; ///< that neighbour comes before it
} DVJoint;

DVJoint ff_dv_find_joint(const DVKeyList *tape, const DVKeyList *capture);

int ff_dv_insert_capture(DVKeyList *tape, const DVKeyList *capture, int place);

#endif /* AVFORMAT_EXT_DV_MERGE_JOIN_H */
