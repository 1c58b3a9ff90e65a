/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Makes frames of the rfc8331 codec from one flow's datagrams, for the RTP receiver and for captures.
 *
 * A frame takes the datagrams whose timestamps lie within three quarters of a frame from its start. The field bits
 * and lines serve only to find where frames start, so a wrong or lost one moves nothing else. A live flow ends a
 * frame at the marker of its last field; a capture, and a sender whose markers have proved wrong, at the next frame.
 */

#ifndef AVFORMAT_EXT_RTP_FLOW_H
#define AVFORMAT_EXT_RTP_FLOW_H

#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H
#include "libavformat/avformat.h"

#include "survey.h"
#include "reorder.h"

/** In ticks. A longer step is a change of clock, not a pause. */
#define ANC_MAX_PAUSE (600 * RFC8331_CLOCK)

typedef struct AncFrame {
    uint8_t *data;
    unsigned capacity;
    int size;
    int64_t number, pos;
    uint32_t start; ///< the timestamp that its first field has or would have
    int is_open;
    int has_packets, has_second_field, is_damaged;
    int rdd18_count; ///< of its last RDD 18 packet
} AncFrame;

typedef struct AncFlow {
    AVFormatContext *s;
    AVStream *st;
    PacketList *out;
    int is_live;
    int is_quiet; ///< faults are not logged
    int timestamps_for_rate;
    int is_rate_unchecked; ///< the SDP's has not been compared with the timestamps yet

    AncSurvey survey;
    AncReorder reorder;
    double frame_ticks; ///< 0 until the rate is known
    int has_fields;     ///< with timestamps of their own

    AncFrame frame;
    int64_t start_ticks; ///< the time at which the flow starts, which the caller may set before the rate
    int64_t first_frame; ///< the same in frames
    int64_t nb_frames;
    int has_started;
    uint32_t last_timestamp, origin;
    int last_field, last_marker;
    int distrusts_markers;

    int has_timecode;
    int64_t last_ltc, last_ltc_frame;

    int64_t faults;
} AncFlow;

/**
 * Set up a zeroed flow and its stream.
 *
 * @param out where its frames are put. A frame's pts counts from the flow's start, and AncFlow.origin is the
 *            RTP timestamp of pts 0.
 */
void ff_anc_flow_init(AncFlow *flow, AVFormatContext *s, AVStream *st, PacketList *out, int is_live);

/** Set the frame rate; with 0/1, from the timestamps that AncFlow.survey has so far. */
int ff_anc_flow_set_rate(AncFlow *flow, AVRational rate);

/** @return the pts of a frame, once the rate is known */
int64_t ff_anc_flow_time(const AncFlow *flow, int64_t number);

/** @return 0, AVERROR(ENOMEM), or AVERROR_INVALIDDATA for a fault under AV_EF_EXPLODE */
int ff_anc_flow_add(AncFlow *flow, const AncDatagram *d);

/** Report a datagram that cannot be given to ff_anc_flow_add(). */
int ff_anc_flow_fault(AncFlow *flow, int64_t pos, const char *format, ...) av_printf_format(3, 4);

/** @return whether the stream has its frame rate, and its time code if the first frames have one */
int ff_anc_flow_is_described(const AncFlow *flow);

/** No more datagrams will come. */
int ff_anc_flow_finish(AncFlow *flow);

/** Forget all datagrams and counts, to read the flow again from its start. */
void ff_anc_flow_restart(AncFlow *flow);

/** Log the counts and free the buffers. */
void ff_anc_flow_uninit(AncFlow *flow);

#endif /* AVFORMAT_EXT_RTP_FLOW_H */
