/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The UDP datagrams in a pcap or pcapng file.
 */

#ifndef AVFORMAT_EXT_RTP_CAPTURE_H
#define AVFORMAT_EXT_RTP_CAPTURE_H

#include "libavformat/avformat.h"

#define CAPTURE_MAX_RECORD     65536
#define CAPTURE_MAX_INTERFACES 256

/** It has no padding, so two compare with memcmp(). */
typedef struct UdpEndpoints {
    uint8_t source[16], destination[16];
    uint16_t port; ///< the destination's
    uint16_t ip_version;
} UdpEndpoints;

typedef struct UdpDatagram {
    UdpEndpoints endpoints;
    const uint8_t *data; ///< valid until the next read
    int size;            ///< as captured
    int full_size;       ///< as sent
    int64_t pos;
} UdpDatagram;

/** Zero it before use. */
typedef struct Capture {
    int has_header, is_pcapng, is_big_endian;
    int link_types[CAPTURE_MAX_INTERFACES], nb_interfaces;
    int unknown_link_type; ///< 1 + the last one met that cannot be read
    int64_t cut_at;        ///< the position of a record that the file's end cuts off
    uint8_t record[CAPTURE_MAX_RECORD];
} Capture;

/** @return whether the first 12 bytes of a file are those of a capture */
int ff_capture_probe(const uint8_t *start);

/** @return 0, AVERROR_EOF, or another AVERROR whose cause has been logged */
int ff_capture_read(Capture *c, AVFormatContext *s, UdpDatagram *udp);

int ff_capture_rewind(Capture *c, AVFormatContext *s);

#endif /* AVFORMAT_EXT_RTP_CAPTURE_H */
