/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A frame's ST 291 packets in any of six framings, and RDD 18 sets in them.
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
    ACQ_FRAMING_RFC8331,  /**< a frame's RTP payloads, back to back; each has one field and fits a datagram */
    ACQ_FRAMING_V210,     /**< the layout's lines of vertical blanking: the first field's, then the second's */
};

/** No packet takes more bytes than this, and neither does an empty frame. But a v210 frame has a fixed size. */
#define ACQ_ANC_MAX_PACKET_SIZE 524

/** The most bytes in an RFC 8331 payload that is written: with UDP and RTP headers, ST 2110-10's 1460. */
#define ACQ_ANC_MAX_PAYLOAD_SIZE 1440

/** The most bytes of RDD 18 sets that a frame's 255 packets hold. */
#define ACQ_ANC_MAX_RDD18_SIZE (255 * 254)

/** The picture's format on SDI, with the lines that packets are put on and the words that a line holds. */
enum AcqRaster {
    ACQ_RASTER_UNKNOWN, /**< the lines of ACQ_RASTER_1080I, but there may be no fields */
    ACQ_RASTER_525I,    /**< 12 to 19 and 275 to 282; 1440 in ACQ_CHANNEL_BOTH */
    ACQ_RASTER_625I,    /**< 8 to 22 and 321 to 335; 1440 in ACQ_CHANNEL_BOTH */
    ACQ_RASTER_720P,    /**< 9 to 25; 1280 */
    ACQ_RASTER_1080I,   /**< 9 to 20 and 572 to 583; 1920 */
    ACQ_RASTER_1080P,   /**< 9 to 41; 1920 */
    ACQ_RASTER_2K,      /**< 9 to 41; 2048 */
};

/** @param interlaced 1, 0, or -1 if that is not known @return the raster that carries such a picture */
enum AcqRaster acq_anc_raster(int width, int height, int interlaced);

/** @return 1 if the packet is marked as in horizontal blanking or lies beyond the active width, else 0 */
int acq_anc_is_hanc(const AcqSt291Packet *packet, enum AcqRaster raster);

/** @return the field that the framing stated, or else the one that the line is in, or else ACQ_FIELD_FRAME */
enum AcqField acq_anc_field(const AcqSt291Packet *packet, enum AcqRaster raster);

/** @return the bytes of a line in v210 */
size_t acq_anc_v210_stride(enum AcqRaster raster);

/**
 * Where a writer puts unplaced packets, and which lines a v210 frame has: with a field other
 * than ACQ_FIELD_FRAME, only that field's. Zero is every member's default, which the raster gives.
 */
typedef struct AcqAncLayout {
    int line;        /**< the first line to use; if field is ACQ_FIELD_SECOND, a line of that field */
    int second_line; /**< the same for packets that belong to the second field: by default a field after line */
    int field;       /**< enum AcqField */
    int channel;     /**< enum AcqChannel */
    int line_words;  /**< the room on a line, at least 262; 1440 for ACQ_CHANNEL_BOTH in an unknown raster */
    int raster;      /**< enum AcqRaster */
    int last_line;   /**< the end of the vertical blanking that line is in */
    int reserved[5];
} AcqAncLayout;

/** Put the defaults in the place of zeros. @return 0 or ACQ_ERR_RANGE */
int acq_anc_complete_layout(AcqAncLayout *layout);

typedef struct AcqAncReader {
    uint64_t opaque[12];
} AcqAncReader;

/** Start on one frame. The data must outlive the reader. */
void acq_anc_reader_init(AcqAncReader *reader, enum AcqFraming framing, const uint8_t *data, size_t size);

/**
 * The same for v210 lines of any layout; other functions take them to have the default one.
 * There may be fewer or more lines than the layout has, so for a single line give its number and the raster.
 *
 * @return 0, or ACQ_ERR_RANGE for a bad layout
 */
int acq_anc_reader_init_v210(AcqAncReader *reader, const AcqAncLayout *layout, const uint8_t *data, size_t size);

/**
 * Get the next packet as it is: acq_st291_check() tells whether it is intact.
 * One that ST 436 marks as having had a parity error gets wrong parity in its DID.
 *
 * @return 1, 0 at the end, or ACQ_ERR_TRUNCATED or ACQ_ERR_INVALID for broken framing. After an
 *         error only packet->line is set, and the next call goes on with what can still be read.
 */
int acq_anc_read(AcqAncReader *reader, AcqSt291Packet *packet);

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
 * after what has been written. A damaged one stays recognisably damaged. In a known
 * raster, one that would overrun its line, or that has a line of another raster, is moved.
 *
 * @return 0, or an AcqError that acq_anc_writer_finish() returns too: ACQ_ERR_NO_SPACE (in v210, full lines),
 *         ACQ_ERR_RANGE for a place that the framing cannot state, ACQ_ERR_TOO_LARGE
 */
int acq_anc_write(AcqAncWriter *writer, const AcqSt291Packet *packet);

/**
 * Put what has been written in the order of its lines, as ST 2038 and RFC 8331 ask. The packets of a line keep
 * their order. If any has to move, this takes twice the frame's size and ACQ_ANC_MAX_PACKET_SIZE of the capacity.
 *
 * @return 0, or an AcqError that acq_anc_writer_finish() returns too
 */
int acq_anc_writer_sort(AcqAncWriter *writer);

/**
 * @return how many packets are not in the vertical blanking of a known raster: in v210, those of horizontal
 *         blanking, which are left out; in other framings, unplaced ones that went beyond the last line
 */
int acq_anc_writer_outside(const AcqAncWriter *writer);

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
