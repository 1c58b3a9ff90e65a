/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The state behind AcqAncReader and AcqAncWriter, and what each framing provides. */

#ifndef LIBACQ_ANC_FRAMING_H
#define LIBACQ_ANC_FRAMING_H

#include "acq/anc.h"
#include "st291_words.h"

/* RFC 8331's codes for places that are not numbers. ST 2038 has fields of the same width. */
#define ANC_LINE_TOO_LARGE   0x7fd
#define ANC_LINE_MAX         0x7ff
#define ANC_OFFSET_TOO_LARGE 0xffc
#define ANC_OFFSET_HANC      0xffe
#define ANC_OFFSET_MAX       0xfff

#define ANC_TRACKED_LINES 256

typedef struct AncReader {
    const uint8_t *next, *end;
    const uint8_t *payload_end; /* RFC 8331 */
    enum AcqFraming framing;
    int started;
    int packets_left; /* ST 436 and RFC 8331 */
    int field;        /* RFC 8331 */
} AncReader;

typedef struct AncPlace {
    int line, offset, field, channel, hanc;
} AncPlace;

/* The lines of one field that unplaced packets go on. */
typedef struct AncSpace {
    int first_line;
    int line, used;                    /* the line being filled, and its words so far */
    uint16_t taken[ANC_TRACKED_LINES]; /* words, by packets that came with a place */
} AncSpace;

typedef struct AncWriter {
    uint8_t *out;
    size_t size, capacity;
    enum AcqFraming framing;
    int error;
    AcqAncLayout layout;
    AncSpace spaces[2];
    AncPlace after_last;  /* where the last packet ended */
    int packets;          /* in the element or payload being written */
    size_t payload_start; /* RFC 8331 */
    int payload_field;    /* RFC 8331 */
} AncWriter;

/* Add size bytes to the frame. Returns NULL if they are not to be written. */
uint8_t *anc_extend(AncWriter *w, size_t size);

/* Give up on the rest of the frame. Returns error. */
int anc_stop(AncReader *r, int error);

int anc_is_zero(const uint8_t *data, size_t size);

/* Whether a packet lies in the second field, by its line where the framing does not say. */
int anc_in_second_field(const AcqSt291Packet *packet);

/* The 24 bits of channel, line and offset that ST 2038 and RFC 8331 share. */
void anc_read_place(AcqSt291Packet *packet, uint32_t bits);
int anc_place_bits(const AncPlace *place, uint32_t *bits);

/* Sort a frame's packets into those that wanted() takes, faults, and the rest. */
typedef struct AncScan {
    AcqAncReader reader;
    int (*wanted)(const AcqSt291Packet *packet);
    AcqAncFaults *faults;
    AcqAncFaults held; /* what faults becomes, once the frame proves to concern the caller */
    int concerned;
    int index;   /* of the last packet */
    int damaged; /* whether anything was lost since the wanted packet before */
} AncScan;

void anc_scan_init(AncScan *scan, enum AcqFraming framing, const uint8_t *data, size_t size,
                   int (*wanted)(const AcqSt291Packet *packet), AcqAncFaults *faults);
/* Returns 1 with the next wanted, intact packet, or 0. */
int anc_scan_next(AncScan *scan, AcqSt291Packet *packet);
void anc_scan_finish(AncScan *scan);

int words_read(AncReader *r, AcqSt291Packet *packet);
int st436_read(AncReader *r, AcqSt291Packet *packet);
int st2038_read(AncReader *r, AcqSt291Packet *packet);
int rfc8331_read(AncReader *r, AcqSt291Packet *packet);

void st436_start(AncWriter *w);
void rfc8331_start(AncWriter *w);

int words_write(AncWriter *w, const AcqSt291Packet *packet);
int st436_write(AncWriter *w, const AcqSt291Packet *packet, const AncPlace *place);
int st2038_write(AncWriter *w, const AcqSt291Packet *packet, const AncPlace *place);
int rfc8331_write(AncWriter *w, const AcqSt291Packet *packet, const AncPlace *place);

#endif /* LIBACQ_ANC_FRAMING_H */
