/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A frame's ST 291 packets in any of five framings, and RDD 18 sets in them.
 *
 * @code
 * acq_anc_reader_init(&reader, ACQ_FRAMING_ST436, in, in_size);
 * acq_anc_writer_init(&writer, ACQ_FRAMING_ST2038, NULL, out, capacity);
 * while ((ret = acq_anc_read(&reader, &packet)))
 *     if (ret > 0)
 *         acq_anc_write(&writer, &packet);
 * acq_anc_write_rdd18(&writer, sets, sets_size, ACQ_SPLIT_FILL);
 * out_size = acq_anc_writer_finish(&writer);
 * @endcode
 */

#ifndef ACQ_ANC_H
#define ACQ_ANC_H

#include <stddef.h>
#include <stdint.h>

#include "st291.h"

#ifdef __cplusplus
extern "C" {
#endif

enum AcqFraming {
    ACQ_FRAMING_WORDS,    /**< little-endian 16-bit units, from 000 3FF 3FF to the checksum */
    ACQ_FRAMING_ST436,    /**< the value of an MXF ANC element; written in 8 bits, but for packets that need 10 */
    ACQ_FRAMING_ST436_10, /**< the same, written in 10 bits; either name reads both */
    ACQ_FRAMING_ST2038,   /**< the payloads of a frame's PES packets, back to back */
    ACQ_FRAMING_RFC8331,  /**< a frame's RTP payloads, back to back */
};

/** No packet takes more bytes than this in any framing, and neither does an empty frame. */
#define ACQ_ANC_MAX_PACKET_SIZE 524

/** The most bytes of RDD 18 sets that a frame's 255 packets hold. */
#define ACQ_ANC_MAX_RDD18_SIZE (255 * 254)

typedef struct AcqAncReader {
    uint64_t opaque[12];
} AcqAncReader;

/** Start on one frame. The data must outlive the reader. */
void acq_anc_reader_init(AcqAncReader *reader, enum AcqFraming framing, const uint8_t *data, size_t size);

/**
 * Get the next packet as it is: acq_st291_check() tells whether it is intact.
 * One that ST 436 marks as having had a parity error gets wrong parity in its DID.
 *
 * @return 1, 0 at the end, or ACQ_ERR_TRUNCATED or ACQ_ERR_INVALID for broken framing. After an
 *         error only packet->line is set, and the next call goes on with what can still be read.
 */
int acq_anc_read(AcqAncReader *reader, AcqSt291Packet *packet);

/** Where a writer puts unplaced packets. Zero is every member's default. */
typedef struct AcqAncLayout {
    int line;        /**< the first line to use: by default 9, or 572 if field is ACQ_FIELD_SECOND */
    int second_line; /**< the same for packets that belong to the second field: by default line + 563 */
    int field;       /**< enum AcqField */
    int channel;     /**< enum AcqChannel */
    int line_words;  /**< the room on a line, at least 262: by default 1920, or 1440 for ACQ_CHANNEL_BOTH */
    int reserved[7];
} AcqAncLayout;

typedef struct AcqAncWriter {
    uint64_t opaque[192];
} AcqAncWriter;

/**
 * Start one frame.
 *
 * @param layout NULL for the defaults
 * @param out    NULL, with capacity 0, to learn the size from acq_anc_writer_finish()
 */
void acq_anc_writer_init(AcqAncWriter *writer, enum AcqFraming framing, const AcqAncLayout *layout, uint8_t *out,
                         size_t capacity);

/**
 * Append a packet. An unplaced one goes on the layout's first line that has room
 * after what has been written. A damaged one stays recognisably damaged.
 *
 * @return 0, or an AcqError that acq_anc_writer_finish() returns too: ACQ_ERR_NO_SPACE,
 *         ACQ_ERR_RANGE for a place that the framing cannot state, ACQ_ERR_TOO_LARGE
 */
int acq_anc_write(AcqAncWriter *writer, const AcqSt291Packet *packet);

/** @return the frame's size in bytes (0 for no packets as words or ST 2038), or the writer's first error */
int acq_anc_writer_finish(AcqAncWriter *writer);

/** The faults met in a frame. Zero it before use: functions only add to it. */
typedef struct AcqAncFaults {
    int parity;   /**< packets with wrong parity */
    int checksum; /**< packets with a wrong checksum */
    int sequence; /**< packets missing, repeated or out of order */
    int other;    /**< broken framing or content */
    int error;    /**< the first fault's AcqError, or 0 if there was none */
    int line;     /**< its line, or ACQ_ST291_UNPLACED */
    int packet;   /**< its packet's place in the frame, from 0 */
    int reserved[9];
} AcqAncFaults;

/** Count a fault. @param faults may be NULL */
void acq_anc_add_fault(AcqAncFaults *faults, int error, int line, int packet);

enum AcqSplit {
    ACQ_SPLIT_FILL, /**< fill each packet, as RDD 18 says */
    ACQ_SPLIT_SETS, /**< start each set in a new packet and split between items, as Sony's cameras do */
};

/**
 * Append a frame's RDD 18 sets as unplaced packets, in the order lens, camera, others.
 *
 * @return the number of packets, or an AcqError. Nothing is written with ACQ_ERR_TOO_LARGE (more
 *         than 255 packets) or with ACQ_ERR_TRUNCATED or ACQ_ERR_INVALID (not a run of whole KLVs).
 */
int acq_anc_write_rdd18(AcqAncWriter *writer, const uint8_t *sets, size_t size, enum AcqSplit split);

/**
 * Reassemble a frame's RDD 18 sets. Only whole sets from intact, consecutive
 * packets come out; whatever else there was is counted in faults.
 *
 * @param capacity size is always enough
 * @param faults   may be NULL; damaged packets of other kinds are counted only if the frame has RDD 18
 * @return the size of the sets, 0 if there are none, or ACQ_ERR_NO_SPACE
 */
int acq_anc_read_rdd18(enum AcqFraming framing, const uint8_t *data, size_t size, uint8_t *sets, size_t capacity,
                       AcqAncFaults *faults);

#ifdef __cplusplus
}
#endif

#endif /* ACQ_ANC_H */
