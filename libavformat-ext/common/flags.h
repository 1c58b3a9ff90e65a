/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The flags and side data types that the stages, the formats and the ffmpeg program pass to one another. None is
 * public, and none reaches an application or a muxer that does not ask for it.
 */

#ifndef AVFORMAT_EXT_COMMON_FLAGS_H
#define AVFORMAT_EXT_COMMON_FLAGS_H

#include <string.h>

#include "libavcodec/codec_id.h"
#include "libavcodec/defs.h"
#include "libavcodec/ext/acq/reported.h"
#include "libavcodec/ext/acq/timecode.h"
#include "libavcodec/packet.h"

/* In AVFormatContext.flags of an input */
#define ACQ_FMT_FLAG_BUNDLE    0x40000000 ///< give each picture ACQ_PKT_DATA_BUNDLE
#define ACQ_FMT_FLAG_COPY_ONLY 0x20000000 ///< no picture is decoded, so none needs its RDD 18 values as side data
#define ACQ_FMT_FLAGS          (ACQ_FMT_FLAG_BUNDLE | ACQ_FMT_FLAG_COPY_ONLY)

/* In AVPacket.flags of a data packet */
#define ACQ_PKT_FLAG_OPEN_ENDED  0x4000   ///< the stream's last packet, whose values last to the end of the video
#define ACQ_PKT_FLAG_REPEATED    0x200000 ///< its captions and other events have gone with an earlier picture
#define ACQ_PKT_FLAG_EVENTS_ONLY 0x400000 ///< its own frame is not written, and only its events are of use
#define ACQ_PKT_FLAG_WHOLE_FRAME 0x800000 ///< its frame has no more packets, so a live reader need not wait

#define ACQ_PKT_DATA_EDIT_UNIT ((enum AVPacketSideDataType)0x17f) ///< int64_t, on an MXF picture without times
#define ACQ_PKT_DATA_LINK      ((enum AVPacketSideDataType)0x1f0) ///< AcqLink
#define ACQ_PKT_DATA_MXF_UNIT  ((enum AVPacketSideDataType)0x1f1) ///< see mxf/layout.h
#define ACQ_PKT_DATA_BUNDLE    ((enum AVPacketSideDataType)0x1f2) ///< AcqBundle

/** One frame's time code, with the way that its source counts. */
typedef struct AcqFrameTimecode {
    FFTimecodeLabel label;
    int fps; ///< 0 if there is none
    int drop_frame;
} AcqFrameTimecode;

/** All that the data streams have for one picture. nb_packets AcqBundledPackets follow it. */
typedef struct AcqBundle {
    AcqFrameTimecode timecode;
    int nb_packets;
    int clip_differences; ///< of its file's XML from the stream's, which in a join is the first file's
} AcqBundle;

/** Its bytes follow it, and the next one comes ACQ_BUNDLED_SIZE() after its start. */
typedef struct AcqBundledPacket {
    int64_t pos;
    int stream_index;
    enum AVCodecID codec_id;
    int flags;
    int size;
} AcqBundledPacket;

#define ACQ_BUNDLED_SIZE(size) FFALIGN(sizeof(AcqBundledPacket) + (size) + AV_INPUT_BUFFER_PADDING_SIZE, 8)

/**
 * Ties data packets to a picture on their way to a muxer: both have the same serial number. Each data stream has at
 * least one packet for each picture, if only an empty one, and takes the pictures in display order.
 */
typedef struct AcqLink {
    int64_t serial;
    AcqFrameTimecode timecode; ///< what the output's would be if it started here

    /* Of data packets */
    int is_last;          ///< the stream has no more for this picture
    int keeps_timecode;   ///< the time code in the packet itself is to stay as recorded
    int clip_differences; ///< see AcqBundle
} AcqLink;

static inline int ff_acq_link_add(AVPacket *pkt, const AcqLink *link)
{
    uint8_t *side_data = av_packet_new_side_data(pkt, ACQ_PKT_DATA_LINK, sizeof(*link));

    if (!side_data)
        return AVERROR(ENOMEM);
    memcpy(side_data, link, sizeof(*link));
    return 0;
}

/** @return NULL if the packet has none */
static inline const AcqLink *ff_acq_link_get(const AVPacket *pkt)
{
    size_t size;
    const uint8_t *side_data = av_packet_get_side_data(pkt, ACQ_PKT_DATA_LINK, &size);

    return size == sizeof(AcqLink) ? (const AcqLink *)side_data : NULL;
}

#endif /* AVFORMAT_EXT_COMMON_FLAGS_H */
