/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdlib.h>

#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "tags.h"

static int unpack_tags(const AVPacket *pkt, AVDictionary **tags)
{
    size_t size;
    const uint8_t *data = av_packet_get_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, &size);

    return av_packet_unpack_dictionary(data, size, tags);
}

int ff_dif_set_packet_number(AVPacket *pkt, const char *key, int64_t value)
{
    AVDictionary *tags = NULL;
    uint8_t *data      = NULL;
    size_t size;
    int ret;

    if ((ret = unpack_tags(pkt, &tags)) >= 0 && (ret = av_dict_set_int(&tags, key, value, 0)) >= 0) {
        data = av_packet_pack_dictionary(tags, &size);
        ret  = data ? av_packet_add_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, data, size) : AVERROR(ENOMEM);
    }
    if (ret < 0)
        av_free(data);
    av_dict_free(&tags);
    return ret;
}

int64_t ff_dif_get_packet_number(const AVPacket *pkt, const char *key)
{
    AVDictionary *tags           = NULL;
    int ret                      = unpack_tags(pkt, &tags);
    const AVDictionaryEntry *tag = av_dict_get(tags, key, NULL, 0);
    int64_t value                = tag ? strtoll(tag->value, NULL, 10) : 0;

    av_dict_free(&tags);
    return ret < 0 ? ret : FFMAX(value, 0);
}
