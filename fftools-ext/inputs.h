/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the other files here ask about the inputs.
 */

#ifndef FFTOOLS_EXT_INPUTS_H
#define FFTOOLS_EXT_INPUTS_H

#include "fftools/ffmpeg.h"

#include "libavformat/ext/common/frame_timecode.h"
#include "libavformat/ext/common/payload.h"

/** @return whether a stream has RDD 18 or ST 315, as against other ancillary data only */
int acq_holds_metadata(const InputStream *ist);

/** @return the first video stream of a file, or with NULL of all files. One that is in use comes first. */
InputStream *acq_find_video(const InputFile *file);

AVRational acq_video_rate(const InputStream *video);

/** @return whether the stream or its file has a start time code; if not, tc starts at zero */
int acq_start_timecode(const InputStream *ist, AVRational rate, AVTimecode *tc);

/** @return how many frames from its start -ss before -i takes off a stream */
int64_t acq_frames_cut(const InputStream *ist, AVRational rate);

/** @return the time of the first frame that is left then, as the demuxer gives it, in AV_TIME_BASE */
int64_t acq_first_frame_time(const InputStream *ist, AVRational rate);

#endif /* FFTOOLS_EXT_INPUTS_H */
