/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/dif/write.h"
#include "libavutil/intreadwrite.h"

#include "mux_audio.h"

#define SAMPLE_SIZE        (2 * sizeof(int16_t))
#define MAX_QUEUED_SECONDS 100

static int sample_rate(const DVInputPair *pair)
{
    return pair->stream->codecpar->sample_rate;
}

static int queued(const DVInputPair *pair)
{
    return (int)av_fifo_can_read(pair->samples);
}

static int check_stream(const DVAudioWriter *w, const AVStream *st)
{
    const AVCodecParameters *par = st->codecpar;
    int channels                 = par->ch_layout.nb_channels;

    if (par->codec_id != AV_CODEC_ID_PCM_S16LE)
        av_log(w->s, AV_LOG_ERROR, "Stream %d is %s, but DV holds pcm_s16le; use -c:a pcm_s16le.\n", st->index,
               avcodec_get_name(par->codec_id));
    else if (channels < 2 || channels % 2)
        av_log(w->s, AV_LOG_ERROR, "Stream %d has %d channels, but DV holds pairs; use -ac 2.\n", st->index, channels);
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
        pair->first_pts     = AV_NOPTS_VALUE;
        pair->samples       = av_fifo_alloc2(4 * DV_MAX_SAMPLES, SAMPLE_SIZE, AV_FIFO_FLAG_AUTO_GROW);
        pair->ends          = av_fifo_alloc2(16, sizeof(int64_t), AV_FIFO_FLAG_AUTO_GROW);
        if (!pair->samples || !pair->ends)
            return AVERROR(ENOMEM);
        av_fifo_auto_grow_limit(pair->samples, limit);
        av_fifo_auto_grow_limit(pair->ends, limit);
    }
    return ret;
}

void ff_dv_audio_uninit(DVAudioWriter *w)
{
    for (int i = 0; i < w->nb_pairs; i++) {
        av_fifo_freep2(&w->pairs[i].samples);
        av_fifo_freep2(&w->pairs[i].ends);
    }
}

static int queue_pair(DVAudioWriter *w, DVInputPair *pair, const AVPacket *pkt)
{
    int stride = 2 * pair->stream->codecpar->ch_layout.nb_channels, samples = pkt->size / stride, ret = 0;
    const uint8_t *data = pkt->data + 2 * pair->first_channel;
    int64_t end         = pair->taken + queued(pair) + samples;

    if (pkt->size % stride) {
        av_log(w->s, AV_LOG_ERROR, "A packet of stream %d has %d bytes, which is not a whole number of samples.\n",
               pkt->stream_index, pkt->size);
        return AVERROR_INVALIDDATA;
    }
    if (end - pair->taken > (int64_t)MAX_QUEUED_SECONDS * sample_rate(pair)) {
        av_log(w->s, AV_LOG_ERROR, "Stream %d runs more than %d s past the video; use -shortest.\n", pkt->stream_index,
               MAX_QUEUED_SECONDS);
        return AVERROR(EINVAL);
    }
    if (pair->first_pts == AV_NOPTS_VALUE)
        pair->first_pts = pkt->pts;

    while (samples && ret >= 0) {
        int16_t pcm[2 * DV_MAX_SAMPLES];
        int count = FFMIN(samples, DV_MAX_SAMPLES);

        for (int t = 0; t < count; t++, data += stride) {
            pcm[2 * t]     = (int16_t)AV_RL16(data);
            pcm[2 * t + 1] = (int16_t)AV_RL16(data + 2);
        }
        ret = av_fifo_write(pair->samples, pcm, count);
        samples -= count;
    }
    return ret < 0 ? ret : av_fifo_write(pair->ends, &end, 1);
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
        if (queued(&w->pairs[i]) < DV_MAX_SAMPLES * (2 - w->is_writing))
            return 0;
    return 1;
}

/** The samples that are left of the first packet in the queue. */
static int first_packet(const DVInputPair *pair)
{
    int64_t end;

    return av_fifo_peek(pair->ends, &end, 1, 0) < 0 ? 0 : (int)(end - pair->taken);
}

static void drain(DVInputPair *pair, int samples)
{
    av_fifo_drain2(pair->samples, samples);
    pair->taken += samples;
    while (av_fifo_can_read(pair->ends) && first_packet(pair) <= 0)
        av_fifo_drain2(pair->ends, 1);
}

/** Line up a stream's start with the picture. Less than half a frame is the jitter of a cut, and stays. */
static void align(DVAudioWriter *w, DVInputPair *pair, int64_t video_pts, AVRational time_base, int frame_samples)
{
    AVRational samples = { 1, sample_rate(pair) };
    int64_t offset;

    pair->is_aligned = 1;
    if (video_pts == AV_NOPTS_VALUE)
        return;
    offset = av_sat_sub64(av_rescale_q(pair->first_pts, pair->stream->time_base, samples),
                          av_rescale_q(video_pts, time_base, samples));
    if (offset > frame_samples / 2) {
        pair->late = offset;
    } else if (offset < -frame_samples / 2) {
        int early = (int)-FFMAX(offset, -queued(pair));

        if (FFABS(first_packet(pair) - early) < frame_samples / 4)
            early = first_packet(pair);
        av_log(w->s, AV_LOG_WARNING, "Dropping the %.3f s of stream %d that come before the first picture.\n",
               (double)early / sample_rate(pair), pair->stream->index);
        drain(pair, early);
    }
}

static int is_silent(const int16_t *pcm, int samples)
{
    for (int i = 0; i < 2 * samples; i++)
        if (pcm[i])
            return 0;
    return 1;
}

/** @return how many of the next samples are what the demuxer makes of the frame, or -1 */
static int match(DVInputPair *pair, int index, const DIFInfo *info, const uint8_t *frame)
{
    int16_t next[2 * DV_MAX_SAMPLES], own[2 * DIF_MAX_SAMPLES], fitted[2 * DV_MAX_SAMPLES];
    const DIFAudio *audio = &info->audio;
    int nominal           = dv_sound_nominal_samples(info->profile, sample_rate(pair));
    int available = FFMIN(queued(pair), DV_MAX_SAMPLES), packet = first_packet(pair);

    av_fifo_peek(pair->samples, next, available, 0);
    if (!ff_dv_sound_is_present(info, index)) {
        int samples = FFABS(packet - nominal) <= DV_SILENCE_SLACK ? packet : FFMIN(nominal, available);

        return is_silent(next, samples) ? samples : -1;
    }

    ff_dv_sound_read(own, info, frame, index);
    /* The packet goes first, for silence matches at any length. */
    if (packet <= available && FFABS(packet - nominal) < nominal / 16 &&
        (packet != audio->samples || audio->sample_rate != sample_rate(pair))) {
        ff_dv_resample(&pair->resampler, fitted, packet, sample_rate(pair), own, audio->samples, audio->sample_rate);
        if (!memcmp(fitted + 2 * DV_RESAMPLE_LEAD_IN, next + 2 * DV_RESAMPLE_LEAD_IN,
                    (packet - DV_RESAMPLE_LEAD_IN) * SAMPLE_SIZE))
            return packet;
    }
    available = FFMIN(available, audio->samples);
    return audio->sample_rate == sample_rate(pair) && !memcmp(own, next, available * SAMPLE_SIZE) ? available : -1;
}

int ff_dv_audio_keep(DVAudioWriter *w, const AVPacket *pkt, AVRational time_base, const DIFInfo *info)
{
    int matched[DIF_MAX_PAIRS] = { 0 };

    for (int i = 0; i < w->nb_pairs; i++) {
        DVInputPair *pair = &w->pairs[i];

        if (!pair->is_aligned && pair->first_pts != AV_NOPTS_VALUE)
            align(w, pair, pkt->pts, time_base, dv_sound_nominal_samples(info->profile, sample_rate(pair)));
    }
    /* An intact frame that has never had sound needs its packs, even for silence. */
    if (w->nb_pairs && !info->audio_origin && !w->has_kept_sound && !ff_dif_is_damaged(info, pkt->data))
        w->is_writing = 1;

    for (int i = 0; i < w->nb_pairs && !w->is_writing; i++) {
        DVInputPair *pair = &w->pairs[i];
        int nominal       = dv_sound_nominal_samples(info->profile, sample_rate(pair));

        if (dv_sound_place(info, i) < 0)
            continue;
        /* A cut can cost the first frame its audio packet. */
        if (pair->late)
            matched[i] = FFABS(pair->late - nominal) < nominal / 2 ? 0 : -1;
        else
            matched[i] = match(pair, i, info, pkt->data);
        w->is_writing = matched[i] < 0;
    }
    if (w->is_writing)
        return 0;

    for (int i = 0; i < w->nb_pairs; i++) {
        drain(&w->pairs[i], matched[i]);
        w->pairs[i].late = 0;
    }
    w->has_kept_sound |= info->audio_origin == DIF_PRESENT;
    return 1;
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
    int lead  = (int)FFMIN(pair->late, samples);
    int count = FFMIN(samples - lead, queued(pair));

    memset(pcm, 0, samples * SAMPLE_SIZE);
    av_fifo_peek(pair->samples, pcm + 2 * lead, count, 0);
    drain(pair, count);
    pair->late -= lead;
    pair->padded += samples - lead - count;
}

static void take_converted(const DVAudioWriter *w, DVInputPair *pair, int16_t *pcm, const DIFAudio *audio)
{
    int16_t given[2 * DV_MAX_SAMPLES];

    if (!pair->converted && !pair->first_channel)
        av_log(w->s, AV_LOG_INFO, "Converting stream %d from %d Hz to the %d Hz that this DV format needs.\n",
               pair->stream->index, sample_rate(pair), audio->sample_rate);
    take(pair, given, dv_convert_needs(pair->converted, audio->samples, audio->sample_rate, sample_rate(pair)));
    ff_dv_convert(&pair->resampler, pcm, pair->converted, audio->samples, audio->sample_rate, given, sample_rate(pair));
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
        /* Streams seldom end on the same sample. */
        int level = FFMAX(pair->padded, queued(pair)) > DV_MAX_SAMPLES ? AV_LOG_WARNING : AV_LOG_VERBOSE;

        if (pair->first_channel)
            continue;
        if (pair->padded)
            av_log(w->s, level, "Stream %d was %.3f s short of the video, and was filled up with silence.\n",
                   pair->stream->index, (double)pair->padded / sample_rate(pair));
        if (queued(pair))
            av_log(w->s, level, "Dropped the %.3f s of stream %d that come after the last picture.\n",
                   (double)queued(pair) / sample_rate(pair), pair->stream->index);
    }
}
