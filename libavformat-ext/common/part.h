/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * One packet of any of our data codecs, and the RDD 18 sets and ST 315 poses that it holds.
 */

#ifndef AVFORMAT_EXT_COMMON_PART_H
#define AVFORMAT_EXT_COMMON_PART_H

#include <stdint.h>

#include "acq/st315.h"
#include "libavcodec/codec_id.h"

#include "flags.h"

/**
 * The value of a KLV fill item that announces an RDD 18 stream whose first
 * frame has no metadata. It is no part of any frame.
 */
#define FF_ACQ_MARKER "RDD18"

enum FFAcqKind {
    FF_ACQ_RDD18    = 1 << 0,
    FF_ACQ_ST315    = 1 << 1,
    FF_ACQ_CAPTIONS = 1 << 2, ///< only from avpriv_acq_stream_kinds()
};

typedef struct AcqBytes {
    const uint8_t *data;
    int size;
} AcqBytes;

typedef struct AcqPart {
    AVPacket *pkt; ///< as its file has it; see flags.h for its flags
    enum AVCodecID codec_id;

    /* From ff_acq_part_read() */
    AcqBytes sets; ///< whole ones only
    AcqBytes poses;
    int is_damaged;
    AVBufferRef *extracted; ///< holds the sets and poses, unless they lie in pkt as they are
} AcqPart;

/** Reads the packets of one stream. Zero it before the first use. */
typedef struct AcqParser {
    /* Set by the caller */
    void *log;             ///< where faults are logged; NULL keeps quiet
    int error_recognition; ///< AV_EF_EXPLODE makes a fault an error
    int float_order;       ///< enum AcqFloatOrder of ST 315 in ancillary data

    int seen; ///< the FFAcqKinds met so far
    int is_unreadable;
} AcqParser;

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

/** Make a part of a new reference to a packet, without its side data. It has not been read yet. */
int ff_acq_part_init(AcqPart *part, enum AVCodecID codec_id, const AVPacket *pkt);

int ff_acq_part_ref(AcqPart *part, const AcqPart *source);
void ff_acq_part_unref(AcqPart *part);

/**
 * Find the sets and poses. What is damaged is left out, with one warning that names the frame and the offset; a packet
 * above ACQ_MAX_FRAME_SIZE is left out whole.
 *
 * @param frame the frame's number, for messages
 * @return 0, also if the packet holds neither kind; AVERROR(ENOMEM); or AVERROR_INVALIDDATA for a fault under
 *         AV_EF_EXPLODE
 */
int ff_acq_part_read(AcqPart *part, AcqParser *parser, int64_t frame);

/** Step through poses. @param rest starts as all of them @return the bytes of the next one; none at the end */
static inline AcqBytes ff_acq_next_pose(AcqBytes *rest, AcqSt315Pose *pose)
{
    const int size      = rest->size ? acq_st315_read_pose(rest->data, rest->size, pose) : 0;
    const AcqBytes next = { rest->data, size > 0 ? size : 0 };

    if (next.size)
        *rest = (AcqBytes){ rest->data + size, rest->size - size };
    return next;
}

/**
 * Log a fault in the same form, for a carrier that finds one itself.
 *
 * @return 0, or AVERROR_INVALIDDATA under AV_EF_EXPLODE
 */
int ff_acq_report_fault(void *log, int error_recognition, int64_t frame, int64_t offset, const char *cause);

/** @return whether data starts with the fill item that holds FF_ACQ_MARKER */
int ff_acq_is_marker(const uint8_t *data, size_t size);

#endif /* AVFORMAT_EXT_COMMON_PART_H */
