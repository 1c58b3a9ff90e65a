/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The acq_clips demuxer: a packet for each clip of a card, as common/clip_row.h describes it. One clip is open at a
 * time.
 */

#include "libavutil/opt.h"
#include "libavutil/time.h"

#include "libavformat/demux.h"
#include "libavformat/internal.h"

#include "clip.h"

#define PROGRESS_INTERVAL (2LL * AV_TIME_BASE)

typedef struct ClipsContext {
    const AVClass *class;
    int has_ranges;

    CardList list;
    int next;
    CardValues values;
    int64_t last_progress;
} ClipsContext;

static int clips_read_header(AVFormatContext *s)
{
    ClipsContext *c = s->priv_data;
    AVStream *st    = avformat_new_stream(s, NULL);
    int ret         = st ? ff_card_search(&c->list, s->url, s) : AVERROR(ENOMEM);

    if (ret < 0)
        return ret;
    st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    st->codecpar->codec_id   = AV_CODEC_ID_BIN_DATA;
    st->codecpar->codec_tag  = ACQ_CARD_TAG;
    st->start_time           = 0;
    st->duration = st->nb_frames = c->list.count;
    /* A clip counts as a second, so that the time in ffmpeg's progress line is the number of clips. */
    avpriv_set_pts_info(st, 64, 1, 1);
    c->last_progress = av_gettime_relative();
    return 0;
}

static int clips_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    ClipsContext *c   = s->priv_data;
    const int64_t now = av_gettime_relative();
    const CardEntry *entry;
    int ret;

    if (c->next == c->list.count)
        return AVERROR_EOF;
    entry = &c->list.entries[c->next];
    if (now - c->last_progress >= PROGRESS_INTERVAL) {
        av_log(s, AV_LOG_INFO, "Clip %d of %d: %s\n", c->next + 1, c->list.count, entry->path);
        c->last_progress = now;
    }
    ret      = ff_card_read_clip(s, entry, &c->values, c->has_ranges, pkt);
    pkt->pts = pkt->dts = c->next++;
    pkt->duration       = 1;
    pkt->flags |= AV_PKT_FLAG_KEY;
    return ret;
}

static int clips_read_close(AVFormatContext *s)
{
    ClipsContext *c = s->priv_data;

    ff_card_list_free(&c->list);
    ff_card_values_free(&c->values);
    return 0;
}

/* clang-format off */
static const AVOption options[] = {
    { "ranges", "read every frame, for the least and greatest of each value",
      offsetof(ClipsContext, has_ranges), AV_OPT_TYPE_BOOL, { .i64 = 1 }, 0, 1, .flags = AV_OPT_FLAG_DECODING_PARAM },
    { NULL },
};
/* clang-format on */

static const AVClass clips_class = {
    .class_name = "acq_clips demuxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_acq_clips_demuxer = {
    .p.name         = "acq_clips",
    .p.long_name    = NULL_IF_CONFIG_SMALL("The clips in a folder, a row each"),
    .p.flags        = AVFMT_NOFILE | AVFMT_NOBINSEARCH | AVFMT_NOGENSEARCH | AVFMT_NO_BYTE_SEEK,
    .p.priv_class   = &clips_class,
    .priv_data_size = sizeof(ClipsContext),
    .flags_internal = FF_INFMT_FLAG_INIT_CLEANUP,
    .read_header    = clips_read_header,
    .read_packet    = clips_read_packet,
    .read_close     = clips_read_close,
};
