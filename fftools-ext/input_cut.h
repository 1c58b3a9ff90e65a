/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Cuts a data stream where -ss and -t before -i cut its video. That matters where its packets do not go with the
 * pictures: in an output without video, or beside the pictures of another file.
 *
 * Video that is decoded is cut by the trim filter, at display times. Video that is copied starts at the key frame
 * before, and ends at a decoding time.
 */

#ifndef FFTOOLS_EXT_INPUT_CUT_H
#define FFTOOLS_EXT_INPUT_CUT_H

#include "libavformat/avformat.h"

typedef struct AcqCut {
    int64_t start;    ///< of the trim filter, or AV_NOPTS_VALUE
    int64_t duration; ///< INT64_MAX if there is no end
    int copies_video, decodes_video;

    int has_key_frame;
    int64_t late_start; ///< by which the first key frame misses the start
    int video_reorders, video_has_ended;
    int64_t video_end; ///< of the copied pictures so far
} AcqCut;

void acq_cut_add_stream(AcqCut *cut, const AVCodecParameters *par, int copied, int decoded);

/** @return whether the packet describes a frame before the first one */
int acq_cut_drops(const AcqCut *cut, const AVStream *st, const AVPacket *pkt);

/**
 * @param dts the packet's decoding time, and
 * @param end the end of the input, in AV_TIME_BASE
 * @return whether stream copy ends before this packet
 */
int acq_cut_ends(AcqCut *cut, const AVStream *st, const AVPacket *pkt, int64_t dts, int64_t end);

/** @return whether -err_detect explode has stopped the demuxer in a file with metadata */
int acq_has_exploded(const AVFormatContext *s, int error);

#endif /* FFTOOLS_EXT_INPUT_CUT_H */
