/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * For muxers that write values rather than packets: makes one frame's values of the packets that gather.h has found
 * for it. Of a stream's packets the first that has RDD 18 sets counts, and a later stream's items go over an earlier
 * one's. The poses of all packets count.
 */

#ifndef AVFORMAT_EXT_COMMON_FRAME_VALUES_H
#define AVFORMAT_EXT_COMMON_FRAME_VALUES_H

#include "libavutil/bprint.h"

#include "gather.h"
#include "merge.h"
#include "payload.h"

/** Zero it before use. */
typedef struct FFFrameValues {
    AcqMerge rdd18;
    AVBPrint st315;
    int kinds_seen; ///< the FFAcqKinds of all frames so far

    FFAcqPayload *payloads; ///< by stream
    int nb_payloads;
    int warned_of_merge;
} FFFrameValues;

/** @param float_order the enum AcqFloatOrder of ST 315 in ancillary data */
int ff_frame_values_init(AVFormatContext *s, FFFrameValues *v, int float_order);

/** Replace the values with those of g's current frame. */
int ff_frame_values_read(AVFormatContext *s, FFFrameValues *v, const FFGather *g);

void ff_frame_values_clear(FFFrameValues *v);
void ff_frame_values_uninit(FFFrameValues *v);

#endif /* AVFORMAT_EXT_COMMON_FRAME_VALUES_H */
