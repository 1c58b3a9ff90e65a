/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"

#include "mux_match.h"

#define SAMPLE_SIZE (2 * sizeof(int16_t))
/* Fewer samples than this could be found anywhere. */
#define MIN_OVERLAP 128
#define MAX_STRETCH (DV_MAX_CORRECTION + DV_SILENCE_SLACK)

/** The part of the queue in which a frame's sound may lie. */
typedef struct Window {
    int16_t pcm[2 * 3 * DV_MAX_SAMPLES];
    int size;
    int at; ///< where the sound is expected
    int slack;
} Window;

/** What the demuxer may have made of a frame. */
typedef struct Expected {
    const int16_t *pcm;
    int size;
    int first; ///< the samples before this depend on the frame before
} Expected;

static void open_window(Window *w, const DVSamples *samples, const DVMatch *match)
{
    int64_t queued = (int64_t)av_fifo_can_read(samples->queue);
    int64_t base   = av_clip64(match->position - match->slack, 0, queued);

    w->size  = (int)FFMIN(queued - base, 3 * DV_MAX_SAMPLES);
    w->at    = (int)av_clip64(match->position - base, -4 * DV_MAX_SAMPLES, 4 * DV_MAX_SAMPLES);
    w->slack = match->slack;
    av_fifo_peek(samples->queue, w->pcm, w->size, base);
}

static int is_flat(const Expected *e)
{
    return !memcmp(e->pcm + 2 * e->first, e->pcm + 2 * e->first + 2, (e->size - e->first - 1) * SAMPLE_SIZE);
}

static int lies_at(const Window *w, const Expected *e, int shift)
{
    int at = w->at + shift, first = FFMAX(e->first, -at), end = FFMIN(e->size, w->size - at);

    /* Where it is expected, a stream that has ended contradicts nothing. */
    if (end - first < MIN_OVERLAP && (shift || e->size - first < MIN_OVERLAP))
        return 0;
    return end <= first || !memcmp(w->pcm + 2 * (at + first), e->pcm + 2 * first, (end - first) * SAMPLE_SIZE);
}

/** Look for the samples, nearest first, and step over them. Silence is not looked for where it was passed already. */
static int step_over(DVMatch *match, const Window *w, const Expected *e, int max_slack)
{
    int flat = is_flat(e);

    for (int shift = 0; shift <= w->slack; shift = shift > 0 && !flat ? -shift : FFABS(shift) + 1) {
        if (!lies_at(w, e, shift))
            continue;
        match->position += shift + (flat && match->keeps_time ? match->length : e->size);
        match->slack = flat ? FFMIN(match->slack - shift + MAX_STRETCH, max_slack) : 0;
        match->has_heard |= !flat;
        return 1;
    }
    return 0;
}

static int step_over_resampled(DVMatch *match, DVSamples *samples, const Window *w, const int16_t *own,
                               const DIFInfo *info)
{
    const DIFAudio *audio = &info->audio;
    int exact             = (int)av_rescale(audio->samples, samples->rate, audio->sample_rate);
    int16_t fitted[2 * DV_MAX_SAMPLES];

    for (int change = 0; change <= 2 * MAX_STRETCH; change = change > 0 ? -change : 1 - change) {
        int stretch = match->stretch + change;
        Expected e  = { fitted, exact + stretch, DV_RESAMPLE_LEAD_IN };

        if (FFABS(stretch) > MAX_STRETCH || e.size > DV_MAX_SAMPLES)
            continue;
        ff_dv_resample(&samples->resampler, fitted, e.size, samples->rate, own, audio->samples, audio->sample_rate);
        if (step_over(match, w, &e, dv_match_max_slack(info->profile, samples->rate))) {
            match->stretch = is_flat(&e) ? 0 : stretch;
            return 1;
        }
    }
    return 0;
}

static int step_over_frame(DVMatch *match, DVSamples *samples, const DVWaitingFrame *frame)
{
    const DIFInfo *info = &frame->info;
    int max_slack       = dv_match_max_slack(info->profile, samples->rate), variants;
    int16_t own[2][2 * DIF_MAX_SAMPLES];
    Window w;

    open_window(&w, samples, match);
    if (!ff_dv_sound_is_present(info, match->pair)) {
        Expected silence = { own[0], match->length, 0 };

        memset(own[0], 0, sizeof(own[0]));
        return step_over(match, &w, &silence, max_slack);
    }

    for (variants = 0; variants < 2; variants++) {
        Expected e = { own[variants], info->audio.samples, 0 };

        ff_dv_sound_read(own[variants], info, frame->pkt->data, match->pair, variants);
        if (variants && !memcmp(own[0], own[1], e.size * SAMPLE_SIZE))
            break;
        if (info->audio.sample_rate == samples->rate && step_over(match, &w, &e, max_slack))
            return 1;
    }
    for (int i = 0; i < variants; i++)
        if (step_over_resampled(match, samples, &w, own[i], info))
            return 1;
    /* The concat demuxer passes on another file's track as it is, whatever its rate. */
    return step_over(match, &w, &(Expected){ own[0], info->audio.samples, 0 }, max_slack);
}

/** @return for how many of its samples a frame without sound, or with digital silence, agrees; else -1 */
static int silence_in_common(const DVMatch *match, const DVSamples *samples, const DVWaitingFrame *frame)
{
    int16_t own[2 * DIF_MAX_SAMPLES];
    int count = 0;
    Window w;

    memset(own, 0, 2 * sizeof(*own) * (DV_RESAMPLE_LEAD_IN + 1));
    if (ff_dv_sound_is_present(&frame->info, match->pair)) {
        ff_dv_sound_read(own, &frame->info, frame->pkt->data, match->pair, 0);
        if (!is_flat(&(Expected){ own, frame->info.audio.samples, 0 }))
            return -1;
    }
    open_window(&w, samples, match);
    while (count < match->length && w.at + count < w.size &&
           (w.at + count < 0 || !memcmp(w.pcm + 2 * (w.at + count), own, SAMPLE_SIZE)))
        count++;
    return count;
}

/** Across a gap there is no telling yet. */
static int next_sound_follows(DVMatch match, DVSamples *samples, const DVWaitingFrame *frames, int nb_frames)
{
    for (int i = 1; i < nb_frames; i++)
        if (frames[i].missing || ff_dv_sound_is_present(&frames[i].info, match.pair))
            return frames[i].missing || step_over_frame(&match, samples, &frames[i]);
    return 0;
}

/** A cut can cost the first frame its sound. The stream then starts with the next frame's, or where its time says. */
static int step_over_cut(DVMatch *match, DVSamples *samples, const DVWaitingFrame *frames, int nb_frames)
{
    const int64_t positions[] = { 0, match->position + match->length };
    DVMatch next              = *match;

    if (match->frames || match->position >= match->may_lack_start || match->position < -2LL * match->length)
        return 0;
    next.slack = MAX_STRETCH;
    for (size_t i = 0; i < FF_ARRAY_ELEMS(positions); i++) {
        next.position = positions[i];
        if (next.position < MIN_OVERLAP && next_sound_follows(next, samples, frames, nb_frames)) {
            match->position = next.position;
            return 1;
        }
    }
    return 0;
}

/** Silence may end early, and stock FFmpeg gives none at all for a frame without packs. */
static int step_over_short_silence(DVMatch *match, DVSamples *samples, const DVWaitingFrame *frames, int nb_frames)
{
    int common   = silence_in_common(match, samples, frames);
    DVMatch next = *match;

    if (common < 0 ||
        (ff_dv_sound_is_present(&frames->info, match->pair) && match->length - common > match->slack + MAX_STRETCH))
        return 0;
    next.position += common;
    next.slack = dv_match_max_slack(frames->info.profile, samples->rate);
    if (!next_sound_follows(next, samples, frames, nb_frames))
        return 0;
    *match = next;
    return 1;
}

int ff_dv_match_frame(DVMatch *match, DVSamples *samples, const DVWaitingFrame *frames, int nb_frames)
{
    const DIFInfo *info = &frames->info;
    int has_begun;

    match->length = ff_dif_locked_samples(info->profile, samples->rate, match->frames);
    has_begun     = match->position >= MIN_OVERLAP - match->length;
    if (dv_sound_place(info, match->pair) < 0)
        return 1;
    if ((!has_begun || frames->missing) && !ff_dv_sound_is_present(info, match->pair))
        match->position += match->length;
    else if (!(has_begun && (step_over_frame(match, samples, frames) ||
                             step_over_short_silence(match, samples, frames, nb_frames))) &&
             !step_over_cut(match, samples, frames, nb_frames))
        return 0;
    match->frames++;
    return 1;
}
