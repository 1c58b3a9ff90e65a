/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One ST 315 packet within a frame's bytes. */

#ifndef LIBACQ_ST315_PACKET_H
#define LIBACQ_ST315_PACKET_H

#include "acq/st315.h"
#include "st291_words.h"

#define ST315_PREFIX_SIZE 2
#define ST315_FIELD_MASK  0x03
#define ST315_CONTINUES   0x80
#define ST315_PARAMETERS  256

/* Offsets in the user data. */
#define ST315_FORM   ST315_LABEL_SIZE
#define ST315_CAMERA (ST315_FORM + 1)

#define ST315_MAX_NUMBER 99999999.0
#define ST315_MAX_FLOAT  3.4028235e38 /* FLT_MAX as it is usually printed, which rounds to it */

typedef struct St315Packet {
    const uint8_t *data; /* the user data */
    int size;
    int form, camera;
    int count; /* of parameters */
} St315Packet;

/* Neither reserved nor the user's. */
static inline int st315_is_defined(int id)
{
    return id > 0 && id < ACQ_ST315_USER && id != ACQ_ST315_TIMECODE - 1 && id != ACQ_ST315_TIMECODE + 1;
}

static inline int st315_id_size(int form)
{
    return form == ACQ_ST315_ASCII ? 3 : 1;
}

static inline int st315_parameter_size(int form)
{
    return form == ACQ_ST315_ASCII ? 12 : 5;
}

static inline int st315_parameter_offset(int form, int index)
{
    return ST315_CAMERA + st315_id_size(form) + index * st315_parameter_size(form);
}

static inline int st315_value_offset(int form, int index)
{
    return st315_parameter_offset(form, index) + st315_id_size(form);
}

/* Check the structure of user data. Returns 0 or an AcqError. */
int st315_open(St315Packet *packet, const uint8_t *data, size_t size);

/* Open the packet at *offset of a frame and step over it. Returns its first byte, or an AcqError. */
int st315_next(const uint8_t *frame, size_t size, size_t *offset, St315Packet *packet);

/* Returns -1 for what is no number up to 255. */
int st315_read_ascii_id(const uint8_t *p);

/* Negative for a malformed ID, which is skipped like any unknown one. */
static inline int st315_parameter_id(const St315Packet *packet, int index)
{
    const uint8_t *p = packet->data + st315_parameter_offset(packet->form, index);

    return packet->form == ACQ_ST315_ASCII ? st315_read_ascii_id(p) : p[0];
}

/* Returns 0, or ACQ_ERR_INVALID for what is not a finite number or a time. */
int st315_parameter_value(const St315Packet *packet, int index, double *value);

/* Returns 0, or ACQ_ERR_RANGE if a parameter that the standard defines has no value that it allows. */
int st315_check_values(const St315Packet *packet);

/* The field of a pose that lay in field and has this time address. */
int st315_field_of(int field, double time_address);

static inline double st315_max(int id)
{
    if (id >= ACQ_ST315_USER)
        return id == ACQ_ST315_CAMERA_ID ? 255 : ST315_MAX_FLOAT;
    switch (id) {
    case ACQ_ST315_PAN:
    case ACQ_ST315_TILT:
    case ACQ_ST315_ROLL:
    case ACQ_ST315_VERTICAL_FOV:
        return 360;
    case ACQ_ST315_LONGITUDE:
        return 180;
    case ACQ_ST315_LATITUDE:
        return 90;
    default:
        return st315_is_defined(id) ? ST315_MAX_NUMBER : ST315_MAX_FLOAT;
    }
}

static inline double st315_min(int id)
{
    return (id >= ACQ_ST315_VERTICAL_FOV && id <= ACQ_ST315_F_NUMBER) || id == ACQ_ST315_CAMERA_ID ? 0 : -st315_max(id);
}

int st315_check_range(int id, double value);
void st315_write_id(uint8_t *out, int form, int id);

/* Returns 0 or ACQ_ERR_RANGE. */
int st315_write_value(uint8_t *out, int form, int id, double value);

#endif /* LIBACQ_ST315_PACKET_H */
