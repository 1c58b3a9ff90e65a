/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Turn the sound in a run of DV frames into a stereo stream that keeps time with the picture.
 */

#ifndef AVFORMAT_EXT_DV_SOUND_H
#define AVFORMAT_EXT_DV_SOUND_H

#include <stdint.h>

#include "libavcodec/ext/dif/audio.h"
#include "libavcodec/ext/dif/resample.h"

#include "sound_options.h"

/** The most by which a silent frame differs from its nominal length, in samples. */
#define DV_SILENCE_SLACK 2

typedef struct DVSound {
    int sample_rate;
    int64_t video_time; ///< in DV_TIMESCALE_VIDEO, the length of the frames so far
    int64_t time;       ///< in DV_TIMESCALE_AUDIO, where the next sample goes
    int has_drifted;    ///< by a frame, so that the time was set anew
} DVSound;

static inline int dv_sound_nominal_samples(const AVDVProfile *profile, int sample_rate)
{
    return (dif_frame_period(profile) * sample_rate + DV_TIMESCALE_VIDEO / 2) / DV_TIMESCALE_VIDEO;
}

/** @return where a pair of the stream is in this frame, or -1 if it is in the other picture of a 720p frame */
static inline int dv_sound_place(const DIFInfo *info, int pair)
{
    if (info->part == DIF_WHOLE_FRAME)
        return pair;
    return pair / 2 == (info->part == DIF_SECOND_PICTURE) ? pair % 2 : -1;
}

/** Whether the frame has samples for a pair of the stream. */
int ff_dv_sound_is_present(const DIFInfo *info, int pair);

/** Fill pcm with the info->audio.samples of a pair that is present, its errors concealed or muted. */
void ff_dv_sound_read(int16_t *pcm, const DIFInfo *info, const uint8_t *frame, int pair, int conceals);

/**
 * Account for one frame.
 *
 * @param audio the frame's sound, or NULL for silence
 * @return how many samples the frame is to give, at sound->sample_rate; they end at sound->time
 */
int ff_dv_sound_advance(DVSound *sound, const AVDVProfile *profile, const DIFAudio *audio,
                        const DVSoundOptions *options);

#endif /* AVFORMAT_EXT_DV_SOUND_H */
