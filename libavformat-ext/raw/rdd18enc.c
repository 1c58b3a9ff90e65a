/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Raw RDD 18 muxer. rdd18_split.h describes the file.
 */

#include "acq/rtmd.h"
#include "libavformat/avformat.h"
#include "libavformat/mux.h"
#include "libavutil/mem.h"

#include "../common/gather.h"
#include "../common/merge.h"
#include "../common/payload.h"
#include "rdd18_split.h"

typedef struct Rdd18MuxContext {
    FFGather gather;
    AcqMerge merge;
    FFAcqPayload *payloads; ///< by stream
    int64_t written;        ///< the number of the next frame
    Rdd18Splitter last;     ///< the frame before, as a reader has it; zero after a marked one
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

static void fill_gap(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;

    for (int n = ff_gather_gap(s, &c->gather, c->written); n > 0; n--)
        write_sets(s, NULL, 0);
}

/* Names what the sets leave behind, once. */
static void warn_of_loss(AVFormatContext *s, enum AVCodecID codec_id, const FFAcqPayload *payload, const AVPacket *pkt)
{
    Rdd18MuxContext *c = s->priv_data;
    const char *lost   = payload->st315_size ? "ST 315 camera positions" : NULL;
    AcqRtmd parts;

    if (c->warned_of_loss)
        return;
    if (codec_id == AV_CODEC_ID_RTMD && acq_rtmd_split(pkt->data, pkt->size, &parts) >= 0 && parts.outside_items)
        lost = "rtmd's items outside the sets (-f data keeps them)";
    if ((c->warned_of_loss = !!lost))
        av_log(s, AV_LOG_WARNING, "The file holds only RDD 18 sets: %s are left out.\n", lost);
}

static int write_frame(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;
    const FFGather *g  = &c->gather;

    c->merge.size = 0;
    for (int i = 0, taken = -1; i < g->nb_packets; i++) {
        AVPacket *pkt           = g->packets[i].pkt;
        enum AVCodecID codec_id = s->streams[pkt->stream_index]->codecpar->codec_id;
        FFAcqPayload *payload   = &c->payloads[pkt->stream_index];
        int ret;

        /* Of a stream's packets for one frame, the first with sets counts. */
        if (pkt->stream_index == taken)
            continue;
        if ((ret = ff_acq_payload_read(payload, codec_id, pkt, g->frame)) < 0 ||
            (ret = ff_acq_merge_add(&c->merge, payload->rdd18, payload->rdd18_size)) < 0)
            return ret;
        if (ret)
            av_log(s, AV_LOG_WARNING,
                   "Frame %" PRId64 ": the streams cannot be merged; stream %d replaces those before it.\n", g->frame,
                   pkt->stream_index);
        if (payload->rdd18_size)
            taken = pkt->stream_index;
        pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED; /* it may hold for more frames */
        warn_of_loss(s, codec_id, payload, pkt);
    }
    fill_gap(s);
    write_sets(s, c->merge.sets, c->merge.size);
    c->written = g->frame + 1;
    c->has_sets |= !!c->merge.size;
    return 0;
}

static av_cold int rdd18_init(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;

    if (!(c->payloads = av_calloc(s->nb_streams, sizeof(*c->payloads))))
        return AVERROR(ENOMEM);
    for (unsigned i = 0; i < s->nb_streams; i++) {
        if (s->streams[i]->codecpar->codec_type != AVMEDIA_TYPE_DATA) {
            av_log(s, AV_LOG_ERROR, "Stream %u is not metadata. Use -map 0:d, or no -map at all.\n", i);
            return AVERROR(EINVAL);
        }
        c->payloads[i] = (FFAcqPayload){ .log = s, .error_recognition = s->error_recognition };
    }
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

    if (ret >= 0 && !c->has_sets)
        av_log(s, AV_LOG_WARNING, "No frame has RDD 18 metadata.\n");
    return ret;
}

static av_cold void rdd18_deinit(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;

    for (unsigned i = 0; c->payloads && i < s->nb_streams; i++)
        ff_acq_payload_uninit(&c->payloads[i]);
    av_freep(&c->payloads);
    ff_acq_merge_uninit(&c->merge);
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
