/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdlib.h>
#include <string.h>

#include "libavcodec/ext/dif/tags.h"
#include "libavcodec/ext/dif/write.h"
#include "libavutil/intreadwrite.h"

#include "mux_audio.h"

#define SAMPLE_SIZE        (2 * sizeof(int16_t))
#define MAX_QUEUED_SECONDS 100
#define OR_NONE            ", or -an to leave copied frames the sound that they hold.\n"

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
    else if (channels < 2 || channels % 2)
        av_log(w->s, AV_LOG_ERROR, "Stream %d has %d channels, but DV holds pairs; use -ac 2" OR_NONE, st->index,
               channels);
    else if (w->nb_pairs + channels / 2 > DIF_MAX_PAIRS)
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
    int ret = check_stream(w, st);

    for (int channel = 0; ret >= 0 && channel < st->codecpar->ch_layout.nb_channels; channel += 2) {
        DVInputPair *pair = &w->pairs[w->nb_pairs++];
        size_t limit      = (size_t)MAX_QUEUED_SECONDS * st->codecpar->sample_rate;

        pair->stream        = st;
        pair->first_channel = channel;
        pair->samples.rate  = st->codecpar->sample_rate;
        pair->samples.queue = av_fifo_alloc2(8 * DV_MAX_SAMPLES, SAMPLE_SIZE, AV_FIFO_FLAG_AUTO_GROW);
        if (!pair->samples.queue)
            return AVERROR(ENOMEM);
        av_fifo_auto_grow_limit(pair->samples.queue, limit);
    }
    return ret;
}

void ff_dv_audio_uninit(DVAudioWriter *w)
{
    for (int i = 0; i < w->nb_pairs; i++)
        av_fifo_freep2(&w->pairs[i].samples.queue);
}

static int queue_pair(DVAudioWriter *w, DVInputPair *pair, const AVPacket *pkt)
{
    int stride = 2 * pair->stream->codecpar->ch_layout.nb_channels, samples = pkt->size / stride, ret = 0;
    const uint8_t *data = pkt->data + 2 * pair->first_channel;
    int is_big_endian   = pair->stream->codecpar->codec_id == AV_CODEC_ID_PCM_S16BE;

    if (pkt->size % stride) {
        av_log(w->s, AV_LOG_ERROR, "A packet of stream %d has %d bytes, which is not a whole number of samples.\n",
               pkt->stream_index, pkt->size);
        return AVERROR_INVALIDDATA;
    }
    if ((int64_t)queued(pair) + samples > (int64_t)MAX_QUEUED_SECONDS * sample_rate(pair)) {
        av_log(w->s, AV_LOG_ERROR, "Stream %d runs more than %d s past the video; use -shortest.\n", pkt->stream_index,
               MAX_QUEUED_SECONDS);
        return AVERROR(EINVAL);
    }
    if (!pair->has_begun) {
        pair->has_begun  = 1;
        pair->first_pts  = pkt->pts;
        pair->first_pos  = pkt->pos;
        pair->first_size = pkt->size;
    }

    while (samples && ret >= 0) {
        int16_t pcm[2 * DV_MAX_SAMPLES];
        int count = FFMIN(samples, DV_MAX_SAMPLES);

        for (int t = 0; t < count; t++, data += stride) {
            pcm[2 * t]     = (int16_t)(is_big_endian ? AV_RB16(data) : AV_RL16(data));
            pcm[2 * t + 1] = (int16_t)(is_big_endian ? AV_RB16(data + 2) : AV_RL16(data + 2));
        }
        ret = av_fifo_write(pair->samples.queue, pcm, count);
        samples -= count;
    }
    return ret;
}

int ff_dv_audio_put_packet(DVAudioWriter *w, const AVPacket *pkt)
{
    int ret = 0;

    for (int i = 0; i < w->nb_pairs && ret >= 0; i++)
        if (w->pairs[i].stream->index == pkt->stream_index)
            ret = queue_pair(w, &w->pairs[i], pkt);
    return ret;
}

int ff_dv_audio_is_ready(const DVAudioWriter *w)
{
    for (int i = 0; i < w->nb_pairs; i++)
        if (queued(&w->pairs[i]) < DV_MAX_SAMPLES * (w->is_writing ? 1 : 5))
            return 0;
    return 1;
}

/** A packet that was copied still has its place in the input. One that shares bytes with a frame is another file's. */
static int is_stored_beside(const DVInputPair *pair, const AVPacket *frame)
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
    int is_beside                = is_stored_beside(pair, frame->pkt);
    int room =
        DV_PROFILE_IS_HD(info->profile) ? DIF_MAX_PAIRS : dif_audio_room(info->profile, info->apt == DIF_APT_IEC);

    pair->is_from_frames = tag || is_beside;
    /* Straight from the frames, only the first pair has no tag. */
    if (!tag && is_beside && pair->first_pos == frame->pkt->pos)
        tagged = 1;
    pair->is_named = tagged > 0;
    for (int n = 0; n < DIF_MAX_PAIRS; n++) {
        int candidate = (index + n) % DIF_MAX_PAIRS;

        if (tagged > 0 ? candidate + 1 == tagged : !n || !candidate || (is_beside && candidate < room))
            pair->matches[pair->nb_matches++] = (DVMatch){
                .pair           = candidate,
                .position       = pair->position,
                .slack          = dv_match_max_slack(info->profile, sample_rate(pair)) / (is_beside ? 1 : 2),
                .may_lack_start = is_beside,
            };
    }
}

/** Find where the frame starts in the stream, by their timestamps. */
static void align(DVInputPair *pair, int index, const DVWaitingFrame *frame, AVRational time_base)
{
    AVRational samples = { 1, sample_rate(pair) };

    pair->is_aligned = 1;
    if (frame->pkt->pts != AV_NOPTS_VALUE && pair->first_pts != AV_NOPTS_VALUE)
        pair->position = av_clip64(av_sat_sub64(av_rescale_q(frame->pkt->pts, time_base, samples),
                                                av_rescale_q(pair->first_pts, pair->stream->time_base, samples)),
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

/** Drop the suppositions that the frame refutes. @return whether any is left */
static int follow_matches(DVInputPair *pair, const DVWaitingFrame *frames, int nb_frames)
{
    int left = 0;

    for (int i = 0; i < pair->nb_matches; i++)
        if (ff_dv_match_frame(&pair->matches[i], &pair->samples, frames, nb_frames))
            pair->matches[left++] = pair->matches[i];
    pair->nb_matches = left;
    return left > 0;
}

/** Silence proves little, so the user is told when nothing else keeps the frames' sound from being replaced. */
static void tell_of_doubt(const DVAudioWriter *w, DVInputPair *pair, int index)
{
    if (pair->is_named || pair->told_of_doubt || pair->matches[0].pair == index || pair->matches[0].has_heard)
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
    if (!pair->is_aligned || pair->is_placed)
        return;
    pair->is_placed = 1;
    if (!w->kept && FFABS(pair->position) <= dv_sound_nominal_samples(profile, sample_rate(pair)) / 2)
        pair->position = 0;
    if (pair->position <= 0)
        return;
    if (!w->kept)
        av_log(w->s, AV_LOG_WARNING, "Dropping the %.3f s of stream %d that come before the first picture.\n",
               (double)pair->position / sample_rate(pair), pair->stream->index);
    av_fifo_drain2(pair->samples.queue, FFMIN(pair->position, queued(pair)));
    pair->position = 0;
}

int ff_dv_audio_keep(DVAudioWriter *w, const DVWaitingFrame *frames, int nb_frames, AVRational time_base)
{
    for (int i = 0; i < w->nb_pairs; i++)
        if (w->pairs[i].has_begun && !w->pairs[i].is_aligned)
            align(&w->pairs[i], i, frames, time_base);
    if (w->nb_pairs && (w->rewrite || (!w->is_writing && needs_audio_packs(w, frames, nb_frames))))
        w->is_writing = 1;

    for (int i = 0; i < w->nb_pairs && !w->is_writing; i++) {
        DVInputPair *pair = &w->pairs[i];

        w->is_writing = pair->is_aligned && !follow_matches(pair, frames, nb_frames);
        if (w->is_writing && (w->has_kept_sound || any_has_sound(frames, nb_frames)))
            av_log(w->s, w->has_kept_sound || pair->is_from_frames ? AV_LOG_WARNING : AV_LOG_INFO,
                   "Stream %d is not the sound that frame %" PRId64 " holds, and replaces that from there on. "
                   "With -an the frames keep theirs.\n",
                   pair->stream->index, w->kept);
    }
    for (int i = 0; i < w->nb_pairs; i++) {
        if (w->is_writing) {
            skip_to_position(w, &w->pairs[i], frames->info.profile);
        } else if (w->pairs[i].is_aligned) {
            tell_of_doubt(w, &w->pairs[i], i);
            drop_matched(&w->pairs[i]);
        }
    }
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
    return 0;
}

static void take(DVInputPair *pair, int16_t *pcm, int samples)
{
    int lead  = (int)FFMIN(-pair->position, samples);
    int count = FFMIN(samples - lead, queued(pair));

    memset(pcm, 0, samples * SAMPLE_SIZE);
    av_fifo_read(pair->samples.queue, pcm + 2 * lead, count);
    pair->position += lead;
    pair->padded += samples - lead - count;
}

static void take_converted(const DVAudioWriter *w, DVInputPair *pair, int16_t *pcm, const DIFAudio *audio)
{
    int16_t given[2 * DV_MAX_SAMPLES];

    if (!pair->converted && !pair->first_channel)
        av_log(w->s, AV_LOG_WARNING, "Converting stream %d from %d Hz to the %d Hz that this DV format needs.\n",
               pair->stream->index, sample_rate(pair), audio->sample_rate);
    take(pair, given, dv_convert_needs(pair->converted, audio->samples, audio->sample_rate, sample_rate(pair)));
    ff_dv_convert(&pair->samples.resampler, pcm, pair->converted, audio->samples, audio->sample_rate, given,
                  sample_rate(pair));
    pair->converted += audio->samples;
}

int ff_dv_audio_write(DVAudioWriter *w, uint8_t *frame, DIFInfo *info)
{
    DIFAudio audio = { .unused_halves = ~0u };
    int ret        = choose_format(w, info, &audio);

    if (ret < 0)
        return ret;
    for (int i = 0; i < w->nb_pairs; i++) {
        int16_t pcm[2 * DV_MAX_SAMPLES];
        DVInputPair *pair = &w->pairs[i];
        int place         = dv_sound_place(info, i);

        if (place < 0)
            continue;
        if (sample_rate(pair) == audio.sample_rate)
            take(pair, pcm, audio.samples);
        else
            take_converted(w, pair, pcm, &audio);
        ff_dif_pack_audio(frame, info->profile, &audio, place, pcm);
        audio.unused_halves &= ~(audio.nonlinear ? 1u << place : 3u << 2 * place);
    }
    info->audio = audio;
    ff_dif_write_audio_packs(frame, info);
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

        if (pair->first_channel)
            continue;
        if (pair->padded)
            av_log(w->s, level, "Stream %d was %.3f s short of the video, and was filled up with silence.\n",
                   pair->stream->index, (double)pair->padded / sample_rate(pair));
        if (left)
            av_log(w->s, level, "Dropped the %.3f s of stream %d that come after the last picture.\n",
                   (double)left / sample_rate(pair), pair->stream->index);
    }
}
