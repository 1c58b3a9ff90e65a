/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/intreadwrite.h"
#include "libavutil/macros.h"

#include "rdd18_split.h"

#define KIND_BYTE 12
#define TAG_ID    0xe000

enum {
    KIND_LENS = 1,
    KIND_CAMERA,
    KIND_OTHER
};

static const uint8_t mark_start[FF_RDD18_MARK_SIZE - 4] = {
    0x06, 0x0e, 0x2b, 0x34, 0x01, 0x01, 0x01, 0x02, 0x03, 0x01, 0x02, 0x10, 0x01,
    0x00, 0x00, 0x00, 0x83, 0x00, 0x00, 0x09, 'F',  'R',  'A',  'M',  'E',
};

/* The identifier counts even if the rest of the set is broken. A set with none goes by its kind. */
static void identify(const uint8_t *set, size_t size, uint8_t id[16])
{
    uint64_t length;
    AcqKlvItem item;
    int length_size = acq_klv_read_length(set + ACQ_KLV_KEY_SIZE, size - ACQ_KLV_KEY_SIZE, &length);
    size_t offset   = length_size < 0 ? size : (size_t)ACQ_KLV_KEY_SIZE + length_size;

    memset(id, set[KIND_BYTE], 16);
    while (acq_klv_next_item(set, size, &offset, &item) > 0) {
        if (item.tag == TAG_ID && item.length == 16) {
            memcpy(id, item.value, 16);
            break;
        }
    }
}

int ff_rdd18_split_add(Rdd18Splitter *frame, const uint8_t *set, size_t size)
{
    uint8_t id[16];
    int kind;

    if (acq_rdd18_is_set(set, size)) {
        kind = set[KIND_BYTE] == KIND_LENS || set[KIND_BYTE] == KIND_CAMERA ? set[KIND_BYTE] : KIND_OTHER;
        if (kind != KIND_OTHER && kind <= frame->last_kind)
            return 0;
        if (kind == KIND_OTHER) {
            identify(set, size, id);
            for (int i = 0; i < frame->nb_ids; i++)
                if (!memcmp(frame->ids[i], id, sizeof(id)))
                    return 0;
            if (frame->nb_ids < (int)FF_ARRAY_ELEMS(frame->ids))
                memcpy(frame->ids[frame->nb_ids++], id, sizeof(id));
        }
        frame->last_kind = kind;
    }
    frame->count++;
    return 1;
}

void ff_rdd18_write_mark(uint8_t mark[FF_RDD18_MARK_SIZE], uint32_t frame_size)
{
    memcpy(mark, mark_start, sizeof(mark_start));
    AV_WB32(mark + sizeof(mark_start), frame_size);
}

int64_t ff_rdd18_read_mark(const uint8_t *data, size_t size)
{
    if (size < FF_RDD18_MARK_SIZE || data[0] != mark_start[0] || memcmp(data, mark_start, sizeof(mark_start)) != 0)
        return -1;
    return AV_RB32(data + sizeof(mark_start));
}
