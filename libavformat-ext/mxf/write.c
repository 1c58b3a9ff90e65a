/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MXF as a sink. Edit unit n stores picture n of the coding order and describes picture n of the display order.
 */

#include "acq/anc.h"
#include "acq/rdd18.h"
#include "libavcodec/bsf.h"
#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H
#include "libavformat/avio_internal.h"
#include "libavutil/mem.h"

#include "layout.h"
#include "../write/stage.h"

/* The frames that decide on the space to reserve. */
#define LOOKAHEAD 16

#define ANC_DATA_TYPE  "vbi_vanc_smpte_436M"
#define CAPTION_FILTER "eia608_to_smpte436m"

#define BLOCK_KLV       0x88
#define TAG_FRAME_COUNT 0x0101
#define TAG_KLV         0x0106

static const uint8_t cp_picture_set_key[] = { 0x06, 0x0e, 0x2b, 0x34, 0x02, 0x43, 0x01, 0x01,
                                              0x0d, 0x01, 0x03, 0x01, 0x04, 0x01, 0x03 };
static const uint8_t gc_first_key[]       = { 0x06, 0x0e, 0x2b, 0x34, 0x02, 0x53, 0x01, 0x01,
                                              0x0d, 0x01, 0x03, 0x01, 0x14, 0x02, 0x01 };
static const uint8_t gc_picture_key[]     = { 0x06, 0x0e, 0x2b, 0x34, 0x02, 0x53, 0x01, 0x01,
                                              0x0d, 0x01, 0x03, 0x01, 0x14, 0x02, 0x03 };

typedef struct MxfGroup {
    AcqMxf *layout;
    int carriage; ///< the system items to write
    enum AcqAncSets anc_sets;
    int may_overflow; ///< once a frame is too large for ANC, the sets go to the system item
    AVIOContext *unit;
    int64_t *sound_bytes; ///< by stream

    PacketList units; ///< pictures and ANC elements that wait for the end of the lookahead
    int64_t nb_frames;
    int has_reserved;
    int is_reordered;

    /* What the lookahead has seen. */
    int system_size, anc_size;
    int has_rdd18;
} MxfGroup;

/** FFmpeg 7.1 knows an ST 436 stream by this tag alone. */
static int is_tagged_as_anc(const AVStream *st)
{
    const AVDictionaryEntry *tag = av_dict_get(st->metadata, "data_type", NULL, 0);

    return tag && !strcmp(tag->value, ANC_DATA_TYPE);
}

/** FFmpeg 9.0 makes an ANC track of such a stream, and allows no second one. */
static int refuse_caption_stream(const AcqMux *mux)
{
    for (const AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings; mapping++) {
        if (mapping->st->codecpar->codec_id != AV_CODEC_ID_EIA_608 || !av_bsf_get_by_name(CAPTION_FILTER))
            continue;
        av_log(mux->s, AV_LOG_ERROR,
               "The captions of stream %d must share the ANC track with the metadata: add -bsf:s " CAPTION_FILTER ".\n",
               mapping->st->index);
        return AVERROR(EINVAL);
    }
    return 0;
}

/**
 * By default each stream goes where its kind belongs: rdd18 in the system item, and Sony's rtmd in ST 436, as in Sony's
 * own MXF. Other programs look for it only there. D-10 has no ANC track.
 */
static int choose_carriage(AcqMux *mux, AcqGroup *group)
{
    MxfGroup *mxf     = group->priv;
    const int asked   = mxf->layout->carriage;
    const int is_d10  = !(mux->flags & ACQ_SINK_ANCILLARY);
    AVStream *anc_for = NULL;

    mxf->carriage = asked & ~ACQ_CARRIAGE_ANC;
    mxf->anc_sets = !asked ? ACQ_ANC_SETS_KEEP : asked & ACQ_CARRIAGE_ANC ? ACQ_ANC_SETS_ADD : ACQ_ANC_SETS_REMOVE;
    for (int i = group->nb_streams - 1; i >= 0; i--) {
        const AcqMapping *stream = group->streams[i];
        const int is_only_sets   = ff_acq_codec_kinds(stream->codec_id) == FF_ACQ_RDD18;
        const int is_sonys       = !asked && !is_d10 && stream->codec_id == AV_CODEC_ID_RTMD;

        if (is_sonys)
            mxf->anc_sets = ACQ_ANC_SETS_ADD;
        else if (is_only_sets && !asked)
            mxf->carriage = ACQ_CARRIAGE_SYSTEM;
        if (!is_only_sets || is_sonys || asked & ACQ_CARRIAGE_ANC)
            anc_for = stream->st;
    }
    mxf->may_overflow = !asked && mxf->anc_sets == ACQ_ANC_SETS_ADD;
    if (!anc_for)
        return 0;
    if (refuse_caption_stream(mux) < 0)
        return AVERROR(EINVAL);
    if (!(group->anc_out = ff_acq_child_add(&mux->child, anc_for, AV_CODEC_ID_SMPTE_436M_ANC)))
        return AVERROR(ENOMEM);
    return av_dict_set(&group->anc_out->metadata, "data_type", ANC_DATA_TYPE, 0);
}

static int map_streams(AcqMux *mux)
{
    const AVStream *picture = ff_acq_nth_video(mux->s, 0);
    AcqMapping *video       = picture ? &mux->mappings[picture->index] : NULL;
    AcqGroup *group;
    MxfGroup *mxf;
    int ret;

    if (!video || ff_acq_nth_video(mux->s, 1)) {
        av_log(mux->s, AV_LOG_ERROR,
               "MXF carries metadata beside exactly one video stream. For metadata alone, write .klv or .csv.\n");
        return AVERROR(EINVAL);
    }
    if (!(group = ff_acq_mux_add_group(mux, video)))
        return AVERROR(ENOMEM);
    mxf         = group->priv;
    mxf->layout = ff_acq_option_field(mux->s->priv_data, "acq_carriage");
    if (!(mxf->sound_bytes = av_calloc(mux->nb_mappings, sizeof(*mxf->sound_bytes))))
        return AVERROR(ENOMEM);
    if ((ret = avio_open_dyn_buf(&mxf->unit)) < 0 || (ret = ff_acq_mux_keep(mux, video)) < 0 ||
        (ret = ff_acq_mux_inherit_timecode(mux, video)) < 0)
        return ret;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        int is_data = mapping->st->codecpar->codec_type == AVMEDIA_TYPE_DATA;

        if (is_data && !mapping->st->codecpar->codec_id && is_tagged_as_anc(mapping->st))
            mapping->codec_id = AV_CODEC_ID_SMPTE_436M_ANC;
        if (mapping->codec_id)
            ret = ff_acq_is_withdrawn(mapping) ? 0 : ff_acq_mux_convert(mux, mapping, group);
        else if (!is_data && mapping != video)
            ret = ff_acq_mux_keep(mux, mapping);
        else if (is_data && !ff_acq_is_timecode_track(mapping->st))
            ff_acq_mux_leave_out(mux, mapping, "MXF has no track for it");
    }
    if (ret < 0 || (ret = ff_acq_clip_xml_open(&mux->xml, group)) < 0)
        return ret;
    return choose_carriage(mux, group);
}

/* The muxer ends the file with the shortest sound. If that cuts a GOP, the pictures that are lost must not be counted.
 */

static int count_sound(AcqMux *mux, const AVStream *st, AVPacket *pkt)
{
    ((MxfGroup *)mux->groups[0]->priv)->sound_bytes[st->index] += pkt->size;
    return 0;
}

/** @return how many edit units have at least one sample of every sound track */
static int64_t units_with_sound(const AcqGroup *group)
{
    const AVFormatContext *s = group->anc.log;
    const AVRational unit    = group->video->kept->time_base;
    const MxfGroup *mxf      = group->priv;
    int64_t units            = INT64_MAX;

    for (unsigned i = 0; i < s->nb_streams; i++) {
        const AVCodecParameters *par = s->streams[i]->codecpar;
        const int sample_size        = av_get_bits_per_sample(par->codec_id) / 8 * par->ch_layout.nb_channels;

        /* A unit's first sample is the nearest to its time. */
        if (par->codec_type == AVMEDIA_TYPE_AUDIO && sample_size > 0)
            units = FFMIN(units, av_rescale_rnd(FFMAX(mxf->sound_bytes[i] / sample_size * 2 - 1, 0), unit.den,
                                                2LL * par->sample_rate * unit.num, AV_ROUND_UP));
    }
    return units;
}

static int will_store(const AcqGroup *group, const AcqPicture *picture)
{
    return picture->stored <= picture->number || picture->stored < units_with_sound(group);
}

/* System items */

static void write_key(AVIOContext *pb, const uint8_t *key, int last_byte, int length)
{
    avio_write(pb, key, ACQ_KLV_KEY_SIZE - 1);
    avio_w8(pb, last_byte);
    avio_w8(pb, 0x83);
    avio_wb24(pb, length);
}

/** @return the size of the longest run of whole sets within both limits; its sets are counted in *count */
static int measure_run(const uint8_t *sets, int size, int max_size, int max_count, int *count)
{
    size_t offset = 0;
    int end       = 0;
    AcqKlv set;

    for (*count = 0; *count < max_count && acq_klv_next(sets, size, &offset, &set) > 0; ++*count) {
        if (offset > (size_t)max_size || set.size > UINT16_MAX)
            break;
        end = offset;
    }
    return end;
}

/** One block a set. The key counts the blocks in a byte. @return the bytes of sets written */
static int write_cp_sets(AVIOContext *pb, const uint8_t *sets, int size)
{
    int done = 0, run, count;

    for (; (run = measure_run(sets + done, size - done, INT_MAX, UINT8_MAX, &count)); done += run) {
        size_t offset = 0;
        AcqKlv set;

        write_key(pb, cp_picture_set_key, count, run + 3 * count);
        while (acq_klv_next(sets + done, run, &offset, &set) > 0) {
            avio_w8(pb, BLOCK_KLV);
            avio_wb16(pb, set.size);
            avio_write(pb, set.key, set.size);
        }
    }
    return done;
}

/** @return the bytes of sets written */
static int write_gc_sets(AVIOContext *pb, const uint8_t *sets, int size, int64_t frame)
{
    int done = 0, element = 0, run, count;

    write_key(pb, gc_first_key, element++, 8);
    avio_wb16(pb, TAG_FRAME_COUNT);
    avio_wb16(pb, 4);
    avio_wb32(pb, frame);
    for (; (run = measure_run(sets + done, size - done, UINT16_MAX, INT_MAX, &count)); done += run) {
        write_key(pb, gc_picture_key, element++, run + 4);
        avio_wb16(pb, TAG_KLV);
        avio_wb16(pb, run);
        avio_write(pb, sets + done, run);
    }
    return done;
}

static int write_sets(AcqMux *mux, const MxfGroup *mxf, const AcqFrame *frame)
{
    const uint8_t *sets = frame->sets.data;
    int size            = frame->sets.size;
    uint8_t marker[ACQ_MARKER_SIZE];

    if (!size && frame->number)
        return 0;
    if (!size) {
        ff_acq_write_marker(marker);
        sets = marker;
        size = sizeof(marker);
    }
    if ((mxf->carriage & ACQ_CARRIAGE_SYSTEM && write_cp_sets(mxf->unit, sets, size) < size) ||
        (mxf->carriage & ACQ_CARRIAGE_GC && write_gc_sets(mxf->unit, sets, size, frame->number) < size)) {
        av_log(mux->s, AV_LOG_ERROR,
               "Frame %" PRId64 " has an RDD 18 set of more than %d bytes, too large for an MXF system item. "
               "MP4 and MOV can hold it.\n",
               frame->number, UINT16_MAX);
        return AVERROR(ERANGE);
    }
    return 0;
}

static int attach_unit(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture, const AcqFrame *frame,
                       AVPacket *stored)
{
    MxfGroup *mxf   = group->priv;
    AcqMxfUnit unit = { .anc_size        = mux->out->size,
                        .temporal_offset = av_clip_int8(picture->stored - picture->number) };
    uint8_t *sets, *side;
    int ret, size;

    ffio_reset_dyn_buf(mxf->unit);
    if ((ret = write_sets(mux, mxf, frame)) < 0)
        return ret;
    size = avio_get_dyn_buf(mxf->unit, &sets);
    if (mxf->unit->error || !(side = av_packet_new_side_data(stored, ACQ_PKT_DATA_MXF_UNIT, sizeof(unit) + size)))
        return AVERROR(ENOMEM);
    memcpy(side, &unit, sizeof(unit));
    if (size)
        memcpy(side + sizeof(unit), sets, size);
    /* The muxer finds the order of MPEG-2 alone, and only in whole GOPs. */
    mxf->is_reordered |= unit.temporal_offset && !group->order.lacks_pts;
    mxf->system_size = FFMAX(mxf->system_size, size);
    mxf->anc_size    = FFMAX(mxf->anc_size, unit.anc_size);
    return 0;
}

/* Edit units */

static int with_headroom(const AcqMxf *layout, int size)
{
    return layout->reserve ? FFMAX(layout->reserve, size) : layout->is_active ? size + size / 2 : size;
}

static void reserve_space(AcqGroup *group)
{
    MxfGroup *mxf  = group->priv;
    AcqMxf *layout = mxf->layout;

    layout->has_sets      = mxf->carriage || mxf->may_overflow;
    layout->has_sonys_key = mxf->has_rdd18 || mxf->anc_sets == ACQ_ANC_SETS_ADD;
    layout->is_active     = layout->has_sets || group->anc_out;
    if (mxf->carriage)
        layout->system_extra = ff_acq_mxf_system_extra(with_headroom(layout, mxf->system_size));
    if (group->anc_out)
        layout->anc_extra = ff_acq_mxf_anc_extra(with_headroom(layout, mxf->anc_size));
    mxf->has_reserved = 1;
}

static int flush(AcqMux *mux)
{
    AcqGroup *group = mux->groups[0];
    MxfGroup *mxf   = group->priv;
    int ret         = 0;

    if (!mxf->has_reserved && mxf->units.head)
        reserve_space(group);
    mxf->layout->is_reordered = mxf->layout->is_active && mxf->is_reordered;
    /* A frame that failed may have left its packet here. */
    av_packet_unref(mux->out);
    while (ret >= 0 && avpriv_packet_list_get(&mxf->units, mux->out) >= 0) {
        ret = ff_acq_mux_send(mux, mux->out->stream_index ? group->anc_out : group->video->kept, mux->out);
    }
    return ret;
}

static int build_anc(AcqMux *mux, AcqGroup *group, const AcqFrame *frame)
{
    MxfGroup *mxf = group->priv;
    int ret;

    if (!group->anc_out)
        return 0;
    if (mxf->may_overflow && frame->sets.size > ACQ_ANC_MAX_RDD18_SIZE && mxf->anc_sets == ACQ_ANC_SETS_ADD) {
        av_log(mux->s, AV_LOG_INFO, "Frame %" PRId64 " is too large for ANC, so RDD 18 goes to the system item.\n",
               frame->number);
        mxf->carriage = ACQ_CARRIAGE_SYSTEM;
        mxf->anc_sets = ACQ_ANC_SETS_REMOVE;
    }
    if ((ret = ff_acq_build_ancillary(&group->anc, frame, ACQ_FRAMING_ST436, mxf->anc_sets, mux->out)) < 0)
        return ret;
    mux->out->stream_index = 1;
    mux->out->pts = mux->out->dts = frame->number;
    return 0;
}

static int describe_clip(AcqMux *mux, const AcqGroup *group, const AcqFrame *frame)
{
    const MxfGroup *mxf   = group->priv;
    const AVStream *video = group->video->kept;
    const AVRational rate = av_inv_q(video->time_base);
    const char *text      = ff_acq_tag(mux->s->metadata, "timecode");
    AVTimecode timecode   = ff_acq_timecode_from_tag(text ? text : ff_acq_tag(video->metadata, "timecode"), rate);
    int ret;

    /* By then the header has been written, and has no room for a new XML. */
    mux->xml.is_settled |= mxf->has_reserved;
    if ((ret = ff_acq_clip_xml_see_picture(&mux->xml, mux->s, frame)) < 0 || frame->number)
        return ret;
    if (frame->timecode.fps)
        timecode = mxf->layout->timecode = ff_acq_timecode_from_frame(&frame->timecode, rate);
    if (!timecode.fps)
        ff_acq_timecode_init(&timecode, rate);
    return ff_acq_clip_xml_start(&mux->xml, group, frame, &timecode);
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, AcqFrame *frame)
{
    MxfGroup *mxf    = group->priv;
    AVPacket *stored = &mux->pictures.head->pkt;
    int ret;

    if ((ret = describe_clip(mux, group, frame)) < 0)
        return ret;
    mxf->nb_frames++;
    stored->stream_index = 0;
    ff_acq_warn_of_rtmd(mux, frame);
    mxf->has_rdd18 |= frame->sets.size > 0;

    if ((ret = build_anc(mux, group, frame)) < 0 || (ret = attach_unit(mux, group, picture, frame, stored)) < 0)
        return ret;
    if (group->anc_out && (ret = avpriv_packet_list_put(&mxf->units, mux->out, NULL, 0)) < 0)
        return ret;
    avpriv_packet_list_get(&mux->pictures, mux->out);
    if ((ret = avpriv_packet_list_put(&mxf->units, mux->out, NULL, 0)) < 0)
        return ret;
    return mxf->has_reserved || picture->number + 1 >= LOOKAHEAD ? flush(mux) : 0;
}

static int finish(AcqMux *mux)
{
    const MxfGroup *mxf = mux->groups[0]->priv;

    return ff_acq_clip_xml_finish(&mux->xml, FFMIN(mxf->nb_frames, units_with_sound(mux->groups[0])));
}

static void uninit(AcqGroup *group)
{
    MxfGroup *mxf = group->priv;

    avpriv_packet_list_free(&mxf->units);
    ffio_free_dyn_buf(&mxf->unit);
    av_freep(&mxf->sound_bytes);
}

const AcqSink ff_acq_sink_mxf = {
    .name            = "MXF",
    .priv_size       = sizeof(MxfGroup),
    .queues_pictures = 1,
    .interleaves     = 1,
    .map_streams     = map_streams,
    .will_store      = will_store,
    .write_frame     = write_frame,
    .edit_kept       = count_sound,
    .flush           = flush,
    .finish          = finish,
    .uninit          = uninit,
};
