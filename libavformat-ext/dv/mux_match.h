/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Tell whether a stream that the muxer is given is the frames' own sound.
 *
 * On its way from the frames, that sound may have been muted or interpolated at its errors, converted to another
 * rate, stretched, cut, and packed anew by a container. So each frame's samples are put through what the demuxer
 * can do to them, and must then be exactly those that are next in the stream. Only where the stream's position is
 * in doubt, at its start and after silence, are they also looked for nearby.
 */

#ifndef AVFORMAT_EXT_DV_MUX_MATCH_H
#define AVFORMAT_EXT_DV_MUX_MATCH_H

#include "libavcodec/packet.h"
#include "libavutil/fifo.h"

#include "sound.h"

typedef struct DVWaitingFrame {
    AVPacket *pkt;
    DIFInfo info;    ///< as it came
    int64_t missing; ///< pictures before it, by the timestamps
} DVWaitingFrame;

/** The supposition that a stream is one pair of the frames. */
typedef struct DVMatch {
    int pair;
    int64_t position; ///< in the queue, of the next frame's first sample; negative if the stream begins after it
    int slack;        ///< by how many samples that may be wrong
    int stretch;      ///< the samples by which the last frame was made longer
    int64_t frames;
    int length;         ///< of the frame, if its sound were locked
    int keeps_time;     ///< it was resampled to the picture, which digital silence does not show
    int may_lack_start; ///< AVI and MXF cannot say that a stream begins late
    int has_heard;      ///< something other than silence has matched
} DVMatch;

/** One stereo pair of a stream. */
typedef struct DVSamples {
    AVFifo *queue; ///< of both channels, in native byte order
    int rate;
    DVResampler resampler;
} DVSamples;

/** The most slack. A stream that is a whole frame out has been moved on purpose. */
static inline int dv_match_max_slack(const AVDVProfile *profile, int sample_rate)
{
    return dv_sound_nominal_samples(profile, sample_rate) * 15 / 16;
}

/**
 * Step over the first frame's sound, if the queue has it. The later frames serve to settle doubts.
 *
 * @return whether it has; if not, its position is as it was
 */
int ff_dv_match_frame(DVMatch *match, DVSamples *samples, const DVWaitingFrame *frames, int nb_frames);

#endif /* AVFORMAT_EXT_DV_MUX_MATCH_H */
