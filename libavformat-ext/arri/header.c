/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The clip's values in the MXF header of an ALEXA Mini: a little-endian block, as at the start of an ARRIRAW file.
 */

#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "acq/rdd18.h"

#include "../read/reader.h"

#define MAX_SET_SIZE (64 << 10)
#define BLOCK_SIZE   4096
#define TEXT_SIZE    32

/* Enough for four items and two new sets. */
#define ROOM 1024

static const uint8_t set_key[] = { 0x06, 0x0e, 0x2b, 0x34, 0x02, 0x13, 0x01, 0x0d,
                                   0x0f, 0x01, 0x04, 0x02, 0x01, 0x01, 0x01, 0x00 };

static const struct {
    const char *tag;
    int offset, is_text;
} fields[] = {
    { "acq.camera", 0x2f8, 1 },
    { "acq.lens", 0x398, 1 },
    { "acq.exposure_index", 0x74, 0 },
    { "acq.white_balance_k", 0x5c, 0 },
};

/** What is unset is all ones, or zero. */
static int read_block(const uint8_t *block, AVDictionary **tags)
{
    int ret = 0;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(fields) && ret >= 0; i++) {
        const uint8_t *field     = block + fields[i].offset;
        char text[TEXT_SIZE + 1] = "";

        for (int n = 0; fields[i].is_text && n < TEXT_SIZE && field[n] >= ' ' && field[n] <= '~'; n++)
            text[n] = field[n];
        if (!fields[i].is_text && AV_RL32(field) && AV_RL32(field) <= INT16_MAX)
            snprintf(text, sizeof(text), "%" PRIu32, AV_RL32(field));
        if (*text)
            ret = av_dict_set(tags, fields[i].tag, text, 0);
    }
    return ret;
}

/** The block's local tag differs from file to file, so it is found by its first eight bytes. */
int ff_acq_arri_read_header(AVFormatContext *s, const uint8_t *key, int64_t length)
{
    uint8_t *set;
    int size, ret = 0;

    if (!acq_klv_key_matches(key, set_key, sizeof(set_key)) || length < BLOCK_SIZE)
        return 0;
    if (!(set = av_malloc(FFMIN(length, MAX_SET_SIZE))))
        return AVERROR(ENOMEM);
    size = avio_read(s->pb, set, FFMIN(length, MAX_SET_SIZE));
    for (int at = 0; at + BLOCK_SIZE <= size; at++) {
        if (!memcmp(set + at, "ARRI", 4) &&
            (AV_RB32(set + at + 4) == 0x12345678 || AV_RL32(set + at + 4) == 0x12345678)) {
            ret = read_block(set + at, &s->metadata);
            break;
        }
    }
    av_free(set);
    return ret;
}

int ff_acq_arri_take_values(AVFormatContext *s, AVDictionary **values)
{
    int ret = 0;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(fields) && ret >= 0; i++)
        if (ff_acq_tag(s->metadata, fields[i].tag) &&
            (ret = av_dict_set(values, fields[i].tag + strlen("acq."), ff_acq_tag(s->metadata, fields[i].tag), 0)) >= 0)
            ret = av_dict_set(&s->metadata, fields[i].tag, NULL, 0);
    return ret;
}

int ff_acq_arri_add_values(const AVDictionary *values, AVPacket *pkt)
{
    int size = pkt->size, ret = av_grow_packet(pkt, ROOM);

    if (ret < 0)
        return ret;
    for (const AVDictionaryEntry *value = NULL; (value = av_dict_iterate(values, value));)
        if (acq_rdd18_get(pkt->data, size, value->key, &(AcqRdd18Value){ 0 }) < 0 &&
            (ret = acq_rdd18_set(pkt->data, size, pkt->size, value->key, value->value)) >= 0)
            size = ret;
    av_shrink_packet(pkt, size);
    return 0;
}
