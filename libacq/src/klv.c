/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "acq/klv.h"
#include "bigendian.h"

#define VERSION_BYTE 7

static const uint8_t smpte_prefix[] = { 0x06, 0x0e, 0x2b, 0x34 };

int acq_klv_key_matches(const uint8_t *a, const uint8_t *b, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (a[i] != b[i] && i != VERSION_BYTE)
            return 0;
    return 1;
}

int acq_klv_read_length(const uint8_t *data, size_t size, uint64_t *length)
{
    uint64_t sum = 0;
    size_t count;

    if (!size)
        return ACQ_ERR_TRUNCATED;
    if (data[0] < 0x80) {
        *length = data[0];
        return 1;
    }
    count = data[0] & 0x7f;
    if (!count || count == 0x7f)
        return ACQ_ERR_INVALID;
    if (count >= size)
        return ACQ_ERR_TRUNCATED;
    for (size_t i = 1; i <= count; i++) {
        if (sum >> 56)
            return ACQ_ERR_TOO_LARGE;
        sum = sum << 8 | data[i];
    }
    *length = sum;
    return (int)count + 1;
}

int acq_klv_write_length(uint8_t *out, size_t size, uint64_t length)
{
    if (!size || size > 127)
        return ACQ_ERR_INVALID;
    if (size == 1 ? length > 0x7f : size < 9 && length >> 8 * (size - 1))
        return ACQ_ERR_TOO_LARGE;
    be_write(out, size, length);
    if (size > 1)
        out[0] = 0x80 | (size - 1);
    return (int)size;
}

int acq_klv_write_header(uint8_t *out, size_t capacity, const uint8_t *key, size_t length)
{
    int ret;

    if (capacity < ACQ_KLV_HEADER_SIZE)
        return ACQ_ERR_NO_SPACE;
    ret = acq_klv_write_length(out + ACQ_KLV_KEY_SIZE, ACQ_KLV_HEADER_SIZE - ACQ_KLV_KEY_SIZE, length);
    if (ret < 0)
        return ret;
    memmove(out, key, ACQ_KLV_KEY_SIZE);
    return ACQ_KLV_HEADER_SIZE;
}

int acq_klv_next(const uint8_t *data, size_t size, size_t *offset, AcqKlv *klv)
{
    size_t left, header;
    uint64_t length;
    int ret;

    if (*offset >= size)
        return 0;
    data += *offset;
    left = size - *offset;
    if (memcmp(data, smpte_prefix, left < sizeof(smpte_prefix) ? left : sizeof(smpte_prefix)) != 0)
        return ACQ_ERR_INVALID;
    if (left < ACQ_KLV_KEY_SIZE)
        return ACQ_ERR_TRUNCATED;
    ret = acq_klv_read_length(data + ACQ_KLV_KEY_SIZE, left - ACQ_KLV_KEY_SIZE, &length);
    if (ret < 0)
        return ret == ACQ_ERR_TOO_LARGE ? ACQ_ERR_TRUNCATED : ret;
    header = ACQ_KLV_KEY_SIZE + ret;
    if (length > left - header)
        return ACQ_ERR_TRUNCATED;
    *klv = (AcqKlv){ .key = data, .value = data + header, .length = length, .size = header + length };
    *offset += klv->size;
    return 1;
}

int acq_klv_next_item(const uint8_t *data, size_t size, size_t *offset, AcqKlvItem *item)
{
    size_t length;

    if (*offset >= size)
        return 0;
    if (size - *offset < 4)
        return ACQ_ERR_TRUNCATED;
    data += *offset;
    length = be_read(data + 2, 2);
    if (length > size - *offset - 4)
        return ACQ_ERR_TRUNCATED;
    *item = (AcqKlvItem){ .value = data + 4, .length = length, .tag = be_read(data, 2) };
    *offset += 4 + length;
    return 1;
}

int acq_klv_write_item(uint8_t *out, size_t capacity, unsigned tag, const uint8_t *value, size_t length)
{
    if (length > UINT16_MAX || tag > UINT16_MAX)
        return ACQ_ERR_TOO_LARGE;
    if (capacity < length + 4)
        return ACQ_ERR_NO_SPACE;
    if (length)
        memmove(out + 4, value, length);
    be_write(out, 2, tag);
    be_write(out + 2, 2, length);
    return (int)length + 4;
}
