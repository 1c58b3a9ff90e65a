/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* For muxers that write frame by frame: gathers the packets of all their data streams that apply to each frame. */

#ifndef AVFORMAT_EXT_COMMON_GATHER_H
#define AVFORMAT_EXT_COMMON_GATHER_H

#include "libavformat/avformat.h"

/** The muxer flags that go with it. */
#define FF_GATHER_FORMAT_FLAGS (AVFMT_TS_NONSTRICT | AVFMT_TS_NEGATIVE)

typedef struct FFGathered {
    AVPacket *pkt;
    int64_t start, end; ///< the frames it applies to; end is INT64_MAX if it holds for ever
} FFGathered;

/** Zero it before use. */
typedef struct FFGather {
    /** Called in rising order for each frame from 0 on that has packets. */
    int (*write_frame)(AVFormatContext *s);

    AVRational rate; ///< that of the first stream that has one
    int64_t frame;
    FFGathered *packets; ///< in the order of their streams
    int nb_packets;

    int64_t end; ///< after the last frame that any packet was meant for
    int warned_of_lateness;
} FFGather;

/** Takes the streams whose codec has any of the FFAcqKinds; fails if there is none. */
int ff_gather_init(AVFormatContext *s, FFGather *g, int kinds, int (*write_frame)(AVFormatContext *s));
/** For muxers that refuse pictures and sound, rather than leave them out. */
int ff_gather_check_data_only(AVFormatContext *s);
int ff_gather_packet(AVFormatContext *s, FFGather *g, const AVPacket *pkt);
int ff_gather_finish(AVFormatContext *s, FFGather *g);
void ff_gather_uninit(FFGather *g);

/**
 * For formats without timestamps, which must put something in the place of every frame.
 * @return how many frames to fill in from next_frame up to frame: 0, with a warning, for a jump in time
 */
int ff_gather_gap_until(AVFormatContext *s, int64_t next_frame, int64_t frame);

/** The same up to the current frame. */
static inline int ff_gather_gap(AVFormatContext *s, const FFGather *g, int64_t next_frame)
{
    return ff_gather_gap_until(s, next_frame, g->frame);
}

#endif /* AVFORMAT_EXT_COMMON_GATHER_H */
