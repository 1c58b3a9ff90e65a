/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * RDD 18 in the system item of an MXF content package (ST 385 and ST 394).
 */

#ifndef AVFORMAT_EXT_MXF_SYSTEM_ITEM_H
#define AVFORMAT_EXT_MXF_SYSTEM_ITEM_H

#include "libavformat/avio.h"
#include "libavformat/mxf.h"

/** Zero it before the first use. */
typedef struct AcqSystemItem {
    uint8_t *sets; ///< the frame's bytes
    int size;
    int announces; ///< it has RDD 18, if only broken or too large, or the marker
    const char *fault;
    int64_t fault_offset;

    unsigned capacity;
    int scheme; ///< of the sets so far
    int too_large;
    uint8_t *value;
    unsigned value_capacity;
} AcqSystemItem;

int ff_acq_mxf_is_system_key(const uint8_t *key);

/** Read a key and a length at the present position. @return 1, or 0 if there are none */
int ff_acq_mxf_read_klv(AVIOContext *pb, KLVPacket *klv);

/**
 * Check that the value at the present position ends where another KLV starts.
 * If it does not, and runs into the next element, shorten klv. The position stays.
 *
 * @return 1 if it was shortened, 0 if not, or an error
 */
int ff_acq_mxf_mend_length(AVIOContext *pb, KLVPacket *klv);

/** Go to the next element or partition, from within a value whose length cannot be trusted. */
int ff_acq_mxf_skip_value(AVIOContext *pb);

/** Read the system item that starts with first, up to the key that follows it. */
int ff_acq_system_item_read(AcqSystemItem *item, AVIOContext *pb, const KLVPacket *first);

void ff_acq_system_item_uninit(AcqSystemItem *item);

#endif /* AVFORMAT_EXT_MXF_SYSTEM_ITEM_H */
