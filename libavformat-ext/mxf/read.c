/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MXF: the stream for system items, and the edit unit of each element.
 */

#include <inttypes.h>
#include <string.h>

#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H
#include "libavformat/avio_internal.h"
#include "libavformat/demux.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "acq/rdd18.h"

#include "system_item.h"
#include "xml_key.h"
#include "../read/reader.h"

#define SPOT_CHECKS    16
#define MAX_SEEKBACK   (64 << 20)
#define MAX_LOST_UNITS 100000
#define ITEM_ROOM      (4 << 20) ///< for the last system item that the search reads

static const uint8_t footer_key[] = {
    0x06, 0x0e, 0x2b, 0x34, 0x02, 0x05, 0x01, 0x01, 0x0d, 0x01, 0x02, 0x01, 0x01, 0x04
};

typedef struct AcqMxf {
    AVStream *main_track; ///< the track whose elements count the content packages
    int64_t unit;         ///< of its next element
    int in_step;          ///< 0 from a seek, which may end anywhere, to the start of a content package
    int is_frame_wrapped; ///< one of its elements has been met
    AcqTrack *system;     ///< NULL until system items are known to hold RDD 18
    AcqSystemItem item;
    AVDictionary *clip_values; ///< of an ARRI header, for every frame
    FFAcqUnitOffsetFunc *unit_offset;
} AcqMxf;

static AVStream *find_main_track(const AVFormatContext *s)
{
    AVStream *first = NULL;

    for (unsigned i = 0; i < s->nb_streams; i++) {
        AVStream *st = s->streams[i];

        if (st->priv_data && ff_acq_is_picture_stream(st))
            return st;
        if (st->priv_data && !first)
            first = st;
    }
    return first;
}

static int item_announces(AcqMxf *mxf, AVIOContext *pb, const KLVPacket *klv)
{
    const int ret = ff_acq_system_item_read(&mxf->item, pb, klv);

    return ret == AVERROR(ENOMEM) ? ret : mxf->item.announces;
}

/** Walk through the content packages that start before end. */
static int search_start(AcqMxf *mxf, AVIOContext *pb, int64_t end, int64_t packages)
{
    KLVPacket klv;
    int ret;

    while (avio_tell(pb) < end && ff_acq_mxf_read_klv(pb, &klv)) {
        if (ff_acq_mxf_is_system_key(klv.key)) {
            if ((ret = item_announces(mxf, pb, &klv)) || !--packages)
                return ret;
        } else if (klv.next_klv >= end || avio_seek(pb, klv.next_klv, SEEK_SET) < 0) {
            break;
        }
    }
    return 0;
}

/** Look at content packages throughout the file, the last one too, as far as they lie beyond searched. */
static int search_spots(AVFormatContext *s, AcqMxf *mxf, int64_t searched)
{
    const int64_t size = avio_size(s->pb);

    for (int i = 1; i <= SPOT_CHECKS && size > searched && mxf->main_track->duration > 0; i++) {
        const int64_t offset =
            mxf->unit_offset(s, mxf->main_track, av_rescale(mxf->main_track->duration - 1, i, SPOT_CHECKS));
        int ret;

        if (offset < 0 || offset >= size)
            break;
        if (offset >= searched && avio_seek(s->pb, offset, SEEK_SET) >= 0 &&
            (ret = search_start(mxf, s->pb, offset + 1, 1)))
            return ret;
    }
    return 0;
}

/** @return whether system items hold RDD 18, or an error. The position stays. */
static int search(AVFormatContext *s, AcqMxf *mxf)
{
    const int local     = ff_acq_is_local_file(s->pb);
    const int64_t start = avio_tell(s->pb);
    const int64_t reach = local ? FFMIN(s->probesize, INT64_MAX / 2) : FFMIN(s->probesize, MAX_SEEKBACK);
    const int64_t time  = s->max_analyze_duration ? s->max_analyze_duration : AV_TIME_BASE;
    /* Elsewhere, reading ahead means waiting. */
    const int64_t packages = local || !ff_acq_is_picture_stream(mxf->main_track)
                                 ? INT64_MAX
                                 : FFMAX(av_rescale_q(time, AV_TIME_BASE_Q, mxf->main_track->time_base), 1);
    const int seekable     = s->pb->seekable;
    KLVPacket klv;
    int64_t position;
    int ret;

    /* Over a network, read on and keep it all, as from a pipe. */
    s->pb->seekable = local ? seekable : 0;
    ret             = ffio_ensure_seekback(s->pb, reach + ITEM_ROOM);
    if (ret >= 0 && ff_acq_mxf_read_klv(s->pb, &klv) && ff_acq_mxf_is_system_key(klv.key) &&
        avio_seek(s->pb, start, SEEK_SET) >= 0) {
        ret = search_start(mxf, s->pb, start + reach, packages);
        if (!ret && local)
            ret = search_spots(s, mxf, start + reach);
    }
    s->pb->seekable = seekable;
    position        = avio_seek(s->pb, start, SEEK_SET);
    return position < 0 ? position : ret;
}

static int add_system_stream(FFAcqReader *r, AVRational edit_rate)
{
    const AVStream *main_track = r->mxf->main_track;
    AVStream *st               = avformat_new_stream(r->s, NULL);
    int ret;

    if (!st)
        return AVERROR(ENOMEM);
    st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    st->codecpar->codec_id   = AV_CODEC_ID_RDD18;
    avpriv_set_pts_info(st, 64, edit_rate.den, edit_rate.num);
    st->avg_frame_rate = edit_rate;
    st->start_time     = 0;
    if (main_track->duration != AV_NOPTS_VALUE)
        st->duration = av_rescale_q(main_track->duration, main_track->time_base, st->time_base);

    if ((ret = ff_acq_update_streams(r)) < 0)
        return ret;
    r->mxf->system            = r->streams[st->index]->track;
    r->mxf->system->announced = 1;
    return ff_acq_arri_take_values(r->s, &r->mxf->clip_values);
}

int ff_acq_mxf_read_dark(AVFormatContext *s, const KLVPacket *klv, AVBufferRef **xml)
{
    /* Byte 7 is the register's version. */
    if (memcmp(klv->key, ff_acq_mxf_xml_key, 7) != 0 || memcmp(klv->key + 8, ff_acq_mxf_xml_key + 8, 8) != 0)
        return ff_acq_arri_read_header(s, klv->key, klv->length);
    return ff_acq_clip_load(s, s->pb, klv->length, xml);
}

static void close_container(FFAcqReader *r)
{
    if (r->mxf) {
        ff_acq_system_item_uninit(&r->mxf->item);
        av_dict_free(&r->mxf->clip_values);
    }
    av_freep(&r->mxf);
}

/** Edit unit n describes the picture that is displayed nth, unless the file is cut off inside a GOP. */
static int list_pictures(FFAcqReader *r, AcqStream *video)
{
    AVStream *st = video->st;
    int64_t last;

    if (st != r->mxf->main_track || !r->mxf->is_frame_wrapped)
        return 0;
    if (ff_is_intra_only(st->codecpar->codec_id))
        return 1;
    last = st->duration > 0 ? r->mxf->unit_offset(r->s, st, st->duration - 1) : -1;
    return last >= 0 && last < avio_size(r->s->pb);
}

/** The start time code is that of the first picture after the precharge, and FFmpeg shows the precharge too. */
static int count_back(AVFormatContext *s, AVRational edit_rate, int64_t origin)
{
    const AVTimecode start = ff_acq_timecode_from_tag(ff_acq_tag(s->metadata, "timecode"), edit_rate);
    char text[AV_TIMECODE_STR_SIZE];

    return start.fps && origin > 0 ? ff_acq_replace_timecode_tags(s, ff_acq_timecode_string(&start, -origin, text)) : 0;
}

static const AcqContainer container = {
    .has_edit_units = 1,
    .list_pictures  = list_pictures,
    .close          = close_container,
};

int ff_acq_mxf_open(AVFormatContext *s, FFAcqUnitOffsetFunc *unit_offset, FFAcqEditRateFunc *edit_rate,
                    const AVBufferRef *xml)
{
    AVStream *main_track = find_main_track(s);
    FFAcqReader *r;
    AVRational rate;
    int64_t origin;
    int ret;

    if (!main_track)
        return 0;
    if ((ret = ff_acq_reader_create(s, &container)) < 0)
        return ret;
    r = acq_reader(s);
    if (!(r->mxf = av_mallocz(sizeof(*r->mxf))))
        return AVERROR(ENOMEM);
    r->mxf->main_track  = main_track;
    r->mxf->in_step     = 1;
    r->mxf->unit_offset = unit_offset;
    r->is_cut_off       = 1;
    rate                = edit_rate(main_track, &origin);

    if ((ret = search(s, r->mxf)) > 0)
        ret = add_system_stream(r, rate);
    if (ret >= 0 && r->has_tracks)
        ret = count_back(s, rate, origin);
    return ret < 0 ? ret : ff_acq_clip_open(r, xml);
}

/** The status makes the error outlast avformat_find_stream_info(), which would forget it. */
static int report(FFAcqReader *r, int64_t unit, int64_t offset, const char *cause)
{
    const int ret = ff_acq_report_fault(r->s, r->s->error_recognition, unit, offset, cause);

    if (ret < 0)
        r->status = ret;
    return ret;
}

/** Callers do not expect a new stream in an MXF, so late system items become side data only. */
static int take_without_stream(FFAcqReader *r, AVPacket *pkt)
{
    AcqMxf *mxf                 = r->mxf;
    const AcqStream *main_track = r->streams[mxf->main_track->index];
    const AcqSpan span = { .start = ff_acq_time(main_track, mxf->unit), .duration = ff_acq_time(main_track, 1) };

    if (!mxf->system) {
        av_log(r->s, AV_LOG_WARNING,
               "RDD 18 first appears in frame %" PRId64 ", too late to get a stream. "
               "To map it, raise 'probesize' (from a pipe, 'analyzeduration' too).\n",
               mxf->unit);
        if (!(mxf->system = ff_acq_add_track(r, main_track->program, NULL, AV_CODEC_ID_RDD18)))
            return AVERROR(ENOMEM);
    }
    mxf->system->complete_until = span.start + span.duration;
    return ff_acq_track_frame(r, mxf->system, pkt, span);
}

/** Where damage has taken whole content packages, the pictures go on by the index, and so must we. */
static void follow_index(AVFormatContext *s, AcqMxf *mxf, int64_t offset)
{
    for (int lost = 0; lost < MAX_LOST_UNITS && mxf->unit + 1 < mxf->main_track->duration; lost++) {
        const int64_t next = mxf->unit_offset(s, mxf->main_track, mxf->unit + 1);

        if (next < 0 || next > offset)
            break;
        mxf->unit++;
    }
}

int ff_acq_mxf_read_system_item(AVFormatContext *s, const KLVPacket *klv, AVPacket *pkt)
{
    FFAcqReader *r = acq_reader(s);
    AcqSystemItem *item;
    AcqMxf *mxf;
    AVStream *st;
    int ret;

    if (r && acq_klv_key_matches(klv->key, footer_key, sizeof(footer_key)))
        r->is_cut_off = 0;
    if (!r || !ff_acq_mxf_is_system_key(klv->key))
        return 0;
    mxf          = r->mxf;
    item         = &mxf->item;
    st           = mxf->system ? mxf->system->st : NULL;
    mxf->in_step = 1;
    if ((ret = ff_acq_system_item_read(item, s->pb, klv)) < 0)
        return ret;

    if ((!mxf->system && !item->announces) || (st && st->discard >= AVDISCARD_ALL))
        return FFERROR_REDO;
    follow_index(s, mxf, klv->offset);
    if (item->fault && (ret = report(r, mxf->unit, item->fault_offset, item->fault)) < 0)
        return ret;
    if (!item->size)
        return FFERROR_REDO;
    if ((ret = av_new_packet(pkt, item->size)) < 0)
        return ret;
    memcpy(pkt->data, item->sets, item->size);
    if (mxf->clip_values && (ret = ff_acq_arri_add_values(mxf->clip_values, pkt)) < 0)
        return ret;
    pkt->stream_index = st ? st->index : -1;
    pkt->pos          = klv->offset;
    pkt->pts = pkt->dts = mxf->unit;
    pkt->duration       = 1;
    if (st)
        return 1;
    ret = take_without_stream(r, pkt);
    av_packet_unref(pkt);
    return ret < 0 ? ret : FFERROR_REDO;
}

static int check_anc_element(FFAcqReader *r, const AcqTrack *track, KLVPacket *klv, int64_t unit)
{
    int ret;

    if (klv->length > ACQ_MAX_FRAME_SIZE) {
        if ((ret = ff_acq_mxf_skip_value(r->s->pb)) < 0 || (ret = report(r, unit, klv->offset, ACQ_TOO_LARGE)) < 0)
            return ret;
        return FFERROR_REDO;
    }
    if ((ret = ff_acq_mxf_mend_length(r->s->pb, klv)) <= 0 || track->st->discard >= AVDISCARD_ALL)
        return FFMIN(ret, 0);
    return report(r, unit, klv->offset, "the length of the ANC element overruns the next element");
}

int ff_acq_mxf_element(AVFormatContext *s, AVStream *st, KLVPacket *klv, uint64_t *unit, int indexed)
{
    FFAcqReader *r = acq_reader(s);
    const AcqTrack *track;
    AcqMxf *mxf;
    int ret;

    if (!r)
        return 0;
    mxf = r->mxf;
    if (st == mxf->main_track) {
        mxf->unit    = av_sat_add64(mxf->unit, 1);
        mxf->in_step = mxf->is_frame_wrapped = 1;
        r->streams[st->index]->nb_listed     = mxf->unit;
    }
    if (!(track = r->streams[st->index]->track))
        return 0;

    if (!indexed && (track->announced || acq_gives_records(r)) &&
        !av_cmp_q(st->time_base, mxf->main_track->time_base)) {
        /* The rest of a content package whose picture the seek has missed. */
        if (!mxf->in_step)
            return avio_skip(s->pb, klv->length) < 0 ? AVERROR_EOF : FFERROR_REDO;
        /* Content packages that have no element */
        if (mxf->unit > 0)
            *unit = FFMAX(*unit, (uint64_t)mxf->unit - 1);
    }
    if ((ret = check_anc_element(r, track, klv, *unit)) == FFERROR_REDO)
        ++*unit;
    return ret;
}

int ff_acq_mxf_packet(AVFormatContext *s, AVPacket *pkt)
{
    const FFAcqReader *r = acq_reader(s);
    uint8_t *unit;

    /* Even without tracks: acq_reorder may be set while probed packets wait. */
    if (!r || s->streams[pkt->stream_index] != r->mxf->main_track || !ff_acq_is_picture_stream(r->mxf->main_track))
        return 0;
    /* FFmpeg's muxer indexes H.264 as if no picture were reordered. */
    if (pkt->pts != AV_NOPTS_VALUE && !(r->mxf->main_track->codecpar->codec_id == AV_CODEC_ID_H264 &&
                                        pkt->dts == r->mxf->unit - 1 && pkt->pts == pkt->dts))
        return 0;
    if (!(unit = av_packet_new_side_data(pkt, ACQ_PKT_DATA_EDIT_UNIT, sizeof(int64_t))))
        return AVERROR(ENOMEM);
    AV_WN64(unit, r->mxf->unit - 1);
    return 0;
}

void ff_acq_mxf_seek(AVFormatContext *s, const AVStream *st, int64_t unit)
{
    const FFAcqReader *r = acq_reader(s);

    if (r && st == r->mxf->main_track) {
        r->mxf->unit                     = av_clip64(unit, 0, INT64_MAX / 2);
        r->mxf->in_step                  = 0;
        r->streams[st->index]->nb_listed = r->streams[st->index]->next_listed = r->mxf->unit;
    }
}

AVStream *ff_acq_mxf_seek_stream(AVFormatContext *s, AVStream *st, int64_t *timestamp)
{
    const FFAcqReader *r = acq_reader(s);

    if (!r || !r->mxf->system || st != r->mxf->system->st)
        return st;
    *timestamp = av_rescale_q(*timestamp, st->time_base, r->mxf->main_track->time_base);
    return r->mxf->main_track;
}
