/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Raw RDD 18 muxer. rdd18_split.h describes the file.
 */

#include "acq/rtmd.h"
#include "libavformat/avformat.h"
#include "libavformat/mux.h"

#include "../common/frame_values.h"
#include "rdd18_split.h"

typedef struct Rdd18MuxContext {
    FFGather gather;
    FFFrameValues values;
    int64_t written;    ///< the number of the next frame
    Rdd18Splitter last; ///< the frame before, as a reader has it; zero after a marked one
    int warned_of_loss;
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

static void fill_gap(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;

    for (int n = ff_gather_gap(s, &c->gather, c->written); n > 0; n--)
        write_sets(s, NULL, 0);
}

/* Names what the sets leave behind, once. */
static void warn_of_loss(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;
    const char *lost   = c->values.st315.len ? "ST 315 camera positions" : NULL;

    if (c->warned_of_loss)
        return;
    for (int i = 0; i < c->gather.nb_packets; i++) {
        const AVPacket *pkt = c->gather.packets[i].pkt;
        AcqRtmd parts;

        if (s->streams[pkt->stream_index]->codecpar->codec_id == AV_CODEC_ID_RTMD &&
            acq_rtmd_split(pkt->data, pkt->size, &parts) >= 0 && parts.outside_items)
            lost = "rtmd's items outside the sets (-f data keeps them)";
    }
    if ((c->warned_of_loss = !!lost))
        av_log(s, AV_LOG_WARNING, "The file holds only RDD 18 sets: %s are left out.\n", lost);
}

static int write_frame(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;
    int ret            = ff_frame_values_read(s, &c->values, &c->gather);

    if (ret < 0)
        return ret;
    warn_of_loss(s);
    fill_gap(s);
    write_sets(s, c->values.rdd18.sets, c->values.rdd18.size);
    c->written = c->gather.frame + 1;
    return 0;
}

static av_cold int rdd18_init(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;
    int ret;

    if ((ret = ff_gather_check_data_only(s)) < 0 || (ret = ff_frame_values_init(s, &c->values, 0)) < 0)
        return ret;
    return ff_gather_init(s, &c->gather, FF_ACQ_RDD18, write_frame);
}

static int rdd18_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    Rdd18MuxContext *c = s->priv_data;

    return ff_gather_packet(s, &c->gather, pkt);
}

static int rdd18_write_trailer(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;
    int ret            = ff_gather_finish(s, &c->gather);

    if (ret >= 0 && !(c->values.kinds_seen & FF_ACQ_RDD18))
        av_log(s, AV_LOG_WARNING, "No frame has RDD 18 metadata.\n");
    return ret;
}

static av_cold void rdd18_deinit(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;

    ff_frame_values_uninit(&c->values);
    ff_gather_uninit(&c->gather);
}

const FFOutputFormat ff_rdd18_muxer = {
    .p.name         = "rdd18",
    .p.long_name    = NULL_IF_CONFIG_SMALL("raw SMPTE RDD 18 acquisition metadata"),
    .p.extensions   = "klv",
    .p.flags        = FF_GATHER_FORMAT_FLAGS,
    .priv_data_size = sizeof(Rdd18MuxContext),
    .init           = rdd18_init,
    .write_packet   = rdd18_write_packet,
    .write_trailer  = rdd18_write_trailer,
    .deinit         = rdd18_deinit,
    .query_codec    = rdd18_query_codec,
};
