/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The RTP payload handler for video/smpte291.
 *
 * A handler sees one datagram at a time and is not told when the session ends. ff_rtp_anc_fetch() therefore stands
 * around FFmpeg's reading, to give out the frames that are still open then, and to keep
 * avformat_find_stream_info() reading until the rate is known, which it does by itself only for picture and sound.
 */

#include "libavcodec/ext/acq/timecode.h"
#include "libavformat/rtpdec.h"
#include "libavformat/rtsp.h"
#include "libavformat/url.h"
#include "libavutil/mem.h"
#include "libavutil/parseutils.h"

#include "flow.h"
#include "hooks.h"

/* More than a socket holds, for a sender that goes on after its BYE. */
#define MAX_QUEUED_DATAGRAMS 65536

struct PayloadContext {
    AncFlow flow;
    PacketList frames;
    RTPDemuxContext *rtp;
    int keeps_frames;
    int status; /* what reading ends with, once the frames are out */
};

static int anc_init(AVFormatContext *s, int st_index, PayloadContext *c)
{
    if (st_index < 0)
        return AVERROR(EINVAL);
    ff_anc_flow_init(&c->flow, s, s->streams[st_index], &c->frames, 1);
    s->ctx_flags |= AVFMTCTX_NOHEADER;
    return 0;
}

static void anc_close(PayloadContext *c)
{
    ff_anc_flow_uninit(&c->flow);
    avpriv_packet_list_free(&c->frames);
}

static int parse_parameter(AVFormatContext *s, av_unused AVStream *st, PayloadContext *c, const char *name,
                           const char *value)
{
    AVRational rate;

    if (av_strcasecmp(name, "exactframerate"))
        return 0;
    if (av_parse_video_rate(&rate, value) >= 0 && ff_acq_is_rate(rate))
        return ff_anc_flow_set_rate(&c->flow, rate);
    av_log(s, AV_LOG_WARNING, "exactframerate is no frame rate, so the timestamps will tell it.\n");
    return 0;
}

static int anc_parse_sdp_line(AVFormatContext *s, int st_index, PayloadContext *c, const char *line)
{
    /* FFmpeg offers the line to every stream with its payload type, and a later section's is not ours. */
    if (st_index != (int)s->nb_streams - 1 || !av_strstart(line, "fmtp:", &line))
        return 0;
    return ff_parse_fmtp(s, s->streams[st_index], c, line, parse_parameter);
}

static int anc_parse_packet(AVFormatContext *s, PayloadContext *c, av_unused AVStream *st, AVPacket *pkt,
                            uint32_t *timestamp, const uint8_t *buf, int len, uint16_t seq, int flags)
{
    if (buf && !c->status) {
        const AncDatagram d = {
            .payload   = buf,
            .size      = len,
            .marker    = !!(flags & RTP_FLAG_MARKER),
            .sequence  = seq,
            .timestamp = *timestamp,
            .ssrc      = c->rtp ? c->rtp->ssrc : 0,
            .pos       = -1,
        };

        c->status = len < RFC8331_HEADER_SIZE
                        ? ff_anc_flow_fault(&c->flow, -1, "datagram %d is too short for a payload header", seq)
                        : ff_anc_flow_add(&c->flow, &d);
    }
    *timestamp = RTP_NOTS_VALUE;
    if (c->keeps_frames || (!c->frames.head && !c->status))
        return AVERROR(EAGAIN);
    /* Only a packet ends FFmpeg's loop; ff_rtp_anc_fetch() then puts the error in its place. */
    if (!c->frames.head) {
        pkt->stream_index = c->flow.st->index;
        return 0;
    }
    avpriv_packet_list_get(&c->frames, pkt);
    /* Beside other streams, FFmpeg's timing applies, which lines them up by their sender reports. */
    if (s->nb_streams > 1 && c->rtp && ACQ_RTP_REPORT_TIME(c->rtp) != (uint64_t)AV_NOPTS_VALUE) {
        *timestamp = c->flow.origin + (uint32_t)pkt->pts;
        pkt->pts = pkt->dts = AV_NOPTS_VALUE;
    }
    return !!c->frames.head;
}

const RTPDynamicProtocolHandler ff_smpte291_dynamic_handler = {
    .enc_name         = "smpte291",
    .codec_type       = AVMEDIA_TYPE_VIDEO,
    .codec_id         = AV_CODEC_ID_RFC8331,
    .priv_data_size   = sizeof(PayloadContext),
    .init             = anc_init,
    .parse_sdp_a_line = anc_parse_sdp_line,
    .close            = anc_close,
    .parse_packet     = anc_parse_packet,
};

/* Returns the state of a session's stream if it is ours, else NULL. */
static PayloadContext *get_context(const RTSPState *rt, int index)
{
    const RTSPStream *stream = rt->rtsp_streams[index];
    PayloadContext *c        = stream->dynamic_protocol_context;

    if (stream->dynamic_handler != &ff_smpte291_dynamic_handler || rt->transport != RTSP_TRANSPORT_RTP ||
        !stream->transport_priv)
        return NULL;
    c->rtp = stream->transport_priv;
    /* FFmpeg's queue would hide from the flow what it has to count. */
    c->rtp->queue_size = 0;
    return c;
}

static void update_probing(AVFormatContext *s)
{
    const RTSPState *rt = s->priv_data;
    int has_anc = 0, wants_more = 0;

    for (int i = 0; i < rt->nb_rtsp_streams; i++) {
        const PayloadContext *c = get_context(rt, i);

        has_anc |= !!c;
        wants_more |= c ? !ff_anc_flow_is_described(&c->flow) : rt->rtsp_streams[i]->stream_index < 0;
    }
    if (has_anc && !wants_more && !rt->ts)
        s->ctx_flags &= ~AVFMTCTX_NOHEADER;
}

/* Returns 0 with a frame that is left, the status of a flow that has ended, or 1 if reading goes on. */
static int take_rest(const RTSPState *rt, AVPacket *pkt)
{
    int status = 1;

    for (int i = 0; i < rt->nb_rtsp_streams; i++) {
        PayloadContext *c = get_context(rt, i);

        if (c && c->status && c->frames.head) {
            c->rtp->prev_ret = 1;
            status           = ff_rtp_parse_packet(c->rtp, pkt, NULL, 0);
            return FFMIN(status, 0);
        }
        if (c && c->status)
            status = c->status;
    }
    /* After a timeout a caller may try again. */
    for (int i = 0; status == AVERROR(ETIMEDOUT) && i < rt->nb_rtsp_streams; i++)
        if (get_context(rt, i))
            get_context(rt, i)->status = 0;
    return status;
}

/* FFmpeg reads RTCP first, so a BYE overtakes the datagrams that wait in the socket. */
static int read_queued(PayloadContext *c, URLContext *url, AVPacket *unused)
{
    uint8_t *buffer = av_malloc(RTP_MAX_PACKET_LENGTH);
    const int flags = url->flags;
    int size;

    if (!buffer)
        return AVERROR(ENOMEM);
    url->flags |= AVIO_FLAG_NONBLOCK;
    c->keeps_frames = 1;
    for (int i = 0; i < MAX_QUEUED_DATAGRAMS && (size = ffurl_read(url, buffer, RTP_MAX_PACKET_LENGTH)) > 0; i++)
        ff_rtp_parse_packet(c->rtp, unused, &buffer, size);
    c->keeps_frames = 0;
    url->flags      = flags;
    av_free(buffer);
    return c->status;
}

int ff_rtp_anc_fetch(AVFormatContext *s, AVPacket *pkt, int (*fetch)(AVFormatContext *s, AVPacket *pkt))
{
    RTSPState *rt = s->priv_data;
    int ret = take_rest(rt, pkt), has_ended = 0;

    if (ret <= 0)
        return ret;
    ret = fetch(s, pkt);
    for (int i = 0; i < rt->nb_rtsp_streams; i++) {
        PayloadContext *c = get_context(rt, i);

        if (c && (ret == AVERROR_EOF || ret == AVERROR(ETIMEDOUT))) {
            URLContext *url = rt->rtsp_streams[i]->rtp_handle;
            int finished    = url && ret == AVERROR_EOF ? read_queued(c, url, pkt) : 0;

            if (finished >= 0)
                finished = ff_anc_flow_finish(&c->flow);
            c->status = finished < 0 ? finished : ret;
        }
        has_ended |= c && c->status && (ret < 0 || (!pkt->buf && pkt->stream_index == c->flow.st->index));
    }
    update_probing(s);
    if (!has_ended)
        return ret;
    rt->cur_transport_priv = NULL;
    return take_rest(rt, pkt);
}
