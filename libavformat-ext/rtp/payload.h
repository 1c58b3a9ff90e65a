/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The header of an RFC 8331 payload, and where its packets start. libacq reads what is in them.
 */

#ifndef AVFORMAT_EXT_RTP_PAYLOAD_H
#define AVFORMAT_EXT_RTP_PAYLOAD_H

#include "acq/anc.h"
#include "libavutil/intreadwrite.h"

#define RFC8331_CLOCK 90000

/* Offsets in a payload */
#define RFC8331_SEQUENCE    0 ///< the upper half of the sequence number
#define RFC8331_LENGTH      2
#define RFC8331_COUNT       4
#define RFC8331_FLAGS       5
#define RFC8331_HEADER_SIZE 8

#define RFC8331_MAX_PACKET_SIZE 328

enum Rfc8331Field {
    RFC8331_NO_FIELD,
    RFC8331_INVALID_FIELD,
    RFC8331_FIRST_FIELD,
    RFC8331_SECOND_FIELD,
};

static inline enum Rfc8331Field ff_rfc8331_field(const uint8_t *payload)
{
    return payload[RFC8331_FLAGS] >> 6;
}

/** @return the size of the ancillary packet at p, or 0 if it is not all there */
static inline int ff_rfc8331_packet_size(const uint8_t *p, int available)
{
    const int size = available < 8 ? 8 : 4 + (10 * ((AV_RB32(p + 4) >> 2 & 0xff) + 4) + 31) / 32 * 4;

    return size <= available ? size : 0;
}

/** @return the field that the line of the ancillary packet at p shows: the second, or none */
static inline enum Rfc8331Field ff_rfc8331_field_of_line(const uint8_t *p, enum AcqRaster raster)
{
    AcqSt291Packet packet;

    packet.line  = AV_RB16(p) >> 4 & 0x7ff;
    packet.field = ACQ_FIELD_FRAME;
    return acq_anc_field(&packet, raster) == ACQ_FIELD_SECOND ? RFC8331_SECOND_FIELD : RFC8331_NO_FIELD;
}

/** One RTP packet. */
typedef struct AncDatagram {
    const uint8_t *payload;
    int size; ///< at least RFC8331_HEADER_SIZE
    int marker;
    int is_cut; ///< the capture lacks its end
    uint16_t sequence;
    uint32_t timestamp, ssrc;
    int64_t pos; ///< in the file, or -1
} AncDatagram;

/** @return whether a datagram names the second field, or names none and starts with a packet on a line of it */
static inline int ff_anc_datagram_is_second(const AncDatagram *d)
{
    if (ff_rfc8331_field(d->payload) || !d->payload[RFC8331_COUNT] || d->size < RFC8331_HEADER_SIZE + 2)
        return ff_rfc8331_field(d->payload) == RFC8331_SECOND_FIELD;
    return !!ff_rfc8331_field_of_line(d->payload + RFC8331_HEADER_SIZE, ACQ_RASTER_UNKNOWN);
}

#endif /* AVFORMAT_EXT_RTP_PAYLOAD_H */
