/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Makes a record's ancillary data, from its ancillary streams, RDD 18 sets and camera positions.
 *
 * Lens and position values describe a picture: a repeated one gets them again, and those of a dropped one go with it.
 * Captions and all other packets are events: each is written once, whatever becomes of its picture.
 */

#ifndef AVFORMAT_EXT_COMMON_ANCILLARY_H
#define AVFORMAT_EXT_COMMON_ANCILLARY_H

#include "frame.h"

/** What becomes of RDD 18 in a frame's ancillary data. */
enum AcqAncSets {
    ACQ_ANC_SETS_KEEP,   ///< it is there if it was there
    ACQ_ANC_SETS_ADD,    ///< it is there, wherever it came from
    ACQ_ANC_SETS_REMOVE, ///< it is carried elsewhere
};

/** Zero it before use, and set the first two. */
typedef struct AcqAncBuilder {
    void *log;
    const AVStream *picture; ///< its size, field order and rate decide on which lines packets go
    uint8_t block_number;    ///< of the last ST 315 packet
    int warned_of_position, warned_of_lines, warned_of_packets;
} AcqAncBuilder;

/** @param framing enum AcqFraming */
int ff_acq_build_ancillary(AcqAncBuilder *builder, const AcqFrame *frame, int framing, enum AcqAncSets sets,
                           AVPacket *out);

/**
 * Warn, once each, of a frame's camera position and other ancillary packets, which are not written.
 *
 * @param reason ends the message
 */
void ff_acq_warn_of_ancillary(AcqAncBuilder *builder, const AcqFrame *frame, const char *reason);

#endif /* AVFORMAT_EXT_COMMON_ANCILLARY_H */
