/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The ffmpeg program's state for follow.h.
 */

#ifndef FFTOOLS_EXT_LEAD_H
#define FFTOOLS_EXT_LEAD_H

#include "libavutil/avutil.h"

#include "libavformat/ext/common/flags.h"

/** Metadata this far outside the video's time cannot describe a picture. */
#define ACQ_LEAD_MARGIN (2LL * AV_TIME_BASE)

/** The video that an output's metadata streams follow. Times are those of AcqStamp. */
typedef struct AcqLead {
    struct OutputStream *ost; ///< NULL if no stream follows
    AVRational input_rate;
    int64_t delay;         ///< how much later than its input says the first picture is shown
    int is_own_file;       ///< a stream that follows comes from the video's file
    int64_t timecode_time; ///< when the picture with the start time code was, or AV_NOPTS_VALUE
    int64_t reached;       ///< no picture so far needs later metadata
    int has_ended;
} AcqLead;

#endif /* FFTOOLS_EXT_LEAD_H */
