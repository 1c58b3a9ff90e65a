/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config_components.h"

#include <string.h>

#include "libavcodec/ext/dif/tags.h"
#include "libavformat/demux.h"
#include "libavformat/internal.h"
#include "libavutil/bswap.h"
#include "libavutil/mem.h"

#include "hooks.h"
#include "repair.h"
#include "stream.h"

#if CONFIG_DV_DEMUXER

/* Sound that first appears later than this gets no silence put before it. */
#define MAX_BACKLOG (10LL * DV_TIMESCALE_VIDEO)

static double seconds_now(const DVDemuxContext *c)
{
    return (double)(c->origin + c->elapsed) / DV_TIMESCALE_VIDEO;
}

int ff_dv_stream_init(DVDemuxContext *c, AVFormatContext *s)
{
    c->s     = s;
    c->video = avformat_new_stream(s, NULL);
    if (!c->video)
        return AVERROR(ENOMEM);
    c->video->codecpar->codec_type = AVMEDIA_TYPE_VIDEO;
    c->video->codecpar->codec_id   = AV_CODEC_ID_DVVIDEO;
    c->video->start_time           = 0;
    avpriv_set_pts_info(c->video, 64, 1, DV_TIMESCALE_VIDEO);

    /* Any frame may bring more sound channels. */
    s->ctx_flags |= AVFMTCTX_NOHEADER;
    return 0;
}

static void describe_picture(DVDemuxContext *c, const DIFInfo *info)
{
    AVStream *st = c->video;
    enum AVFieldOrder order;

    if (!st->avg_frame_rate.num) {
        st->avg_frame_rate = st->r_frame_rate = av_inv_q(info->profile->time_base);
        st->codecpar->bit_rate = av_rescale_q(8LL * info->profile->frame_size, st->avg_frame_rate, av_make_q(1, 1));
    }
    /* Probing must leave the tape's aspect; later it follows the frames. */
    if (!ffstream(st)->info) {
        st->sample_aspect_ratio = info->profile->sar[info->picture.wide];
        return;
    }
    if (c->is_described)
        return;
    ff_dv_count_picture(&c->probed, info->profile, info);
    st->sample_aspect_ratio = c->probed.profile->sar[dif_winner(&c->probed.wide, 0)];
    order                   = dif_winner(&c->probed.field_order, st->codecpar->field_order);
    ffstream(st)->need_context_update |= order != st->codecpar->field_order;
    st->codecpar->field_order = order;
    st->event_flags |= DV_STREAM_HAS_TAPES_ASPECT | DV_STREAM_HAS_TAPES_FIELD_ORDER;
}

/** The container's own tag, as an AVI file may have, goes first. */
static int set_first(DVDemuxContext *c, const char *key, const char *stream_key, const char *value)
{
    int ret = av_dict_set(&c->s->metadata, key, value, AV_DICT_DONT_OVERWRITE);

    if (ret < 0)
        return ret;
    c->s->event_flags |= AVFMT_EVENT_FLAG_METADATA_UPDATED;
    return av_dict_set(&c->video->metadata, stream_key, av_dict_get(c->s->metadata, key, NULL, 0)->value, 0);
}

int ff_dv_stream_describe(DVDemuxContext *c, const DIFInfo *info)
{
    char text[FFMAX(AV_TIMECODE_STR_SIZE, DIF_CREATION_TIME_SIZE)];
    int ret;

    describe_picture(c, info);

    if (!c->has_timecode && info->timecode_origin) {
        int64_t frames = (c->origin + c->elapsed) / dif_frame_period(info->profile);

        c->has_timecode = 1;
        ff_dif_timecode_string(text, info->profile, ff_dif_timecode_add(info->profile, info->timecode, -frames));
        if ((ret = set_first(c, "timecode", DIF_TAG_FIRST_TIMECODE, text)) < 0)
            return ret;
    }
    if (!c->has_date && info->date != DIF_NO_INFO && !dif_date_is_placeholder(info->date)) {
        c->has_date = 1;
        ff_dif_creation_time_string(text, info->date, info->time);
        return set_first(c, "creation_time", DIF_TAG_FIRST_DATE, text);
    }
    return 0;
}

/** Create the audio streams that this sound needs and that are still missing. */
static int add_audio(DVDemuxContext *c, int sample_rate, int pairs)
{
    if (!c->sample_rate || c->options.rate == DV_RATE_RECORDED)
        c->sample_rate = sample_rate;

    for (; c->nb_pairs < pairs; c->nb_pairs++) {
        DVPair *pair = &c->pairs[c->nb_pairs];
        AVStream *st = avformat_new_stream(c->s, NULL);

        if (!st || (c->nb_pairs && av_dict_set_int(&st->metadata, DIF_TAG_AUDIO_PAIR, c->nb_pairs + 1, 0) < 0))
            return AVERROR(ENOMEM);
        /* Once probing is over, programs have chosen their streams. */
        if (c->elapsed && !ffstream(c->video)->info)
            av_log(c->s, AV_LOG_WARNING,
                   "Audio channels %d and %d turn up at %.3f s, too late to be mapped. To get them, raise "
                   "-analyzeduration and -probesize beyond that place.\n",
                   2 * c->nb_pairs + 1, 2 * c->nb_pairs + 2, seconds_now(c));
        st->codecpar->codec_type  = AVMEDIA_TYPE_AUDIO;
        st->codecpar->codec_id    = AV_CODEC_ID_PCM_S16LE;
        st->codecpar->ch_layout   = (AVChannelLayout)AV_CHANNEL_LAYOUT_STEREO;
        st->codecpar->sample_rate = c->sample_rate;
        st->codecpar->bit_rate    = 2LL * 16 * c->sample_rate;
        st->start_time            = 0;
        avpriv_set_pts_info(st, 64, 1, DV_TIMESCALE_AUDIO);

        pair->stream         = st;
        pair->announced_rate = c->sample_rate;
        pair->sound          = (DVSound){
                     .sample_rate = c->sample_rate,
                     .video_time  = c->elapsed,
                     .time = av_rescale(c->elapsed, c->sample_rate, DV_TIMESCALE_VIDEO) * (DV_TIMESCALE_AUDIO / c->sample_rate),
        };
        if (c->elapsed && c->elapsed <= MAX_BACKLOG)
            pair->backlog.sample_rate = c->sample_rate;
    }
    return 0;
}

int ff_dv_stream_plan(DVDemuxContext *c, const DVTape *tape)
{
    int rate = c->options.rate;

    if (rate > 0 && rate != 48000 && !dif_audio_smp(rate)) {
        av_log(c->s, AV_LOG_ERROR, "-audio_rate is 48000, 44100 or 32000, not %d. Use -ar on the output.\n", rate);
        return AVERROR(EINVAL);
    }
    ff_dv_describe_tape(c->video, tape);
    c->is_described = tape->wide.nb_candidates || c->video->sample_aspect_ratio.num;
    c->sample_rate  = FFMAX(rate, 0);
    /* A stream that follows the frames starts with the first that has sound. */
    return tape->pairs && rate != DV_RATE_RECORDED ? add_audio(c, tape->sample_rate, tape->pairs) : 0;
}

int ff_dv_stream_open(DVDemuxContext *c)
{
    DVTape tape = { 0 };
    int ret     = ff_dv_survey(c->s, &tape);

    return ret < 0 ? ret : ff_dv_stream_plan(c, &tape);
}

/** Each passage at another rate gets a warning, and drift gets one in all. */
static void tell_of_timing(DVDemuxContext *c, const DVPair *pair, const DIFAudio *audio, int samples)
{
    int converted = audio->sample_rate != pair->sound.sample_rate ? audio->sample_rate : 0;

    if (converted && converted != c->converted_rate)
        av_log(c->s, AV_LOG_WARNING,
               "The sound at %.3f s is %d Hz; converting it to the stream's %d Hz, which -audio_rate sets.\n",
               seconds_now(c), converted, pair->sound.sample_rate);
    c->converted_rate = converted;

    if (c->told_of_drift || converted)
        return;
    if (pair->sound.has_drifted)
        av_log(c->s, AV_LOG_WARNING,
               "The sound has drifted from the picture by a frame at %.3f s. Where it is kept as recorded, its "
               "timestamps jump; -audio_sync resample would keep it in sync there too.\n",
               seconds_now(c));
    else if (samples != audio->samples)
        av_log(c->s, AV_LOG_INFO, "The sound is not locked to the picture; resampling it from %.3f s to keep sync.\n",
               seconds_now(c));
    c->told_of_drift = pair->sound.has_drifted || samples != audio->samples;
}

/** @param frame NULL if it is missing */
static void queue_sound(DVDemuxContext *c, int index, const uint8_t *frame)
{
    const DIFAudio *audio = frame && ff_dv_sound_is_present(&c->info, index) ? &c->info.audio : NULL;
    DVPair *pair          = &c->pairs[index];
    int samples           = ff_dv_sound_advance(&pair->sound, c->info.profile, audio, &c->options);
    int16_t recorded[2 * DIF_MAX_SAMPLES];

    if (pair->stream->discard == AVDISCARD_ALL) {
        pair->backlog.sample_rate = 0;
        return;
    }
    pair->samples       = samples;
    pair->recorded_rate = audio ? audio->sample_rate : pair->sound.sample_rate;
    if (audio)
        tell_of_timing(c, pair, audio, samples);
    if (!audio) {
        memset(pair->pcm, 0, sizeof(pair->pcm));
    } else if (audio->samples == samples && audio->sample_rate == pair->sound.sample_rate) {
        ff_dv_sound_read(pair->pcm, &c->info, frame, index, c->options.conceal);
    } else {
        ff_dv_sound_read(recorded, &c->info, frame, index, c->options.conceal);
        ff_dv_resample(&pair->resampler, pair->pcm, samples, pair->sound.sample_rate, recorded, audio->samples,
                       audio->sample_rate);
    }
#if HAVE_BIGENDIAN
    for (int i = 0; i < 2 * samples; i++)
        pair->pcm[i] = av_bswap16(pair->pcm[i]);
#endif
}

/** A run of damaged frames gets one warning. */
static void tell_of_damage(DVDemuxContext *c, const uint8_t *frame)
{
    int errors = ff_dif_count_audio_errors(&c->info, frame);
    int level  = c->sound_was_damaged ? AV_LOG_VERBOSE : AV_LOG_WARNING;

    if (c->info.audio_origin == DIF_INHERITED)
        av_log(c->s, level, "The frame at %.3f s has no audio packs; giving silence.\n", seconds_now(c));
    else if (errors)
        av_log(c->s, level, "The frame at %.3f s has %d bad audio samples; %s.\n", seconds_now(c), errors,
               c->options.conceal ? "concealing them" : "-audio_conceal 1 would interpolate them");
    c->sound_was_damaged = errors > 0;
}

int ff_dv_stream_put_frame(DVDemuxContext *c, AVPacket *pkt, const uint8_t *frame, const AVDVProfile *profile,
                           int64_t pos)
{
    int64_t duration = dif_picture_period(profile);
    int wanted       = 0, ret;

    ff_dif_read_packs(&c->info, frame, profile);
    if ((ret = ff_dv_stream_describe(c, &c->info)) < 0)
        return ret;
    if (c->info.audio_origin == DIF_PRESENT && (ret = add_audio(c, c->info.audio.sample_rate, c->info.audio.pairs)) < 0)
        return ret;

    for (int i = 0; i < c->nb_pairs; i++) {
        c->pairs[i].samples = 0;
        if (dv_sound_place(&c->info, i) >= 0)
            queue_sound(c, i, frame);
        wanted |= c->pairs[i].samples;
    }
    if (wanted)
        tell_of_damage(c, frame);

    if (pkt) {
        pkt->stream_index = c->video->index;
        pkt->pts          = c->origin + c->elapsed;
        pkt->duration     = duration;
        pkt->pos          = pos;
        pkt->flags |= AV_PKT_FLAG_KEY;
    }
    c->pos = pos;
    c->elapsed += duration;
    return 0;
}

void ff_dv_stream_skip_frame(DVDemuxContext *c)
{
    if (c->info.part != DIF_WHOLE_FRAME)
        c->info.part = c->info.part == DIF_FIRST_PICTURE ? DIF_SECOND_PICTURE : DIF_FIRST_PICTURE;
    for (int i = 0; i < c->nb_pairs; i++)
        if (dv_sound_place(&c->info, i) >= 0)
            queue_sound(c, i, NULL);
    c->pos = -1;
    c->elapsed += dif_picture_period(c->info.profile);
}

/** The packet borrows its data, which holds until the next frame. */
static int fill_packet(const DVDemuxContext *c, AVPacket *pkt, const DVPair *pair, const int16_t *pcm, int samples,
                       int64_t end)
{
    pkt->data         = (uint8_t *)pcm;
    pkt->size         = 4 * samples;
    pkt->stream_index = pair->stream->index;
    pkt->flags        = AV_PKT_FLAG_KEY;
    pkt->duration     = (int64_t)samples * (DV_TIMESCALE_AUDIO / pair->sound.sample_rate);
    pkt->pts          = av_rescale(c->origin, DV_TIMESCALE_AUDIO, DV_TIMESCALE_VIDEO) + end - pkt->duration;
    pkt->pos          = c->pos;
    return pkt->size;
}

static int get_backlog(const DVDemuxContext *c, AVPacket *pkt, DVPair *pair)
{
    static const int16_t silence[2 * DV_MAX_SAMPLES];

    int tick      = DV_TIMESCALE_AUDIO / pair->backlog.sample_rate;
    int64_t owed  = (pair->sound.time - pair->backlog.time) / tick - pair->samples;
    DVSound ahead = pair->backlog;
    int samples   = ff_dv_sound_advance(&ahead, c->info.profile, NULL, &c->options);

    if (owed <= samples + DV_SILENCE_SLACK) {
        samples           = (int)owed;
        ahead.time        = pair->backlog.time + owed * tick;
        ahead.sample_rate = 0;
    }
    pair->backlog = ahead;
    return fill_packet(c, pkt, pair, silence, samples, ahead.time);
}

int avpriv_dv_get_packet(DVDemuxContext *c, AVPacket *pkt)
{
    for (int i = 0; i < c->nb_pairs; i++) {
        DVPair *pair = &c->pairs[i];
        int samples  = pair->samples, ret;

        if (!samples)
            continue;
        if (pair->backlog.sample_rate)
            return get_backlog(c, pkt, pair);

        pair->samples = 0;
        if (pair->announced_rate != pair->sound.sample_rate) {
            if ((ret = ff_add_param_change(pkt, 0, 0, pair->sound.sample_rate, 0, 0)) < 0)
                return ret;
            pair->announced_rate = pair->sound.sample_rate;
        }
        if (pair->recorded_rate != pair->sound.sample_rate &&
            (ret = ff_dif_set_packet_number(pkt, DIF_TAG_RECORDED_RATE, pair->recorded_rate)) < 0)
            return ret;
        return fill_packet(c, pkt, pair, pair->pcm, samples, pair->sound.time);
    }
    return AVERROR(EAGAIN);
}

int avpriv_dv_produce_packet(DVDemuxContext *c, AVPacket *pkt, uint8_t *frame, int size, int64_t pos)
{
    const AVDVProfile *profile = ff_dif_read_profile(c->info.profile, frame, size, NULL);
    int ret;

    /* AVI has an empty chunk for a frame that the capture dropped. */
    if (pkt && !size) {
        if (c->info.profile)
            ff_dv_stream_skip_frame(c);
        return 0;
    }
    if (profile && profile->frame_size > size && pkt && pkt->buf) {
        if ((ret = ff_dv_repair_packet(pkt, profile)) < 0)
            return ret;
        frame = pkt->data;
    } else if (!profile || profile->frame_size > size) {
        av_log(c->s, AV_LOG_ERROR, "The %d bytes at %.3f s are not a whole DV frame.\n", size, seconds_now(c));
        return AVERROR_INVALIDDATA;
    }
    /* QuickTime asks for the sound alone, one packet a frame, and has its own timestamps. */
    if (!pkt)
        c->options.rate = DV_RATE_RECORDED;
    if ((ret = ff_dv_stream_put_frame(c, pkt, frame, profile, pos)) < 0)
        return ret;
    if (pkt) {
        pkt->data = frame;
        pkt->size = profile->frame_size;
    } else {
        for (int i = 0; i < c->nb_pairs; i++)
            c->pairs[i].backlog.sample_rate = 0;
    }
    return profile->frame_size;
}

void ff_dv_ts_reset(DVDemuxContext *c, int64_t timestamp)
{
    c->origin  = timestamp;
    c->elapsed = 0;
    dif_info_flush(&c->info);
    for (int i = 0; i < c->nb_pairs; i++) {
        DVPair *pair = &c->pairs[i];

        pair->samples = 0;
        pair->sound   = (DVSound){ .sample_rate = pair->sound.sample_rate };
        pair->backlog = (DVSound){ 0 };
        memset(pair->resampler.history, 0, sizeof(pair->resampler.history));
    }
}

DVDemuxContext *avpriv_dv_init_demux(AVFormatContext *s)
{
    DVDemuxContext *c = av_mallocz(sizeof(*c));

    if (c && ff_dv_stream_init(c, s) < 0)
        av_freep(&c);
    if (c)
        c->options.sync = DV_SYNC_AUTO;
    return c;
}

#else

DVDemuxContext *avpriv_dv_init_demux(AVFormatContext *s)
{
    return NULL;
}

int avpriv_dv_get_packet(DVDemuxContext *c, AVPacket *pkt)
{
    return AVERROR(ENOSYS);
}

int avpriv_dv_produce_packet(DVDemuxContext *c, AVPacket *pkt, uint8_t *frame, int size, int64_t pos)
{
    return AVERROR(ENOSYS);
}

#endif /* CONFIG_DV_DEMUXER */
