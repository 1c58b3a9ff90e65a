/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A frame's main values as one line, for a burn-in. The acq_srt muxer shows the same.
 */

#ifndef AVCODEC_EXT_ACQ_SUMMARY_H
#define AVCODEC_EXT_ACQ_SUMMARY_H

#include "libavutil/dict.h"

#define FF_ACQ_TAG_TIMECODE "acq.timecode"
#define FF_ACQ_TAG_SUMMARY  "acq.summary"

#define FF_ACQ_SUMMARY_FIELDS                                                                                    \
    "timecode,f_number,t_number,focus_distance_m,focal_length_mm,iso,shutter_time_s,white_balance_k,campos_x_m," \
    "campos_y_m,campos_z_m,campos_pan_deg,campos_tilt_deg,campos_roll_deg"

/** Add the summary of a frame's other tags, unless there is nothing to say. */
int ff_acq_add_summary(AVDictionary **tags);

#endif /* AVCODEC_EXT_ACQ_SUMMARY_H */
