/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The ANC frame element of MXF (SMPTE ST 436). */

#include <string.h>

#include "anc_framing.h"
#include "bigendian.h"

#define COUNT_SIZE  2
#define HEADER_SIZE 14

#define WRAPPING_FRAME 0x01 /* plus enum AcqField */
#define WRAPPING_HANC  0x10

/* Plus enum AcqChannel. */
enum Coding {
    CODING_8_BIT         = 4,
    CODING_10_BIT        = 7,
    CODING_8_BIT_DAMAGED = 10,
    CODING_END           = 13,
};

static int read_8_bit(AcqSt291Packet *packet, const uint8_t *data, int samples, int damaged)
{
    int count = ACQ_ST291_DATA + data[ACQ_ST291_DC];

    if (count > samples)
        return ACQ_ERR_TRUNCATED;
    st291_add_parity(packet->words, data, count);
    if (damaged)
        packet->words[ACQ_ST291_DID] ^= 0x200;
    packet->words[count] = acq_st291_checksum(packet);
    /* Some writers add the checksum's low byte, and others count their padding. */
    if (samples == count + 1 && (data[count] || samples % 4))
        packet->words[count] = (packet->words[count] & 0x300) | data[count];
    return 1;
}

static int read_10_bit(AcqSt291Packet *packet, const uint8_t *data, int samples)
{
    int count = ACQ_ST291_DATA + (be_read(data, 4) >> 2 & 0xff);
    int taken = samples > count ? count + 1 : count;

    if (count > samples)
        return ACQ_ERR_TRUNCATED;
    for (int i = 0; i < taken; i += 3, data += 4) {
        uint32_t group = (uint32_t)data[0] << 24 | data[1] << 16 | data[2] << 8 | data[3];

        packet->words[i] = group >> 22;
        if (i + 1 < taken)
            packet->words[i + 1] = group >> 12 & 0x3ff;
        if (i + 2 < taken)
            packet->words[i + 2] = group >> 2 & 0x3ff;
    }
    if (taken == count)
        packet->words[count] = acq_st291_checksum(packet);
    return 1;
}

static int read_samples(AcqSt291Packet *packet, const uint8_t *header, size_t size)
{
    int field   = (header[2] & ~WRAPPING_HANC) - WRAPPING_FRAME;
    int coding  = header[3];
    int samples = (int)be_read(header + 4, 2);
    size_t room;

    if (coding < CODING_8_BIT || coding >= CODING_END)
        return ACQ_ERR_INVALID;
    packet->field   = field >= 0 && field <= ACQ_FIELD_PROGRESSIVE ? field : ACQ_FIELD_FRAME;
    packet->hanc    = !!(header[2] & WRAPPING_HANC);
    packet->channel = (coding - CODING_8_BIT) % 3;
    coding -= packet->channel;
    room = coding == CODING_10_BIT ? size / 4 * 3 : size;
    if ((size_t)samples > room)
        samples = (int)room;
    if (samples < ACQ_ST291_DATA)
        return ACQ_ERR_TRUNCATED;
    if (coding == CODING_10_BIT)
        return read_10_bit(packet, header + HEADER_SIZE, samples);
    return read_8_bit(packet, header + HEADER_SIZE, samples, coding == CODING_8_BIT_DAMAGED);
}

int st436_read(AncReader *r, AcqSt291Packet *packet)
{
    const uint8_t *header;
    uint64_t size;

    if (!r->started) {
        if (r->end - r->next < COUNT_SIZE)
            return anc_stop(r, ACQ_ERR_TRUNCATED);
        r->packets_left = (int)be_read(r->next, COUNT_SIZE);
        r->next += COUNT_SIZE;
        r->started = 1;
        if (!r->packets_left && !anc_is_zero(r->next, r->end - r->next))
            return anc_stop(r, ACQ_ERR_INVALID);
    }
    if (!r->packets_left)
        return anc_stop(r, 0);
    if (r->end - r->next < HEADER_SIZE)
        return anc_stop(r, ACQ_ERR_TRUNCATED);
    header       = r->next;
    packet->line = (int)be_read(header, 2);
    /* Some writers swap the array's count and item size. */
    size = (uint64_t)be_read(header + 6, 4) * be_read(header + 10, 4);
    if (size > (uint64_t)(r->end - header - HEADER_SIZE))
        return anc_stop(r, ACQ_ERR_TRUNCATED);
    r->next += HEADER_SIZE + size;
    r->packets_left--;
    return read_samples(packet, header, size);
}

void st436_start(AncWriter *w)
{
    uint8_t *out = anc_extend(w, COUNT_SIZE);

    if (out)
        be_write(out, COUNT_SIZE, 0);
}

static enum Coding choose_coding(const AncWriter *w, const AcqSt291Packet *packet)
{
    if (w->framing == ACQ_FRAMING_ST436_10)
        return CODING_10_BIT;
    if (acq_st291_check(packet) < 0)
        return CODING_8_BIT_DAMAGED;
    if (acq_st291_is_rdd18(packet) || st291_has_parity(packet->words, st291_word_count(packet) - 1))
        return CODING_8_BIT;
    return CODING_10_BIT;
}

static void write_10_bit(uint8_t *out, const uint16_t *words, int count)
{
    for (int i = 0; i < count; i += 3, out += 4) {
        uint32_t group = (uint32_t)words[i] << 22;

        if (i + 1 < count)
            group |= (words[i + 1] & 0x3ffU) << 12;
        if (i + 2 < count)
            group |= (words[i + 2] & 0x3ffU) << 2;
        out[0] = group >> 24;
        out[1] = group >> 16 & 0xff;
        out[2] = group >> 8 & 0xff;
        out[3] = group & 0xff;
    }
}

int st436_write(AncWriter *w, const AcqSt291Packet *packet, const AncPlace *place)
{
    enum Coding coding = choose_coding(w, packet);
    int samples        = st291_word_count(packet) - (coding != CODING_10_BIT);
    size_t size        = 4 * (size_t)(coding == CODING_10_BIT ? (samples + 2) / 3 : (samples + 3) / 4);
    uint8_t *out;

    if (place->line > UINT16_MAX)
        return ACQ_ERR_RANGE;
    if (w->packets++ == UINT16_MAX)
        return ACQ_ERR_TOO_LARGE;
    out = anc_extend(w, HEADER_SIZE + size);
    if (!out)
        return w->error;
    be_write(w->out, COUNT_SIZE, w->packets);
    be_write(out, 2, place->line);
    out[2] = (WRAPPING_FRAME + place->field) | (place->hanc ? WRAPPING_HANC : 0);
    out[3] = coding + place->channel;
    be_write(out + 4, 2, samples);
    be_write(out + 6, 4, size);
    be_write(out + 10, 4, 1);
    out += HEADER_SIZE;
    memset(out + size - 4, 0, 4);
    if (coding == CODING_10_BIT)
        write_10_bit(out, packet->words, samples);
    else
        st291_drop_parity(out, packet->words, samples);
    return 0;
}
