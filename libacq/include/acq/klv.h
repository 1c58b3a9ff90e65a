/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Key-length-value coding (SMPTE ST 336), and local sets with 2-byte tags and lengths.
 */

#ifndef ACQ_KLV_H
#define ACQ_KLV_H

#include <stddef.h>
#include <stdint.h>

#include "error.h"

#ifdef __cplusplus
extern "C" {
#endif

#define ACQ_KLV_KEY_SIZE 16
/** A key and a 4-byte length, as acq_klv_write_header() writes them. */
#define ACQ_KLV_HEADER_SIZE 20

/** One KLV packet. The pointers lead into the caller's data. */
typedef struct AcqKlv {
    const uint8_t *key; /**< the packet's first byte */
    const uint8_t *value;
    size_t length; /**< of the value */
    size_t size;   /**< of the whole packet: key, length and value */
    void *reserved[2];
} AcqKlv;

/** One item of a local set. The pointer leads into the caller's data. */
typedef struct AcqKlvItem {
    const uint8_t *value; /**< the tag and the length are the 4 bytes before it */
    size_t length;
    unsigned tag;
    void *reserved[2];
} AcqKlvItem;

/** @return whether the first size bytes of two keys or labels agree, apart from the version in byte 8 */
int acq_klv_key_matches(const uint8_t *a, const uint8_t *b, size_t size);

/**
 * Read a BER length: the short form, or a long form of any size.
 * @return the bytes it takes; ACQ_ERR_TRUNCATED; ACQ_ERR_INVALID for the indefinite form (80h) and FFh;
 *         ACQ_ERR_TOO_LARGE beyond 64 bits
 */
int acq_klv_read_length(const uint8_t *data, size_t size, uint64_t *length);

/**
 * Write a BER length.
 * @param size the bytes to fill: 1 for the short form, 2 to 127 for a long one
 * @return size, or ACQ_ERR_TOO_LARGE if the length does not fit, in which case nothing is written
 */
int acq_klv_write_length(uint8_t *out, size_t size, uint64_t length);

/**
 * Write a key and a 4-byte length.
 * @return ACQ_KLV_HEADER_SIZE, ACQ_ERR_NO_SPACE or ACQ_ERR_TOO_LARGE
 */
int acq_klv_write_header(uint8_t *out, size_t capacity, const uint8_t *key, size_t length);

/**
 * Read the KLV packet at *offset and step over it.
 * @return 1; 0 at the end of the data; or, leaving *offset as it was, ACQ_ERR_TRUNCATED, or ACQ_ERR_INVALID
 *         if there is no SMPTE key or no valid length
 */
int acq_klv_next(const uint8_t *data, size_t size, size_t *offset, AcqKlv *klv);

/**
 * Read the item at *offset of a local set's value and step over it.
 * @return 1; 0 at the end of the data; or ACQ_ERR_TRUNCATED, leaving *offset as it was
 */
int acq_klv_next_item(const uint8_t *data, size_t size, size_t *offset, AcqKlvItem *item);

/**
 * Write an item of a local set.
 * @return length + 4, ACQ_ERR_NO_SPACE or ACQ_ERR_TOO_LARGE
 */
int acq_klv_write_item(uint8_t *out, size_t capacity, unsigned tag, const uint8_t *value, size_t length);

#ifdef __cplusplus
}
#endif

#endif /* ACQ_KLV_H */
