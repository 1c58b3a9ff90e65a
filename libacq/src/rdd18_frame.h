/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef LIBACQ_RDD18_FRAME_H
#define LIBACQ_RDD18_FRAME_H

#include <stddef.h>
#include <stdint.h>

/* The byte of a set's key that tells lens, camera and user-defined sets apart. */
#define RDD18_KIND_BYTE 12

extern const uint8_t rdd18_key_prefix[RDD18_KIND_BYTE];

/* The offset of the first set key at or after from, or size. */
size_t rdd18_find_key(const uint8_t *frame, size_t size, size_t from);

#endif /* LIBACQ_RDD18_FRAME_H */
