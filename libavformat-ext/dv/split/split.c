/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/dif/tags.h"
#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H
#include "libavformat/mux.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "others.h"
#include "scenes.h"
#include "split.h"

/* Where the picture has ended, the other streams do not wait for it without end. */
#define MAX_OTHER_PACKETS 4096

struct FFDVSplitter {
    AVFormatContext *s;
    FFDVSplitTarget target;
    AVStream *video;
    int reasons;

    DVScenes scenes;
    DVSceneFrame newest;
    DVSceneFrame frames[DV_SCENE_LOOKAHEAD];
    AVPacket *packets[DV_SCENE_LOOKAHEAD];
    int nb_frames;

    DVOtherPackets others;
    AVPacket *timecode_sample;

    int64_t pieces;
    int has_timecodes, has_dates; ///< in the frames, which then go before the input's tags
    const AVDVProfile *profile;   ///< that the stream describes
    int wide;                     ///< likewise, or -1
};

static int is_timecode_track(const AVStream *st)
{
    return st->codecpar->codec_tag == MKTAG('t', 'm', 'c', 'd');
}

static int pass_other(void *opaque, AVPacket *pkt)
{
    FFDVSplitter *p = opaque;

    if (p->has_timecodes && is_timecode_track(p->s->streams[pkt->stream_index]))
        return 0;
    return p->target.write_packet(p->s, pkt);
}

int ff_dv_split_init(FFDVSplitter **splitter, AVFormatContext *s, FFDVSplitTarget target, int video_index, int reasons,
                     int has_other_cuts)
{
    FFDVSplitter *p;
    int64_t names_by_clock;
    int ret = av_opt_get_int(s->priv_data, "strftime", 0, &names_by_clock);

    if (ret < 0)
        return ret;
    if (names_by_clock) {
        av_log(s, AV_LOG_ERROR,
               "-dv_split does not go with -strftime, which names pieces by the computer's clock, so that they would "
               "overwrite each other. Number them, as in scene%%03d.dv.\n");
        return AVERROR(EINVAL);
    }
    if (has_other_cuts) {
        av_log(s, AV_LOG_ERROR, "-dv_split does not go with other options that choose the cuts or share a header.\n");
        return AVERROR(EINVAL);
    }
    if (s->streams[video_index]->codecpar->codec_id != AV_CODEC_ID_DVVIDEO) {
        av_log(s, AV_LOG_ERROR, "-dv_split needs the DV video stream as it is stored; use -c:v copy.\n");
        return AVERROR(EINVAL);
    }
    if (!(*splitter = p = av_malloc(sizeof(*p))))
        return AVERROR(ENOMEM);
    *p = (FFDVSplitter){ .s = s, .target = target, .video = s->streams[video_index], .reasons = reasons, .wide = -1 };
    if (!(p->timecode_sample = av_packet_alloc()))
        return AVERROR(ENOMEM);
    return ff_dv_others_init(&p->others, s, p->video, pass_other, p);
}

void ff_dv_split_free(FFDVSplitter **splitter)
{
    FFDVSplitter *p = *splitter;

    if (!p)
        return;
    while (p->nb_frames)
        av_packet_free(&p->packets[--p->nb_frames]);
    ff_dv_others_uninit(&p->others);
    av_packet_free(&p->timecode_sample);
    av_freep(splitter);
}

static int tag_is(const AVDictionary *tags, const char *key, const char *value)
{
    const AVDictionaryEntry *tag = av_dict_get(tags, key, NULL, 0);

    return tag && !strcmp(tag->value, value);
}

/** Set or remove a tag wherever the input had it, and tell the DV muxer that it is the frames' own. */
static int set_tag(FFDVSplitter *p, const char *key, const char *own_key, const char *container_key, const char *value)
{
    const AVDictionaryEntry *old = av_dict_get(p->s->metadata, key, NULL, 0);
    int ret;

    if (!p->pieces && old && !tag_is(p->video->metadata, own_key, old->value) &&
        !tag_is(p->video->metadata, container_key, old->value))
        av_log(p->s, AV_LOG_WARNING, "Each piece gets its frames' %s, not '%s'. The dv_metadata filter changes that.\n",
               key, old->value);
    if ((ret = av_dict_set(&p->s->metadata, key, value, 0)) < 0 ||
        (ret = av_dict_set(&p->video->metadata, container_key, NULL, 0)) < 0)
        return ret;
    for (unsigned i = 0; i < p->s->nb_streams; i++) {
        AVDictionary **tags = &p->s->streams[i]->metadata;

        if (av_dict_get(*tags, key, NULL, 0) && (ret = av_dict_set(tags, key, value, 0)) < 0)
            return ret;
    }
    return av_dict_set(&p->video->metadata, own_key, value, 0);
}

static int set_tags(FFDVSplitter *p, const DIFInfo *scene)
{
    int counted = scene->timecode_origin != DIF_ABSENT, dated = scene->date != DIF_NO_INFO, ret = 0;
    char timecode_text[AV_TIMECODE_STR_SIZE], date_text[DIF_CREATION_TIME_SIZE];

    if (counted)
        ff_dif_timecode_string(timecode_text, scene->profile, scene->timecode);
    if (dated)
        ff_dif_creation_time_string(date_text, scene->date, scene->time);

    if ((p->has_timecodes |= counted) || p->pieces)
        ret =
            set_tag(p, "timecode", DIF_TAG_FIRST_TIMECODE, DIF_TAG_CONTAINER_TIMECODE, counted ? timecode_text : NULL);
    if (ret >= 0 && (p->has_dates |= dated))
        ret = set_tag(p, "creation_time", DIF_TAG_FIRST_DATE, DIF_TAG_CONTAINER_DATE, dated ? date_text : NULL);
    return ret;
}

/** What the user has set for the stream stays until the frames change. */
static void describe_picture(FFDVSplitter *p, const DIFInfo *scene)
{
    const AVDVProfile *profile = scene->profile;
    AVCodecParameters *par     = p->video->codecpar;
    int wide                   = scene->picture_origin ? scene->picture.wide : p->wide;
    int is_other_format =
        par->width != profile->width || par->height != profile->height || par->format != profile->pix_fmt;

    if (is_other_format) {
        par->width     = profile->width;
        par->height    = profile->height;
        par->format    = profile->pix_fmt;
        par->codec_tag = 0;
        par->framerate = p->video->avg_frame_rate = p->video->r_frame_rate = av_inv_q(profile->time_base);
        par->bit_rate = av_rescale(8LL * profile->frame_size, par->framerate.num, par->framerate.den);
    }
    if (is_other_format || !par->sample_aspect_ratio.num || (p->pieces && wide != p->wide))
        par->sample_aspect_ratio = p->video->sample_aspect_ratio = profile->sar[wide > 0];
    if (scene->picture_origin && (p->pieces || par->field_order == AV_FIELD_UNKNOWN))
        par->field_order = dif_field_order(&scene->picture);
    p->profile = profile;
    p->wide    = wide;
}

/** A QuickTime time code track that was mapped has one sample, and so every piece needs a new one. */
static int write_timecode_tracks(FFDVSplitter *p, uint32_t timecode, int64_t pts)
{
    AVPacket *pkt = p->timecode_sample;
    int ret       = 0;

    for (unsigned i = 0; i < p->s->nb_streams && ret >= 0; i++) {
        const AVStream *st = p->s->streams[i];

        if (!is_timecode_track(st) || (ret = av_new_packet(pkt, 4)) < 0)
            continue;
        AV_WB32(pkt->data, ff_dif_timecode_to_frames(p->profile, timecode) << (p->profile->height == 720));
        pkt->stream_index = st->index;
        pkt->flags        = AV_PKT_FLAG_KEY;
        pkt->pts = pkt->dts = av_rescale_q_rnd(pts, p->video->time_base, st->time_base, AV_ROUND_UP);
        pkt->duration       = av_rescale_q(1, p->profile->time_base, st->time_base);
        ret                 = p->target.write_packet(p->s, pkt);
        av_packet_unref(pkt);
    }
    return ret;
}

/** @param timecode receives the piece's first, if it has one */
static int begin_piece(FFDVSplitter *p, uint32_t *timecode)
{
    DIFInfo scene = ff_dv_describe_scene(p->frames, ff_dv_scene_length(p->scenes, p->frames, p->nb_frames, p->reasons));
    int ret       = set_tags(p, &scene);

    *timecode = scene.timecode_origin ? scene.timecode : DIF_NO_INFO;
    if (ret < 0)
        return ret;
    if (!p->pieces && !p->has_timecodes && !p->has_dates && p->packets[0]->pos < 0)
        av_log(p->s, AV_LOG_WARNING, "Frames from an encoder show no scenes; use -c:v copy.\n");
    describe_picture(p, &scene);
    ff_dv_others_begin_piece(&p->others, p->packets[0], !p->pieces);
    return p->target.begin_piece(p->s, !p->pieces++);
}

static int pass_frame(FFDVSplitter *p)
{
    AVPacket *pkt     = p->packets[0];
    int64_t pts       = pkt->pts;
    int reasons       = ff_dv_scene_begins(&p->scenes, p->frames, p->nb_frames, p->reasons);
    uint32_t timecode = DIF_NO_INFO;
    int ret           = p->pieces ? 0 : begin_piece(p, &timecode);

    if (ret >= 0)
        ret = ff_dv_others_pass(&p->others, pkt, reasons != 0);
    if (ret >= 0 && reasons)
        ret = begin_piece(p, &timecode);
    if (ret >= 0)
        ret = p->target.write_packet(p->s, pkt);
    if (ret >= 0 && timecode != DIF_NO_INFO && pts != AV_NOPTS_VALUE)
        ret = write_timecode_tracks(p, timecode, pts);

    av_packet_free(&pkt);
    p->nb_frames--;
    memmove(p->frames, p->frames + 1, p->nb_frames * sizeof(*p->frames));
    for (int i = 0; i < p->nb_frames; i++)
        p->packets[i] = p->packets[i + 1];
    return ret;
}

static int queue_frame(FFDVSplitter *p, const AVPacket *pkt)
{
    DVSceneFrame *frame = &p->frames[p->nb_frames];

    *frame = p->newest;
    if (ff_dif_read_info(&p->newest.info, pkt->data, pkt->size, NULL) >= 0) {
        frame->info = p->newest.info;
    } else if (p->newest.info.profile) {
        frame->info = (DIFInfo){ .profile = p->newest.info.profile, .date = DIF_NO_INFO, .time = DIF_NO_INFO };
    } else {
        av_log(p->s, AV_LOG_ERROR, "The first %d bytes of the video are not a whole DV frame.\n", pkt->size);
        return AVERROR_INVALIDDATA;
    }
    if (!(p->packets[p->nb_frames] = av_packet_clone(pkt)))
        return AVERROR(ENOMEM);
    p->nb_frames++;
    p->newest.time += dif_picture_period(frame->info.profile);
    return 0;
}

int ff_dv_split_packet(FFDVSplitter *p, const AVPacket *pkt)
{
    int ret = 0;

    if (pkt && pkt->stream_index != p->video->index) {
        ret = ff_dv_others_put(&p->others, pkt);
    } else if (pkt && pkt->size) {
        ret = queue_frame(p, pkt);
    }
    while (ret >= 0 && p->nb_frames &&
           (!pkt || p->nb_frames == DV_SCENE_LOOKAHEAD || p->others.count > MAX_OTHER_PACKETS))
        ret = pass_frame(p);
    /* Until the first frame, a piece would still be begun anew. */
    if (ret >= 0 && (!pkt || (p->pieces && p->others.count > MAX_OTHER_PACKETS)))
        ret = ff_dv_others_pass(&p->others, NULL, 0);
    return ret;
}
