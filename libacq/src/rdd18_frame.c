/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The sets of a frame. */

#include <string.h>

#include "acq/rdd18.h"
#include "rdd18_frame.h"

const uint8_t rdd18_key_prefix[RDD18_KIND_BYTE] = {
    0x06, 0x0e, 0x2b, 0x34, 0x02, 0x53, 0x01, 0x01, 0x0c, 0x02, 0x01, 0x01,
};

int acq_rdd18_is_set(const uint8_t *data, size_t size)
{
    /* All but the version, in pieces that compile to a few comparisons: every reader asks this often. */
    return size >= ACQ_KLV_KEY_SIZE && !memcmp(data, rdd18_key_prefix, 7) && !memcmp(data + 8, rdd18_key_prefix + 8, 4);
}

size_t rdd18_find_key(const uint8_t *frame, size_t size, size_t from)
{
    while (from < size) {
        const uint8_t *p = memchr(frame + from, rdd18_key_prefix[0], size - from);

        if (!p)
            break;
        from = p - frame;
        if (acq_rdd18_is_set(p, size - from))
            return from;
        from++;
    }
    return size;
}

static int check_items(const AcqKlv *set)
{
    AcqKlvItem item;
    size_t offset = 0;
    int ret;

    while ((ret = acq_klv_next_item(set->value, set->length, &offset, &item)) > 0)
        /* A set whose length is too great takes the next key for an item. */
        if (item.tag == 0x060e && acq_rdd18_is_set(item.value - 4, item.length + 4))
            return ACQ_ERR_INVALID;
    return ret < 0 ? ret : 1;
}

/* Damage that reads as some other KLV packet must not hide a set. */
static int covers_key(const uint8_t *frame, size_t size, size_t start, size_t end)
{
    return rdd18_find_key(frame, size - end < ACQ_KLV_KEY_SIZE ? size : end + ACQ_KLV_KEY_SIZE, start + 1) < end;
}

int acq_rdd18_next_set(const uint8_t *frame, size_t size, size_t *offset, AcqKlv *set)
{
    size_t start = *offset;
    int ret      = acq_klv_next(frame, size, offset, set);

    if (ret > 0 && acq_rdd18_is_set(set->key, set->size))
        ret = check_items(set);
    else if (ret > 0 && covers_key(frame, size, start, *offset))
        ret = ACQ_ERR_INVALID;
    if (ret < 0) {
        *offset = rdd18_find_key(frame, size, start + 1);
        *set    = (AcqKlv){ .key = frame + start, .size = *offset - start };
    }
    return ret;
}

int acq_rdd18_check(const uint8_t *frame, size_t size, size_t *offset)
{
    size_t next = 0;
    AcqKlv set;
    int ret;

    do
        ret = acq_rdd18_next_set(frame, size, &next, &set);
    while (ret > 0);
    if (ret < 0 && offset)
        *offset = set.key - frame;
    return ret;
}
