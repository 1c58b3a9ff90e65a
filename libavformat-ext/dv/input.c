/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config_components.h"

#include <string.h>

#include "libavcodec/ext/dif/audio.h"
#include "libavformat/demux.h"
#include "libavformat/internal.h"
#include "libavutil/opt.h"

#include "hooks.h"
#include "input.h"
#include "repair.h"
#include "split/chapters.h"
#include "survey.h"
#include "unwrap.h"

#if CONFIG_DV_DEMUXER

AVStream *ff_dv_find_video(const AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (s->streams[i]->codecpar->codec_id == AV_CODEC_ID_DVVIDEO)
            return s->streams[i];
    return NULL;
}

int ff_dv_open_container(AVFormatContext *s, AVFormatContext **container, AVIOContext *pb, const char *url,
                         const AVInputFormat *format, AVDictionary **options)
{
    AVFormatContext *c = *container = avformat_alloc_context();
    int ret;

    if (!c)
        return AVERROR(ENOMEM);
    c->pb                 = pb;
    c->flags              = s->flags;
    c->interrupt_callback = s->interrupt_callback;
    c->opaque             = s->opaque;
    c->io_open            = s->io_open;
    c->io_close2          = s->io_close2;
    /* The tracks are not used, so their lack of channels is not to be warned of. */
    if ((ret = ff_copy_whiteblacklists(c, s)) < 0 || (ret = av_dict_set(options, "dv_audio", "track", 0)) < 0) {
        avformat_free_context(c);
        *container = NULL;
        return ret;
    }
    if ((ret = avformat_open_input(container, url, format, options)) >= 0 && !ff_dv_find_video(c) &&
        (ret = avformat_find_stream_info(c, NULL)) < 0)
        avformat_close_input(container);
    return ret;
}

static int has_option(const AVDictionary *options, const char *key, const char *value)
{
    const AVDictionaryEntry *option = av_dict_get(options, key, NULL, 0);

    return option && (!value || !strcmp(option->value, value));
}

int ff_dv_choose_demuxer(AVFormatContext *s, AVDictionary **options)
{
    const AVClass *class = s->iformat->priv_class;

    if (class && av_opt_find((void *)&class, "dv_audio", NULL, 0, AV_OPT_SEARCH_FAKE_OBJ))
        return 0;
    if (has_option(*options, "audio_sync", NULL) || has_option(*options, "audio_conceal", NULL) ||
        has_option(*options, "audio_rate", NULL) ||
        (has_option(*options, "dv_audio", NULL) && !has_option(*options, "dv_audio", "track") &&
         !has_option(*options, "dv_audio", "auto")))
        return ff_dv_unwrap(s, options);
    return 0;
}

int ff_dv_open_input(AVFormatContext *s, AVDictionary **options)
{
    int wants_track = has_option(*options, "dv_audio", "track"), videos = 0, channels = 0, ret;
    AVStream *video = ff_dv_find_video(s);
    DVTape tape     = { 0 };

    av_dict_set(options, "dv_audio", NULL, 0);
    if (video && (ret = ff_dv_container_chapters(s, video, options)) < 0)
        return ret;
    if (!video || video->event_flags & DV_STREAM_IS_SURVEYED)
        return 0;
    for (unsigned i = 0; i < s->nb_streams; i++) {
        const AVCodecParameters *par = s->streams[i]->codecpar;

        /* A file with camera metadata is no capture of a tape, and reading that metadata is to skip the pictures. */
        if (par->codec_id == AV_CODEC_ID_RDD18 || par->codec_tag == MKTAG('r', 't', 'm', 'd'))
            return 0;
        videos += par->codec_id == AV_CODEC_ID_DVVIDEO;
        channels += FFMIN(par->ch_layout.nb_channels, 2 * DIF_MAX_PAIRS);
    }
    /* The survey goes by the file's bytes, and could not tell two streams' frames apart. */
    if (videos > 1)
        return 0;
    if ((ret = ff_dv_survey(s, &tape)) < 0)
        return ret;
    ff_dv_describe_tape(video, &tape);
    if (2 * tape.used_pairs > channels && !wants_track)
        av_log(s, AV_LOG_WARNING,
               "The DV frames hold %d channels of sound, and the file's tracks %d. -dv_audio frames gives them all.\n",
               2 * tape.used_pairs, channels);
    return 0;
}

int ff_dv_check_packet(AVFormatContext *s, AVPacket *pkt)
{
    const AVCodecParameters *par =
        (unsigned)pkt->stream_index < s->nb_streams ? s->streams[pkt->stream_index]->codecpar : NULL;
    const AVDVProfile *profile;

    if (!par || par->codec_id != AV_CODEC_ID_DVVIDEO)
        return 0;
    if (!pkt->size)
        return FFERROR_REDO;
    profile = av_dv_codec_profile(par->width, par->height, par->format);
    if (profile && profile->frame_size == pkt->size)
        return 0;
    profile = ff_dif_read_profile(profile, pkt->data, pkt->size, NULL);
    if (profile ? profile->frame_size <= pkt->size : pkt->size >= DV_PROFILE_BYTES)
        return 0;
    av_log(s, AV_LOG_WARNING, "The DV frame at byte %" PRId64 " is cut off after %d bytes.\n", pkt->pos, pkt->size);
    return profile ? ff_dv_repair_packet(pkt, profile) : FFERROR_REDO;
}

#else

int ff_dv_choose_demuxer(AVFormatContext *s, AVDictionary **options)
{
    return 0;
}

int ff_dv_open_input(AVFormatContext *s, AVDictionary **options)
{
    return 0;
}

int ff_dv_check_packet(AVFormatContext *s, AVPacket *pkt)
{
    return 0;
}

#endif /* CONFIG_DV_DEMUXER */
