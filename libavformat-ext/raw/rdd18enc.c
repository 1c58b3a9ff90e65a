/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Raw RDD 18 muxer. rdd18_split.h describes the file.
 */

#include "acq/rtmd.h"
#include "libavformat/avformat.h"
#include "libavformat/mux.h"
#include "libavutil/mem.h"

#include "../payload/payload.h"
#include "../text/clock.h"
#include "rdd18_split.h"

/* A longer gap is a jump in the timestamps rather than frames with no metadata. */
#define MAX_GAP_SECONDS 3600

typedef struct Rdd18MuxContext {
    FFAcqPayload *payloads; ///< by stream
    AVRational rate;        ///< 0 if it is not known: then each packet is a frame
    double phase;           ///< how far, in frames, the timestamps lie after the frames' starts
    int started;
    int64_t written;    ///< the number of the next frame
    int64_t end;        ///< one past the last frame for which a packet came
    Rdd18Splitter last; ///< the frame before, as a reader has it; zero after a marked one
    int has_sets, warned_of_loss, warned_of_surplus;
} Rdd18MuxContext;

static int rdd18_query_codec(enum AVCodecID codec_id, int std_compliance)
{
    return !!(ff_acq_codec_kinds(codec_id) & FF_ACQ_RDD18);
}

static av_cold int rdd18_init(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;
    int found          = 0;

    if (!(c->payloads = av_calloc(s->nb_streams, sizeof(*c->payloads))))
        return AVERROR(ENOMEM);
    for (unsigned i = 0; i < s->nb_streams; i++) {
        const AVStream *st = s->streams[i];

        if (st->codecpar->codec_type != AVMEDIA_TYPE_DATA) {
            av_log(s, AV_LOG_ERROR, "Stream %u is not metadata. Use -map 0:d, or no -map at all.\n", i);
            return AVERROR(EINVAL);
        }
        c->payloads[i] = (FFAcqPayload){ .log = s, .error_recognition = s->error_recognition };
        if (rdd18_query_codec(st->codecpar->codec_id, 0) && !found++ && ff_acq_is_rate(st->avg_frame_rate))
            c->rate = st->avg_frame_rate;
    }
    if (!found)
        av_log(s, AV_LOG_ERROR, "None of the streams can hold RDD 18 metadata.\n");
    return found ? 0 : AVERROR(EINVAL);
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

static void write_frame(AVFormatContext *s, const uint8_t *sets, int size)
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
    c->written++;
}

static void write_empty_frames(AVFormatContext *s, int64_t end)
{
    Rdd18MuxContext *c = s->priv_data;

    if (c->rate.num && end - c->written > MAX_GAP_SECONDS * av_q2d(c->rate)) {
        av_log(s, AV_LOG_WARNING, "The timestamps jump from frame %" PRId64 " to %" PRId64 "; the gap is closed.\n",
               c->written, end);
        c->written = end;
    }
    while (c->written < end)
        write_frame(s, NULL, 0);
}

static int64_t frame_of(Rdd18MuxContext *c, const AVStream *st, const AVPacket *pkt)
{
    int64_t ts = pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts, frame;
    double seconds = ts * av_q2d(st->time_base);

    if (!c->rate.num || ts == AV_NOPTS_VALUE)
        return c->end;
    if (!c->started) {
        /* A cut between two frames leaves all timestamps late by the same part of a frame. */
        frame    = ff_acq_frame_at(seconds, c->rate);
        c->phase = av_clipd(seconds * av_q2d(c->rate) - frame, -1, 1);
        /* Unless the stream is known to start at 0, it starts with its first packet. */
        if (st->start_time)
            c->written = c->end = FFMAX(frame, 0);
    }
    c->started = 1;
    return ff_acq_frame_at(seconds + (7.0 / 16 - c->phase) / av_q2d(c->rate), c->rate);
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

static int rdd18_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    Rdd18MuxContext *c    = s->priv_data;
    const AVStream *st    = s->streams[pkt->stream_index];
    FFAcqPayload *payload = &c->payloads[pkt->stream_index];
    int64_t frame;
    int ret;

    if (!ff_acq_codec_kinds(st->codecpar->codec_id) || pkt->flags & AV_PKT_FLAG_DISCARD)
        return 0;
    if ((frame = frame_of(c, st, pkt)) < 0) /* before the cut */
        return 0;
    if ((ret = ff_acq_payload_read(payload, st->codecpar->codec_id, pkt, frame)) < 0)
        return ret;
    warn_of_loss(s, st->codecpar->codec_id, payload, pkt);
    c->end = FFMAX(c->end, frame + 1);
    if (!payload->rdd18_size)
        return 0;
    if (frame < c->written) {
        av_log_once(s, AV_LOG_WARNING, AV_LOG_VERBOSE, &c->warned_of_surplus,
                    "Frame %" PRId64 " has sets already, so those of stream %d are left out.\n", frame,
                    pkt->stream_index);
        return 0;
    }
    write_empty_frames(s, frame);
    write_frame(s, payload->rdd18, payload->rdd18_size);
    c->has_sets = 1;
    return 0;
}

static int rdd18_write_trailer(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;

    if (!c->has_sets)
        av_log(s, AV_LOG_WARNING, "No frame has RDD 18 metadata.\n");
    write_empty_frames(s, c->end);
    return 0;
}

static av_cold void rdd18_deinit(AVFormatContext *s)
{
    Rdd18MuxContext *c = s->priv_data;

    for (unsigned i = 0; c->payloads && i < s->nb_streams; i++)
        ff_acq_payload_uninit(&c->payloads[i]);
    av_freep(&c->payloads);
}

const FFOutputFormat ff_rdd18_muxer = {
    .p.name         = "rdd18",
    .p.long_name    = NULL_IF_CONFIG_SMALL("raw SMPTE RDD 18 acquisition metadata"),
    .p.extensions   = "klv",
    .p.flags        = AVFMT_TS_NEGATIVE | AVFMT_TS_NONSTRICT,
    .priv_data_size = sizeof(Rdd18MuxContext),
    .init           = rdd18_init,
    .write_packet   = rdd18_write_packet,
    .write_trailer  = rdd18_write_trailer,
    .deinit         = rdd18_deinit,
    .query_codec    = rdd18_query_codec,
};
