/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdlib.h>
#include <string.h>

#include "libavcodec/ext/dif/tags.h"
#include "libavcodec/ext/dif/write.h"

#include "mux_audio.h"

#define OR_NONE ", or -an to leave copied frames the sound that they hold.\n"

static int sample_rate(const DVInputPair *pair)
{
    return pair->samples.rate;
}

static int queued(const DVInputPair *pair)
{
    return (int)av_fifo_can_read(pair->samples.queue);
}

static int check_stream(const DVAudioWriter *w, const AVStream *st)
{
    const AVCodecParameters *par = st->codecpar;
    int channels                 = par->ch_layout.nb_channels;

    if (par->codec_id != AV_CODEC_ID_PCM_S16LE && par->codec_id != AV_CODEC_ID_PCM_S16BE)
        av_log(w->s, AV_LOG_ERROR, "Stream %d is %s, but DV holds 16-bit PCM; use -c:a pcm_s16le" OR_NONE, st->index,
               avcodec_get_name(par->codec_id));
    else if (channels < 1 || (channels % 2 && channels > 1))
        av_log(w->s, AV_LOG_ERROR, "Stream %d has %d channels, but DV holds pairs; use -ac 2" OR_NONE, st->index,
               channels);
    else if (channels == 1 && w->half_pair && sample_rate(w->half_pair) != par->sample_rate)
        av_log(w->s, AV_LOG_ERROR, "Streams %d and %d make a pair, but differ in rate; use -ar 48000.\n",
               w->half_pair->stream->index, st->index);
    else if (w->nb_pairs + (channels + !w->half_pair) / 2 > DIF_MAX_PAIRS)
        av_log(w->s, AV_LOG_ERROR, "With stream %d there are more than the %d audio channels that any DV holds.\n",
               st->index, 2 * DIF_MAX_PAIRS);
    else if (par->sample_rate != 48000 && !dif_audio_smp(par->sample_rate))
        av_log(w->s, AV_LOG_ERROR, "Stream %d is %d Hz, which DV lacks; use -ar 48000.\n", st->index, par->sample_rate);
    else
        return 0;
    return AVERROR(EINVAL);
}

int ff_dv_audio_add_stream(DVAudioWriter *w, const AVStream *st)
{
    int channels = st->codecpar->ch_layout.nb_channels, ret = check_stream(w, st);

    if (ret >= 0 && channels == 1 && w->half_pair) {
        w->half_pair->source.streams[1] = st;
        w->half_pair                    = NULL;
        return 0;
    }
    for (int channel = 0; ret >= 0 && channel < channels; channel += 2) {
        DVInputPair *pair = &w->pairs[w->nb_pairs++];

        pair->source        = (DVPairSource){ .streams = { st, st }, .first_channel = channel };
        ret                 = ff_dv_source_init(&pair->source);
        pair->stream        = st;
        pair->samples.rate  = st->codecpar->sample_rate;
        pair->samples.queue = pair->source.queue;
        if (channels == 1)
            w->half_pair = pair;
    }
    return ret;
}

int ff_dv_audio_check_streams(const DVAudioWriter *w)
{
    if (!w->half_pair)
        return 0;
    av_log(w->s, AV_LOG_ERROR, "Stream %d is mono, but DV holds pairs; -map a second one, use -ac 2" OR_NONE,
           w->half_pair->stream->index);
    return AVERROR(EINVAL);
}

void ff_dv_audio_uninit(DVAudioWriter *w)
{
    for (int i = 0; i < w->nb_pairs; i++)
        ff_dv_source_uninit(&w->pairs[i].source);
}

int ff_dv_audio_put_packet(DVAudioWriter *w, const AVPacket *pkt)
{
    int ret = 0;

    for (int i = 0; i < w->nb_pairs && ret >= 0; i++)
        ret = ff_dv_source_put(&w->pairs[i].source, w->s, pkt);
    return ret;
}

/** How many samples belong to the pictures that are missing before a frame. */
static int64_t gap_before(const DVInputPair *pair, const DVWaitingFrame *frame)
{
    return av_rescale(frame->missing * dif_picture_period(frame->info.profile), sample_rate(pair), DV_TIMESCALE_VIDEO);
}

int ff_dv_audio_is_ready(const DVAudioWriter *w, const DVWaitingFrame *frame)
{
    for (int i = 0; i < w->nb_pairs; i++)
        if (queued(&w->pairs[i]) - gap_before(&w->pairs[i], frame) < DV_MAX_SAMPLES * (w->is_writing ? 1 : 5))
            return 0;
    return 1;
}

int ff_dv_audio_end_waiting(DVAudioWriter *w, const DVWaitingFrame *frame)
{
    int ret = 0;

    for (int i = 0; i < w->nb_pairs && ret >= 0; i++)
        if (queued(&w->pairs[i]) - gap_before(&w->pairs[i], frame) < 2 * DV_MAX_SAMPLES)
            ret = ff_dv_source_flush(&w->pairs[i].source);
    return ret;
}

/** A packet that was copied still has its place in the input. One that shares bytes with a frame is another file's. */
static int is_stored_beside(const DVPairSource *pair, const AVPacket *frame)
{
    int64_t after = av_sat_sub64(pair->first_pos, frame->pos);

    return pair->first_pos >= 0 && frame->pos >= 0 && (!after || after >= frame->size || after <= -pair->first_size);
}

/**
 * List the pairs that a stream may be. Any silence is like any other, so a stream that a user has made to
 * mute a tape must not pass for its empty second pair.
 */
static void list_matches(DVInputPair *pair, int index, const DVWaitingFrame *frame)
{
    const AVDictionaryEntry *tag = av_dict_get(pair->stream->metadata, DIF_TAG_AUDIO_PAIR, NULL, 0);
    const DIFInfo *info          = &frame->info;
    long tagged                  = tag ? strtol(tag->value, NULL, 10) : 0;
    int is_beside                = is_stored_beside(&pair->source, frame->pkt);
    int room =
        DV_PROFILE_IS_HD(info->profile) ? DIF_MAX_PAIRS : dif_audio_room(info->profile, info->apt == DIF_APT_IEC);

    pair->is_from_frames = tag || is_beside;
    /* Straight from the frames, only the first pair has no tag. */
    if (!tag && is_beside && pair->source.first_pos == frame->pkt->pos)
        tagged = 1;
    pair->named_pair = (int)av_clip64(tagged, 0, DIF_MAX_PAIRS + 1);
    for (int n = 0; n < 2 * DIF_MAX_PAIRS; n++) {
        int candidate = (index + n / 2) % DIF_MAX_PAIRS;

        if (tagged > 0 ? candidate + 1 == tagged : n < 2 || !candidate || (is_beside && candidate < room))
            pair->matches[pair->nb_matches++] = (DVMatch){
                .pair           = candidate,
                .position       = pair->position,
                .slack          = dv_match_max_slack(info->profile, sample_rate(pair)) / (is_beside ? 1 : 2),
                .may_lack_start = is_beside,
                .keeps_time     = n & 1,
            };
    }
}

/** Find where the frame starts in the stream, by their timestamps. */
static void align(DVInputPair *pair, int index, const DVWaitingFrame *frame, AVRational time_base)
{
    AVRational samples = { 1, sample_rate(pair) };

    pair->is_aligned = 1;
    if (frame->pkt->pts != AV_NOPTS_VALUE && pair->source.first_pts != AV_NOPTS_VALUE)
        pair->position =
            av_clip64(av_sat_sub64(av_rescale_q(frame->pkt->pts, time_base, samples), pair->source.first_pts),
                      INT64_MIN / 2, queued(pair));
    list_matches(pair, index, frame);
}

static int any_has_sound(const DVWaitingFrame *frames, int nb_frames)
{
    for (int i = 0; i < nb_frames; i++)
        if (frames[i].info.audio_origin)
            return 1;
    return 0;
}

/** A clip that has never had sound needs its packs even for silence; a tape that starts without them does not. */
static int needs_audio_packs(const DVAudioWriter *w, const DVWaitingFrame *frames, int nb_frames)
{
    for (int i = 0; i < w->nb_pairs; i++)
        if (w->pairs[i].is_from_frames)
            return 0;
    return !w->has_kept_sound && !any_has_sound(frames, nb_frames) &&
           !ff_dif_is_damaged(&frames->info, frames->pkt->data);
}

/** Drop the suppositions that the frame refutes. A track may or may not have the sound of missing frames. */
static int follow_matches(DVInputPair *pair, const DVWaitingFrame *frames, int nb_frames, int64_t gap)
{
    int left = 0;

    for (int i = 0; i < pair->nb_matches; i++) {
        DVMatch match = pair->matches[i];

        match.position += gap;
        match.slack = gap ? dv_match_max_slack(frames->info.profile, sample_rate(pair)) : match.slack;
        if (gap && match.position < queued(pair) && ff_dv_match_frame(&match, &pair->samples, frames, nb_frames))
            pair->matches[left++] = match;
        else if (ff_dv_match_frame(&pair->matches[i], &pair->samples, frames, nb_frames))
            pair->matches[left++] = pair->matches[i];
    }
    pair->nb_matches = left;
    return left > 0;
}

/** Silence proves little, so the user is told when nothing else keeps the frames' sound from being replaced. */
static void tell_of_doubt(const DVAudioWriter *w, DVInputPair *pair, int index)
{
    if (pair->named_pair || pair->told_of_doubt || pair->matches[0].pair == index || pair->matches[0].has_heard)
        return;
    pair->told_of_doubt = 1;
    av_log(w->s, AV_LOG_WARNING,
           "Stream %d is silent at frame %" PRId64 ", like the frames' pair %d, so they keep all their sound. "
           "If it is meant to mute them, use -rewrite_sound 1.\n",
           pair->stream->index, w->kept, pair->matches[0].pair + 1);
}

static void drop_matched(DVInputPair *pair)
{
    int64_t done = queued(pair);

    for (int i = 0; i < pair->nb_matches; i++)
        done = av_clip64(pair->matches[i].position - pair->matches[i].slack, 0, done);
    av_fifo_drain2(pair->samples.queue, done);
    for (int i = 0; i < pair->nb_matches; i++)
        pair->matches[i].position -= done;
    pair->position = pair->matches[0].position;
}

/** Less than half a frame between the starts of a stream and the picture is the jitter of a cut, and stays. */
static void skip_to_position(const DVAudioWriter *w, DVInputPair *pair, const AVDVProfile *profile)
{
    int is_start = !w->kept && !pair->is_placed;

    if (!pair->is_aligned)
        return;
    pair->is_placed = 1;
    if (is_start && FFABS(pair->position) <= dv_sound_nominal_samples(profile, sample_rate(pair)) / 2)
        pair->position = 0;
    if (pair->position <= 0)
        return;
    if (is_start)
        av_log(w->s, AV_LOG_WARNING, "Dropping the %.3f s of stream %d that come before the first picture.\n",
               (double)pair->position / sample_rate(pair), pair->stream->index);
    av_fifo_drain2(pair->samples.queue, FFMIN(pair->position, queued(pair)));
    pair->position = 0;
}

int ff_dv_audio_keep(DVAudioWriter *w, const DVWaitingFrame *frames, int nb_frames, AVRational time_base)
{
    int64_t gaps[DIF_MAX_PAIRS];

    for (int i = 0; i < w->nb_pairs; i++) {
        DVInputPair *pair = &w->pairs[i];

        gaps[i] = pair->is_aligned ? gap_before(pair, frames) : 0;
        if (queued(pair) && !pair->is_aligned)
            align(pair, i, frames, time_base);
    }
    if (w->nb_pairs && (w->rewrite || (!w->is_writing && needs_audio_packs(w, frames, nb_frames))))
        w->is_writing = 1;

    for (int i = 0; i < w->nb_pairs && !w->is_writing; i++) {
        DVInputPair *pair = &w->pairs[i];

        w->is_writing = pair->is_aligned && !follow_matches(pair, frames, nb_frames, gaps[i]);
        if (w->is_writing && (w->has_kept_sound || any_has_sound(frames, nb_frames)))
            av_log(w->s, w->has_kept_sound || pair->is_from_frames ? AV_LOG_WARNING : AV_LOG_INFO,
                   "Stream %d is not the sound that frame %" PRId64 " holds, and replaces that from there on. "
                   "With -an the frames keep theirs.\n",
                   pair->stream->index, w->kept);
    }
    for (int i = 0; i < w->nb_pairs; i++) {
        if (w->is_writing) {
            w->pairs[i].position += gaps[i];
            skip_to_position(w, &w->pairs[i], frames->info.profile);
        } else if (w->pairs[i].is_aligned) {
            tell_of_doubt(w, &w->pairs[i], i);
            drop_matched(&w->pairs[i]);
        }
    }
    /* Sound that was filtered still comes in the frames' own lengths. */
    if (w->nb_pairs && !w->kept && !w->pictures)
        w->follows_frames = w->pairs[0].source.first_samples == frames->info.audio.samples;
    w->kept += !w->is_writing;
    w->has_kept_sound |= !w->is_writing && frames->info.audio_origin == DIF_PRESENT;
    return !w->is_writing;
}

static int choose_format(const DVAudioWriter *w, const DIFInfo *info, DIFAudio *audio)
{
    const AVDVProfile *profile = info->profile;
    int consumer = info->apt == DIF_APT_IEC, room = profile->height == 720 ? DIF_MAX_PAIRS : profile->n_difchan;

    audio->sample_rate = consumer && w->nb_pairs ? sample_rate(&w->pairs[0]) : 48000;
    audio->nonlinear   = w->nb_pairs == 2 && room == 1 && audio->sample_rate == 32000;
    if (w->nb_pairs > room << audio->nonlinear) {
        av_log(w->s, AV_LOG_ERROR, "There are %d audio channels, but this DV format holds %d. DV50 holds 4.\n",
               2 * w->nb_pairs, 2 * room);
        return AVERROR(EINVAL);
    }
    audio->samples = ff_dif_locked_samples(profile, audio->sample_rate, w->pictures >> (profile->height == 720));
    if (consumer && w->follows_frames && info->audio_origin && audio->sample_rate == info->audio.sample_rate)
        audio->samples = info->audio.samples;
    return 0;
}

static unsigned halves_of(const DIFAudio *audio, int place)
{
    return audio->nonlinear ? 1u << place : 3u << 2 * place;
}

/** @return whether the frame has channels that no stream supplies, and can keep them */
static int keeps_other_channels(DVAudioWriter *w, const DIFInfo *info, const DIFAudio *chosen)
{
    int has_others = 0, keeps = chosen->sample_rate == info->audio.sample_rate;

    for (int i = w->nb_pairs; info->audio_origin && w->nb_pairs && i < info->audio.pairs; i++) {
        int place = dv_sound_place(info, i);

        has_others |= place >= 0 && place < dif_audio_room(info->profile, info->audio.nonlinear) &&
                      ~info->audio.unused_halves & halves_of(&info->audio, place);
    }
    if (!has_others || w->told_of_other_channels & 1 << keeps)
        return has_others && keeps;
    w->told_of_other_channels |= 1 << keeps;
    if (keeps)
        av_log(w->s, AV_LOG_WARNING,
               "The frames have more than the %d audio channels that are given, and keep the others. "
               "-bsf:v dv_metadata=sound=mute would silence those.\n",
               2 * w->nb_pairs);
    else
        av_log(w->s, AV_LOG_WARNING,
               "From frame %" PRId64 ", the frames lose their audio channels after the first %d: those are %d Hz, and "
               "the new sound is %d Hz.\n",
               w->kept + w->pictures, 2 * w->nb_pairs, info->audio.sample_rate, chosen->sample_rate);
    return keeps;
}

static void take(DVInputPair *pair, int16_t *pcm, int samples)
{
    int lead  = (int)FFMIN(-pair->position, samples);
    int count = FFMIN(samples - lead, queued(pair));

    memset(pcm, 0, samples * DV_SAMPLE_SIZE);
    av_fifo_read(pair->samples.queue, pcm + 2 * lead, count);
    pair->position += lead;
    pair->padded += samples - lead - count;
}

static void take_converted(const DVAudioWriter *w, DVInputPair *pair, int16_t *pcm, const DIFAudio *audio)
{
    int16_t given[2 * DV_MAX_SAMPLES];

    if (!pair->converted && !pair->source.first_channel)
        av_log(w->s, AV_LOG_WARNING, "Converting stream %d from %d Hz to the %d Hz that this DV format needs.\n",
               pair->stream->index, sample_rate(pair), audio->sample_rate);
    take(pair, given, dv_convert_needs(pair->converted, audio->samples, audio->sample_rate, sample_rate(pair)));
    ff_dv_convert(&pair->samples.resampler, pcm, pair->converted, audio->samples, audio->sample_rate, given,
                  sample_rate(pair));
    pair->converted += audio->samples;
}

int ff_dv_audio_write(DVAudioWriter *w, uint8_t *frame, DIFInfo *info, int afresh)
{
    DIFAudio audio = { .unused_halves = ~0u };
    int ret = choose_format(w, info, &audio), first = 0, keeps;

    if (ret < 0)
        return ret;
    if ((keeps = keeps_other_channels(w, info, &audio))) {
        audio = info->audio;
        /* A stream that is known to come from a later pair goes back there. */
        if (w->nb_pairs == 1 && !w->rewrite && w->pairs[0].named_pair <= audio.pairs)
            first = FFMAX(w->pairs[0].named_pair - 1, 0);
        /* Samples whose packs are lost must not come to pass for good ones. */
        if (info->audio_origin != DIF_PRESENT)
            ff_dif_mute(frame, info->profile);
    }
    for (int i = 0; i < w->nb_pairs; i++) {
        int16_t pcm[2 * DV_MAX_SAMPLES];
        DVInputPair *pair = &w->pairs[i];
        int place         = dv_sound_place(info, first + i);

        if (place < 0 || place >= dif_audio_room(info->profile, audio.nonlinear))
            continue;
        if (sample_rate(pair) == audio.sample_rate)
            take(pair, pcm, audio.samples);
        else
            take_converted(w, pair, pcm, &audio);
        ff_dif_pack_audio(frame, info->profile, &audio, place, pcm);
        audio.unused_halves &= ~halves_of(&audio, place);
    }
    afresh |= !keeps || info->audio_origin != DIF_PRESENT || audio.unused_halves != info->audio.unused_halves;
    info->audio = audio;
    if (afresh)
        ff_dif_write_audio_packs(frame, info);
    /* New audio packs take the date's places with them. */
    if (afresh && info->date != DIF_NO_INFO)
        ff_dif_write_date(frame, info);
    w->pictures++;
    return 0;
}

void ff_dv_audio_finish(const DVAudioWriter *w)
{
    for (int i = 0; i < w->nb_pairs; i++) {
        const DVInputPair *pair = &w->pairs[i];
        int64_t left            = FFMAX(queued(pair) - FFMAX(pair->position, 0), 0);
        /* Streams seldom end on the same sample. */
        int level = FFMAX(pair->padded, left) > DV_MAX_SAMPLES ? AV_LOG_WARNING : AV_LOG_VERBOSE;

        if (pair->source.first_channel)
            continue;
        if (pair->padded)
            av_log(w->s, level, "Stream %d was %.3f s short of the video, and was filled up with silence.\n",
                   pair->stream->index, (double)pair->padded / sample_rate(pair));
        if (left)
            av_log(w->s, level, "Dropped the %.3f s of stream %d that come after the last picture.\n",
                   (double)left / sample_rate(pair), pair->stream->index);
    }
}
