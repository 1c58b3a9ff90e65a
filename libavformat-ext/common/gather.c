/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <inttypes.h>
#include <string.h>

#include "libavutil/mem.h"

#include "payload.h"
#include "libavcodec/ext/acq/timecode.h"
#include "flags.h"
#include "gather.h"

/* About an hour of frames. Beyond it, timestamps have jumped. */
#define MAX_GAP           (1 << 17)
#define MAX_FRAME_PACKETS 1024

static const AVRational default_rate = { 25, 1 };

int ff_gather_init(AVFormatContext *s, FFGather *g, int kinds, int (*write_frame)(AVFormatContext *s))
{
    int usable = 0;

    g->write_frame = write_frame;
    for (unsigned i = 0; i < s->nb_streams; i++) {
        const AVStream *st = s->streams[i];

        if (!(ff_acq_codec_kinds(st->codecpar->codec_id) & kinds)) {
            av_log(s, AV_LOG_WARNING, "Stream %u (%s) is left out: it holds nothing that this format can take.\n", i,
                   avcodec_get_name(st->codecpar->codec_id));
            continue;
        }
        usable++;
        if (!g->rate.num && ff_acq_is_rate(st->avg_frame_rate))
            g->rate = st->avg_frame_rate;
    }
    if (usable)
        return 0;
    av_log(s, AV_LOG_ERROR, "This format needs a data stream of %sST 315 or ancillary data.\n",
           kinds & FF_ACQ_RDD18 ? "RDD 18, " : "");
    return AVERROR(EINVAL);
}

int ff_gather_check_data_only(AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++) {
        if (s->streams[i]->codecpar->codec_type != AVMEDIA_TYPE_DATA) {
            av_log(s, AV_LOG_ERROR, "Stream %u is not metadata. Use -map 0:d, or no -map at all.\n", i);
            return AVERROR(EINVAL);
        }
    }
    return 0;
}

static void remove_packet(FFGather *g, int index)
{
    av_packet_free(&g->packets[index].pkt);
    memmove(g->packets + index, g->packets + index + 1, (--g->nb_packets - index) * sizeof(*g->packets));
}

static int write_until(AVFormatContext *s, FFGather *g, int64_t end)
{
    int64_t last = FFMIN(end, g->frame + MAX_GAP);

    while (g->frame < last && g->nb_packets) {
        int ret = g->write_frame(s);

        if (ret < 0)
            return ret;
        g->frame++;
        for (int i = g->nb_packets - 1; i >= 0; i--)
            if (g->packets[i].end <= g->frame)
                remove_packet(g, i);
    }
    g->frame = FFMAX(g->frame, end);
    for (int i = g->nb_packets - 1; i >= 0; i--)
        if (g->packets[i].end <= g->frame)
            remove_packet(g, i);
    return s->pb->error;
}

/* A packet takes over from its stream's earlier frames, and joins those of its own frame. */
static int insert_packet(AVFormatContext *s, FFGather *g, const AVPacket *pkt, int64_t start, int64_t end)
{
    FFGathered added = { .start = start, .end = end }, *packets;
    int index;

    for (int i = g->nb_packets - 1; i >= 0; i--)
        if (g->packets[i].pkt->stream_index == pkt->stream_index && g->packets[i].start != start)
            remove_packet(g, i);
    if (g->nb_packets == MAX_FRAME_PACKETS) {
        av_log(s, AV_LOG_ERROR, "More than %d packets have the time of frame %" PRId64 ".\n", MAX_FRAME_PACKETS, start);
        return AVERROR_INVALIDDATA;
    }
    if (!(packets = av_realloc_array(g->packets, g->nb_packets + 1, sizeof(*packets))))
        return AVERROR(ENOMEM);
    g->packets = packets;
    if (!(added.pkt = av_packet_clone(pkt)))
        return AVERROR(ENOMEM);
    for (index = g->nb_packets++; index && packets[index - 1].pkt->stream_index > pkt->stream_index; index--)
        packets[index] = packets[index - 1];
    packets[index] = added;
    return 0;
}

static AVRational guess_rate(const AVPacket *pkt, AVRational time_base)
{
    AVRational rate = pkt->duration > 0 ? av_d2q(1 / (pkt->duration * av_q2d(time_base)), 120000) : default_rate;

    return ff_acq_is_rate(rate) ? rate : default_rate;
}

static int64_t frame_at(const FFGather *g, const AVStream *st, double ticks)
{
    /* Microseconds come from tables, whose times lie between frames and mean the nearest. */
    double nudge = av_cmp_q(st->time_base, AV_TIME_BASE_Q) ? 0 : (7.0 / 16 + 1e-6) / av_q2d(g->rate);

    return ff_acq_frame_at(ticks * av_q2d(st->time_base) + nudge, g->rate);
}

int ff_gather_packet(AVFormatContext *s, FFGather *g, const AVPacket *pkt)
{
    const AVStream *st = s->streams[pkt->stream_index];
    int64_t start, end;
    int ret;

    if (!ff_acq_codec_kinds(st->codecpar->codec_id))
        return 0;
    if (!g->rate.num)
        g->rate = guess_rate(pkt, st->time_base);
    start = pkt->pts == AV_NOPTS_VALUE ? g->end : frame_at(g, st, (double)pkt->pts);
    end   = pkt->pts == AV_NOPTS_VALUE ? 0 : frame_at(g, st, (double)pkt->pts + (double)pkt->duration);
    end   = FFMAX(end, start + 1);
    if (end > 0 && end <= g->frame && !g->warned_of_lateness) {
        av_log(s, AV_LOG_WARNING, "Stream %d's frame %" PRId64 " comes after later ones, and is left out.\n",
               pkt->stream_index, start);
        g->warned_of_lateness = 1;
    }
    g->end = FFMAX(g->end, end);
    if (pkt->flags & ACQ_PKT_FLAG_OPEN_ENDED) {
        end    = INT64_MAX;
        g->end = FFMAX(g->end, 1);
    }
    if (end <= g->frame)
        return 0;
    if ((ret = write_until(s, g, start)) < 0 || (ret = insert_packet(s, g, pkt, start, end)) < 0)
        return ret;
    return pkt->flags & ACQ_PKT_FLAG_WHOLE_FRAME && s->nb_streams == 1 ? write_until(s, g, start + 1) : 0;
}

int ff_gather_finish(AVFormatContext *s, FFGather *g)
{
    return write_until(s, g, g->end);
}

void ff_gather_uninit(FFGather *g)
{
    while (g->nb_packets)
        remove_packet(g, g->nb_packets - 1);
    av_freep(&g->packets);
}

int ff_gather_gap_until(AVFormatContext *s, int64_t next_frame, int64_t frame)
{
    if (frame - next_frame <= MAX_GAP)
        return (int)(frame - next_frame);
    av_log(s, AV_LOG_WARNING, "Time jumps from frame %" PRId64 " to %" PRId64 ". The gap is not filled.\n", next_frame,
           frame);
    return 0;
}
