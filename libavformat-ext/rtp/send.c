/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Sends frames of the rfc8331 codec. Payloads keep their bounds where they fit a datagram and hold one field.
 */

#include <inttypes.h>
#include <string.h>

#include "libavcodec/ext/acq/timecode.h"
#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavformat/rtpenc.h"

#include "hooks.h"
#include "payload.h"

/* More frames without a packet are a jump in time, and are not sent. */
#define MAX_GAP 1024

/* The datagram being filled, in RTPMuxContext.buf. It is sent when the next begins, so the last can get the marker. */
typedef struct Datagram {
    AVFormatContext *s;
    enum Rfc8331Field field;
    int size; /* 0 before the first */
} Datagram;

static void send_datagram(Datagram *d, int marker)
{
    RTPMuxContext *rtp = d->s->priv_data;

    AV_WB16(rtp->buf + RFC8331_SEQUENCE, rtp->anc.sequence_wraps);
    AV_WB16(rtp->buf + RFC8331_LENGTH, d->size - RFC8331_HEADER_SIZE);
    ff_rtp_send_data(d->s, rtp->buf, d->size, marker);
    rtp->anc.sequence_wraps += !rtp->seq;
}

static void begin_datagram(Datagram *d)
{
    RTPMuxContext *rtp = d->s->priv_data;

    if (d->size)
        send_datagram(d, 0);
    memset(rtp->buf, 0, RFC8331_HEADER_SIZE);
    rtp->buf[RFC8331_FLAGS] = d->field << 6;
    d->size                 = RFC8331_HEADER_SIZE;
}

static void add_packet(Datagram *d, const uint8_t *packet, int size, int begins)
{
    RTPMuxContext *rtp = d->s->priv_data;

    if (begins || d->size + size > FFMIN(rtp->max_payload_size, ACQ_ANC_MAX_PAYLOAD_SIZE))
        begin_datagram(d);
    memcpy(rtp->buf + d->size, packet, size);
    rtp->buf[RFC8331_COUNT]++;
    d->size += size;
}

/*
 * Add to d what the frame has of its field, or all if it names none. With d NULL, only look.
 * Returns whether the frame shows fields. Sets *is_damaged if something in it cannot be sent.
 */
static int walk_frame(Datagram *d, const AVPacket *pkt, enum AcqRaster raster, int *is_damaged)
{
    enum Rfc8331Field field = RFC8331_FIRST_FIELD;
    int has_fields          = 0;

    for (int at = 0, end; pkt->size - at >= RFC8331_HEADER_SIZE; at = end) {
        const uint8_t *header          = pkt->data + at;
        const enum Rfc8331Field stated = ff_rfc8331_field(header);
        int count = 0, added = 0, size;

        at += RFC8331_HEADER_SIZE;
        end = at + FFMIN(AV_RB16(header + RFC8331_LENGTH), pkt->size - at);
        *is_damaged |= stated == RFC8331_INVALID_FIELD;
        if (stated == RFC8331_INVALID_FIELD)
            continue;
        field = stated ? stated : field;
        has_fields |= !!stated;
        if (d && !header[RFC8331_COUNT] && (!d->field || d->field == field))
            begin_datagram(d);
        for (; count < header[RFC8331_COUNT] && (size = ff_rfc8331_packet_size(pkt->data + at, end - at)); count++) {
            if (!stated)
                field = ff_rfc8331_field_of_line(pkt->data + at, raster) ? RFC8331_SECOND_FIELD : RFC8331_FIRST_FIELD;
            has_fields |= field == RFC8331_SECOND_FIELD;
            if (d && (!d->field || d->field == field))
                add_packet(d, pkt->data + at, size, !added++);
            at += size;
        }
        *is_damaged |= count < header[RFC8331_COUNT];
    }
    return has_fields;
}

static AVRational frame_rate(const AVStream *st, const AVPacket *pkt)
{
    const AVRational rate =
        pkt->duration > 0 ? av_d2q((double)RFC8331_CLOCK / pkt->duration, 1001) : (AVRational){ 0, 1 };

    return ff_acq_is_rate(st->avg_frame_rate) ? st->avg_frame_rate
           : ff_acq_is_rate(rate)             ? rate
                                              : (AVRational){ 25, 1 };
}

static int64_t field_time(const FFRtpAncSender *anc, int64_t fields)
{
    return av_rescale_rnd(fields, (int64_t)RFC8331_CLOCK / 2 * anc->rate.den, anc->rate.num, AV_ROUND_DOWN);
}

static void send_frame(AVFormatContext *s, const AVPacket *pkt, enum AcqRaster raster)
{
    RTPMuxContext *rtp  = s->priv_data;
    FFRtpAncSender *anc = &rtp->anc;

    for (int second = 0; second <= anc->has_fields; second++) {
        Datagram d     = { .s = s, .field = anc->has_fields ? RFC8331_FIRST_FIELD + second : RFC8331_NO_FIELD };
        int is_damaged = 0;

        rtp->timestamp = rtp->base_timestamp + anc->origin + field_time(anc, 2 * anc->next_frame + second);
        if (pkt)
            walk_frame(&d, pkt, raster, &is_damaged);
        if (!d.size)
            begin_datagram(&d);
        send_datagram(&d, 1);
    }
    anc->next_frame++;
}

int ff_rtp_send_anc(AVFormatContext *s, const AVPacket *pkt)
{
    RTPMuxContext *rtp          = s->priv_data;
    FFRtpAncSender *anc         = &rtp->anc;
    const enum AcqRaster raster = ff_anc_raster(s->streams[0]->codecpar, s->streams[0]->avg_frame_rate);
    const int is_interlaced     = raster == ACQ_RASTER_525I || raster == ACQ_RASTER_625I || raster == ACQ_RASTER_1080I;
    const int64_t pts           = av_clip64(pkt->pts, INT64_MIN / 4096, INT64_MAX / 4096);
    int is_damaged              = 0;
    const int shows_fields      = walk_frame(NULL, pkt, raster, &is_damaged);
    int64_t frame;

    if (rtp->max_payload_size < RFC8331_HEADER_SIZE + RFC8331_MAX_PACKET_SIZE) {
        av_log(s, AV_LOG_ERROR, "The packet size is %u, but an ancillary packet may need 348.\n", s->packet_size);
        return AVERROR(EINVAL);
    }
    if (!anc->rate.num) {
        anc->rate       = frame_rate(s->streams[0], pkt);
        frame           = av_rescale_q(pts, s->streams[0]->time_base, av_inv_q(anc->rate));
        anc->origin     = pts - field_time(anc, 2 * frame);
        anc->next_frame = FFMIN(frame, 0);
    }
    /* No format has more than 30 interlaced frames a second. */
    anc->has_fields |= (is_interlaced || (shows_fields && !raster)) && av_q2d(anc->rate) < 31;

    frame = av_rescale_q(pts - anc->origin, s->streams[0]->time_base, av_inv_q(anc->rate));
    if (frame - anc->next_frame > MAX_GAP)
        anc->next_frame = frame;
    while (anc->next_frame < frame)
        send_frame(s, NULL, raster);
    if (is_damaged)
        av_log_once(s, AV_LOG_WARNING, AV_LOG_VERBOSE, &anc->warned_of_damage,
                    "Frame %" PRId64 " has a broken payload, of which only whole packets are sent.\n", frame);
    send_frame(s, pkt, raster);
    return 0;
}
