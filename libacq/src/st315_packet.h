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

#define ST315_MAX_VALUE_SIZE 9

typedef struct St315Packet {
    const uint8_t *data; /* the user data */
    int size;
    int form, camera;
    int count; /* of parameters */
} St315Packet;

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

int st315_parameter_id(const St315Packet *packet, int index);

/* Returns 0, or ACQ_ERR_INVALID for what is not a finite number or a time. */
int st315_parameter_value(const St315Packet *packet, int index, double *value);

/* Returns 0, or ACQ_ERR_RANGE if a parameter that the standard defines has no value that it allows. */
int st315_check_values(const St315Packet *packet);

/* The field of a pose that lay in field and has this time address. */
int st315_field_of(int field, double time_address);

int st315_check_range(int id, double value);
void st315_write_id(uint8_t *out, int form, int id);

/* Returns 0 or ACQ_ERR_RANGE. */
int st315_write_value(uint8_t *out, int form, int id, double value);

#endif /* LIBACQ_ST315_PACKET_H */
