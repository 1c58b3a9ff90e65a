/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Fixed-point numbers to digits. Sensor samples are noise, so the usual case has no branch on the value. */

#ifndef LIBACQ_RDD18_DIGITS_H
#define LIBACQ_RDD18_DIGITS_H

#include <stdint.h>
#include <string.h>

#define RDD18_EACH_BYTE UINT64_C(0x0101010101010101)

char *rdd18_write_long(char *out, uint64_t units, int decimals);

/* A digit a byte, the first in the lowest. The halves, then the quarters, are divided side by side. */
static inline uint64_t rdd18_eight_digits(uint32_t number)
{
    uint64_t fours    = number / 10000 | (uint64_t)(number % 10000) << 32;
    uint64_t hundreds = fours * 5243 >> 19 & UINT64_C(0x0000007f0000007f);
    uint64_t twos     = hundreds | (fours - 100 * hundreds) << 16;
    uint64_t tens     = twos * 103 >> 10 & UINT64_C(0x000f000f000f000f);

    return tens | (twos - 10 * tens) << 8;
}

/* The lowest byte first. */
static inline void rdd18_store_eight(char *out, uint64_t chars)
{
    const uint16_t one = 1;

    if (*(const uint8_t *)&one)
        memcpy(out, &chars, sizeof(chars));
    else
        for (int i = 0; i < 8; i++)
            out[i] = (char)(chars >> 8 * i);
}

/* Writes units / 10^decimals without trailing zeros, and may touch RDD18_NUMBER_SIZE bytes. Returns the end. */
static inline char *rdd18_write_fixed(char *out, int64_t units, int decimals)
{
    uint64_t size = units < 0 ? -(uint64_t)units : (uint64_t)units, digits, from_first, to_last;
    int point     = 8 - decimals, first, end;

    *out = '-';
    out += units < 0;
    if (size >= 100000000 || point < 1)
        return rdd18_write_long(out, size, decimals);

    /* Mark the digits that are not 0 and the one before the point, spread the marks either way, and count them. */
    digits     = rdd18_eight_digits((uint32_t)size);
    to_last    = ((digits + 0x7f * RDD18_EACH_BYTE) >> 7 & RDD18_EACH_BYTE) | UINT64_C(1) << 8 * (point - 1);
    from_first = (to_last | -to_last) & RDD18_EACH_BYTE;
    to_last |= to_last >> 8;
    to_last |= to_last >> 16;
    to_last |= to_last >> 32;
    first = 8 - (int)(from_first * RDD18_EACH_BYTE >> 56);
    end   = (int)(to_last * RDD18_EACH_BYTE >> 56);

    digits += '0' * RDD18_EACH_BYTE;
    rdd18_store_eight(out, digits >> 8 * first);
    out += point - first;
    rdd18_store_eight(out, (digits >> 8 * (point - 1) & ~UINT64_C(0xff)) | '.');
    return out + (end - point) + (end > point);
}

#endif /* LIBACQ_RDD18_DIGITS_H */
