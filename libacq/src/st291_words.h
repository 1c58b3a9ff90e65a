/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the framings share about a packet's words. */

#ifndef LIBACQ_ST291_WORDS_H
#define LIBACQ_ST291_WORDS_H

#include "acq/st291.h"

#define ST291_FLAG_WORDS 3
#define ST315_LABEL_SIZE 16

extern const uint8_t st315_label[ST315_LABEL_SIZE];

static inline int st291_data_count(const AcqSt291Packet *packet)
{
    return packet->words[ACQ_ST291_DC] & 0xff;
}

/* From the DID to the checksum. */
static inline int st291_word_count(const AcqSt291Packet *packet)
{
    return ACQ_ST291_DATA + st291_data_count(packet) + 1;
}

void st291_unplace(AcqSt291Packet *packet);
void st291_add_parity(uint16_t *words, const uint8_t *bytes, int count);
void st291_drop_parity(uint8_t *bytes, const uint16_t *words, int count);
int st291_has_parity(const uint16_t *words, int count);

/* Ten bits a word with no gaps, most significant first. Both return the bytes taken. */
size_t st291_pack(uint8_t *out, const uint16_t *words, int count, uint32_t lead, int lead_bits, int fill_bit);
size_t st291_unpack(uint16_t *words, const uint8_t *data, int count, int lead_bits);

#endif /* LIBACQ_ST291_WORDS_H */
