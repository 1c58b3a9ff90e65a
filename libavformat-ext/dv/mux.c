/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The muxer for raw DV.
 */

#include <string.h>

#include "libavcodec/ext/dif/write.h"
#include "libavformat/mux.h"
#include "libavutil/internal.h"
#include "libavutil/opt.h"
#include "libavutil/pixdesc.h"

#include "mux_audio.h"
#include "mux_packs.h"

/* After waiting for this many frames, the sound is taken to have ended. */
#define MAX_WAITING_FRAMES 64

typedef struct DVWriter {
    const AVClass *class;
    DVPackWriter packs;
    DVAudioWriter audio;
    DIFInfo info; ///< of the last frame, as it came
    int64_t frames, last_pts;
    int error; ///< that has ended the writing

    /** For their sound, and for later frames that show whether it is their own. */
    DVWaitingFrame waiting[MAX_WAITING_FRAMES + 1];
    int nb_waiting;
} DVWriter;

static int add_video(AVFormatContext *s, const AVStream *st)
{
    const AVCodecParameters *par = st->codecpar;
    DVWriter *w                  = s->priv_data;

    if (w->packs.video || par->codec_id != AV_CODEC_ID_DVVIDEO) {
        av_log(s, AV_LOG_ERROR, "Cannot store stream %d (%s): a DV file holds one DV video stream and PCM sound.\n",
               st->index, avcodec_get_name(par->codec_id));
        return AVERROR(EINVAL);
    }
    w->packs.video  = st;
    w->info.profile = av_dv_codec_profile2(par->width, par->height, par->format, st->time_base);
    if (!w->info.profile) {
        const char *pix_fmt = av_get_pix_fmt_name(par->format);

        av_log(s, AV_LOG_ERROR, "No DV format is %dx%d %s.\n", par->width, par->height, pix_fmt ? pix_fmt : "");
        return AVERROR(EINVAL);
    }
    return 0;
}

static int dv_init(AVFormatContext *s)
{
    DVWriter *w = s->priv_data;

    w->packs.s = w->audio.s = s;
    w->last_pts             = AV_NOPTS_VALUE;
    for (unsigned i = 0; i < s->nb_streams; i++) {
        const AVStream *st = s->streams[i];
        int ret            = 0;

        if (st->codecpar->codec_type == AVMEDIA_TYPE_AUDIO)
            ret = ff_dv_audio_add_stream(&w->audio, st);
        /* QuickTime's time code track says no more than its tag, and -map 0 brings it along. */
        else if (st->codecpar->codec_tag != MKTAG('t', 'm', 'c', 'd'))
            ret = add_video(s, st);
        if (ret < 0)
            return ret;
    }
    if (!w->packs.video) {
        av_log(s, AV_LOG_ERROR, "A DV file needs a video stream.\n");
        return AVERROR(EINVAL);
    }
    return ff_dv_audio_check_streams(&w->audio);
}

static int queue_frame(AVFormatContext *s, const AVPacket *pkt)
{
    DVWriter *w                = s->priv_data;
    const AVDVProfile *profile = ff_dif_read_profile(w->info.profile, pkt->data, pkt->size, NULL);
    int64_t missing = dif_missing_pictures(w->info.profile, w->last_pts, pkt->pts, w->packs.video->time_base);

    if (!profile || profile->frame_size != pkt->size)
        profile = w->info.profile;
    if (profile->frame_size != pkt->size) {
        av_log(s, AV_LOG_ERROR, "Frame %" PRId64 " has %d bytes instead of %d.\n", w->frames, pkt->size,
               profile->frame_size);
        return AVERROR_INVALIDDATA;
    }
    if (missing)
        av_log(s, AV_LOG_WARNING,
               "%" PRId64 " frames are missing before frame %" PRId64 ", and a .dv file has no time for them or their "
               "sound. -bsf:v dv_repeat would fill the gap.\n",
               missing, w->frames);
    w->last_pts = pkt->pts;
    ff_dif_read_packs(&w->info, pkt->data, profile);
    w->waiting[w->nb_waiting] = (DVWaitingFrame){ av_packet_clone(pkt), w->info, missing };
    if (!w->waiting[w->nb_waiting].pkt)
        return AVERROR(ENOMEM);
    w->nb_waiting++;
    w->frames++;
    return 0;
}

static int finish_frame(DVWriter *w)
{
    AVPacket *pkt = w->waiting->pkt;
    DIFInfo info  = w->waiting->info;
    int afresh    = ff_dv_packs_judge(&w->packs, w->waiting, w->nb_waiting), packs_change, keeps_sound, ret;

    if (afresh < 0)
        return afresh;
    if ((ret = ff_dv_audio_end_waiting(&w->audio, w->waiting)) < 0)
        return ret;
    packs_change = ff_dv_packs_plan(&w->packs, &info, pkt->data, afresh);

    if (afresh && (w->audio.nb_pairs || !info.audio_origin))
        w->audio.is_writing = 1;
    keeps_sound = ff_dv_audio_keep(&w->audio, w->waiting, w->nb_waiting, w->packs.video->time_base) ||
                  (!w->audio.nb_pairs && (info.audio_origin || !afresh));
    if (keeps_sound && !packs_change)
        return 0;

    if ((ret = av_packet_make_writable(pkt)) < 0)
        return ret;
    if (afresh)
        ff_dv_packs_renew(pkt->data, &info);
    if (!keeps_sound && (ret = ff_dv_audio_write(&w->audio, pkt->data, &info, afresh)) < 0)
        return ret;
    if (keeps_sound && afresh && info.audio_origin == DIF_PRESENT)
        ff_dif_write_audio_packs(pkt->data, &info);
    ff_dv_packs_write(&w->packs, pkt->data, &info, afresh);
    return 0;
}

/** A frame whose sound is in doubt waits for a later one that has some; two on, to allow for 720p. */
static int can_decide(const DVWriter *w)
{
    const DIFInfo *info = &w->waiting->info;
    int may_be_own      = w->packs.is_recording || info->audio_origin || info->timecode_origin;
    int is_in_doubt     = (may_be_own && w->audio.nb_pairs && !w->audio.is_writing) ||
                      (!w->packs.is_recording && dv_may_have_lost_sound(w->waiting));

    for (int i = 2; is_in_doubt && i < w->nb_waiting; i++)
        is_in_doubt = w->waiting[i].info.audio_origin != DIF_PRESENT;
    return !is_in_doubt && ff_dv_audio_is_ready(&w->audio, w->waiting);
}

static int write_waiting(AVFormatContext *s, int may_wait)
{
    DVWriter *w = s->priv_data;

    while (!w->error && w->nb_waiting && (w->nb_waiting > may_wait || can_decide(w))) {
        w->error = finish_frame(w);
        if (!w->error)
            avio_write(s->pb, w->waiting->pkt->data, w->waiting->pkt->size);
        av_packet_free(&w->waiting->pkt);
        memmove(w->waiting, w->waiting + 1, --w->nb_waiting * sizeof(*w->waiting));
    }
    return w->error;
}

static int dv_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    DVWriter *w = s->priv_data;
    int ret;

    /* AVI fills the gaps in its frame rate with empty packets. */
    if (!pkt->size || w->error)
        return w->error;
    ret = pkt->stream_index == w->packs.video->index ? queue_frame(s, pkt) : ff_dv_audio_put_packet(&w->audio, pkt);
    return ret < 0 ? ret : write_waiting(s, MAX_WAITING_FRAMES);
}

static int dv_write_trailer(AVFormatContext *s)
{
    DVWriter *w = s->priv_data;
    int ret     = write_waiting(s, 0);

    if (ret >= 0)
        ff_dv_audio_finish(&w->audio);
    return ret;
}

static void dv_deinit(AVFormatContext *s)
{
    DVWriter *w = s->priv_data;

    ff_dv_audio_uninit(&w->audio);
    while (w->nb_waiting)
        av_packet_free(&w->waiting[--w->nb_waiting].pkt);
}

/* clang-format off */
static const AVOption options[] = {
    { "rewrite_packs", "write the header, subcode and auxiliary data afresh; auto spares frames that bring their own",
      offsetof(DVWriter, packs.rewrite), AV_OPT_TYPE_BOOL, { .i64 = -1 }, -1, 1, .flags = AV_OPT_FLAG_ENCODING_PARAM },
    { "rewrite_sound", "write the audio streams into the frames even if they seem to be the frames' own sound",
      offsetof(DVWriter, audio.rewrite), AV_OPT_TYPE_BOOL, { .i64 = 0 }, 0, 1, .flags = AV_OPT_FLAG_ENCODING_PARAM },
    { NULL },
};
/* clang-format on */

static const AVClass dv_muxer_class = {
    .class_name = "DV muxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFOutputFormat ff_dv_muxer = {
    .p.name         = "dv",
    .p.long_name    = NULL_IF_CONFIG_SMALL("DV (Digital Video)"),
    .p.extensions   = "dv",
    .p.audio_codec  = AV_CODEC_ID_PCM_S16LE,
    .p.video_codec  = AV_CODEC_ID_DVVIDEO,
    .p.priv_class   = &dv_muxer_class,
    .priv_data_size = sizeof(DVWriter),
    .init           = dv_init,
    .write_packet   = dv_write_packet,
    .write_trailer  = dv_write_trailer,
    .deinit         = dv_deinit,
};
