/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavformat/internal.h"

#include "framer.h"
#include "sound.h"
#include "survey.h"

#define LASTING (DV_TIMESCALE_VIDEO / 4)
/* Frames are 1/30 s at the least, so one spot in seven frames misses nothing that lasts. */
#define LASTING_FRAMES 8
#define MAX_SPOTS      64
/* At a spot in a dropout, so many frames are tried. */
#define MAX_TRIES 3

typedef struct DVSurvey {
    DVFramer framer;
    DVTape *tape;
    DIFAudio lasting;
    struct {
        int frames;
        DIFAudio audio;
    } seen[3]; ///< by SMP
} DVSurvey;

static void note_used_pairs(DVTape *tape, const DIFInfo *info, const uint8_t *frame)
{
    int16_t pcm[2 * DIF_MAX_SAMPLES];

    for (int pair = tape->used_pairs; pair < info->audio.pairs; pair++) {
        if (!ff_dv_sound_is_present(info, pair))
            continue;
        ff_dv_sound_read(pcm, info, frame, pair, 0);
        /* Decks leave an empty channel at 0 or -1. */
        for (int i = 0; i < 2 * info->audio.samples; i++)
            if (pcm[i] && pcm[i] != -1)
                tape->used_pairs = pair + 1;
    }
}

void ff_dv_count_picture(DVTape *tape, const AVDVProfile *profile, const DIFInfo *info)
{
    if (!tape->profile)
        tape->profile = profile;
    if (!info->picture_origin)
        return;
    dif_vote(&tape->wide, info->picture.wide);
    dif_vote(&tape->field_order, dif_field_order(&info->picture));
}

/** @return a negative value at the end of what can be read, else whether the next frame has sound */
static int next_frame(DVSurvey *v, DIFInfo *info, int64_t *pos)
{
    const uint8_t *frame;
    int size = ff_dv_framer_peek(&v->framer, &frame, pos);

    if (size < 0)
        return size;
    ff_dv_framer_skip(&v->framer, size);
    if (size < v->framer.profile->frame_size)
        return 0;
    ff_dif_read_packs(info, frame, v->framer.profile);
    note_used_pairs(v->tape, info, frame);
    return info->audio_origin == DIF_PRESENT;
}

/** Read the frames around one that has more than is known so far. Those without sound neither count nor break a run. */
static int measure_runs(DVSurvey *v, int64_t from)
{
    int ret = ff_dv_framer_seek(&v->framer, from), rate = 0, rate_lasted = 0, pair_lasted[DIF_MAX_PAIRS] = { 0 };
    DIFInfo info = { 0 };
    int64_t pos;

    for (int n = 0; ret >= 0 && n < 2 * LASTING_FRAMES; n++) {
        if ((ret = next_frame(v, &info, &pos)) <= 0)
            continue;
        v->seen[dif_audio_smp(info.audio.sample_rate)].frames++;
        v->seen[dif_audio_smp(info.audio.sample_rate)].audio = info.audio;

        rate_lasted = (rate == info.audio.sample_rate ? rate_lasted : 0) + dif_frame_period(info.profile);
        rate        = info.audio.sample_rate;
        if (rate_lasted >= LASTING)
            v->lasting.sample_rate = FFMAX(v->lasting.sample_rate, rate);
        for (int pair = 0; pair < DIF_MAX_PAIRS; pair++) {
            pair_lasted[pair] = pair < info.audio.pairs ? pair_lasted[pair] + dif_frame_period(info.profile) : 0;
            if (pair_lasted[pair] >= LASTING)
                v->lasting.pairs = FFMAX(v->lasting.pairs, pair + 1);
        }
    }
    return ret == AVERROR_EOF ? 0 : ret;
}

static int visit_spots(DVSurvey *v, int64_t end)
{
    int64_t spot = 0;

    while (spot < end) {
        DIFInfo info = { 0 };
        int ret      = ff_dv_framer_seek(&v->framer, spot), frame_size;
        int64_t pos  = spot;

        for (int tries = 0; !ret && tries < MAX_TRIES; tries++)
            ret = next_frame(v, &info, &pos);
        if (ret < 0)
            return ret;
        frame_size = v->framer.profile->frame_size;
        ff_dv_count_picture(v->tape, v->framer.profile, &info);
        if (ret && (info.audio.sample_rate > v->lasting.sample_rate || info.audio.pairs > v->lasting.pairs) &&
            (ret = measure_runs(v, FFMAX(pos - (int64_t)LASTING_FRAMES * frame_size, 0))) < 0)
            return ret;
        /* In a raw file, whole frames on from a frame is where another starts. */
        spot = pos + FFMAX(end / MAX_SPOTS / frame_size, LASTING_FRAMES - 2) * frame_size;
    }
    return 0;
}

int ff_dv_survey(AVFormatContext *s, DVTape *tape)
{
    int64_t end   = s->pb && s->pb->seekable & AVIO_SEEKABLE_NORMAL ? avio_size(s->pb) : 0, resume;
    DVSurvey v    = { .framer.is_quiet = 1, .tape = tape };
    int commonest = 0, ret;

    if (end <= 0)
        return 0;
    resume = avio_tell(s->pb);
    if ((ret = ff_dv_framer_init(&v.framer, s)) >= 0)
        ret = visit_spots(&v, end);
    ff_dv_framer_uninit(&v.framer);
    /* What is wrong with the file is reported when the reading gets there. */
    if (ret == AVERROR(ENOMEM) || ret == AVERROR_EXIT)
        return ret;

    for (size_t smp = 1; smp < FF_ARRAY_ELEMS(v.seen); smp++)
        if (v.seen[smp].frames > v.seen[commonest].frames)
            commonest = (int)smp;
    if (!v.lasting.sample_rate)
        v.lasting = v.seen[commonest].audio;
    tape->sample_rate = FFMAX(tape->sample_rate, v.lasting.sample_rate);
    tape->pairs       = FFMAX(tape->pairs, v.lasting.pairs);
    resume            = avio_seek(s->pb, resume, SEEK_SET);
    return (int)FFMIN(resume, 0);
}

void ff_dv_describe_tape(AVStream *st, const DVTape *tape)
{
    AVCodecParameters *par = st->codecpar;
    DIFPicture stated;
    int wide;

    st->event_flags |= DV_STREAM_IS_SURVEYED | (tape->used_pairs ? DV_STREAM_HAS_SOUND : 0);
    if (!tape->wide.nb_candidates)
        return;
    wide = (int)dif_winner(&tape->wide, UINT32_MAX);
    if (!st->sample_aspect_ratio.num && !par->sample_aspect_ratio.num)
        st->sample_aspect_ratio = tape->profile->sar[wide];
    if (!av_cmp_q(st->sample_aspect_ratio, tape->profile->sar[wide]))
        st->event_flags |= DV_STREAM_HAS_TAPES_ASPECT;

    if (par->field_order == AV_FIELD_UNKNOWN)
        par->field_order = dif_winner(&tape->field_order, UINT32_MAX);
    dif_set_field_order(&stated, par->field_order);
    if (dif_field_order(&stated) == dif_winner(&tape->field_order, UINT32_MAX))
        st->event_flags |= DV_STREAM_HAS_TAPES_FIELD_ORDER;
    ffstream(st)->need_context_update = 1;
}
