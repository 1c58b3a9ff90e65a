/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/common.h"
#include "libavutil/mathematics.h"

#include "sound.h"

/* A longer run of errors is muted, with a ramp of half this length at each end. */
#define MAX_INTERPOLATED 32

/* Unlocked sound wanders by about a millisecond without going anywhere. */
#define TOLERANCE_MS 4

int ff_dv_sound_is_present(const DIFInfo *info, int pair)
{
    int place = dv_sound_place(info, pair);

    return info->audio_origin == DIF_PRESENT && pair < info->audio.pairs && place >= 0 &&
           place < dif_audio_room(info->profile, info->audio.nonlinear);
}

/** Replace a run of one channel's samples, given the good ones on either side. */
static void conceal_run(int16_t *run, int length, int before, int after)
{
    int ramp = MAX_INTERPOLATED / 2;

    for (int i = 0; i < length; i++) {
        if (length <= MAX_INTERPOLATED)
            run[2 * i] = (int16_t)(before + (after - before) * (i + 1) / (length + 1));
        else
            run[2 * i] = (int16_t)((before * FFMAX(ramp - 1 - i, 0) + after * FFMAX(ramp - length + i, 0)) / ramp);
    }
}

static void conceal(int16_t *channel, int samples)
{
    for (int t = 0; t < samples; t++) {
        int first = t, before, after;

        if (channel[2 * t] != DIF_AUDIO_ERROR)
            continue;
        while (t < samples && channel[2 * t] == DIF_AUDIO_ERROR)
            t++;
        after  = t < samples ? channel[2 * t] : first ? channel[2 * first - 2] : 0;
        before = first ? channel[2 * first - 2] : after;
        conceal_run(channel + 2 * first, t - first, before, after);
    }
}

void ff_dv_sound_read(int16_t *pcm, const DIFInfo *info, const uint8_t *frame, int pair, int conceals)
{
    int samples = info->audio.samples;

    ff_dif_unpack_audio(pcm, info, frame, dv_sound_place(info, pair), conceals);
    if (conceals) {
        conceal(pcm, samples);
        conceal(pcm + 1, samples);
        return;
    }
    for (int i = 0; i < 2 * samples; i++)
        if (pcm[i] == DIF_AUDIO_ERROR)
            pcm[i] = 0;
}

/** @param excess by how many samples the sound would end after the picture */
static int correction(int64_t excess, int sample_rate)
{
    int64_t beyond = FFABS(excess) - sample_rate * TOLERANCE_MS / 1000;
    int samples    = (int)av_clip64((beyond + DV_CORRECTION_FRAMES - 1) / DV_CORRECTION_FRAMES, 0, DV_MAX_CORRECTION);

    return excess > 0 ? -samples : samples;
}

int ff_dv_sound_advance(DVSound *sound, const AVDVProfile *profile, const DIFAudio *audio,
                        const DVSoundOptions *options)
{
    int64_t start = av_rescale(sound->video_time, DV_TIMESCALE_AUDIO, DV_TIMESCALE_VIDEO);
    int64_t missing;
    int samples, tick;

    if (audio && options->rate == DV_RATE_RECORDED)
        sound->sample_rate = audio->sample_rate;
    tick    = DV_TIMESCALE_AUDIO / sound->sample_rate;
    samples = dv_sound_nominal_samples(profile, sound->sample_rate);
    if (FFABS(sound->time - start) >= (int64_t)(audio ? audio->samples : samples) * tick) {
        sound->time        = start;
        sound->has_drifted = 1;
    }

    sound->video_time += dif_frame_period(profile);
    missing = av_rescale(sound->video_time, sound->sample_rate, DV_TIMESCALE_VIDEO) - sound->time / tick;
    if (!audio) {
        samples = (int)av_clip64(missing, samples - DV_SILENCE_SLACK, samples + DV_SILENCE_SLACK);
    } else {
        samples = (int)av_rescale(audio->samples, sound->sample_rate, audio->sample_rate);
        /* A frame that is converted anyway may as well keep time. */
        if (options->sync == DV_SYNC_RESAMPLE || audio->sample_rate != sound->sample_rate)
            samples += correction(samples - missing, sound->sample_rate);
    }
    sound->time += (int64_t)samples * tick;
    return samples;
}
