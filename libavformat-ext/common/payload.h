/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reduces a packet of any of our data codecs to a frame's RDD 18 sets and ST 315 poses.
 */

#ifndef AVFORMAT_EXT_COMMON_PAYLOAD_H
#define AVFORMAT_EXT_COMMON_PAYLOAD_H

#include <stdint.h>

#include "libavcodec/codec_id.h"
#include "libavcodec/ext/acq/reported.h"
#include "libavcodec/packet.h"

/**
 * The value of a KLV fill item that announces an RDD 18 stream whose first
 * frame has no metadata. It is no part of any frame.
 */
#define FF_ACQ_MARKER "RDD18"

enum FFAcqKind {
    FF_ACQ_RDD18 = 1 << 0,
    FF_ACQ_ST315 = 1 << 1,
};

/** Zero it before the first use. */
typedef struct FFAcqPayload {
    /* Set by the caller */
    void *log;             ///< where faults are logged; NULL keeps quiet
    int error_recognition; ///< AV_EF_EXPLODE makes a fault an error
    int float_order;       ///< enum AcqFloatOrder of ST 315 in ancillary data

    /* The last frame. Valid until the next call, and while its packet is. */
    const uint8_t *rdd18; ///< whole sets only
    int rdd18_size;
    const uint8_t *st315;
    int st315_size;
    int damaged; ///< something was wrong with the packet

    int seen; ///< the FFAcqKinds met so far

    int unreadable;
    uint8_t *buffer;
    unsigned buffer_size;
} FFAcqPayload;

/** @return the FFAcqKinds that a codec can hold: 0 if it is none of ours */
static inline int ff_acq_codec_kinds(enum AVCodecID codec_id)
{
    switch (codec_id) {
    case AV_CODEC_ID_RDD18:
    case AV_CODEC_ID_RTMD:
        return FF_ACQ_RDD18;
    case AV_CODEC_ID_ST315:
        return FF_ACQ_ST315;
    case AV_CODEC_ID_SMPTE_436M_ANC:
    case AV_CODEC_ID_SMPTE_2038:
    case AV_CODEC_ID_ST291:
    case AV_CODEC_ID_RFC8331:
        return FF_ACQ_RDD18 | FF_ACQ_ST315;
    default:
        return 0;
    }
}

/**
 * Read one frame. What is damaged is left out, with one warning that names the
 * frame and the offset; a frame above ACQ_MAX_FRAME_SIZE is left out whole.
 *
 * @param frame the frame's number, for messages
 * @return 0, also if the packet holds neither kind; AVERROR(ENOMEM);
 *         or AVERROR_INVALIDDATA for a fault under AV_EF_EXPLODE
 */
int ff_acq_payload_read(FFAcqPayload *payload, enum AVCodecID codec_id, const AVPacket *pkt, int64_t frame);

/**
 * Log a fault in the same form, for a carrier that finds one itself.
 *
 * @return 0, or AVERROR_INVALIDDATA under AV_EF_EXPLODE
 */
int ff_acq_report_fault(void *log, int error_recognition, int64_t frame, int64_t offset, const char *cause);

/** @return whether data starts with the fill item that holds FF_ACQ_MARKER */
int ff_acq_is_marker(const uint8_t *data, size_t size);

void ff_acq_payload_uninit(FFAcqPayload *payload);

#endif /* AVFORMAT_EXT_COMMON_PAYLOAD_H */
