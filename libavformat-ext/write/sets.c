/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A picture's RDD 18 sets, from however many streams have some.
 */

#include "acq/klv.h"
#include "acq/rtmd.h"

#include "stage.h"

int ff_acq_gather_sets(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    group->merged.size = 0;
    for (int i = 0; i < group->nb_streams; i++) {
        const AcqDataStream *stream = group->streams[i];
        int ret = ff_acq_merge_add(&group->merged, stream->payload.rdd18, stream->payload.rdd18_size);

        if (ret < 0)
            return ret;
        if (ret)
            av_log_once(mux->s, AV_LOG_WARNING, AV_LOG_DEBUG, &mux->warned_of_merge,
                        "Frame %" PRId64 ": the RDD 18 sets of stream %d cannot be merged with those of the streams "
                        "before it, and replace them.\n",
                        picture->number, stream->st->index);
    }
    return 0;
}

int ff_acq_has_all_sets(const AcqGroup *group, const AcqDataStream *stream)
{
    return ff_acq_merge_equals(&group->merged, stream->payload.rdd18, stream->payload.rdd18_size);
}

void ff_acq_warn_of_rtmd(AcqMux *mux, const AcqGroup *group)
{
    for (int i = 0; i < group->nb_streams && !mux->warned_of_rtmd; i++) {
        const AcqDataStream *stream = group->streams[i];
        char tags[64]               = "";
        size_t offset               = 0;
        AcqKlvItem item;
        AcqRtmd parts;

        if (stream->codec_id != AV_CODEC_ID_RTMD || !stream->values ||
            acq_rtmd_split(stream->values->data, stream->values->size, &parts) < 0 || !parts.outside_items)
            continue;
        for (int n = 0; n < FFMIN(parts.outside_items, 8); n++)
            if (acq_klv_next_item(parts.outside, parts.outside_size, &offset, &item) > 0)
                av_strlcatf(tags, sizeof(tags), "%s%04X", n ? ", " : "", item.tag);
        av_log_once(mux->s, AV_LOG_WARNING, AV_LOG_DEBUG, &mux->warned_of_rtmd,
                    "Stream %d: the rtmd items outside the RDD 18 sets (%s) are left out: %s cannot hold them.\n",
                    stream->st->index, tags, mux->target->name);
    }
}

void ff_acq_warn_of_xml(AcqMux *mux, const AcqMapping *mapping)
{
    if (mapping->codec_id && ff_acq_has_clip_xml(mapping->st->codecpar))
        av_log(mux->s, AV_LOG_WARNING, "Stream %d: the clip's XML is left out: %s has no place for it.\n",
               mapping->st->index, mux->target->name);
}

void ff_acq_write_marker(uint8_t out[ACQ_MARKER_SIZE])
{
    static const uint8_t fill_key[ACQ_KLV_KEY_SIZE] = ACQ_KLV_FILL_KEY;

    acq_klv_write_header(out, ACQ_MARKER_SIZE, fill_key, ACQ_MARKER_SIZE - ACQ_KLV_HEADER_SIZE);
    memcpy(out + ACQ_KLV_HEADER_SIZE, FF_ACQ_MARKER, ACQ_MARKER_SIZE - ACQ_KLV_HEADER_SIZE);
}
