/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ST 315 in ancillary packets. */

#include <string.h>

#include "anc_framing.h"
#include "st315_packet.h"

#define MAX_PACKETS 255

/* What the next packet of a camera is compared with, to tell whether it continues a pose. */
typedef struct PoseSoFar {
    uint8_t has[ST315_PARAMETERS];
    int flags;
    int has_time;
    double time;
    size_t end;
} PoseSoFar;

typedef struct Collector {
    uint8_t *out;
    size_t size;
    int packets;
    uint8_t has_camera[256];
} Collector;

static void swap_floats(uint8_t *data, const St315Packet *packet)
{
    for (int i = 0; packet->form == ACQ_ST315_BINARY && i < packet->count; i++) {
        uint8_t *p        = data + st315_value_offset(ACQ_ST315_BINARY, i);
        uint8_t swapped[] = { p[3], p[2], p[1], p[0] };

        if (st315_parameter_id(packet, i) != ACQ_ST315_TIMECODE)
            memcpy(p, swapped, sizeof(swapped));
    }
}

static void note_parameters(PoseSoFar *pose, const St315Packet *packet)
{
    for (int i = 0; i < packet->count; i++) {
        int id = st315_parameter_id(packet, i);

        if (id == ACQ_ST315_TIMECODE && !pose->has_time)
            pose->has_time = st315_parameter_value(packet, i, &pose->time) >= 0;
        else if (id >= 0 && id != ACQ_ST315_TIMECODE)
            pose->has[id] = 1;
    }
}

/* Returns the offset of the camera's last pose, or -1. */
static int find_last_pose(const Collector *c, int camera, PoseSoFar *pose)
{
    St315Packet packet;
    int start = -1;

    if (!c->has_camera[camera])
        return -1;
    for (size_t next = 0; next < c->size;) {
        size_t offset = next;
        int flags     = st315_next(c->out, c->size, &next, &packet);

        if (flags < 0)
            break;
        if (packet.camera != camera)
            continue;
        if (!(flags & ST315_CONTINUES)) {
            *pose = (PoseSoFar){ .flags = flags };
            start = (int)offset;
        }
        note_parameters(pose, &packet);
        pose->end = next;
    }
    return start;
}

static int continues(const PoseSoFar *pose, const PoseSoFar *more, int field)
{
    if (pose->has_time && more->has_time ? pose->time != more->time : field != ACQ_FIELD_FRAME && field != pose->flags)
        return 0;
    for (int id = 0; id < ST315_PARAMETERS; id++)
        if (pose->has[id] && more->has[id])
            return 0;
    return 1;
}

/* field is what the framing says. */
static void collect(Collector *c, const St315Packet *packet, int field)
{
    PoseSoFar last = { 0 }, more = { 0 };
    int start = find_last_pose(c, packet->camera, &last);
    size_t at = c->size, size = ST315_PREFIX_SIZE + packet->size;
    int flags = field;

    note_parameters(&more, packet);
    if (start >= 0 && continues(&last, &more, field)) {
        at    = last.end;
        flags = last.flags | ST315_CONTINUES;
    } else {
        /* With nothing else to go by, a camera's second pose is its second field. */
        if (start >= 0 && field == ACQ_FIELD_FRAME && !more.has_time)
            flags = ACQ_FIELD_SECOND;
        start = (int)at;
    }
    memmove(c->out + at + size, c->out + at, c->size - at);
    c->out[at]     = flags;
    c->out[at + 1] = packet->size;
    memcpy(c->out + at + ST315_PREFIX_SIZE, packet->data, packet->size);
    if (more.has_time)
        c->out[start] = st315_field_of(c->out[start], more.time);
    c->size += size;
    c->packets++;
    c->has_camera[packet->camera] = 1;
}

int acq_anc_read_st315(enum AcqFraming framing, const uint8_t *data, size_t size, enum AcqFloatOrder order,
                       uint8_t *out, size_t capacity, AcqAncFaults *faults)
{
    Collector c = { .out = out };
    AcqSt291Packet anc;
    AncScan scan;

    anc_scan_init(&scan, framing, data, size, acq_st291_is_st315, faults);
    while (anc_scan_next(&scan, &anc)) {
        uint8_t bytes[ACQ_ST291_MAX_DATA];
        St315Packet packet;
        int ret = st315_open(&packet, bytes, acq_st291_data(&anc, bytes));

        if (ret >= 0 && c.packets == MAX_PACKETS)
            ret = ACQ_ERR_TOO_LARGE;
        if (ret >= 0) {
            if (ST315_PREFIX_SIZE + (size_t)packet.size > capacity - c.size)
                return ACQ_ERR_NO_SPACE;
            if (order == ACQ_FLOAT_BE)
                swap_floats(bytes, &packet);
            collect(&c, &packet, anc_in_second_field(&anc) ? ACQ_FIELD_SECOND : anc.field);
            ret = st315_check_values(&packet);
        }
        if (ret < 0)
            acq_anc_add_fault(&scan.held, ret, anc.line, scan.index);
    }
    anc_scan_finish(&scan);
    return (int)c.size;
}

static int check_frame(const uint8_t *data, size_t size)
{
    St315Packet packet;
    int packets = 0;

    for (size_t next = 0; next < size; packets++) {
        int ret = st315_next(data, size, &next, &packet);

        if (ret >= 0)
            ret = packets < MAX_PACKETS ? st315_check_values(&packet) : ACQ_ERR_TOO_LARGE;
        if (ret < 0)
            return ret;
    }
    return packets;
}

static void write_field(AcqAncWriter *writer, const uint8_t *data, size_t size, enum AcqFloatOrder order,
                        uint8_t *block_number, int second)
{
    int field = ACQ_FIELD_FRAME, flags;
    St315Packet packet;

    for (size_t next = 0; next < size && (flags = st315_next(data, size, &next, &packet)) >= 0;) {
        uint8_t bytes[ACQ_ST291_MAX_DATA];
        AcqSt291Packet anc;

        if (!(flags & ST315_CONTINUES))
            field = flags & ST315_FIELD_MASK;
        if ((field == ACQ_FIELD_SECOND) != second)
            continue;
        memcpy(bytes, packet.data, packet.size);
        if (order == ACQ_FLOAT_BE)
            swap_floats(bytes, &packet);
        *block_number = *block_number % 255 + 1;
        acq_st291_build(&anc, ACQ_ST291_DID_ST315, *block_number, bytes, packet.size);
        anc.field = field;
        acq_anc_write(writer, &anc);
    }
}

int acq_anc_write_st315(AcqAncWriter *writer, const uint8_t *data, size_t size, enum AcqFloatOrder order,
                        uint8_t *block_number)
{
    int packets = check_frame(data, size);
    int ret;

    if (packets < 0)
        return packets;
    for (int second = 0; second < 2; second++)
        write_field(writer, data, size, order, block_number, second);
    ret = acq_anc_writer_finish(writer);
    return ret < 0 ? ret : packets;
}
