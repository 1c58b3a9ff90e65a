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

#define ANC_TRACKED_LINES    256
#define ANC_MAX_PACKET_WORDS (ST291_FLAG_WORDS + ACQ_ST291_DATA + ACQ_ST291_MAX_DATA + 1)

typedef struct AncRaster {
    int width, words;          /* of the active line: pixels, and words in a channel */
    int first_line, last_line; /* for packets, in the first field */
    int second_start;          /* the second field's first line, or 0 if there is none or it is not known */
    int field_distance;        /* 0 if progressive */
} AncRaster;

const AncRaster *anc_raster(int raster);

/* The last line for the first or the second field's packets, in a complete layout. */
int anc_last_line(const AcqAncLayout *layout, int second);

/* Whether a line is in the blanking before the second field of 525, 625 or 1125 lines. */
int anc_is_second_blanking(int line);

typedef struct AncReader {
    const uint8_t *next, *end;
    const uint8_t *payload_end; /* RFC 8331 */
    enum AcqFraming framing;
    int started;
    int packets_left; /* ST 436 and RFC 8331 */
    int field;        /* RFC 8331 and v210 */

    /* v210 */
    int raster;
    int line, chroma, word;      /* where the search goes on */
    int lines_left, second_line; /* the first field's lines from this one on, and the line after them */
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
    int payload_half;     /* RFC 8331: the field that its lines are in, whatever it states */
    int has_fields;       /* RFC 8331: some packet was of the second field */
    int stated_line;      /* of the last packet, before it was moved to after_last.line */
    int rank;             /* of the last packet, in the order of lines */
    int is_unsorted;
    int outside;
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
int v210_read(AncReader *r, AcqSt291Packet *packet);

int v210_open(AncReader *r, const AcqAncLayout *layout);

void st436_start(AncWriter *w);
void rfc8331_start(AncWriter *w);
void v210_start(AncWriter *w);

int words_write(AncWriter *w, const AcqSt291Packet *packet);
int st436_write(AncWriter *w, const AcqSt291Packet *packet, const AncPlace *place);
int st2038_write(AncWriter *w, const AcqSt291Packet *packet, const AncPlace *place);
int rfc8331_write(AncWriter *w, const AcqSt291Packet *packet, const AncPlace *place);
int v210_write(AncWriter *w, const AcqSt291Packet *packet);

#endif /* LIBACQ_ANC_FRAMING_H */
