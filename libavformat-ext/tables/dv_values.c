/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <inttypes.h>
#include <string.h>

#include "libavutil/avstring.h"

#include "libavcodec/ext/dif/export.h"

#include "dv_values.h"

int ff_table_read_dv(DVValues *dv, void *log, const AVPacket *pkt, int64_t frame)
{
    size_t size;
    const uint8_t *added = av_packet_get_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, &size);
    int ret;

    av_dict_free(&dv->tags);
    /* What a demuxer says of the frame, such as what a merge has repaired. */
    if (added && (ret = av_packet_unpack_dictionary(added, size, &dv->tags)) == AVERROR(ENOMEM))
        return ret;
    if (ff_dif_read_info(&dv->info, pkt->data, pkt->size, NULL) >= 0)
        return ff_dif_frame_tags(&dv->tags, &dv->info, pkt->data);
    av_log_once(log, AV_LOG_WARNING, AV_LOG_VERBOSE, &dv->warned_of_format,
                "Frame %" PRId64 " is cut off or of no known format, and its row is empty.\n", frame);
    return 0;
}

/* Valid in JSON, so without leading zeros. */
static int is_number(const char *text)
{
    size_t digits;

    text += *text == '-';
    digits = strspn(text, "0123456789");
    if (!digits || (digits > 1 && *text == '0'))
        return 0;
    text += digits;
    return !*text || (*text == '.' && text[1] && !text[1 + strspn(text + 1, "0123456789")]);
}

void ff_table_put_dv(TableCells *c, const DVValues *dv)
{
    for (const AVDictionaryEntry *tag = NULL; (tag = av_dict_iterate(dv->tags, tag));) {
        enum AcqRdd18Kind kind = is_number(tag->value) ? ACQ_RDD18_NUMBER : ACQ_RDD18_TEXT;
        const AcqRdd18Item *item;
        const char *name;

        /* Hex, even where it has no letter, and a list, even of one. */
        if (!strcmp(tag->key, "dv.binary_groups") || !strcmp(tag->key, "dv.captures"))
            kind = ACQ_RDD18_TEXT;
        if (av_strstart(tag->key, "dv.", &name))
            ff_table_put_dv_tag(c, name, kind, tag->value);
        else if (av_strstart(tag->key, "acq.", &name) && (item = acq_rdd18_find_item(name)))
            ff_table_put_item(c, item, item->kind == ACQ_RDD18_TEXT ? item->kind : kind, tag->value);
    }
}
