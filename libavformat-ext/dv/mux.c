/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The muxer for raw DV.
 */

#include "libavcodec/ext/dif/write.h"
#include "libavcodec/packet_internal.h"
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
    int64_t frames;
    int error; ///< that has ended the writing

    PacketList waiting; ///< for their sound
    int nb_waiting;
    AVPacket *frame;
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
    for (unsigned i = 0; i < s->nb_streams; i++) {
        const AVStream *st = s->streams[i];
        int ret =
            st->codecpar->codec_type == AVMEDIA_TYPE_AUDIO ? ff_dv_audio_add_stream(&w->audio, st) : add_video(s, st);
        if (ret < 0)
            return ret;
    }
    if (!w->packs.video) {
        av_log(s, AV_LOG_ERROR, "A DV file needs a video stream.\n");
        return AVERROR(EINVAL);
    }
    w->frame = av_packet_alloc();
    return w->frame ? 0 : AVERROR(ENOMEM);
}

static int read_frame(AVFormatContext *s, const AVPacket *pkt)
{
    DVWriter *w                = s->priv_data;
    const AVDVProfile *profile = ff_dif_read_profile(w->info.profile, pkt->data, pkt->size, NULL);

    if (!profile || profile->frame_size != pkt->size)
        profile = w->info.profile;
    if (profile->frame_size != pkt->size) {
        av_log(s, AV_LOG_ERROR, "Frame %" PRId64 " has %d bytes instead of %d.\n", w->frames, pkt->size,
               profile->frame_size);
        return AVERROR_INVALIDDATA;
    }
    ff_dif_read_packs(&w->info, pkt->data, profile);
    return 0;
}

static int finish_frame(AVFormatContext *s, AVPacket *pkt)
{
    DVWriter *w = s->priv_data;
    int afresh, packs_change, keeps_sound, ret;
    DIFInfo info;

    if ((ret = read_frame(s, pkt)) < 0 || (ret = afresh = ff_dv_packs_judge(&w->packs, pkt, &w->info)) < 0)
        return ret;
    info         = w->info;
    packs_change = ff_dv_packs_plan(&w->packs, &info, pkt->data, afresh);

    if (afresh && (w->audio.nb_pairs || !info.audio_origin))
        w->audio.is_writing = 1;
    keeps_sound = ff_dv_audio_keep(&w->audio, pkt, w->packs.video->time_base, &w->info) ||
                  (!w->audio.nb_pairs && (info.audio_origin || !afresh));
    if (keeps_sound && !packs_change)
        return 0;

    if ((ret = av_packet_make_writable(pkt)) < 0)
        return ret;
    /* DV100's structure is ST 370's, and stays as the encoder made it. */
    if (afresh && !DV_PROFILE_IS_HD(info.profile))
        ff_dif_write_structure(pkt->data, &info);
    if (!keeps_sound && (ret = ff_dv_audio_write(&w->audio, pkt->data, &info)) < 0)
        return ret;
    if (keeps_sound && afresh && info.audio_origin == DIF_PRESENT)
        ff_dif_write_audio_packs(pkt->data, &info);
    ff_dv_packs_write(&w->packs, pkt->data, &info, afresh);
    return 0;
}

static int write_waiting(AVFormatContext *s, int may_wait)
{
    DVWriter *w = s->priv_data;

    while (!w->error && w->nb_waiting && (w->nb_waiting > may_wait || ff_dv_audio_is_ready(&w->audio))) {
        avpriv_packet_list_get(&w->waiting, w->frame);
        w->nb_waiting--;
        w->error = finish_frame(s, w->frame);
        if (!w->error)
            avio_write(s->pb, w->frame->data, w->frame->size);
        av_packet_unref(w->frame);
        w->frames++;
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
    if (pkt->stream_index == w->packs.video->index) {
        ret = avpriv_packet_list_put(&w->waiting, pkt, av_packet_ref, 0);
        w->nb_waiting += ret >= 0;
    } else {
        ret = ff_dv_audio_put_packet(&w->audio, pkt);
    }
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
    avpriv_packet_list_free(&w->waiting);
    av_packet_free(&w->frame);
}

/* clang-format off */
static const AVOption options[] = {
    { "rewrite_packs", "write the header, subcode and auxiliary data afresh; auto spares frames that bring their own",
      offsetof(DVWriter, packs.rewrite), AV_OPT_TYPE_BOOL, { .i64 = -1 }, -1, 1, .flags = AV_OPT_FLAG_ENCODING_PARAM },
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
