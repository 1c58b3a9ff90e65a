/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "acq/st291.h"
#include "st291_words.h"

/* Four words are handled at once, in the lanes of a 64-bit number. */
#define LANES(x) (UINT64_C(0x0001000100010001) * (x))

#define FOLD(b)    ((b) ^ (b) >> 4)
#define WORD(b)    ((b) | 0x200 >> (0x6996 >> (FOLD(b) & 15) & 1))
#define WORDS4(b)  WORD(b), WORD((b) + 1), WORD((b) + 2), WORD((b) + 3)
#define WORDS16(b) WORDS4(b), WORDS4((b) + 4), WORDS4((b) + 8), WORDS4((b) + 12)
#define WORDS64(b) WORDS16(b), WORDS16((b) + 16), WORDS16((b) + 32), WORDS16((b) + 48)

static const uint16_t word_of_byte[256] = { WORDS64(0), WORDS64(64), WORDS64(128), WORDS64(192) };

const uint8_t st315_label[ST315_LABEL_SIZE] = { 0x06, 0x0e, 0x2b, 0x34, 1, 1, 1, 1, 'C', 'A', 'P', 'O' };

static uint64_t load_lanes(const uint16_t *words)
{
    uint64_t lanes;

    memcpy(&lanes, words, sizeof(lanes));
    return lanes;
}

void st291_unplace(AcqSt291Packet *packet)
{
    memset(packet, 0, offsetof(AcqSt291Packet, words));
    packet->line   = ACQ_ST291_UNPLACED;
    packet->offset = ACQ_ST291_UNPLACED;
    packet->stream = -1;
}

void st291_add_parity(uint16_t *words, const uint8_t *bytes, int count)
{
    for (int i = 0; i < count; i++)
        words[i] = word_of_byte[bytes[i]];
}

void st291_drop_parity(uint8_t *restrict bytes, const uint16_t *restrict words, int count)
{
    int i = 0;

    /* Compilers make vector code of a loop of fixed length. */
    for (; i + 16 <= count; i += 16)
        for (int j = 0; j < 16; j++)
            bytes[i + j] = words[i + j] & 0xff;
    for (; i < count; i++)
        bytes[i] = words[i] & 0xff;
}

int st291_has_parity(const uint16_t *words, int count)
{
    uint64_t wrong = 0;
    int i          = 0;

    for (; i + 4 <= count; i += 4) {
        uint64_t lanes  = load_lanes(words + i);
        uint64_t parity = lanes ^ lanes >> 4;

        parity ^= parity >> 2;
        parity ^= parity >> 1;
        wrong |= ((parity ^ lanes >> 8) | ~(parity ^ lanes >> 9)) & LANES(1);
    }
    for (; i < count; i++)
        wrong |= (words[i] & 0x3ff) ^ word_of_byte[words[i] & 0xff];
    return !wrong;
}

size_t st291_pack(uint8_t *out, const uint16_t *words, int count, uint32_t lead, int lead_bits, int fill_bit)
{
    uint8_t *p    = out;
    uint64_t bits = lead;
    int held      = lead_bits;
    int i         = 0;

    for (; i + 4 <= count; i += 4, p += 5) {
        uint64_t group;

        bits = bits << 40 | (uint64_t)(words[i] & 0x3ff) << 30 | (uint64_t)(words[i + 1] & 0x3ff) << 20 |
               (uint64_t)(words[i + 2] & 0x3ff) << 10 | (words[i + 3] & 0x3ff);
        group = bits >> held;
        p[0]  = group >> 32 & 0xff;
        p[1]  = group >> 24 & 0xff;
        p[2]  = group >> 16 & 0xff;
        p[3]  = group >> 8 & 0xff;
        p[4]  = group & 0xff;
    }
    for (; i < count; i++, held += 10)
        bits = bits << 10 | (words[i] & 0x3ff);
    for (; held >= 8; held -= 8)
        *p++ = bits >> (held - 8) & 0xff;
    if (held)
        *p++ = (bits << (8 - held) | (fill_bit ? 0xffU >> held : 0)) & 0xff;
    return p - out;
}

size_t st291_unpack(uint16_t *words, const uint8_t *data, int count, int lead_bits)
{
    const uint8_t *p = data;
    int held         = lead_bits ? 8 - lead_bits : 0;
    uint64_t bits    = lead_bits ? *p++ : 0;
    int i            = 0;

    /* With a word to spare, five more bytes are surely there. */
    for (; i + 4 < count; i += 4, p += 5) {
        bits = bits << 40 | (uint64_t)p[0] << 32 | (uint32_t)p[1] << 24 | (uint32_t)p[2] << 16 | (uint32_t)p[3] << 8 |
               p[4];
        words[i]     = bits >> held >> 30 & 0x3ff;
        words[i + 1] = bits >> held >> 20 & 0x3ff;
        words[i + 2] = bits >> held >> 10 & 0x3ff;
        words[i + 3] = bits >> held & 0x3ff;
    }
    for (; i < count; i++) {
        for (; held < 10; held += 8)
            bits = bits << 8 | *p++;
        held -= 10;
        words[i] = bits >> held & 0x3ff;
    }
    return p - data;
}

uint16_t acq_st291_word(uint8_t byte)
{
    return word_of_byte[byte];
}

uint16_t acq_st291_checksum(const AcqSt291Packet *packet)
{
    int count      = st291_word_count(packet) - 1;
    uint64_t lanes = 0;
    unsigned sum;
    int i = 0;

    /* 64 times 1FFh fits in a lane. */
    for (; i + 4 <= count; i += 4)
        lanes += load_lanes(packet->words + i) & LANES(0x1ff);
    sum = (lanes + (lanes >> 16) + (lanes >> 32) + (lanes >> 48)) & 0x1ff;
    for (; i < count; i++)
        sum += packet->words[i];
    sum &= 0x1ff;
    return sum | (~sum & 0x100) << 1;
}

int acq_st291_build(AcqSt291Packet *packet, uint8_t did, uint8_t sdid, const uint8_t *data, size_t size)
{
    if (size > ACQ_ST291_MAX_DATA)
        return ACQ_ERR_TOO_LARGE;
    st291_unplace(packet);
    packet->words[ACQ_ST291_DID]  = word_of_byte[did];
    packet->words[ACQ_ST291_SDID] = word_of_byte[sdid];
    packet->words[ACQ_ST291_DC]   = word_of_byte[size];
    st291_add_parity(packet->words + ACQ_ST291_DATA, data, (int)size);
    packet->words[ACQ_ST291_DATA + size] = acq_st291_checksum(packet);
    return 0;
}

int acq_st291_check(const AcqSt291Packet *packet)
{
    int last     = st291_word_count(packet) - 1;
    int is_bytes = acq_st291_is_rdd18(packet) || acq_st291_is_st315(packet);

    if (!st291_has_parity(packet->words, is_bytes ? last : ACQ_ST291_DATA))
        return ACQ_ERR_PARITY;
    return packet->words[last] == acq_st291_checksum(packet) ? 0 : ACQ_ERR_CHECKSUM;
}

int acq_st291_data(const AcqSt291Packet *packet, uint8_t data[ACQ_ST291_MAX_DATA])
{
    int count = st291_data_count(packet);

    st291_drop_parity(data, packet->words + ACQ_ST291_DATA, count);
    return count;
}

int acq_st291_is_rdd18(const AcqSt291Packet *packet)
{
    return (packet->words[ACQ_ST291_DID] & 0xff) == ACQ_ST291_DID_RDD18 &&
           (packet->words[ACQ_ST291_SDID] & 0xff) == ACQ_ST291_SDID_RDD18;
}

int acq_st291_is_st315(const AcqSt291Packet *packet)
{
    uint8_t label[ST315_LABEL_SIZE];

    if ((packet->words[ACQ_ST291_DID] & 0xff) != ACQ_ST291_DID_ST315 || st291_data_count(packet) < ST315_LABEL_SIZE)
        return 0;
    st291_drop_parity(label, packet->words + ACQ_ST291_DATA, ST315_LABEL_SIZE);
    return !memcmp(label, st315_label, ST315_LABEL_SIZE);
}
