/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * One of the application's data streams: its packets wait here for their pictures. A packet with an AcqLink names its
 * picture. One without is joined to a picture here, by its time.
 */

#ifndef AVFORMAT_EXT_WRITE_DATA_STREAM_H
#define AVFORMAT_EXT_WRITE_DATA_STREAM_H

#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H

#include "../common/flags.h"
#include "../common/payload.h"
#include "../common/picture_order.h"

typedef struct AcqDataStream {
    AVFormatContext *s;
    AVStream *st;
    enum AVCodecID codec_id;
    int framing; ///< enum AcqFraming, or -1 if it is not ancillary data

    int is_linked;
    PacketList linked;
    int nb_linked_pictures; ///< those whose last packet is in the list
    AcqTimeline timeline;
    int64_t missed_until; ///< the time of the last picture that could not wait
    int warned_of_loss;

    /* Of the present picture, from ff_acq_data_stream_select() */
    AcqPackets packets;
    const AVPacket *values; ///< the one among them that gives its values, or NULL
    FFAcqPayload payload;   ///< of that one
    AcqLink link;           ///< all zero if the stream has none
} AcqDataStream;

void ff_acq_data_stream_init(AcqDataStream *stream, AVFormatContext *s, AVStream *st, enum AVCodecID codec_id);

/** Queue a packet, which may be left blank. @return 1 if it starts a frame, 0 if it continues one, or an error */
int ff_acq_data_stream_add(AcqDataStream *stream, AVPacket *pkt);

/** @return whether the stream's links say that this picture is the next to be shown */
int ff_acq_data_stream_names(const AcqDataStream *stream, const AcqPicture *picture);

/**
 * @param is_flush take a frame that has begun to be whole
 * @return whether all has come for a picture
 */
int ff_acq_data_stream_is_ready(const AcqDataStream *stream, const AcqPicture *picture, AcqSpan span, int is_flush);

/** Move on to a picture. */
int ff_acq_data_stream_select(AcqDataStream *stream, const AcqPicture *picture, AcqSpan span);

void ff_acq_data_stream_uninit(AcqDataStream *stream);

#endif /* AVFORMAT_EXT_WRITE_DATA_STREAM_H */
