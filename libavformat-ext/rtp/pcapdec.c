/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * ST 2110-40 from a network capture, a stream for each flow.
 *
 * A capture has no table of contents. A file is therefore read twice: first for its flows, with their rates and
 * lengths, and then for their frames. From a pipe, the flows are those that appear with the first one's first frames.
 */

#include <inttypes.h>
#include <string.h>

#include "libavcodec/ext/acq/timecode.h"
#include "libavformat/demux.h"
#include "libavformat/rtp.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "capture.h"
#include "detect.h"
#include "flow.h"

#define MAX_FLOWS       256
#define SCAN_SIZE       (1 << 30)
#define MAX_READ_AHEAD  4096 /* datagrams, to find the time codes */
#define RTP_HEADER_SIZE 12
#define MAX_LISTED_IDS  16

typedef struct CaptureFlow {
    AncFlow flow;
    UdpEndpoints endpoints;
    int payload_type;
    uint32_t last_timestamp;
    int64_t start, end; /* in ticks from the first flow's start */
    int has_jumped;
} CaptureFlow;

typedef struct PcapDemuxer {
    const AVClass *class;
    AVRational rate;

    CaptureFlow *flows[MAX_FLOWS];
    int nb_flows;
    int takes_new_flows, warned_of_new_flow;
    PacketList frames;
    int status; /* what reading ends with */
    int64_t seek_target;
    AncDetector detector;
    Capture capture;
} PcapDemuxer;

static int pcap_probe(const AVProbeData *p)
{
    return p->buf_size >= 12 && ff_capture_probe(p->buf) ? AVPROBE_SCORE_MAX : 0;
}

/* Returns the payload type, or -1 for anything but RTP. d->size is too small for a payload if the packet has none. */
static int parse_rtp(const UdpDatagram *udp, AncDatagram *d, int *full_size)
{
    const uint8_t *p = udp->data;
    int header;

    if (udp->size < RTP_HEADER_SIZE || p[0] >> 6 != RTP_VERSION || RTP_PT_IS_RTCP(p[1]))
        return -1;
    header = RTP_HEADER_SIZE + 4 * (p[0] & 15);
    if (p[0] & 0x10)
        header += 4 + (header + 4 <= udp->size ? 4 * AV_RB16(p + header + 2) : 0);
    *full_size = udp->full_size - header - (p[0] & 0x20 && udp->size == udp->full_size ? p[udp->size - 1] : 0);
    *d         = (AncDatagram){
                .payload   = p + FFMIN(header, udp->size),
                .size      = FFMIN(udp->size - header, *full_size),
                .marker    = p[1] >> 7,
                .is_cut    = udp->size < udp->full_size,
                .sequence  = AV_RB16(p + 2),
                .timestamp = AV_RB32(p + 4),
                .ssrc      = AV_RB32(p + 8),
                .pos       = udp->pos,
    };
    return p[1] & 0x7f;
}

static void print_address(char *text, size_t size, const uint8_t *address, int ip_version)
{
    if (ip_version == 4) {
        snprintf(text, size, "%d.%d.%d.%d", address[0], address[1], address[2], address[3]);
        return;
    }
    text[0] = 0;
    for (int i = 0; i < 16; i += 2)
        av_strlcatf(text, size, "%c%x%s", i ? ':' : '[', AV_RB16(address + i), i == 14 ? "]" : "");
}

static void print_destination(char *text, size_t size, const UdpEndpoints *endpoints)
{
    print_address(text, size, endpoints->destination, endpoints->ip_version);
    av_strlcatf(text, size, ":%d", endpoints->port);
}

static int add_flow(AVFormatContext *s, const UdpEndpoints *endpoints, const AncDatagram *d, int payload_type)
{
    PcapDemuxer *p = s->priv_data;
    AVStream *st   = avformat_new_stream(s, NULL);
    CaptureFlow *f = st ? av_mallocz(sizeof(*f)) : NULL;
    char text[64];
    int ret;

    if (!f)
        return AVERROR(ENOMEM);
    p->flows[p->nb_flows++] = f;
    ff_anc_flow_init(&f->flow, s, st, &p->frames, 0);
    f->endpoints      = *endpoints;
    f->payload_type   = payload_type;
    f->last_timestamp = d->timestamp;
    /* It starts where the first flow has got to; exactly so, if they share a clock. */
    if (f != p->flows[0]) {
        const int32_t lead = (int32_t)(d->timestamp - p->flows[0]->last_timestamp);

        f->start = f->end = FFMAX(p->flows[0]->end + (lead > -RFC8331_CLOCK && lead < RFC8331_CLOCK ? lead : 0), 0);
    }
    f->flow.start_ticks = f->start;

    print_address(text, sizeof(text), endpoints->source, endpoints->ip_version);
    if ((ret = av_dict_set(&st->metadata, "source", text, 0)) < 0)
        return ret;
    print_destination(text, sizeof(text), endpoints);
    return av_dict_set(&st->metadata, "destination", text, 0);
}

/* Returns 0 with the next RTP packet of a flow. */
static int read_datagram(AVFormatContext *s, CaptureFlow **flow, AncDatagram *d)
{
    PcapDemuxer *p = s->priv_data;

    for (;;) {
        int full_size, payload_type, ret;
        char text[64];
        UdpDatagram udp;

        if ((ret = ff_capture_read(&p->capture, s, &udp)) < 0)
            return ret;
        if ((payload_type = parse_rtp(&udp, d, &full_size)) < 0)
            continue;
        for (int i = 0; i < p->nb_flows; i++) {
            *flow = p->flows[i];
            if ((*flow)->payload_type == payload_type &&
                !memcmp(&(*flow)->endpoints, &udp.endpoints, sizeof(udp.endpoints)))
                return 0;
        }
        if (!ff_anc_detect(&p->detector, &udp.endpoints, payload_type, d, full_size))
            continue;
        if (p->takes_new_flows && p->nb_flows < FFMIN(MAX_FLOWS, s->max_streams)) {
            if ((ret = add_flow(s, &udp.endpoints, d, payload_type)) >= 0)
                *flow = p->flows[p->nb_flows - 1];
            return ret;
        }
        print_destination(text, sizeof(text), &udp.endpoints);
        av_log_once(s, AV_LOG_WARNING, AV_LOG_DEBUG, &p->warned_of_new_flow, "The flow to %s is left out: %s.\n", text,
                    p->takes_new_flows ? "the limit is 256 flows"
                    : s->pb->seekable  ? "it starts beyond the part that was searched, which -probesize extends"
                                       : "it starts late, and a pipe cannot be searched");
    }
}

static void follow_time(CaptureFlow *f, const AncDatagram *d)
{
    const int32_t step = (int32_t)(d->timestamp - f->last_timestamp);

    f->has_jumped |= step < -RFC8331_CLOCK || step > ANC_MAX_PAUSE;
    f->last_timestamp = d->timestamp;
    if (!f->has_jumped)
        f->end += step;
}

static int scan_file(AVFormatContext *s)
{
    PcapDemuxer *p = s->priv_data;
    CaptureFlow *f;
    AncDatagram d;
    int ret;

    while ((ret = read_datagram(s, &f, &d)) >= 0 && d.pos < FFMAX(s->probesize, SCAN_SIZE)) {
        if (d.size < RFC8331_HEADER_SIZE)
            continue;
        if (f->flow.survey.count < ANC_SURVEY_SIZE)
            ff_anc_survey_add(&f->flow.survey, &d);
        follow_time(f, &d);
    }
    if (ret < 0 && ret != AVERROR_EOF)
        return ret;
    p->takes_new_flows = 0;
    for (int i = 0, is_whole = ret < 0; i < p->nb_flows; i++) {
        f = p->flows[i];
        if ((ret = ff_anc_flow_set_rate(&f->flow, p->rate)) < 0)
            return ret;
        if (is_whole && !f->has_jumped)
            f->flow.st->duration = FFMAX(f->end - f->start, 0) + lrint(f->flow.frame_ticks / (1 + f->flow.has_fields));
    }
    return ff_capture_rewind(&p->capture, s);
}

/* Take in one more datagram. At the end or on an error, set the status. */
static void advance(AVFormatContext *s)
{
    PcapDemuxer *p = s->priv_data;
    CaptureFlow *f;
    AncDatagram d;
    int ret = read_datagram(s, &f, &d);

    if (ret >= 0 && d.size < RFC8331_HEADER_SIZE) {
        ret = ff_anc_flow_fault(&f->flow, d.pos, "datagram %d is too short for a payload header", d.sequence);
    } else if (ret >= 0) {
        if (p->takes_new_flows)
            follow_time(f, &d);
        if (p->rate.num && !f->flow.frame_ticks)
            ret = ff_anc_flow_set_rate(&f->flow, p->rate);
        if (ret >= 0)
            ret = ff_anc_flow_add(&f->flow, &d);
    } else if (ret == AVERROR_EOF) {
        if (p->capture.cut_at)
            av_log(s, AV_LOG_WARNING, "The capture ends within the record at offset %" PRId64 ".\n", p->capture.cut_at);
        for (int i = 0, status; i < p->nb_flows && ret == AVERROR_EOF; i++)
            if ((status = ff_anc_flow_finish(&p->flows[i]->flow)) < 0)
                ret = status;
    }
    p->status = ret;
}

static int all_are_described(const PcapDemuxer *p)
{
    for (int i = 0; i < p->nb_flows; i++)
        if (!ff_anc_flow_is_described(&p->flows[i]->flow))
            return 0;
    return p->nb_flows;
}

/* Say what a flow's first frames hold, so that it can be chosen. */
static int list_identifiers(const PcapDemuxer *p, AVStream *st)
{
    char list[MAX_LISTED_IDS * sizeof("43/05")] = "", id[sizeof("43/05")];

    for (const PacketListEntry *frame = p->frames.head; frame; frame = frame->next) {
        AcqSt291Packet packet;
        AcqAncReader reader;

        acq_anc_reader_init(&reader, ACQ_FRAMING_RFC8331, frame->pkt.data, frame->pkt.size);
        while (frame->pkt.stream_index == st->index && acq_anc_read(&reader, &packet) > 0) {
            const uint8_t did = packet.words[ACQ_ST291_DID], sdid = did & 0x80 ? 0 : packet.words[ACQ_ST291_SDID];

            snprintf(id, sizeof(id), "%02X/%02X", did, sdid);
            if (acq_st291_check(&packet) >= 0 && !strstr(list, id))
                av_strlcatf(list, sizeof(list), "%s%s", *list ? " " : "", id);
        }
    }
    return av_dict_set(&st->metadata, "did_sdid", *list ? list : NULL, 0);
}

static int pcap_read_header(AVFormatContext *s)
{
    PcapDemuxer *p = s->priv_data;
    int ret;

    p->takes_new_flows = 1;
    if (s->pb->seekable & AVIO_SEEKABLE_NORMAL && (ret = scan_file(s)) < 0)
        return ret;
    for (int i = 0; i < MAX_READ_AHEAD && !p->status && (p->nb_flows || p->takes_new_flows) && !all_are_described(p);
         i++)
        advance(s);
    p->takes_new_flows = 0;
    if (p->status && p->status != AVERROR_EOF)
        return p->status;
    for (int i = 0; i < p->nb_flows; i++) {
        AncFlow *flow = &p->flows[i]->flow;

        if (!flow->frame_ticks && (ret = ff_anc_flow_set_rate(flow, p->rate)) < 0)
            return ret;
        flow->st->start_time = ff_anc_flow_time(flow, flow->first_frame);
        if ((ret = list_identifiers(p, flow->st)) < 0)
            return ret;
    }
    if (p->nb_flows)
        return 0;
    if (p->capture.unknown_link_type)
        av_log(s, AV_LOG_ERROR, "Records of link type %d cannot be read.\n", p->capture.unknown_link_type - 1);
    av_log(s, AV_LOG_ERROR, "The capture has no ST 2110-40 flow%s.\n", p->capture.cut_at ? ", and is cut off" : "");
    return AVERROR_INVALIDDATA;
}

static int pcap_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    PcapDemuxer *p = s->priv_data;

    for (;;) {
        while (!p->frames.head && !p->status)
            advance(s);
        if (!p->frames.head)
            return p->status;
        avpriv_packet_list_get(&p->frames, pkt);
        /* Times are rounded down, so a frame's end may be a tick early. */
        if (pkt->pts + pkt->duration + 1 >= p->seek_target)
            p->flows[pkt->stream_index]->flow.is_quiet = 0;
        if (pkt->pts + pkt->duration > p->seek_target && s->streams[pkt->stream_index]->discard < AVDISCARD_ALL)
            return 0;
        av_packet_unref(pkt);
    }
}

/* Frames are counted from the start, and reading is fast, so this reads up to the target. */
static int pcap_read_seek(AVFormatContext *s, av_unused int stream_index, int64_t timestamp, av_unused int flags)
{
    PcapDemuxer *p = s->priv_data;
    int ret        = s->pb->seekable & AVIO_SEEKABLE_NORMAL ? ff_capture_rewind(&p->capture, s) : AVERROR(ENOSYS);

    if (ret < 0)
        return ret;
    avpriv_packet_list_free(&p->frames);
    for (int i = 0; i < p->nb_flows; i++) {
        ff_anc_flow_restart(&p->flows[i]->flow);
        p->flows[i]->flow.is_quiet = timestamp > p->flows[i]->flow.st->start_time;
    }
    p->seek_target = timestamp;
    p->status      = 0;
    return 0;
}

static int pcap_read_close(AVFormatContext *s)
{
    PcapDemuxer *p = s->priv_data;

    for (int i = 0; i < p->nb_flows; i++) {
        ff_anc_flow_uninit(&p->flows[i]->flow);
        av_freep(&p->flows[i]);
    }
    avpriv_packet_list_free(&p->frames);
    return 0;
}

static const AVOption options[] = {
    { "framerate",
      "frames a second, for timestamps that do not tell it",
      offsetof(PcapDemuxer, rate),
      AV_OPT_TYPE_RATIONAL,
      { .dbl = 0 },
      0,
      FF_ACQ_MAX_RATE,
      .flags = AV_OPT_FLAG_DECODING_PARAM },
    { NULL },
};

static const AVClass pcap_class = {
    .class_name = "anc_pcap demuxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_anc_pcap_demuxer = {
    .p.name         = "anc_pcap",
    .p.long_name    = NULL_IF_CONFIG_SMALL("SMPTE ST 2110-40 in a pcap or pcapng capture"),
    .p.flags        = AVFMT_NO_BYTE_SEEK | AVFMT_NOGENSEARCH | AVFMT_NOBINSEARCH,
    .p.priv_class   = &pcap_class,
    .priv_data_size = sizeof(PcapDemuxer),
    .flags_internal = FF_INFMT_FLAG_INIT_CLEANUP,
    .read_probe     = pcap_probe,
    .read_header    = pcap_read_header,
    .read_packet    = pcap_read_packet,
    .read_seek      = pcap_read_seek,
    .read_close     = pcap_read_close,
};
