/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the ffmpeg program does for DV: the things that depend on both an input and an output.
 */

#ifndef FFTOOLS_EXT_DV_HOOKS_H
#define FFTOOLS_EXT_DV_HOOKS_H

#include "libavcodec/bsf.h"
#include "libavutil/frame.h"

struct Muxer;
struct OptionsContext;

/** In a filter graph's output: what its muxer needs. */
typedef struct AcqDVNeeds {
    int fitted_sound;  ///< it cannot follow the timestamps of unlocked sound
    int keeps_samples; ///< but resampling would lose the recorded ones
    int sample_rate;   ///< the only one that it takes, or 0
    int64_t duration;  ///< of -t, or INT64_MAX
    int dv_rate;       ///< it has no frame rate but the DV format's
    int encodes_dv;
} AcqDVNeeds;

/** In a filter graph's input. */
typedef struct AcqDVInput {
    AVBSFContext *fitter;
    enum AVFieldOrder field_order; ///< of the tape, until the first frame has been given it
} AcqDVInput;

/** Before a file is opened for writing: refuse one of the captures that dv_merge reads. */
int acq_dv_check_overwrite(const char *url);

/** When an output has its streams and tags, and before its bitstream filters are initialized. */
int acq_dv_prepare_output(struct Muxer *mux, const struct OptionsContext *o);

/** When all filter graphs have their inputs and outputs. */
int acq_dv_prepare_filters(void);

/** For each frame that enters a filter graph. */
int acq_dv_filter_input(AcqDVInput *input, AVFrame *frame);

/** The pixel format is chosen before the size is known, and DV has 4:2:0 only at 576 lines. */
static inline int acq_dv_needs_411(const AcqDVNeeds *needs, int format, int height)
{
    return needs->encodes_dv && format == AV_PIX_FMT_YUV420P && height == 480;
}

/** @return the rate at which frames like this one are to leave a filter graph, given the one that they would have */
AVRational acq_dv_frame_rate(const AcqDVNeeds *needs, const AVFrame *frame, AVRational rate);

#endif /* FFTOOLS_EXT_DV_HOOKS_H */
