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

void ff_dv_set_avi_time_bases(AVFormatContext *s)
{
    static const AVRational rates[] = { { 25, 1 }, { 30000, 1001 }, { 50, 1 }, { 60000, 1001 } };

    for (unsigned i = 0; i < s->nb_streams; i++) {
        AVStream *st = s->streams[i];

        if (st->codecpar->codec_id != AV_CODEC_ID_DVVIDEO || !st->avg_frame_rate.den)
            continue;
        for (size_t r = 0; r < FF_ARRAY_ELEMS(rates); r++)
            if (fabs(av_q2d(st->avg_frame_rate) - av_q2d(rates[r])) < 0.01 &&
                av_q2d(st->time_base) * av_q2d(rates[r]) < 0.9)
                avpriv_set_pts_info(st, 64, rates[r].den, rates[r].num);
    }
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
    /* A frame that has lost every VSC pack leaves it to the stream. */
    if (!info.picture_origin) {
        enum AVFieldOrder order = st->codecpar->field_order;

        info.picture.wide            = !av_cmp_q(st->sample_aspect_ratio, info.profile->sar[1]);
        info.picture.interlaced      = order != AV_FIELD_PROGRESSIVE && info.profile->height != 720;
        info.picture.top_field_first = order == AV_FIELD_TT || order == AV_FIELD_TB;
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
