/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What FFmpeg's RTP and SDP code calls for ST 2110-40 (video/smpte291).
 */

#ifndef AVFORMAT_EXT_RTP_HOOKS_H
#define AVFORMAT_EXT_RTP_HOOKS_H

#include "libavformat/avformat.h"

/* receive.c */

extern const struct RTPDynamicProtocolHandler ff_smpte291_dynamic_handler;

/** ff_rtsp_fetch_packet() for any session; fetch is that function without it. */
int ff_rtp_anc_fetch(AVFormatContext *s, AVPacket *pkt, int (*fetch)(AVFormatContext *s, AVPacket *pkt));

/* send.c */

/** In the RTP muxer's context. */
typedef struct FFRtpAncSender {
    AVRational rate; ///< 0/0 before the first frame
    int64_t origin;  ///< the pts of frame 0
    int64_t next_frame;
    int has_fields;
    uint16_t sequence_wraps;
    int warned_of_damage;
} FFRtpAncSender;

/** Send one frame of the rfc8331 codec, after empty ones for the frames that had no packet. */
int ff_rtp_send_anc(AVFormatContext *s, const AVPacket *pkt);

/* sdp.c */

/** @return whether a stream goes into an ST 2110-40 flow */
int ff_sdp_is_anc(const AVStream *st);

/** @return the stream that an output's media section describes, or NULL if it has no more */
const AVStream *ff_sdp_stream(const AVFormatContext *s, unsigned section);

/** Append the attributes of such a flow. @param s may be NULL */
int ff_sdp_write_anc(char *text, int size, const AVFormatContext *s, const AVStream *st, int payload_type);

#endif /* AVFORMAT_EXT_RTP_HOOKS_H */
