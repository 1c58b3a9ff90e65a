/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavformat/avio_internal.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "acq/rdd18.h"

#include "system_item.h"
#include "../read/reader.h"

#define KEY_SIZE        16
#define MAX_HEADER_SIZE (KEY_SIZE + 9)
#define SMPTE_PREFIX    0x060e2b34

/* Bytes of a key, counted from 0 */
#define KEY_CATEGORY 4
#define KEY_CODING   5
#define KEY_ITEM     12
#define KEY_ELEMENT  14

#define ITEM_CP         0x04
#define ITEM_GC         0x14
#define CP_PACK         0x01
#define CP_KLV_BLOCK    0x88
#define GC_KLV_SEQUENCE 0x0106
#define PICTURE_ELEMENT 0x03

/* The limit, and the blocks' headers if every KLV is empty */
#define MAX_VALUE_SIZE (ACQ_MAX_FRAME_SIZE + ACQ_MAX_FRAME_SIZE / 2)

static int is_container_key(const uint8_t *key)
{
    return AV_RB32(key) == SMPTE_PREFIX && AV_RB32(key + 8) == 0x0d010301 && key[KEY_CATEGORY] <= 2;
}

static int is_partition_key(const uint8_t *key)
{
    return AV_RB64(key) == 0x060e2b3402050101 && AV_RB32(key + 8) == 0x0d010201;
}

static int is_fill_key(const uint8_t *key)
{
    return AV_RB32(key + 4) >> 8 == 0x010101 && AV_RB32(key + 8) == 0x03010210;
}

int ff_acq_mxf_is_system_key(const uint8_t *key)
{
    return is_container_key(key) && key[KEY_CATEGORY] == 2 && (key[KEY_ITEM] == ITEM_CP || key[KEY_ITEM] == ITEM_GC);
}

static int is_cp_pack(const uint8_t *key)
{
    return key[KEY_ITEM] == ITEM_CP && key[KEY_ELEMENT] == CP_PACK;
}

static int seek_to(AVIOContext *pb, int64_t position)
{
    const int64_t reached = avio_seek(pb, position, SEEK_SET);

    return FFMIN(reached, 0);
}

/** Over a network, going back even a few bytes would cost a new request, so buffer as for a pipe. */
static int keep_for_return(AVIOContext *pb, int64_t size)
{
    const int seekable = pb->seekable;
    int ret;

    if (size <= pb->buf_end - pb->buf_ptr || ff_acq_is_local_file(pb))
        return 0;
    pb->seekable = 0;
    ret          = ffio_ensure_seekback(pb, size);
    pb->seekable = seekable;
    return ret;
}

int ff_acq_mxf_read_klv(AVIOContext *pb, KLVPacket *klv)
{
    uint8_t ber[MAX_HEADER_SIZE - KEY_SIZE];
    int more;

    klv->offset = avio_tell(pb);
    if (avio_read(pb, klv->key, KEY_SIZE) != KEY_SIZE || AV_RB32(klv->key) != SMPTE_PREFIX)
        return 0;
    ber[0] = avio_r8(pb);
    more   = ber[0] & 0x80 ? ber[0] & 0x7f : 0;
    if (more >= (int)sizeof(ber) || (more && avio_read(pb, ber + 1, more) != more) || avio_feof(pb) ||
        acq_klv_read_length(ber, more + 1, &klv->length) < 0 || klv->length > (uint64_t)(INT64_MAX - avio_tell(pb)))
        return 0;
    klv->next_klv = avio_tell(pb) + klv->length;
    return 1;
}

/** @return the position of the next element or partition before end, else end; or an error */
static int64_t find_element(AVIOContext *pb, int64_t end)
{
    uint8_t key[KEY_SIZE];
    uint32_t last = 0;

    while (avio_tell(pb) - 4 < end && !avio_feof(pb)) {
        int64_t position;
        int ret;

        if ((last = last << 8 | avio_r8(pb)) != SMPTE_PREFIX)
            continue;
        position = avio_tell(pb) - 4;
        AV_WB32(key, last);
        if ((ret = keep_for_return(pb, KEY_SIZE)) < 0)
            return ret;
        if (avio_read(pb, key + 4, KEY_SIZE - 4) != KEY_SIZE - 4)
            break;
        if (is_container_key(key) || is_partition_key(key))
            return FFMIN(position, end);
        if ((ret = seek_to(pb, position + 4)) < 0)
            return ret;
    }
    return end;
}

int ff_acq_mxf_skip_value(AVIOContext *pb)
{
    /* In steps, so that a pipe can go back to the key. */
    for (const int step = 4096; !avio_feof(pb);) {
        const int64_t end = avio_tell(pb) + step;
        int64_t found;
        int ret;

        if ((ret = keep_for_return(pb, step + 2 * MAX_HEADER_SIZE)) < 0)
            return ret;
        if ((found = find_element(pb, end)) < 0)
            return found;
        if (found < end)
            return seek_to(pb, found);
        if (!avio_feof(pb) && (ret = seek_to(pb, end)) < 0)
            return ret;
    }
    return 0;
}

int ff_acq_mxf_mend_length(AVIOContext *pb, KLVPacket *klv)
{
    const int64_t start = avio_tell(pb);
    int64_t end         = klv->next_klv;
    int ret             = keep_for_return(pb, klv->length + 2 * MAX_HEADER_SIZE);

    if (ret < 0)
        return ret;
    if (seek_to(pb, end) < 0 || avio_rb32(pb) != SMPTE_PREFIX) {
        if ((ret = seek_to(pb, start)) < 0)
            return ret;
        if ((end = find_element(pb, end)) < 0)
            return end;
    }
    if ((ret = seek_to(pb, start)) < 0 || end == klv->next_klv)
        return ret;
    klv->next_klv = end;
    klv->length   = end - start;
    return 1;
}

static void set_fault(AcqSystemItem *item, int64_t offset, const char *cause)
{
    if (!item->fault) {
        item->fault        = cause;
        item->fault_offset = offset;
    }
}

static void refuse(AcqSystemItem *item, int64_t offset)
{
    item->fault = NULL;
    set_fault(item, offset, ACQ_TOO_LARGE);
    item->too_large = 1;
    item->size      = 0;
}

static int append(AcqSystemItem *item, const AcqKlv *set, int64_t offset)
{
    uint8_t *sets;

    if (set->size > (size_t)(ACQ_MAX_FRAME_SIZE - item->size))
        refuse(item, offset);
    if (item->too_large)
        return 0;
    if (!(sets = av_fast_realloc(item->sets, &item->capacity, item->size + set->size)))
        return AVERROR(ENOMEM);
    item->sets = sets;
    memcpy(sets + item->size, set->key, set->size);
    item->size += set->size;
    return 0;
}

/** Take the whole sets of a block. Outside the picture's element, other KLVs describe something else. */
static int read_block(AcqSystemItem *item, const KLVPacket *klv, const uint8_t *data, size_t size, int64_t offset)
{
    const int of_picture = klv->key[KEY_ELEMENT] == PICTURE_ELEMENT;
    size_t next          = 0;
    AcqKlv set;
    int ret;

    while ((ret = acq_rdd18_next_set(data, size, &next, &set))) {
        const int is_set = acq_rdd18_is_set(set.key, set.size);

        if (ff_acq_is_marker(set.key, set.size)) {
            item->announces = 1;
        } else if (is_set || of_picture) {
            item->announces |= is_set;
            if (ret < 0)
                set_fault(item, offset + (set.key - data), "a broken RDD 18 set in the system item is left out");
            else if ((ret = append(item, &set, offset)) < 0)
                return ret;
        }
    }
    return 0;
}

static int read_blocks(AcqSystemItem *item, const KLVPacket *klv, size_t size, int64_t offset)
{
    const int cp             = klv->key[KEY_ITEM] == ITEM_CP;
    const size_t tag_size    = cp ? 1 : 2;
    const size_t length_size = (klv->key[KEY_CODING] & 0x60) == 0x60 ? 4 : 2;
    const uint8_t *data      = item->value;
    size_t at                = 0;
    int ret;

    while (size - at >= tag_size + length_size) {
        const unsigned tag = cp ? data[at] : AV_RB16(data + at);
        size_t length      = length_size == 4 ? AV_RB32(data + at + tag_size) : AV_RB16(data + at + tag_size);
        const int is_klv   = tag == (cp ? CP_KLV_BLOCK : GC_KLV_SEQUENCE);
        const size_t start = at + tag_size + length_size;
        AcqKlv whole;

        /* A CP block is one KLV, whose own length can stand in for a wrong one. */
        if (length > size - start) {
            set_fault(item, offset + at, "a block's length overruns the system item");
            length = 0;
            if (!cp || !is_klv || acq_klv_next(data + start, size - start, &length, &whole) <= 0)
                length = size - start;
        }
        if (is_klv && (ret = read_block(item, klv, data + start, length, offset + start)) < 0)
            return ret;
        at = start + length;
    }
    return 0;
}

static int read_element(AcqSystemItem *item, AVIOContext *pb, KLVPacket *klv)
{
    const int64_t start = avio_tell(pb);
    int size, ret;

    if (klv->length > MAX_VALUE_SIZE) {
        item->announces |= klv->key[KEY_ELEMENT] == PICTURE_ELEMENT;
        refuse(item, klv->offset);
        return ff_acq_mxf_skip_value(pb);
    }
    if ((ret = ff_acq_mxf_mend_length(pb, klv)) < 0)
        return ret;
    if (ret)
        set_fault(item, klv->offset, "the length of a system element overruns the next element");

    /* A file may hold the same sets in both schemes. */
    if (is_cp_pack(klv->key) || !klv->length || (item->size && item->scheme != klv->key[KEY_ITEM])) {
        avio_skip(pb, klv->length);
        return 0;
    }
    av_fast_malloc(&item->value, &item->value_capacity, klv->length);
    if (!item->value)
        return AVERROR(ENOMEM);
    size = avio_read(pb, item->value, klv->length);
    size = FFMAX(size, 0);
    if (size < (int)klv->length)
        set_fault(item, klv->offset, "the file ends within the system item");
    item->scheme = klv->key[KEY_ITEM];
    return read_blocks(item, klv, size, start);
}

/** Pass over fill. @return 1 if klv is the item's next element; else 0 or an error, and the position is before it */
static int next_element(AVIOContext *pb, KLVPacket *klv)
{
    for (;;) {
        int ret = keep_for_return(pb, MAX_HEADER_SIZE);

        if (ret < 0)
            return ret;
        if (!ff_acq_mxf_read_klv(pb, klv))
            break;
        if (ff_acq_mxf_is_system_key(klv->key) && !is_cp_pack(klv->key))
            return 1;
        if (!is_fill_key(klv->key))
            break;
        if (seek_to(pb, klv->next_klv) < 0)
            return 0;
    }
    return avio_feof(pb) ? 0 : seek_to(pb, klv->offset);
}

int ff_acq_system_item_read(AcqSystemItem *item, AVIOContext *pb, const KLVPacket *first)
{
    KLVPacket klv = *first;
    int ret;

    item->size = item->announces = item->too_large = 0;
    item->fault                                    = NULL;
    do {
        if ((ret = read_element(item, pb, &klv)) < 0)
            return ret;
    } while ((ret = next_element(pb, &klv)) > 0);
    return ret;
}

void ff_acq_system_item_uninit(AcqSystemItem *item)
{
    av_freep(&item->sets);
    av_freep(&item->value);
}
