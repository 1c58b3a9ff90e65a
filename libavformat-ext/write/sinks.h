/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What each muxer does with metadata.
 */

#ifndef AVFORMAT_EXT_WRITE_SINKS_H
#define AVFORMAT_EXT_WRITE_SINKS_H

#include "libavformat/avformat.h"

enum AcqSinkFlag {
    ACQ_SINK_RECORDS   = 1 << 0,  ///< it writes each picture's record, or hands it on
    ACQ_SINK_TIMECODE  = 1 << 1,  ///< it stores a start time code, from the tags that it has before its header
    ACQ_SINK_LINKS     = 1 << 2,  ///< it corrects that by the pictures' links, for hidden pictures or for each segment
    ACQ_SINK_WRAPS     = 1 << 3,  ///< it hands its packets to other muxers
    ACQ_SINK_DATA_ONLY = 1 << 4,  ///< it writes no picture, and takes the data streams that it can without -map
    ACQ_SINK_COUNTS    = 1 << 5,  ///< it has a row or a place for every frame
    ACQ_SINK_UNTIMED   = 1 << 6,  ///< it has no times, so the frames before the first packet need a place too
    ACQ_SINK_CLIP_LIST = 1 << 7,  ///< it wants only each input's first values
    ACQ_SINK_AS_IS     = 1 << 8,  ///< it stores the bytes of each packet
    ACQ_SINK_CHECKSUM  = 1 << 9,  ///< it is no file for keeping, and gets every stream as in stock FFmpeg
    ACQ_SINK_SUMMARY   = 1 << 10, ///< it stores a data stream's tags
    ACQ_SINK_NO_VIDEO  = 1 << 11, ///< it writes records only if the output has nothing else
    ACQ_SINK_AUTO      = 1 << 12, ///< it gets its video's metadata without -map
    ACQ_SINK_ANCILLARY = 1 << 13, ///< and its other ancillary data too
    ACQ_SINK_CARD      = 1 << 14, ///< it takes the rows of acq_clips, as they are
};

/** @return a muxer's AcqSinkFlags; 0 for one that leaves metadata out */
int avpriv_acq_sink_flags(const AVOutputFormat *format);

#endif /* AVFORMAT_EXT_WRITE_SINKS_H */
