/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Each of an ST 12-2 packet's 16 words has four bits of the time code word in bits 7 to 4: a digit with its
 * flags, then a binary group, from the frames up. Bit 3 of the first eight words spells the packet's kind.
 */

#include "acq/st12.h"
#include "st291_words.h"

#define DATA_COUNT 16

#define DROP_FRAME_BIT 10
#define FIELD_BIT_30   27
#define FIELD_BIT_25   59

static int read_bits(const uint16_t *data, int first, int count)
{
    return data[first / 4] >> (4 + first % 4) & ((1 << count) - 1);
}

/* Returns -1 unless the two digits from a bit on are a number below limit. */
static int read_number(const uint16_t *data, int first, int tens_bits, int limit)
{
    int units = read_bits(data, first, 4), number = units + 10 * read_bits(data, first + 8, tens_bits);

    return units < 10 && number < limit ? number : -1;
}

int acq_st12_read(const AcqSt291Packet *packet, int fps, AcqSt12Time *time)
{
    const uint16_t *data = packet->words + ACQ_ST291_DATA;
    int kind             = 0, ret;

    if ((packet->words[ACQ_ST291_DID] & 0xff) != ACQ_ST291_DID_ST12 ||
        (packet->words[ACQ_ST291_SDID] & 0xff) != ACQ_ST291_SDID_ST12 || st291_data_count(packet) != DATA_COUNT)
        return ACQ_ERR_NOT_FOUND;
    if ((ret = acq_st291_check(packet)) < 0)
        return ret;
    for (int i = 0; i < 8; i++)
        kind |= (data[i] >> 3 & 1) << i;
    if (kind > ACQ_ST12_VITC2)
        return ACQ_ERR_NOT_FOUND;

    *time = (AcqSt12Time){
        .frames     = read_number(data, 0, 2, 30),
        .seconds    = read_number(data, 16, 3, 60),
        .minutes    = read_number(data, 32, 3, 60),
        .hours      = read_number(data, 48, 2, 24),
        .drop_frame = read_bits(data, DROP_FRAME_BIT, 1),
        .second     = kind == ACQ_ST12_LTC ? -1 : read_bits(data, fps % 25 ? FIELD_BIT_30 : FIELD_BIT_25, 1),
        .kind       = kind,
    };
    return (time->frames | time->seconds | time->minutes | time->hours) < 0 ? ACQ_ERR_RANGE : 0;
}

int acq_anc_read_st12(enum AcqFraming framing, const uint8_t *data, size_t size, int fps, AcqSt12Time *time)
{
    int status = ACQ_ERR_NOT_FOUND, ret;
    AcqSt291Packet packet;
    AcqAncReader reader;
    AcqSt12Time found;

    acq_anc_reader_init(&reader, framing, data, size);
    while ((ret = acq_anc_read(&reader, &packet))) {
        if (ret < 0 || acq_st12_read(&packet, fps, &found) < 0 || (found.kind == ACQ_ST12_LTC && !status))
            continue;
        *time  = found;
        status = 0;
        if (found.kind != ACQ_ST12_LTC)
            break;
    }
    return status;
}
