/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The flags and side data types that the stages, the formats and the ffmpeg program pass to one another. None is
 * public, and none reaches an application or a muxer that does not ask for it.
 */

#ifndef AVFORMAT_EXT_COMMON_FLAGS_H
#define AVFORMAT_EXT_COMMON_FLAGS_H

#include "libavcodec/ext/acq/flags.h"
#include "libavcodec/packet.h"

/* In AVFormatContext.flags */
#define ACQ_FMT_FLAG_RECORDS   0x40000000 ///< of an input: the caller uses read/records.h
#define ACQ_FMT_FLAG_NO_VALUES 0x10000000 ///< of an input: nothing reads its pictures' side data
#define ACQ_FMT_FLAG_CUT_LIST  0x08000000 ///< of an input: a list with an in or out point between two files
#define ACQ_FMT_FLAG_LINKS     0x20000000 ///< of an output: its pictures have links, even if it has no data stream

/* In AVPacket.flags of a data packet */
#define ACQ_PKT_FLAG_OPEN_ENDED   0x4000    ///< the stream's last packet, whose values last to the end of the video
#define ACQ_PKT_FLAG_REPEATED     0x200000  ///< its captions and other events have gone with an earlier picture
#define ACQ_PKT_FLAG_EVENTS_ONLY  0x400000  ///< its own frame is not written, and only its events are of use
#define ACQ_PKT_FLAG_WHOLE_FRAME  0x800000  ///< its frame has no more packets, so a live reader need not wait
#define ACQ_PKT_FLAG_NEW_TIMECODE 0x1000000 ///< the time code in its bytes must become the output's

#define ACQ_PKT_DATA_EDIT_UNIT ((enum AVPacketSideDataType)0x17f) ///< int64_t, on an MXF picture without times
#define ACQ_PKT_DATA_LINK      ((enum AVPacketSideDataType)0x1f0) ///< AcqLink
#define ACQ_PKT_DATA_MXF_UNIT  ((enum AVPacketSideDataType)0x1f1) ///< see mxf/layout.h
#define ACQ_PKT_DATA_CLIP_SETS ((enum AVPacketSideDataType)0x1f8) ///< see clip_row.h

#endif /* AVFORMAT_EXT_COMMON_FLAGS_H */
