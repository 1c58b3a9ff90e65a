/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Gives AVCHD's packs a track. They lie in the picture that they describe, so they go straight into its record, and the
 * track has no packets of its own. It has a stream only for the ffmpeg program, which maps metadata by streams.
 */

#include "libavutil/mem.h"
#include "libavutil/parseutils.h"

#include "acq/rdd18.h"

#include "../read/reader.h"
#include "mdpm.h"

#define MAX_LEAD (AV_TIME_BASE / 4)

typedef struct AcqAvchd {
    AcqTrack *track;
    MdpmPacks packs;
    MdpmPacks first; ///< of the first picture that is stored
    int64_t first_pts;
    int64_t start_pts; ///< of the first that is displayed
} AcqAvchd;

static int add_track(FFAcqReader *r, AcqStream *video)
{
    AVStream *st = NULL;
    AcqTrack *track;
    int ret;

    if (!acq_gives_records(r)) {
        track = ff_acq_add_track(r, video->program, NULL, AV_CODEC_ID_RDD18);
    } else {
        if (!(st = avformat_new_stream(r->s, NULL)))
            return AVERROR(ENOMEM);
        st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
        st->codecpar->codec_id   = AV_CODEC_ID_RDD18;
        avpriv_set_pts_info(st, video->st->pts_wrap_bits, video->st->time_base.num, video->st->time_base.den);
        st->start_time = video->st->start_time == AV_NOPTS_VALUE ? video->avchd->first_pts : video->st->start_time;
        if (video->program->id)
            av_program_add_stream_index(r->s, video->program->id->id, st->index);
        if ((ret = ff_acq_update_streams(r)) < 0)
            return ret;
        track = r->streams[st->index]->track;
    }
    if (!(video->avchd->track = track))
        return AVERROR(ENOMEM);
    track->video       = video->st;
    track->parser.seen = FF_ACQ_RDD18;
    track->probed = track->announced = track->is_in_pictures = 1;
    return 0;
}

/**
 * A recording starts with two B-pictures that are stored after its first key frame, and libavformat takes that for the
 * start. The ffmpeg program's tables would lack their rows.
 */
static void find_start(const FFAcqReader *r, const AcqStream *video, const AVPacket *pkt)
{
    AcqAvchd *avchd = video->avchd;

    if (pkt->pts == AV_NOPTS_VALUE || pkt->pts >= avchd->start_pts ||
        av_sat_sub64(ff_acq_time(video, avchd->first_pts), ff_acq_time(video, pkt->pts)) > MAX_LEAD)
        return;
    avchd->start_pts = pkt->pts;
    if (acq_gives_records(r))
        video->st->start_time = pkt->pts;
}

int ff_acq_avchd_probe(FFAcqReader *r, AcqStream *video, const AVPacket *pkt)
{
    MdpmPacks packs = { 0 };

    if (video->avchd)
        find_start(r, video, pkt);
    if (video->avchd || !r->options->enabled || !r->container->is_transport ||
        video->st->codecpar->codec_id != AV_CODEC_ID_H264 || !ff_mdpm_read(&packs, pkt->data, pkt->size))
        return 0;
    if (!(video->avchd = av_mallocz(sizeof(*video->avchd))))
        return AVERROR(ENOMEM);
    video->avchd->first     = packs;
    video->avchd->first_pts = video->avchd->start_pts = pkt->pts;
    return add_track(r, video);
}

static void tag_date(AVFormatContext *s, const uint8_t *sets, int size)
{
    AcqRdd18Value value;
    char text[64];
    int64_t time;

    if (acq_rdd18_get(sets, size, "date_time", &value) >= 0 && acq_rdd18_format(&value, text, sizeof(text)) > 0 &&
        av_parse_time(&time, text, 0) >= 0)
        ff_acq_set_creation_time(s, time / AV_TIME_BASE, AV_DICT_DONT_OVERWRITE);
}

/** @return the time code at a time, by that of the first picture */
static AcqFrameTimecode counted_timecode(const AcqStream *video, AVRational rate, int64_t time)
{
    const AcqFrameTimecode first = ff_mdpm_timecode(&video->avchd->first, rate);
    const int64_t elapsed        = av_sat_sub64(time, ff_acq_time(video, video->avchd->first_pts));
    AVTimecode count;

    if (!first.fps || time == AV_NOPTS_VALUE || video->avchd->first_pts == AV_NOPTS_VALUE)
        return (AcqFrameTimecode){ 0 };
    count = ff_acq_timecode_from_frame(&first, rate);
    return ff_acq_frame_timecode(&count, av_rescale_q(elapsed, AV_TIME_BASE_Q, av_inv_q(rate)));
}

void ff_acq_avchd_describe(const FFAcqReader *r, const AcqStream *video)
{
    const AVRational rate        = ff_acq_frame_rate(r, video->st);
    const int64_t time           = FFMIN(ff_acq_start_time(r, video->st), ff_acq_time(video, video->avchd->start_pts));
    const AcqFrameTimecode start = counted_timecode(video, rate, time);
    char text[AV_TIMECODE_STR_SIZE];
    uint8_t sets[MDPM_MAX_SETS_SIZE];
    const int size = ff_mdpm_make_sets(&video->avchd->first, rate, sets);

    tag_date(r->s, sets, FFMAX(size, 0));
    if (start.fps)
        av_dict_set(&r->s->metadata, "timecode", ff_acq_frame_timecode_string(&start, text), AV_DICT_DONT_OVERWRITE);
}

int ff_acq_avchd_collect(const FFAcqReader *r, const AcqWaiting *picture, AcqFrame *frame)
{
    AcqAvchd *avchd       = picture->stream->avchd;
    const AVRational rate = ff_acq_frame_rate(r, picture->stream->st);
    AVPacket *pkt;
    int ret;

    if (!avchd->track)
        return 0;
    ff_mdpm_read(&avchd->packs, picture->pkt->data, picture->pkt->size);
    frame->timecode = av_q2d(rate) < 31 ? ff_mdpm_timecode(&avchd->packs, rate)
                                        : counted_timecode(picture->stream, rate, picture->span.start);
    if (!(pkt = av_packet_alloc()))
        return AVERROR(ENOMEM);
    if ((ret = av_new_packet(pkt, MDPM_MAX_SETS_SIZE)) >= 0 &&
        (ret = ff_mdpm_make_sets(&avchd->packs, rate, pkt->data)) > 0) {
        av_shrink_packet(pkt, ret);
        pkt->pts = pkt->dts = picture->pkt->pts;
        pkt->duration       = picture->pkt->duration;
        pkt->stream_index   = avchd->track->st ? avchd->track->st->index : -1;
        pkt->flags          = AV_PKT_FLAG_KEY;
        if ((ret = ff_acq_frame_add_packet(frame, AV_CODEC_ID_RDD18, pkt)) >= 0) {
            frame->parts[frame->nb_parts - 1].pkt->opaque = avchd->track->st;
            ret = ff_acq_part_read(&frame->parts[frame->nb_parts - 1], &avchd->track->parser, 0);
        }
    }
    av_packet_free(&pkt);
    return ret;
}

void ff_acq_avchd_flush(AcqStream *video)
{
    video->avchd->packs = (MdpmPacks){ 0 };
}
