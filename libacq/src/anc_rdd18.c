/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* RDD 18 sets in ancillary packets: a sequence count from 1, then a piece of the sets. */

#include <string.h>

#include "acq/rdd18.h"
#include "anc_framing.h"
#include "rdd18_frame.h"

#define MAX_PACKETS 255
#define MAX_PIECE   (ACQ_ST291_MAX_DATA - 1)

enum {
    RANK_LENS,
    RANK_CAMERA,
    RANK_OTHER,
    RANK_COUNT
};

typedef struct Packer {
    AcqAncWriter *writer; /* NULL to count the packets */
    int packets;
    size_t size;
    uint8_t data[1 + MAX_PIECE];
} Packer;

static void end_packet(Packer *p)
{
    AcqSt291Packet packet;

    if (!p->size)
        return;
    p->packets++;
    if (p->writer) {
        p->data[0] = p->packets;
        acq_st291_build(&packet, ACQ_ST291_DID_RDD18, ACQ_ST291_SDID_RDD18, p->data, 1 + p->size);
        acq_anc_write(p->writer, &packet);
    }
    p->size = 0;
}

static void add_bytes(Packer *p, const uint8_t *data, size_t size)
{
    while (size) {
        size_t piece = size < MAX_PIECE - p->size ? size : MAX_PIECE - p->size;

        if (p->writer)
            memcpy(p->data + 1 + p->size, data, piece);
        p->size += piece;
        data += piece;
        size -= piece;
        if (p->size == MAX_PIECE)
            end_packet(p);
    }
}

/* Only an item that no packet could hold is cut. */
static void add_set_by_items(Packer *p, const AcqKlv *set)
{
    size_t done = 0, next = 0;
    AcqKlvItem item;

    add_bytes(p, set->key, set->size - set->length);
    while (acq_rdd18_is_set(set->key, set->size) && acq_klv_next_item(set->value, set->length, &next, &item) > 0) {
        if (next - done <= MAX_PIECE && p->size + next - done > MAX_PIECE)
            end_packet(p);
        add_bytes(p, set->value + done, next - done);
        done = next;
    }
    add_bytes(p, set->value + done, set->length - done);
    end_packet(p);
}

static int rank_of(const AcqKlv *set)
{
    int kind = acq_rdd18_is_set(set->key, set->size) ? set->key[RDD18_KIND_BYTE] : 0;

    return kind == 1 ? RANK_LENS : kind == 2 ? RANK_CAMERA : RANK_OTHER;
}

static int pack(AcqAncWriter *writer, const uint8_t *sets, size_t size, enum AcqSplit split)
{
    Packer p;

    p.writer  = writer;
    p.packets = 0;
    p.size    = 0;
    for (int rank = 0; rank < RANK_COUNT; rank++) {
        size_t offset = 0;
        AcqKlv set;
        int ret;

        while ((ret = acq_klv_next(sets, size, &offset, &set)) > 0) {
            if (rank_of(&set) != rank)
                continue;
            if (split == ACQ_SPLIT_SETS)
                add_set_by_items(&p, &set);
            else
                add_bytes(&p, set.key, set.size);
        }
        if (ret < 0)
            return ret;
    }
    end_packet(&p);
    return p.packets > MAX_PACKETS ? ACQ_ERR_TOO_LARGE : p.packets;
}

int acq_anc_write_rdd18(AcqAncWriter *writer, const uint8_t *sets, size_t size, enum AcqSplit split)
{
    int packets = size > ACQ_ANC_MAX_RDD18_SIZE ? ACQ_ERR_TOO_LARGE : pack(NULL, sets, size, split);
    int ret;

    if (packets < 0)
        return packets;
    pack(writer, sets, size, split);
    ret = acq_anc_writer_finish(writer);
    return ret < 0 ? ret : packets;
}

/* A run is the pieces of packets that were intact and followed each other. No set may span two runs. */
typedef struct Joiner {
    AncScan scan;
    uint8_t *sets;
    size_t size;
    size_t run_start;
    size_t last_size;   /* of the run's last piece */
    int last_count;     /* of the last packet taken */
    int line, index;    /* of that packet */
    int starts_cleanly; /* whether the run began with count 1 */
    int in_second_field;
    uint8_t seen[MAX_PACKETS + 1];
} Joiner;

/* Keep the run's whole sets. Anything else is a fault, unless the fault that caused it is counted already. */
static void end_run(Joiner *j, int was_cut)
{
    size_t end = j->size, next = j->run_start;

    if (!j->starts_cleanly)
        next = rdd18_find_key(j->sets, end, next);
    j->size = j->run_start;
    while (next < end && !anc_is_zero(j->sets + next, end - next)) {
        AcqKlv set;
        int ret = acq_rdd18_next_set(j->sets, end, &next, &set);

        if (ret > 0) {
            if (set.key != j->sets + j->size)
                memmove(j->sets + j->size, set.key, set.size);
            j->size += set.size;
        } else if (!was_cut || next < end) {
            /* Sets that stop short lack their last packet. */
            acq_anc_add_fault(&j->scan.held, ret == ACQ_ERR_TRUNCATED && next == end ? ACQ_ERR_SEQUENCE : ret, j->line,
                              j->index);
        }
    }
    j->run_start = j->size;
    j->last_size = 0;
}

static int repeats_last(const Joiner *j, const uint8_t *data, size_t size)
{
    return data[0] == j->last_count && size && size == j->last_size &&
           !memcmp(j->sets + j->size - size, data + 1, size);
}

/* Returns whether the packet's piece is to be added. */
static int follow_sequence(Joiner *j, const AcqSt291Packet *packet, const uint8_t *data, size_t size)
{
    int count = data[0], second = anc_in_second_field(packet);

    if (count == 1 && second && j->last_count && !j->in_second_field) {
        /* Each field has sets of its own. */
        end_run(j, j->scan.damaged);
        memset(j->seen, 0, sizeof(j->seen));
        j->last_count = 0;
    }
    if (!j->last_count)
        j->in_second_field = second;
    if (!count || j->seen[count]) {
        acq_anc_add_fault(&j->scan.held, ACQ_ERR_SEQUENCE, packet->line, j->scan.index);
        /* What follows a different packet of the same count may belong to either. */
        if (!repeats_last(j, data, size)) {
            end_run(j, 1);
            j->starts_cleanly = 0;
        }
        return 0;
    }
    if (count != j->last_count + 1) {
        if (!j->scan.damaged)
            acq_anc_add_fault(&j->scan.held, ACQ_ERR_SEQUENCE, packet->line, j->scan.index);
        end_run(j, 1);
        j->starts_cleanly = 0;
    }
    j->starts_cleanly |= count == 1;
    j->seen[count] = 1;
    j->last_count  = count;
    j->line        = packet->line;
    j->index       = j->scan.index;
    return 1;
}

int acq_anc_read_rdd18(enum AcqFraming framing, const uint8_t *data, size_t size, uint8_t *sets, size_t capacity,
                       AcqAncFaults *faults)
{
    Joiner j = { .sets = sets };
    AcqSt291Packet packet;

    anc_scan_init(&j.scan, framing, data, size, acq_st291_is_rdd18, faults);
    while (anc_scan_next(&j.scan, &packet)) {
        uint8_t bytes[ACQ_ST291_MAX_DATA];
        int count = acq_st291_data(&packet, bytes);

        if (!count || !follow_sequence(&j, &packet, bytes, count - 1))
            continue;
        j.last_size = count - 1;
        if (j.last_size > capacity - j.size)
            return ACQ_ERR_NO_SPACE;
        if (j.last_size)
            memcpy(sets + j.size, bytes + 1, j.last_size);
        j.size += j.last_size;
    }
    end_run(&j, j.scan.damaged);
    anc_scan_finish(&j.scan);
    return (int)j.size;
}
