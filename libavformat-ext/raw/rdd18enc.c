/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Raw RDD 18 muxer. rdd18_split.h describes the file.
 */

#include "acq/rtmd.h"
#include "libavformat/avformat.h"
#include "libavformat/mux.h"

#include "../write/frames.h"
#include "rdd18_split.h"

typedef struct Rdd18MuxContext {
    Rdd18Splitter last; ///< the frame before, as a reader has it; zero after a marked one
    int has_sets, warned_of_loss;
} Rdd18MuxContext;

static int rdd18_query_codec(enum AVCodecID codec_id, av_unused int std_compliance)
{
    return !!(ff_acq_codec_kinds(codec_id) & FF_ACQ_RDD18);
}

/* Adds a frame's sets to what a reader has. Returns how many it takes before it sees another frame. */
static size_t split(Rdd18Splitter *splitter, const uint8_t *sets, size_t size)
{
    size_t offset = 0, taken = 0;
    AcqKlv set;

    while (acq_rdd18_next_set(sets, size, &offset, &set) && ff_rdd18_read_mark(set.key, set.size) < 0 &&
           ff_rdd18_split_add(splitter, set.key, set.size))
        taken = offset;
    return taken;
}

static void write_sets(AVFormatContext *s, const uint8_t *sets, int size)
{
    Rdd18MuxContext *c = s->priv_data;
    int joins_last     = c->last.count && split(&c->last, sets, size);

    c->last = (Rdd18Splitter){ 0 };
    if (!size || joins_last || split(&c->last, sets, size) < (size_t)size) {
        uint8_t mark[FF_RDD18_MARK_SIZE];

        ff_rdd18_write_mark(mark, size);
        avio_write(s->pb, mark, sizeof(mark));
        c->last = (Rdd18Splitter){ 0 };
    }
    avio_write(s->pb, sets, size);
}

/* Names what the sets leave behind, once. */
static void warn_of_loss(AVFormatContext *s, const AcqFrame *frame)
{
    Rdd18MuxContext *c = s->priv_data;
    const char *lost   = frame->poses.size ? "ST 315 camera positions" : NULL;

    if (c->warned_of_loss)
        return;
    for (int i = 0; i < frame->nb_parts; i++) {
        const AVPacket *pkt = frame->parts[i].pkt;
        AcqRtmd sample;

        if (frame->parts[i].codec_id == AV_CODEC_ID_RTMD && acq_rtmd_split(pkt->data, pkt->size, &sample) >= 0 &&
            sample.outside_items)
            lost = "rtmd's items outside the sets (-f data keeps them)";
    }
    if ((c->warned_of_loss = !!lost))
        av_log(s, AV_LOG_WARNING, "The file holds only RDD 18 sets: %s are left out.\n", lost);
}

static int rdd18_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    const AcqFrame *frame = ff_acq_packet_frame(pkt);
    Rdd18MuxContext *c    = s->priv_data;

    c->has_sets |= frame->sets.size > 0;
    warn_of_loss(s, frame);
    write_sets(s, frame->sets.data, frame->sets.size);
    return 0;
}

static int rdd18_write_trailer(AVFormatContext *s)
{
    if (!((const Rdd18MuxContext *)s->priv_data)->has_sets)
        av_log(s, AV_LOG_WARNING, "No frame has RDD 18 metadata.\n");
    return 0;
}

const FFOutputFormat ff_rdd18_muxer = {
    .p.name         = "rdd18",
    .p.long_name    = NULL_IF_CONFIG_SMALL("raw SMPTE RDD 18 acquisition metadata"),
    .p.extensions   = "klv",
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .priv_data_size = sizeof(Rdd18MuxContext),
    .write_packet   = rdd18_write_packet,
    .write_trailer  = rdd18_write_trailer,
    .query_codec    = rdd18_query_codec,
};
