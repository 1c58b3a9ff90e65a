/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reading a frame's packets, whatever the framing. */

#include "anc_framing.h"

/* The second field of 525 lines is the one that starts earliest. */
#define EARLIEST_SECOND_FIELD_LINE 264

_Static_assert(sizeof(AncReader) <= sizeof(AcqAncReader), "the reader outgrew its public size");

int anc_stop(AncReader *r, int error)
{
    r->next = r->end = r->payload_end = NULL;
    r->packets_left                   = 0;
    return error;
}

int anc_is_zero(const uint8_t *data, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (data[i])
            return 0;
    return 1;
}

int anc_in_second_field(const AcqSt291Packet *packet)
{
    if (packet->field != ACQ_FIELD_FRAME)
        return packet->field == ACQ_FIELD_SECOND;
    return !packet->hanc && packet->line >= EARLIEST_SECOND_FIELD_LINE && packet->line < ANC_LINE_TOO_LARGE;
}

void anc_read_place(AcqSt291Packet *packet, uint32_t bits)
{
    packet->channel = bits >> 23 & 1 ? ACQ_CHANNEL_CHROMA : ACQ_CHANNEL_LUMA;
    packet->line    = bits >> 12 & ANC_LINE_MAX;
    packet->offset  = bits & ANC_OFFSET_MAX;
    packet->hanc    = packet->offset == ANC_OFFSET_HANC;
}

void acq_anc_reader_init(AcqAncReader *reader, enum AcqFraming framing, const uint8_t *data, size_t size)
{
    *(AncReader *)reader = (AncReader){ .next = data, .end = size ? data + size : data, .framing = framing };
    if (framing == ACQ_FRAMING_V210)
        v210_open((AncReader *)reader, NULL);
}

int acq_anc_reader_init_v210(AcqAncReader *reader, const AcqAncLayout *layout, const uint8_t *data, size_t size)
{
    int ret;

    acq_anc_reader_init(reader, ACQ_FRAMING_V210, data, size);
    ret = v210_open((AncReader *)reader, layout);
    return ret < 0 ? anc_stop((AncReader *)reader, ret) : 0;
}

int acq_anc_read(AcqAncReader *reader, AcqSt291Packet *packet)
{
    AncReader *r = (AncReader *)reader;

    st291_unplace(packet);
    if (r->next == r->end)
        return r->packets_left ? anc_stop(r, ACQ_ERR_TRUNCATED) : 0;
    switch (r->framing) {
    case ACQ_FRAMING_WORDS:
        return words_read(r, packet);
    case ACQ_FRAMING_ST436:
    case ACQ_FRAMING_ST436_10:
        return st436_read(r, packet);
    case ACQ_FRAMING_ST2038:
        return st2038_read(r, packet);
    case ACQ_FRAMING_RFC8331:
        return rfc8331_read(r, packet);
    case ACQ_FRAMING_V210:
        return v210_read(r, packet);
    }
    return anc_stop(r, ACQ_ERR_INVALID);
}

void acq_anc_add_fault(AcqAncFaults *faults, int error, int line, int packet)
{
    if (!faults)
        return;
    if (!faults->error) {
        faults->error  = error;
        faults->line   = line;
        faults->packet = packet;
    }
    if (error == ACQ_ERR_PARITY)
        faults->parity++;
    else if (error == ACQ_ERR_CHECKSUM)
        faults->checksum++;
    else if (error == ACQ_ERR_SEQUENCE)
        faults->sequence++;
    else
        faults->other++;
}

void anc_scan_init(AncScan *scan, enum AcqFraming framing, const uint8_t *data, size_t size,
                   int (*wanted)(const AcqSt291Packet *packet), AcqAncFaults *faults)
{
    *scan = (AncScan){ .wanted = wanted, .faults = faults, .index = -1 };
    if (faults)
        scan->held = *faults;
    acq_anc_reader_init(&scan->reader, framing, data, size);
}

int anc_scan_next(AncScan *scan, AcqSt291Packet *packet)
{
    int ret;

    scan->damaged = 0;
    while ((ret = acq_anc_read(&scan->reader, packet))) {
        /* Broken framing, or a broken identifier, may hide anything. */
        int wanted = ret > 0 && scan->wanted(packet);
        int unsure = ret < 0 || !st291_has_parity(packet->words, ACQ_ST291_DC);

        scan->index++;
        scan->concerned |= wanted || unsure;
        if (ret > 0)
            ret = acq_st291_check(packet);
        if (ret < 0) {
            acq_anc_add_fault(&scan->held, ret, packet->line, scan->index);
            scan->damaged |= wanted || unsure;
        } else if (wanted) {
            return 1;
        }
    }
    return 0;
}

void anc_scan_finish(AncScan *scan)
{
    if (scan->faults && scan->concerned)
        *scan->faults = scan->held;
}
