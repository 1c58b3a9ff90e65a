/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef LIBACQ_BIGENDIAN_H
#define LIBACQ_BIGENDIAN_H

#include <stddef.h>
#include <stdint.h>

/* size is 1 to 4. */
static inline uint32_t be_read(const uint8_t *p, size_t size)
{
    uint32_t value = 0;

    if (size == 4)
        return (uint32_t)p[0] << 24 | p[1] << 16 | p[2] << 8 | p[3];
    if (size == 2)
        return p[0] << 8 | p[1];
    for (size_t i = 0; i < size; i++)
        value = value << 8 | p[i];
    return value;
}

static inline int32_t be_read_signed(const uint8_t *p, size_t size)
{
    int64_t sign = (INT64_C(1) << 8 * size) / 2;

    return (int32_t)((be_read(p, size) ^ sign) - sign);
}

static inline void be_write(uint8_t *p, size_t size, uint64_t value)
{
    for (; size; value >>= 8)
        p[--size] = value & 0xff;
}

#endif /* LIBACQ_BIGENDIAN_H */
