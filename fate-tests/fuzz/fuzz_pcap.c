/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Captures, with the ordering and framing of RTP behind them. Input that is no capture goes to the live receiver. */

#include "libavformat/avformat.h"
#include "libavutil/intreadwrite.h"

#include "lib/convert.h"
#include "lib/target.h"

/* With custom_io, the SDP demuxer reads its description and then each datagram from the same context. */
static const char session[] =
    "v=0\nc=IN IP4 127.0.0.1\nm=video 1 RTP/AVP 100\na=rtpmap:100 smpte291/90000\na=fmtp:100 ";

typedef struct Reads {
    const uint8_t *next, *end;
    int count;
} Reads;

/* Each read but the session's follows its size in two bytes. The first ends the SDP. */
static int read_next(void *opaque, uint8_t *buffer, int capacity)
{
    Reads *r = opaque;
    int size;

    if (!r->count++) {
        memcpy(buffer, session, sizeof(session) - 1);
        return sizeof(session) - 1;
    }
    if (r->count == 3 || r->end - r->next < 3)
        return AVERROR_EOF;
    size = av_clip(AV_RB16(r->next), 1, FFMIN(capacity, r->end - r->next - 2));
    memcpy(buffer, r->next + 2, size);
    r->next += 2 + size;
    return size;
}

static int discard(av_unused void *opaque, av_unused const uint8_t *buffer, int size)
{
    return size;
}

static void receive(const uint8_t *data, size_t size)
{
    Reads reads           = { data, data + size, 0 };
    AVIOContext *sdp      = avio_alloc_context(av_malloc(4096), 4096, 0, &reads, read_next, NULL, NULL);
    AVIOContext *rtp      = avio_alloc_context(av_malloc(4096), 4096, 1, &reads, read_next, discard, NULL);
    AVFormatContext *s    = avformat_alloc_context();
    AVPacket *pkt         = av_packet_alloc();
    AVDictionary *options = NULL;

    REQUIRE(sdp && rtp && s && pkt && av_dict_set(&options, "sdp_flags", "custom_io", 0) >= 0);
    av_log_set_level(AV_LOG_QUIET);
    s->pb = sdp;
    if (avformat_open_input(&s, NULL, av_find_input_format("sdp"), &options) >= 0) {
        s->pb       = rtp;
        reads.count = 3;
        /* The input may have added sections for other handlers. */
        while (s->nb_streams == 1 && s->streams[0]->codecpar->codec_id == AV_CODEC_ID_RFC8331 &&
               av_read_frame(s, pkt) >= 0) {
            REQUIRE(pkt->pts != AV_NOPTS_VALUE);
            av_packet_unref(pkt);
        }
    }
    avformat_close_input(&s);
    av_dict_free(&options);
    av_packet_free(&pkt);
    av_freep(&sdp->buffer);
    av_freep(&rtp->buffer);
    avio_context_free(&sdp);
    avio_context_free(&rtp);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const Conversion conversions[] = {
        { .demuxer = "anc_pcap", .muxer = "null" },
        { .demuxer = "anc_pcap", .muxer = "null", .seek = 1, .demuxer_options = "framerate=25" },
        { .demuxer = "anc_pcap", .muxer = "mpegts" },
        { .demuxer = "anc_pcap", .muxer = "rtp", .muxer_options = "packetsize=400" },
    };

    if (size && !data[0])
        receive(data, size);
    else
        convert_any(conversions, FF_ARRAY_ELEMS(conversions), data, size);
    return 0;
}
