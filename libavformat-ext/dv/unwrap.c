/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavformat/demux.h"
#include "libavformat/internal.h"
#include "libavutil/mem.h"

#include "hooks.h"
#include "input.h"
#include "stream.h"
#include "unwrap.h"

typedef struct DVUnwrapper {
    const AVClass *class;
    DVDemuxContext stream;

    AVFormatContext *container;
    const AVStream *video; ///< of the container
    int *indices;          ///< for each of the container's first streams, ours, or -1
    unsigned nb_indices;

    AVPacket *frame; ///< that waits while silence is given for the missing ones before it
    const AVDVProfile *profile;
    int64_t missing, last_dts;
} DVUnwrapper;

static int adopt_video(AVStream *st, const AVStream *source)
{
    int ret = avcodec_parameters_copy(st->codecpar, source->codecpar);

    st->sample_aspect_ratio = source->sample_aspect_ratio;
    if (source->duration > 0)
        st->duration = av_rescale_q(source->duration, source->time_base, st->time_base);
    if (source->start_time != AV_NOPTS_VALUE)
        st->start_time = av_rescale_q(source->start_time, source->time_base, st->time_base);
    return ret < 0 ? ret : av_dict_copy(&st->metadata, source->metadata, 0);
}

static int adopt_other_streams(AVFormatContext *s)
{
    DVUnwrapper *u = s->priv_data;

    if (!(u->indices = av_calloc(u->container->nb_streams, sizeof(*u->indices))))
        return AVERROR(ENOMEM);
    for (; u->nb_indices < u->container->nb_streams; u->nb_indices++) {
        AVStream *source = u->container->streams[u->nb_indices];
        int is_audio     = source->codecpar->codec_type == AVMEDIA_TYPE_AUDIO;

        u->indices[u->nb_indices] = is_audio || source == u->video ? -1 : (int)s->nb_streams;
        if (is_audio)
            source->discard = AVDISCARD_ALL;
        else if (source != u->video && !ff_stream_clone(s, source))
            return AVERROR(ENOMEM);
    }
    return 0;
}

static int unwrap_read_header(AVFormatContext *s)
{
    DVUnwrapper *u = s->priv_data;
    int ret;

    if (!(u->video = ff_dv_find_video(u->container))) {
        av_log(s, AV_LOG_ERROR, "An option asks for the sound in DV frames, but this %s file has no DV video.\n",
               u->container->iformat->name);
        return AVERROR(EINVAL);
    }
    u->last_dts = AV_NOPTS_VALUE;
    s->duration = u->container->duration;
    FFSWAP(AVChapter **, s->chapters, u->container->chapters);
    FFSWAP(unsigned, s->nb_chapters, u->container->nb_chapters);
    if (!(u->frame = av_packet_alloc()))
        return AVERROR(ENOMEM);
    if ((ret = av_dict_copy(&s->metadata, u->container->metadata, 0)) < 0 ||
        (ret = ff_dv_stream_init(&u->stream, s)) < 0 || (ret = adopt_video(u->stream.video, u->video)) < 0 ||
        (ret = ff_dv_stream_open(&u->stream)) < 0)
        return ret;
    return adopt_other_streams(s);
}

/** Find the frame's place on the timeline. */
static void place_frame(DVUnwrapper *u)
{
    AVRational time_base = u->video->time_base;
    int period           = dif_picture_period(u->profile);
    int64_t dts          = u->frame->dts;

    u->missing = dif_missing_pictures(u->profile, u->last_dts, dts, time_base);
    if (dts != AV_NOPTS_VALUE &&
        (u->last_dts == AV_NOPTS_VALUE || u->missing * period > (int64_t)DIF_MAX_GAP_SECONDS * DV_TIMESCALE_VIDEO)) {
        int64_t time = av_rescale_q(dts, time_base, (AVRational){ period, DV_TIMESCALE_VIDEO });

        ff_dv_ts_reset(&u->stream, av_clip64(time, INT_MIN, INT_MAX) * period);
        u->missing = 0;
    }
    u->last_dts = dts;
}

static int unwrap_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    DVUnwrapper *u = s->priv_data;
    int ret        = avpriv_dv_get_packet(&u->stream, pkt);

    if (ret != AVERROR(EAGAIN))
        return FFMIN(ret, 0);
    if (u->missing) {
        u->missing--;
        ff_dv_stream_skip_frame(&u->stream);
        return FFERROR_REDO;
    }
    if (u->frame->size) {
        av_packet_move_ref(pkt, u->frame);
        pkt->dts = AV_NOPTS_VALUE;
        return ff_dv_stream_put_frame(&u->stream, pkt, pkt->data, u->profile, pkt->pos);
    }

    if ((ret = av_read_frame(u->container, pkt)) < 0)
        return ret;
    if (pkt->stream_index != u->video->index) {
        pkt->stream_index = (unsigned)pkt->stream_index < u->nb_indices ? u->indices[pkt->stream_index] : -1;
        return pkt->stream_index < 0 ? FFERROR_REDO : 0;
    }
    u->profile = ff_dif_read_profile(u->stream.info.profile, pkt->data, pkt->size, NULL);
    if (!u->profile || u->profile->frame_size > pkt->size) {
        av_log(s, AV_LOG_WARNING, "Skipped %d bytes at byte %" PRId64 ", which are no DV frame.\n", pkt->size,
               pkt->pos);
    } else if (!(pkt->flags & AV_PKT_FLAG_DISCARD)) {
        av_packet_move_ref(u->frame, pkt);
        place_frame(u);
    }
    return FFERROR_REDO;
}

static int unwrap_read_seek(AVFormatContext *s, int stream_index, int64_t timestamp, int flags)
{
    DVUnwrapper *u = s->priv_data;
    int ret;

    timestamp = av_rescale_q(timestamp, s->streams[stream_index]->time_base, u->video->time_base);
    if ((ret = av_seek_frame(u->container, u->video->index, timestamp, flags)) < 0)
        return ret;
    av_packet_unref(u->frame);
    u->missing  = 0;
    u->last_dts = AV_NOPTS_VALUE;
    ff_dv_ts_reset(&u->stream, 0);
    return 0;
}

static int unwrap_read_close(AVFormatContext *s)
{
    DVUnwrapper *u = s->priv_data;

    avformat_close_input(&u->container);
    av_packet_free(&u->frame);
    av_freep(&u->indices);
    return 0;
}

static const AVOption unwrap_options[] = {
    FF_DV_SOUND_OPTIONS(offsetof(DVUnwrapper, stream.options)),
    { NULL },
};

static const AVClass unwrap_class = {
    .class_name = "DV frames",
    .item_name  = av_default_item_name,
    .option     = unwrap_options,
    .version    = LIBAVUTIL_VERSION_INT,
};

/* It has no priv_data_size, since ff_dv_unwrap() makes that data. */
static const FFInputFormat unwrap_demuxer = {
    .p.name         = "dv_frames",
    .p.long_name    = NULL_IF_CONFIG_SMALL("DV frames in a container, with their own sound"),
    .p.flags        = AVFMT_NO_BYTE_SEEK | AVFMT_NOGENSEARCH | AVFMT_NOBINSEARCH,
    .p.priv_class   = &unwrap_class,
    .flags_internal = FF_INFMT_FLAG_INIT_CLEANUP,
    .read_header    = unwrap_read_header,
    .read_packet    = unwrap_read_packet,
    .read_seek      = unwrap_read_seek,
    .read_close     = unwrap_read_close,
};

int ff_dv_unwrap(AVFormatContext *s, AVDictionary **options)
{
    const AVInputFormat *format = s->iformat;
    DVUnwrapper *u              = av_mallocz(sizeof(*u));
    int ret;

    if (!u)
        return AVERROR(ENOMEM);
    s->iformat   = &unwrap_demuxer.p;
    s->priv_data = u;
    u->class     = &unwrap_class;
    av_opt_set_defaults(u);
    if ((ret = av_opt_set_dict(u, options)) < 0)
        return ret;
    if (u->stream.options.source == DV_SOURCE_TRACK) {
        av_log(s, AV_LOG_ERROR, "-audio_sync, -audio_conceal and -audio_rate do not go with -dv_audio track.\n");
        return AVERROR(EINVAL);
    }
    return ff_dv_open_container(s, &u->container, s->pb, s->url, format, options);
}
