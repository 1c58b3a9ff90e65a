/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"

#include "detect.h"

/* A datagram that passes makes up for so many that do not. */
#define PASS_SCORE 8

#define MIN_PACKET_SIZE 12

static int sizes_add_up(const AncDatagram *d)
{
    int at = RFC8331_HEADER_SIZE, count = 0;

    for (int size; (size = ff_rfc8331_packet_size(d->payload + at, d->size - at)); count++)
        at += size;
    return at == d->size && count == d->payload[RFC8331_COUNT];
}

static int looks_like_anc(const AncDatagram *d, int full_size)
{
    const uint8_t *p = d->payload;
    AcqSt291Packet packet;
    AcqAncReader reader;
    int length, count;

    if (d->size < RFC8331_HEADER_SIZE || AV_RB24(p + RFC8331_FLAGS) & 0x3fffff)
        return 0;
    length = AV_RB16(p + RFC8331_LENGTH);
    count  = p[RFC8331_COUNT];
    acq_anc_reader_init(&reader, ACQ_FRAMING_RFC8331, p, d->size);
    if (acq_anc_read(&reader, &packet) > 0 && acq_st291_check(&packet) >= 0)
        return 1;
    if (length != full_size - RFC8331_HEADER_SIZE)
        return 0;
    if (!d->is_cut)
        return sizes_add_up(d);
    return !(length % 4) && length >= count * MIN_PACKET_SIZE && length <= count * RFC8331_MAX_PACKET_SIZE;
}

static struct AncCandidate *find_candidate(AncDetector *detector, const UdpEndpoints *endpoints, int payload_type)
{
    struct AncCandidate *c = detector->candidates;

    for (; c < detector->candidates + FFMIN(detector->nb_added, ANC_DETECTOR_FLOWS); c++)
        if (c->payload_type == payload_type && !memcmp(&c->endpoints, endpoints, sizeof(*endpoints)))
            return c;
    c  = &detector->candidates[detector->nb_added++ % ANC_DETECTOR_FLOWS];
    *c = (struct AncCandidate){ .endpoints = *endpoints, .payload_type = payload_type };
    return c;
}

int ff_anc_detect(AncDetector *detector, const UdpEndpoints *endpoints, int payload_type, const AncDatagram *d,
                  int full_size)
{
    struct AncCandidate *c = find_candidate(detector, endpoints, payload_type);

    c->score += looks_like_anc(d, full_size) ? PASS_SCORE : -1;
    return c->score > 0;
}
