/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Packets as bare 10-bit words in little-endian 16-bit units. */

#include <string.h>

#include "anc_framing.h"

static const uint8_t flag[2 * ST291_FLAG_WORDS] = { 0x00, 0x00, 0xff, 0x03, 0xff, 0x03 };

#define HEADER_SIZE (sizeof(flag) + sizeof(uint16_t) * ACQ_ST291_DATA)

/* Either way between little-endian units and the machine's. Returns the bits that any word has. */
static unsigned copy_units(void *to, const void *from, int count)
{
    const uint16_t one = 1;
    const uint8_t *in  = from;
    uint8_t *out       = to;
    uint64_t any       = 0;
    size_t size        = 2 * (size_t)count;
    size_t i           = 0;

    if (*(const uint8_t *)&one)
        memcpy(out, in, size);
    else
        for (size_t j = 0; j < size; j++)
            out[j] = in[j ^ 1];
    for (uint64_t lanes; i + sizeof(lanes) <= size; i += sizeof(lanes)) {
        memcpy(&lanes, out + i, sizeof(lanes));
        any |= lanes;
    }
    for (uint16_t unit; i < size; i += sizeof(unit)) {
        memcpy(&unit, out + i, sizeof(unit));
        any |= unit;
    }
    return (any | any >> 16 | any >> 32 | any >> 48) & 0xffff;
}

static const uint8_t *find_flag(const uint8_t *p, const uint8_t *end)
{
    for (; (size_t)(end - p) >= sizeof(flag); p++)
        if (!memcmp(p, flag, sizeof(flag)))
            return p;
    return end;
}

int words_read(AncReader *r, AcqSt291Packet *packet)
{
    const uint8_t *start = r->next;
    size_t left          = r->end - start;
    int count, error = 0;

    if (left < HEADER_SIZE)
        return anc_stop(r, ACQ_ERR_TRUNCATED);
    count = ACQ_ST291_DATA + start[HEADER_SIZE - 2] + 1;
    if (memcmp(start, flag, sizeof(flag)) != 0)
        error = ACQ_ERR_INVALID;
    else if (sizeof(flag) + 2 * (size_t)count > left)
        error = ACQ_ERR_TRUNCATED;
    if (!error && copy_units(packet->words, start + sizeof(flag), count) > 0x3ff)
        error = ACQ_ERR_INVALID;
    if (error) {
        r->next = find_flag(start + 1, r->end);
        return error;
    }
    r->next = start + sizeof(flag) + 2 * count;
    if (!st291_has_parity(packet->words + ACQ_ST291_DC, 1))
        r->next = find_flag(start + HEADER_SIZE, r->end);
    return 1;
}

int words_write(AncWriter *w, const AcqSt291Packet *packet)
{
    int count    = st291_word_count(packet);
    uint8_t *out = anc_extend(w, sizeof(flag) + 2 * (size_t)count);

    if (out) {
        memcpy(out, flag, sizeof(flag));
        copy_units(out + sizeof(flag), packet->words, count);
    }
    return w->error;
}
