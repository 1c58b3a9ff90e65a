/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * DV in FFmpeg's own containers.
 */

#include "config.h"

#include <math.h>
#include <string.h>

#include "libavcodec/ext/dif/info.h"
#include "libavcodec/ext/dif/tags.h"
#include "libavformat/internal.h"
#include "libavformat/mux.h"

#include "flags.h"
#include "hooks.h"

static int note_tag(const AVFormatContext *s, AVStream *st, const char *key, const char *own_key, const char *note_key)
{
    const AVDictionaryEntry *tag = av_dict_get(s->metadata, key, NULL, 0);
    const AVDictionaryEntry *own = av_dict_get(st->metadata, own_key, NULL, 0);

    if (!tag || (own && !strcmp(own->value, tag->value)))
        return 0;
    return av_dict_set(&st->metadata, note_key, tag->value, 0);
}

int ff_dv_note_container_tags(AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++) {
        AVStream *st = s->streams[i];
        int ret;

        if (st->codecpar->codec_id == AV_CODEC_ID_DVVIDEO &&
            ((ret = note_tag(s, st, "timecode", DIF_TAG_FIRST_TIMECODE, DIF_TAG_CONTAINER_TIMECODE)) < 0 ||
             (ret = note_tag(s, st, "creation_time", DIF_TAG_FIRST_DATE, DIF_TAG_CONTAINER_DATE)) < 0))
            return ret;
    }
    return 0;
}

int ff_dv_concat_options(const AVFormatContext *s, AVDictionary **options)
{
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (dv_is_frames_sound(s->streams[i]))
            return av_dict_set_int(options, "audio_rate", s->streams[i]->codecpar->sample_rate, AV_DICT_DONT_OVERWRITE);
    return 0;
}

/** A container may round the rate, as to 2997/100, and dropped frames lower the average. @return 0/1 if it is not DV's
 */
static AVRational exact_rate(const AVStream *st)
{
    const AVCodecParameters *par = st->codecpar;
    const AVRational stated[]    = { st->avg_frame_rate, st->r_frame_rate };

    for (size_t i = 0; par->codec_id == AV_CODEC_ID_DVVIDEO && i < FF_ARRAY_ELEMS(stated); i++) {
        AVRational period          = av_q2d(stated[i]) > 55 ? av_make_q(1001, 60000) : av_make_q(1, 50);
        const AVDVProfile *profile = av_dv_codec_profile2(par->width, par->height, par->format, period);

        if (profile && fabs(av_q2d(stated[i]) - 1 / av_q2d(profile->time_base)) < 0.01)
            return av_inv_q(profile->time_base);
    }
    return av_make_q(0, 1);
}

void ff_dv_set_avi_time_bases(AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++) {
        AVStream *st    = s->streams[i];
        AVRational rate = exact_rate(st);

        if (rate.num && av_q2d(st->time_base) * av_q2d(rate) < 0.9)
            avpriv_set_pts_info(st, 64, rate.den, rate.num);
    }
}

int ff_dv_prepare_mxf(AVFormatContext *s)
{
    AVRational rate = s->nb_streams ? exact_rate(s->streams[0]) : av_make_q(0, 1);

    if (!rate.num)
        return 0;
    s->streams[0]->avg_frame_rate = rate;
    avpriv_set_pts_info(s->streams[0], 64, rate.den, rate.num);
    return ff_stream_add_bitstream_filter(s->streams[0], "dv_repeat", NULL);
}

static const AVPacket *last_queued(AVStream *st)
{
    return ffstream(st)->last_in_packet_buffer ? &ffstream(st)->last_in_packet_buffer->pkt : NULL;
}

/** As many samples as the rechunking filter would give this edit unit. */
static int make_silence(AVPacket *pkt, const AVStream *st, int64_t unit, AVRational edit_unit)
{
    const AVCodecParameters *par = st->codecpar;
    AVRational period            = { 1, par->sample_rate };
    int samples = (int)(av_rescale_q(unit + 1, edit_unit, period) - av_rescale_q(unit, edit_unit, period));
    int ret     = av_new_packet(pkt, samples * par->ch_layout.nb_channels * av_get_bits_per_sample(par->codec_id) / 8);

    if (ret < 0)
        return ret;
    memset(pkt->data, 0, pkt->size);
    pkt->stream_index = st->index;
    pkt->duration     = av_rescale_q(samples, period, st->time_base);
    pkt->flags        = AV_PKT_FLAG_KEY;
    return 1;
}

int ff_dv_missing_sound(AVFormatContext *s, AVPacket *pkt)
{
    AVStream *video       = s->streams[0];
    const AVPacket *frame = last_queued(video);

    /* An encoder's frames have no place in an input, and end with the sound as other codecs' do. */
    if (video->codecpar->codec_id != AV_CODEC_ID_DVVIDEO || !frame || frame->pos < 0)
        return 0;
    for (unsigned i = 1; i < s->nb_streams; i++) {
        AVStream *st          = s->streams[i];
        const AVPacket *sound = last_queued(st);
        int64_t unit          = sound ? sound->dts + 1 : st->nb_frames;

        if (st->codecpar->codec_type != AVMEDIA_TYPE_AUDIO || (sound && unit > frame->dts))
            continue;
        if (unit == frame->dts)
            av_log(s, AV_LOG_WARNING, "Stream %u ends before the last DV frame, and is filled up with silence.\n", i);
        return make_silence(pkt, st, unit, video->time_base);
    }
    return 0;
}

int ff_dv_describe_frame(FFDVDescription *description, const AVStream *st, const AVPacket *pkt)
{
#if CONFIG_DVPROFILE
    DIFInfo info = { 0 };

    if (ff_dif_read_info(&info, pkt->data, pkt->size, NULL) < 0)
        return 0;
    /* A copy's first frame may be unlike the tape, and any frame may have lost its VSC packs. */
    if (!info.picture_origin || pkt->pos >= 0) {
        if (st->sample_aspect_ratio.num)
            info.picture.wide = av_nearer_q(st->sample_aspect_ratio, info.profile->sar[1], info.profile->sar[0]) > 0;
        if (st->codecpar->field_order != AV_FIELD_UNKNOWN || !info.picture_origin)
            dif_set_field_order(&info.picture, st->codecpar->field_order);
        info.picture.interlaced &= info.profile->height != 720;
    }
    *description = (FFDVDescription){
        .apt                = info.apt,
        .stype              = info.profile->video_stype,
        .is_50_hz           = info.profile->dsf,
        .wide               = info.picture.wide,
        .interlaced         = info.picture.interlaced,
        .second_field_first = info.picture.top_field_first != (info.profile->height == 1080),
    };
    return 1;
#else
    return 0;
#endif
}
