/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The PES payload of SMPTE ST 2038. */

#include "anc_framing.h"
#include "bigendian.h"

#define STUFFING 0xff

/* Six zeros and the place take three bytes and six bits. */
#define LEAD_BYTES  3
#define LEAD_BITS   6
#define HEADER_SIZE 8

static size_t packet_size(int words)
{
    return LEAD_BYTES + (LEAD_BITS + 10 * (size_t)words + 7) / 8;
}

int st2038_read(AncReader *r, AcqSt291Packet *packet)
{
    size_t left;
    int count;

    while (r->next < r->end && *r->next == STUFFING)
        r->next++;
    left = r->end - r->next;
    if (anc_is_zero(r->next, left))
        return anc_stop(r, 0);
    if (r->next[0] >> 2)
        return anc_stop(r, ACQ_ERR_INVALID);
    if (left < HEADER_SIZE)
        return anc_stop(r, ACQ_ERR_TRUNCATED);
    anc_read_place(packet, be_read(r->next, 4) >> 2);
    count = ACQ_ST291_DATA + (be_read(r->next + 6, 2) >> 4 & 0xff) + 1;
    if (packet_size(count) > left)
        return anc_stop(r, ACQ_ERR_TRUNCATED);
    r->next += LEAD_BYTES + st291_unpack(packet->words, r->next + LEAD_BYTES, count, LEAD_BITS);
    return 1;
}

int st2038_write(AncWriter *w, const AcqSt291Packet *packet, const AncPlace *place)
{
    int count = st291_word_count(packet);
    uint32_t bits;
    uint8_t *out;
    int ret = anc_place_bits(place, &bits);

    if (ret < 0)
        return ret;
    out = anc_extend(w, packet_size(count));
    if (out) {
        be_write(out, LEAD_BYTES, bits >> LEAD_BITS);
        st291_pack(out + LEAD_BYTES, packet->words, count, bits, LEAD_BITS, 1);
    }
    return w->error;
}
