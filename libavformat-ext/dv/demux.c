/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The demuxer for raw DV.
 */

#include "libavformat/demux.h"
#include "libavutil/internal.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "framer.h"
#include "hooks.h"
#include "split/chapters.h"
#include "split/split.h"
#include "stream.h"

/* Seeking grows less exact beyond this many breaks, and memory stays bounded. */
#define MAX_RUNS 65536

/** Frames of one size that follow each other without a gap. */
typedef struct DVRun {
    int64_t pos, pts;
    int frame_size, duration;
} DVRun;

typedef struct DVReader {
    const AVClass *class;
    DVDemuxContext stream;
    DVFramer framer;
    int chapters;

    DVRun *runs; ///< from the start of the file, as far as it has been read
    int nb_runs;
    int64_t mapped_pts; ///< the end of that part
} DVReader;

static int dv_probe(const AVProbeData *p)
{
    int sequences = 0, starts = 0;

    for (int i = 0; i + DV_PROFILE_BYTES <= p->buf_size; i++) {
        const uint8_t *data = p->buf + i;
        int number          = data[2 * DIF_BLOCK_SIZE + 1] >> 4;

        if (!dif_id_is(data + 2 * DIF_BLOCK_SIZE, dif_block_id(2), number) || !dif_is_sequence(data, number))
            continue;
        /* Below the maximum, so that a container of DV wins. */
        if (!i && !number)
            return AVPROBE_SCORE_MAX * 3 / 4;
        sequences++;
        starts += !number;
    }
    if (!starts || p->buf_size / starts >= 1 << 20)
        return 0;
    return starts > 2 || (sequences >= DIF_MIN_SEQUENCES && p->buf_size / sequences < 2 * DIF_SEQUENCE_SIZE)
               ? AVPROBE_SCORE_MAX * 3 / 4
               : AVPROBE_SCORE_MAX / 4;
}

static int add_run(DVReader *r, int64_t pos, int64_t pts)
{
    const AVDVProfile *profile = r->framer.profile;
    DVRun run                  = {
                         .pos        = pos,
                         .pts        = pts,
                         .frame_size = profile->frame_size,
                         .duration   = dif_picture_period(profile),
    };

    return av_dynarray2_add((void **)&r->runs, &r->nb_runs, sizeof(run), (uint8_t *)&run) ? 0 : AVERROR(ENOMEM);
}

static int map_frame(DVReader *r, const AVPacket *pkt)
{
    const DVRun *run = &r->runs[r->nb_runs - 1];

    if (pkt->pts != r->mapped_pts || r->nb_runs == MAX_RUNS)
        return 0;
    r->mapped_pts += pkt->duration;
    if (pkt->size == run->frame_size && pkt->duration == run->duration &&
        pkt->pos == run->pos + (pkt->pts - run->pts) / run->duration * run->frame_size)
        return 0;
    return add_run(r, pkt->pos, pkt->pts);
}

/** Leave info as it is if the next frame is not whole. */
static int peek_info(DVFramer *framer, DIFInfo *info, int64_t *pos)
{
    const uint8_t *frame;
    int size = ff_dv_framer_peek(framer, &frame, pos);

    if (size < 0)
        return size;
    if (size == framer->profile->frame_size)
        ff_dif_read_packs(info, frame, framer->profile);
    return 0;
}

static int dv_read_header(AVFormatContext *s)
{
    DVReader *r  = s->priv_data;
    DIFInfo info = { 0 };
    int64_t pos, file_size;
    int ret;

    if ((ret = ff_dv_stream_init(&r->stream, s)) < 0 || (ret = ff_dv_framer_init(&r->framer, s)) < 0)
        return ret;
    ret = peek_info(&r->framer, &info, &pos);
    if (ret == AVERROR_EOF) {
        av_log(s, AV_LOG_ERROR, "Found no DV frame.\n");
        return AVERROR_INVALIDDATA;
    }
    info.profile = r->framer.profile;
    if (ret < 0 || (ret = ff_dv_stream_open(&r->stream)) < 0 || (ret = ff_dv_stream_describe(&r->stream, &info)) < 0 ||
        (ret = add_run(r, pos, 0)) < 0)
        return ret;
    s->bit_rate = r->stream.video->codecpar->bit_rate;

    file_size = s->pb->seekable & AVIO_SEEKABLE_NORMAL ? avio_size(s->pb) : 0;
    if (file_size > pos)
        r->stream.video->duration = av_rescale(file_size - pos, r->runs[0].duration, r->runs[0].frame_size);
    return ff_dv_raw_chapters(s, r->chapters);
}

static int dv_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    DVReader *r = s->priv_data;
    int ret     = avpriv_dv_get_packet(&r->stream, pkt);

    if (ret != AVERROR(EAGAIN))
        return FFMIN(ret, 0);
    if ((ret = ff_dv_framer_read(&r->framer, pkt)) < 0 ||
        (ret = ff_dv_stream_put_frame(&r->stream, pkt, pkt->data, r->framer.profile, pkt->pos)) < 0)
        return ret;
    return map_frame(r, pkt);
}

static int dv_read_seek(AVFormatContext *s, int stream_index, int64_t timestamp, av_unused int flags)
{
    DVReader *r      = s->priv_data;
    const DVRun *run = r->runs, *last = &r->runs[r->nb_runs - 1];
    int64_t file_size = avio_size(s->pb), frames, limit;
    int ret;

    timestamp = av_rescale_q(timestamp, s->streams[stream_index]->time_base, r->stream.video->time_base);
    timestamp = FFMAX(timestamp, 0);
    while (run < last && run[1].pts <= timestamp)
        run++;

    if (run < last)
        limit = (run[1].pts - run->pts) / run->duration - 1;
    else
        limit = ((file_size > 0 ? file_size : INT64_MAX / 2) - 1 - run->pos) / run->frame_size;
    frames = av_clip64(av_rescale(timestamp - run->pts, 1, run->duration), 0, FFMAX(limit, 0));

    if ((ret = ff_dv_framer_seek(&r->framer, run->pos + frames * run->frame_size)) < 0)
        return ret;
    timestamp        = run->pts + frames * run->duration;
    r->framer.is_due = timestamp < r->mapped_pts && r->framer.profile->frame_size == run->frame_size;
    ff_dv_ts_reset(&r->stream, timestamp);
    return 0;
}

static int dv_read_close(AVFormatContext *s)
{
    DVReader *r = s->priv_data;

    ff_dv_framer_uninit(&r->framer);
    av_freep(&r->runs);
    return 0;
}

static const AVOption options[] = {
    FF_DV_SOUND_OPTIONS(offsetof(DVReader, stream.options)),
    FF_DV_CHAPTERS_OPTIONS(offsetof(DVReader, chapters)),
    { NULL },
};

static const AVClass dv_demuxer_class = {
    .class_name = "DV demuxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_dv_demuxer = {
    .p.name         = "dv",
    .p.long_name    = NULL_IF_CONFIG_SMALL("DV (Digital Video)"),
    .p.extensions   = "dv,dif",
    .p.priv_class   = &dv_demuxer_class,
    .priv_data_size = sizeof(DVReader),
    .flags_internal = FF_INFMT_FLAG_INIT_CLEANUP,
    .read_probe     = dv_probe,
    .read_header    = dv_read_header,
    .read_packet    = dv_read_packet,
    .read_seek      = dv_read_seek,
    .read_close     = dv_read_close,
};
