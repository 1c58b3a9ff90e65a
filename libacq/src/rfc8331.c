/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The RTP payload of RFC 8331 (SMPTE ST 2110-40). A frame takes several if it has two fields or many packets. */

#include <string.h>

#include "anc_framing.h"
#include "bigendian.h"

#define PAYLOAD_HEADER_SIZE 8
#define PLACE_SIZE          4
#define MIN_PACKET_SIZE     12
#define HAS_STREAM          0x80

enum {
    F_NONE,
    F_INVALID,
    F_FIRST,
    F_SECOND
};

static size_t packet_size(int words)
{
    return PLACE_SIZE + (10 * (size_t)words + 31) / 32 * 4;
}

/* RTP padding ends with its own length. */
static int is_padding(const uint8_t *data, size_t size)
{
    return (data[size - 1] == size || !data[size - 1]) && anc_is_zero(data, size - 1);
}

static int open_payload(AncReader *r)
{
    const uint8_t *header = r->next;
    size_t left           = r->end - header;
    size_t length;
    int f, is_invalid;

    if (is_padding(header, left))
        return anc_stop(r, 0);
    if (left < PAYLOAD_HEADER_SIZE)
        return anc_stop(r, ACQ_ERR_TRUNCATED);
    left -= PAYLOAD_HEADER_SIZE;
    length          = be_read(header + 2, 2);
    f               = header[5] >> 6;
    r->packets_left = header[4];
    r->field        = f == F_FIRST ? ACQ_FIELD_FIRST : f == F_SECOND ? ACQ_FIELD_SECOND : ACQ_FIELD_FRAME;
    r->next += PAYLOAD_HEADER_SIZE;
    r->payload_end = r->next + (length < left ? length : left);
    is_invalid     = f == F_INVALID || (!r->packets_left && !anc_is_zero(r->next, r->payload_end - r->next));
    if (is_invalid)
        r->packets_left = 0;
    if (!r->packets_left)
        r->next = r->payload_end;
    return is_invalid ? ACQ_ERR_INVALID : 0;
}

int rfc8331_read(AncReader *r, AcqSt291Packet *packet)
{
    size_t left;
    int count = 0;

    while (!r->packets_left) {
        int ret;

        if (r->next == r->end)
            return 0;
        ret = open_payload(r);
        if (ret < 0)
            return ret;
    }
    left = r->payload_end - r->next;
    if (left >= MIN_PACKET_SIZE) {
        anc_read_place(packet, be_read(r->next, 3));
        packet->field  = r->field;
        packet->stream = r->next[3] & HAS_STREAM ? r->next[3] - HAS_STREAM : -1;
        count          = ACQ_ST291_DATA + (be_read(r->next + PLACE_SIZE, 4) >> 2 & 0xff) + 1;
    }
    if (!count || packet_size(count) > left) {
        r->next         = r->payload_end;
        r->packets_left = 0;
        return ACQ_ERR_TRUNCATED;
    }
    st291_unpack(packet->words, r->next + PLACE_SIZE, count, 0);
    r->next = --r->packets_left ? r->next + packet_size(count) : r->payload_end;
    return 1;
}

void rfc8331_start(AncWriter *w)
{
    uint8_t *out;

    w->payload_start = w->size;
    w->packets       = 0;
    out              = anc_extend(w, PAYLOAD_HEADER_SIZE);
    if (out)
        memset(out, 0, PAYLOAD_HEADER_SIZE);
}

/* Once a packet proves to be of the second field, those that named none are of the first. */
static void name_first_field(AncWriter *w)
{
    for (size_t at = 0; w->out && at < w->size; at += PAYLOAD_HEADER_SIZE + be_read(w->out + at + 2, 2))
        if (!w->out[at + 5])
            w->out[at + 5] = F_FIRST << 6;
    if (w->payload_field == F_NONE)
        w->payload_field = F_FIRST;
    w->has_fields = 1;
}

static int choose_f(AncWriter *w, int field)
{
    if (field == ACQ_FIELD_SECOND && !w->has_fields)
        name_first_field(w);
    if (field == ACQ_FIELD_SECOND)
        return F_SECOND;
    if (field == ACQ_FIELD_FRAME && anc_raster(w->layout.raster)->second_start)
        return F_FIRST;
    return field == ACQ_FIELD_FIRST || w->has_fields ? F_FIRST : F_NONE;
}

int rfc8331_write(AncWriter *w, const AcqSt291Packet *packet, const AncPlace *place)
{
    int f       = choose_f(w, place->field);
    int half    = f == F_NONE && anc_is_second_blanking(place->line);
    int count   = st291_word_count(packet);
    size_t size = packet_size(count);
    uint8_t *out, *header;
    uint32_t bits;

    if (anc_place_bits(place, &bits) < 0 || packet->stream >= HAS_STREAM)
        return ACQ_ERR_RANGE;
    if (w->packets && (f != w->payload_field || half != w->payload_half ||
                       w->size - w->payload_start + size > ACQ_ANC_MAX_PAYLOAD_SIZE))
        rfc8331_start(w);
    w->payload_field = f;
    w->payload_half  = half;
    w->packets++;
    out = anc_extend(w, size);
    if (!out)
        return w->error;
    be_write(out, 3, bits);
    out[3] = packet->stream < 0 ? 0 : HAS_STREAM | packet->stream;
    memset(out + size - 4, 0, 4);
    st291_pack(out + PLACE_SIZE, packet->words, count, 0, 0, 0);

    header = w->out + w->payload_start;
    be_write(header + 2, 2, w->size - w->payload_start - PAYLOAD_HEADER_SIZE);
    header[4] = w->packets;
    header[5] = f << 6;
    return 0;
}
