/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Which of a file's pictures an output stands for, if it gets none of them: a table, or a list of clips. This is worked
 * out from the file's header and the command line, so that the pictures need not be read.
 */

#ifndef FFTOOLS_EXT_CLIP_SPAN_H
#define FFTOOLS_EXT_CLIP_SPAN_H

#include "fftools/ffmpeg.h"

/** In the output's frames. */
typedef struct AcqClipSpan {
    int64_t origin; ///< where the file's first frame falls, even if it is cut off
    int64_t start;
    int64_t end; ///< no more than start if the length is not known
} AcqClipSpan;

/** @param ist the file's video, or the data stream in whose steps times are rounded */
AcqClipSpan acq_clip_span(const OutputFile *of, const InputStream *ist, AVRational rate);

/** @return the number in its file of the first frame that the output has */
int64_t acq_clip_first_frame(const OutputFile *of, const InputStream *ist, AVRational rate);

/** @return the frames before the first picture that the container's start time, and no option, accounts for */
int64_t acq_clip_late_start(const OutputFile *of, const InputStream *ist, AVRational rate);

#endif /* FFTOOLS_EXT_CLIP_SPAN_H */
