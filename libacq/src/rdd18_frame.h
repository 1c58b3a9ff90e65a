/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef LIBACQ_RDD18_FRAME_H
#define LIBACQ_RDD18_FRAME_H

#include "rdd18_place.h"

/* The byte of a set's key that tells lens, camera and user-defined sets apart. */
#define RDD18_KIND_BYTE 12

extern const uint8_t rdd18_key_prefix[RDD18_KIND_BYTE];

/* The offset of the first set key at or after from, or size. */
size_t rdd18_find_key(const uint8_t *frame, size_t size, size_t from);

/* What an edit does with an item, whose bytes it may change. */
typedef int (*Rdd18Keep)(enum Rdd18Set set, unsigned tag, uint8_t *value, size_t length, const void *opaque);

/*
 * Drops the items that keep() refuses from a set of the frame, and the set if that leaves it no value.
 * Returns the frame's new size; *next is where the following set now starts.
 */
size_t rdd18_filter_set(uint8_t *frame, size_t size, const AcqKlv *set, size_t *next, Rdd18Keep keep,
                        const void *opaque);

#endif /* LIBACQ_RDD18_FRAME_H */
