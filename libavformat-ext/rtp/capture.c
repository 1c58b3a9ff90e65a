/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A record's time is never read: media time comes from RTP. So the file's time unit does not matter. */

#include <inttypes.h>
#include <string.h>

#include "libavformat/avio_internal.h"
#include "libavutil/intreadwrite.h"

#include "capture.h"

#define PCAP_MICROSECONDS 0xa1b2c3d4
#define PCAP_NANOSECONDS  0xa1b23c4d
#define PCAPNG_BYTE_ORDER 0x1a2b3c4d

enum Block {
    BLOCK_INTERFACE     = 1,
    BLOCK_OLD_PACKET    = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_PACKET        = 6,
    BLOCK_SECTION       = 0x0a0d0d0a,
};

enum LinkType {
    LINK_NULL       = 0,
    LINK_ETHERNET   = 1,
    LINK_RAW        = 101,
    LINK_LOOP       = 108,
    LINK_LINUX_SLL  = 113,
    LINK_IPV4       = 228,
    LINK_IPV6       = 229,
    LINK_LINUX_SLL2 = 276,
};

#define ETHERTYPE_IPV4 0x0800
#define ETHERTYPE_IPV6 0x86dd
#define PROTOCOL_UDP   17
#define UDP_HEADER     8

typedef struct Record {
    int link_type; /* -1 if there is no packet in it */
    int size;
    int64_t pos;
} Record;

static int is_pcap_magic(uint32_t magic)
{
    return magic == PCAP_MICROSECONDS || magic == PCAP_NANOSECONDS;
}

int ff_capture_probe(const uint8_t *start)
{
    if (AV_RB32(start) == BLOCK_SECTION)
        return AV_RB32(start + 8) == PCAPNG_BYTE_ORDER || AV_RL32(start + 8) == PCAPNG_BYTE_ORDER;
    return is_pcap_magic(AV_RB32(start)) || is_pcap_magic(AV_RL32(start));
}

static uint32_t get32(const Capture *c, const uint8_t *p)
{
    return c->is_big_endian ? AV_RB32(p) : AV_RL32(p);
}

static int get16(const Capture *c, const uint8_t *p)
{
    return c->is_big_endian ? AV_RB16(p) : AV_RL16(p);
}

static int read_exactly(Capture *c, AVFormatContext *s, const Record *record, uint8_t *out, int size)
{
    int ret = size ? avio_read(s->pb, out, size) : 0;

    if (ret == size)
        return 0;
    if (s->pb->error)
        return s->pb->error;
    if (avio_tell(s->pb) > record->pos)
        c->cut_at = record->pos;
    return AVERROR_EOF;
}

static int refuse(AVFormatContext *s, const Record *record, const char *cause)
{
    av_log(s, AV_LOG_ERROR, "The record at offset %" PRId64 " is refused: %s.\n", record->pos, cause);
    return AVERROR_INVALIDDATA;
}

static int read_packet_data(Capture *c, AVFormatContext *s, Record *record, uint32_t size)
{
    char cause[64];

    if (size > CAPTURE_MAX_RECORD) {
        snprintf(cause, sizeof(cause), "it has %" PRIu32 " bytes, and the limit is 64 KiB", size);
        return refuse(s, record, cause);
    }
    record->size = size;
    return read_exactly(c, s, record, c->record, record->size);
}

static int read_pcap_record(Capture *c, AVFormatContext *s, Record *record)
{
    uint8_t header[16];
    int ret = read_exactly(c, s, record, header, sizeof(header));

    record->link_type = c->link_types[0];
    return ret < 0 ? ret : read_packet_data(c, s, record, get32(c, header + 8));
}

/* start is the block's type, its length and four more bytes. Returns how many bytes of it have been read then. */
static int read_packet_block(Capture *c, AVFormatContext *s, Record *record, const uint8_t *start)
{
    const uint32_t type = get32(c, start), length = get32(c, start + 4);
    const uint32_t header = type == BLOCK_SIMPLE_PACKET ? 12 : 28;
    uint32_t interface    = 0, size;
    uint8_t rest[16];
    int ret;

    if (length < header + 4)
        return refuse(s, record, "its length is too small for a packet");
    if (type == BLOCK_SIMPLE_PACKET) {
        size = FFMIN(get32(c, start + 8), length - header - 4);
    } else {
        if ((ret = read_exactly(c, s, record, rest, sizeof(rest))) < 0)
            return ret;
        interface = type == BLOCK_PACKET ? get32(c, start + 8) : (uint32_t)get16(c, start + 8);
        size      = get32(c, rest + 8);
    }
    if (interface >= (uint32_t)c->nb_interfaces)
        return refuse(s, record, "its interface has not been described");
    if (size > length - header - 4 && size <= CAPTURE_MAX_RECORD)
        return refuse(s, record, "its packet is longer than the record");
    record->link_type = c->link_types[interface];
    ret               = read_packet_data(c, s, record, size);
    return ret < 0 ? ret : (int)(header + size);
}

static int read_block(Capture *c, AVFormatContext *s, Record *record, const uint8_t *start)
{
    int done = 12;
    uint32_t type, length;

    if (AV_RB32(start) == BLOCK_SECTION) {
        c->is_big_endian = AV_RB32(start + 8) == PCAPNG_BYTE_ORDER;
        c->nb_interfaces = 0;
    }
    type   = get32(c, start);
    length = get32(c, start + 4);
    if (length < 12 || length % 4)
        return refuse(s, record, "its length is not that of a pcapng block");
    if (type == BLOCK_INTERFACE) {
        if (c->nb_interfaces == CAPTURE_MAX_INTERFACES)
            return refuse(s, record, "the limit is 256 interfaces");
        c->link_types[c->nb_interfaces++] = get16(c, start + 8);
    } else if (type == BLOCK_PACKET || type == BLOCK_SIMPLE_PACKET || type == BLOCK_OLD_PACKET) {
        if ((done = read_packet_block(c, s, record, start)) < 0)
            return done;
    }
    if (length == (uint32_t)done)
        return 0;
    /* Reading the length at the block's end shows whether the file has all of it. */
    avio_skip(s->pb, (int64_t)length - done - 4);
    return read_exactly(c, s, record, (uint8_t[4]){ 0 }, 4);
}

static int read_record(Capture *c, AVFormatContext *s, Record *record)
{
    uint8_t start[24];
    int ret;

    *record = (Record){ .link_type = -1, .pos = avio_tell(s->pb) };
    if (c->has_header && !c->is_pcapng)
        return read_pcap_record(c, s, record);
    if ((ret = read_exactly(c, s, record, start, 12)) < 0)
        return ret;
    if (!c->has_header && !ff_capture_probe(start)) {
        av_log(s, AV_LOG_ERROR, "The input is neither pcap nor pcapng.\n");
        return AVERROR_INVALIDDATA;
    }
    c->is_pcapng  = c->has_header || AV_RB32(start) == BLOCK_SECTION;
    c->has_header = 1;
    if (c->is_pcapng)
        return read_block(c, s, record, start);
    if ((ret = read_exactly(c, s, record, start + 12, 12)) < 0)
        return ret;
    c->is_big_endian = is_pcap_magic(AV_RB32(start));
    c->link_types[0] = get32(c, start + 20) & 0xffff;
    return 0;
}

static int is_vlan_tag(int ethertype)
{
    return ethertype == 0x8100 || ethertype == 0x88a8 || ethertype == 0x9100;
}

/* Returns where the IP header starts in the record, or -1. */
static int find_ip(Capture *c, const Record *record)
{
    int type_at, at, type;

    switch (record->link_type) {
    case LINK_RAW:
    case LINK_IPV4:
    case LINK_IPV6:
        return 0;
    case LINK_NULL:
    case LINK_LOOP:
        return 4;
    case LINK_ETHERNET:
        type_at = 12;
        at      = 14;
        break;
    case LINK_LINUX_SLL:
        type_at = 14;
        at      = 16;
        break;
    case LINK_LINUX_SLL2:
        type_at = 0;
        at      = 20;
        break;
    default:
        c->unknown_link_type = record->link_type + 1;
        return -1;
    }
    if (at > record->size)
        return -1;
    for (type = AV_RB16(c->record + type_at); is_vlan_tag(type) && at + 4 <= record->size; at += 4)
        type = AV_RB16(c->record + at + 2);
    return type == ETHERTYPE_IPV4 || type == ETHERTYPE_IPV6 ? at : -1;
}

/* Returns the size of the IP header of a UDP datagram or of its first fragment, or else 0. */
static int parse_ip(const uint8_t *ip, int size, UdpEndpoints *endpoints, int *total)
{
    memset(endpoints, 0, sizeof(*endpoints));
    if (size >= 20 && ip[0] >> 4 == 4 && (ip[0] & 15) >= 5 && ip[9] == PROTOCOL_UDP && !(AV_RB16(ip + 6) & 0x1fff)) {
        endpoints->ip_version = 4;
        memcpy(endpoints->source, ip + 12, 4);
        memcpy(endpoints->destination, ip + 16, 4);
        /* A fragment must not run on into the link's padding. */
        *total = ip[6] & 0x20 ? FFMIN(AV_RB16(ip + 2), size) : size;
        return 4 * (ip[0] & 15);
    }
    if (size >= 40 && ip[0] >> 4 == 6 && ip[6] == PROTOCOL_UDP) {
        endpoints->ip_version = 6;
        memcpy(endpoints->source, ip + 8, 16);
        memcpy(endpoints->destination, ip + 24, 16);
        *total = size;
        return 40;
    }
    return 0;
}

int ff_capture_read(Capture *c, AVFormatContext *s, UdpDatagram *udp)
{
    for (;;) {
        int at, header, total, ret;
        const uint8_t *p;
        Record record;

        if ((ret = read_record(c, s, &record)) < 0)
            return ret;
        if (record.link_type < 0 || (at = find_ip(c, &record)) < 0 ||
            !(header = parse_ip(c->record + at, record.size - at, &udp->endpoints, &total)) ||
            total - header < UDP_HEADER)
            continue;
        p = c->record + at + header;
        if (AV_RB16(p + 4) < UDP_HEADER)
            continue;
        udp->endpoints.port = AV_RB16(p + 2);
        udp->data           = p + UDP_HEADER;
        udp->full_size      = AV_RB16(p + 4) - UDP_HEADER;
        udp->size           = FFMIN(udp->full_size, total - header - UDP_HEADER);
        udp->pos            = record.pos;
        return 0;
    }
}

int ff_capture_rewind(Capture *c, AVFormatContext *s)
{
    const int64_t pos = avio_seek(s->pb, 0, SEEK_SET);

    c->has_header &= pos < 0;
    return FFMIN(pos, 0);
}
