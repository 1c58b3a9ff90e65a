/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MP4 and MOV as a sink: an rtmd track with one sample a picture, and a time code track that agrees with it.
 */

#include "acq/rdd18.h"
#include "acq/rtmd.h"
#include "libavcodec/ext/acq/clip_xml.h"
#include "libavformat/internal.h"
#include "libavformat/movenc.h"
#include "libavutil/fifo.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/timecode.h"

#include "boxes.h"
#include "../write/stage.h"

#define REASON "MP4 and MOV have no track for ancillary data"

/* From here to its end, a sample's header is the time code. */
#define TIMECODE_OFFSET 13

typedef struct MovGroup {
    AVTimecode timecode; ///< of the picture at origin; fps is 0 if the rate is unknown
    int64_t origin;      ///< the pts of the first picture that is shown
    int has_shown;       ///< that picture has come
    int64_t nb_shown;
    int follows_samples; ///< nobody chose another time code than the samples' own
    int is_certain;      ///< the track is written
    AVFifo *unwritten;   ///< of EmptyFrame, until then
} MovGroup;

/** What it takes to write a sample for a picture that has no sets. */
typedef struct EmptyFrame {
    int64_t pts, dts, duration, number;
} EmptyFrame;

static int choose_timecode(AcqMux *mux, const AcqGroup *group)
{
    const AVRational rate = group->clock->avg_frame_rate;
    MovGroup *mov         = group->priv;
    const char *text;
    int ret;

    if (group->video && (ret = ff_acq_mux_inherit_timecode(mux, group->video)) < 0)
        return ret;
    if (!(text = ff_acq_tag(mux->s->metadata, "timecode")))
        text = ff_acq_tag((group->video ? group->video->kept : group->clock)->metadata, "timecode");
    if (!ff_acq_is_rate(rate) || (!text && (!group->nb_streams || av_q2d(rate) >= ACQ_MAX_TRACK_RATE)))
        return 0;
    if (!(mov->timecode = ff_acq_timecode_from_tag(text, rate)).fps)
        ff_acq_timecode_init(&mov->timecode, rate);

    mov->follows_samples = !text;
    for (int i = 0; i < group->nb_streams; i++) {
        const AVTimecode own = ff_acq_timecode_from_tag(ff_acq_tag(group->streams[i]->st->metadata, "timecode"), rate);

        mov->follows_samples |= ff_acq_starts_alike(&own, &mov->timecode);
    }
    return text || !group->video ? 0 : av_dict_set(&group->video->kept->metadata, "timecode", "00:00:00:00", 0);
}

static int convert(AcqMux *mux, AcqMapping *mapping)
{
    int ret = ff_acq_mux_convert(mux, mapping, ff_acq_mux_find_group(mux, ff_acq_mux_video(mux, mapping)));
    AVStream *st;

    if (ret < 0)
        return ret;
    /* Ancillary data may never bring RDD 18, and a track without samples is not written. */
    ((MovGroup *)mapping->group->priv)->is_certain |= ff_acq_codec_kinds(mapping->codec_id) == FF_ACQ_RDD18;
    if (mapping->group->sets_out)
        return 0;
    if (!(st = mapping->group->sets_out = ff_acq_child_add(&mux->child, mapping->st, AV_CODEC_ID_RTMD)))
        return AVERROR(ENOMEM);
    st->codecpar->codec_tag = ACQ_MOV_TAG_RTMD;
    st->disposition |= AV_DISPOSITION_DEFAULT;
    return 0;
}

static int map_streams(AcqMux *mux)
{
    /* The muxer makes a time code track for each video from its tag. MP4 cannot copy one. */
    const int copies_timecode = !ff_acq_nth_video(mux->s, 0) && strcmp(mux->s->oformat->name, "mp4") != 0;
    const AVStream *video;
    int ret = 0;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        if (ff_acq_is_withdrawn(mapping))
            continue;
        if (mapping->codec_id == AV_CODEC_ID_ST315)
            ff_acq_mux_leave_out(mux, mapping, "MP4 and MOV have no track for camera position (ST 315)");
        else if (mapping->codec_id)
            ret = convert(mux, mapping);
        else if (copies_timecode || !ff_acq_is_timecode_track(mapping->st))
            ret = ff_acq_mux_keep(mux, mapping);
    }
    /* A video without metadata still has a time code that depends on which pictures are hidden. */
    for (int n = 0; ret >= 0 && (video = ff_acq_nth_video(mux->s, n)); n++)
        if (!ff_acq_mux_find_group(mux, &mux->mappings[video->index]) &&
            !ff_acq_mux_add_group(mux, &mux->mappings[video->index]))
            ret = AVERROR(ENOMEM);
    for (int i = 0; i < mux->nb_groups && ret >= 0; i++)
        ret = choose_timecode(mux, mux->groups[i]);
    return ret;
}

/** A track gets its video's timescale, which the muxer has just chosen. */
static int start(AcqMux *mux)
{
    const MOVMuxContext *muxer = mux->child.s->priv_data;
    int ret;

    for (int i = 0; i < mux->nb_groups; i++) {
        const AcqGroup *group = mux->groups[i];

        if (group->video && group->sets_out) {
            ((MOVTrack *)group->sets_out->priv_data)->timescale = group->clock->time_base.den;
            avpriv_set_pts_info(group->sets_out, 64, 1, group->clock->time_base.den);
        }
    }
    if (!mux->nb_groups || !mux->groups[0]->nb_streams)
        return 0;
    if ((ret = ff_acq_clip_xml_open(&mux->xml, mux->groups[0])) < 0 || !(muxer->flags & FF_MOV_FLAG_EMPTY_MOOV))
        return ret;
    return ff_acq_clip_xml_foretell(&mux->xml, mux->groups[0]);
}

/** @return the frames from the start of the presentation to a picture */
static int64_t frames_from_start(const MovGroup *mov, const AcqGroup *group, const AcqPicture *picture)
{
    return av_rescale_q(av_sat_sub64(picture->pts, mov->origin), group->order.time_base, av_inv_q(mov->timecode.rate));
}

/** @return whether an edit list will hide a picture, because it comes before time 0 */
static int is_hidden(const AcqMux *mux, const AcqGroup *group, const AcqPicture *picture)
{
    const AVFormatContext *s   = mux->child.s;
    const MOVMuxContext *muxer = s->priv_data;

    return muxer->use_editlist && s->avoid_negative_ts == AVFMT_AVOID_NEG_TS_DISABLED &&
           av_sat_add64(picture->pts, av_rescale_q(s->output_ts_offset, AV_TIME_BASE_Q, group->order.time_base)) < 0;
}

/**
 * The time code starts with that of the first picture that is shown. Each hidden picture before it foretells that,
 * because a fragment may take the time code track's sample along at any moment. In fragments, FFmpeg shows even what
 * the edit list hides: there the track starts with the first picture and is cut as the video is, which suits all
 * players.
 */
static void find_start(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture, const AcqFrame *frame,
                       const AcqPart *sample)
{
    const MOVMuxContext *muxer = mux->child.s->priv_data;
    const int is_cut           = is_hidden(mux, group, picture);
    MovGroup *mov              = group->priv;
    const int drop_frame       = !!ff_acq_timecode_dropped(&mov->timecode);
    AcqFrameTimecode timecode  = frame->timecode;
    AVTimecode own             = { 0 };

    mov->has_shown = !is_cut || muxer->flags & FF_MOV_FLAG_FRAGMENT;
    mov->origin    = picture->pts;
    if (!mov->has_shown && picture->pts < 0 && picture->duration > 0)
        mov->origin = (picture->pts % picture->duration + picture->duration) % picture->duration;
    if (!timecode.fps && mov->follows_samples && sample && !(sample->pkt->flags & ACQ_PKT_FLAG_NEW_TIMECODE) &&
        ff_acq_follow_timecode(&own, sample->codec_id, sample->pkt, 0, mov->timecode.rate, drop_frame))
        timecode = ff_acq_frame_timecode(&own, 0);
    if (!timecode.fps || !mov->timecode.fps)
        return;

    /* The track's header has been written, and says how it counts. */
    timecode.drop_frame = drop_frame;
    mov->timecode       = ff_acq_timecode_from_frame(&timecode, mov->timecode.rate);
    mov->timecode.start =
        ff_acq_timecode_wrap(&mov->timecode, av_sat_sub64(mov->timecode.start, frames_from_start(mov, group, picture)));
    if (group->video)
        ff_acq_mov_set_timecode(mux->child.s, group->video->kept, mov->timecode.start,
                                is_cut && mov->has_shown ? mov->origin : 0);
}

static AcqRtmdTimecode sample_timecode(const AcqGroup *group, const AcqPicture *picture, const AcqFrame *frame)
{
    const MovGroup *mov = group->priv;
    AcqFrameTimecode tc = frame->timecode;

    if (!tc.fps && mov->timecode.fps)
        tc = ff_acq_frame_timecode(&mov->timecode, frames_from_start(mov, group, picture));
    return ff_acq_rtmd_timecode(&tc);
}

static int build_sample(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture, const AcqFrame *frame)
{
    const AcqRtmdTimecode timecode = sample_timecode(group, picture, frame);
    int ret                        = av_new_packet(mux->out, frame->sets.size + ACQ_RTMD_OVERHEAD);

    if (ret < 0)
        return ret;
    if ((ret = acq_rtmd_build(mux->out->data, mux->out->size, frame->sets.data, frame->sets.size, &timecode)) >= 0)
        return 0;
    av_log(mux->s, AV_LOG_ERROR, "Frame %" PRId64 ": no rtmd sample can be made: %s.\n", picture->number,
           acq_strerror(ret));
    return AVERROR_INVALIDDATA;
}

/** Give the sample in mux->out the output's time code, unless it has that already. */
static int renumber_sample(AcqMux *mux, AcqRtmdTimecode wanted)
{
    AcqRtmdTimecode own = { 0 };
    uint8_t model[ACQ_RTMD_OVERHEAD];
    int ret;

    if (!wanted.rate || acq_rtmd_timecode(mux->out->data, mux->out->size, &own) < 0 ||
        (own.hours == wanted.hours && own.minutes == wanted.minutes && own.seconds == wanted.seconds &&
         own.frames == wanted.frames && (!own.rate || own.rate == wanted.rate)) ||
        acq_rtmd_build(model, sizeof(model), NULL, 0, &wanted) < 0)
        return 0;
    if ((ret = av_packet_make_writable(mux->out)) >= 0)
        memcpy(mux->out->data + TIMECODE_OFFSET, model + TIMECODE_OFFSET, ACQ_RTMD_HEADER_SIZE - TIMECODE_OFFSET);
    return ret;
}

/** A camera's sample stays as it is, but for sets that another stream has changed. */
static int reuse_sample(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture, const AcqFrame *frame,
                        const AcqPart *part)
{
    const AVPacket *sample = part->pkt;
    uint8_t *out;
    AcqRtmd parts;
    int ret;

    if (ff_acq_bytes_equal(frame->sets, part->sets))
        return av_packet_ref(mux->out, sample);
    if (acq_rtmd_split(sample->data, sample->size, &parts) < 0)
        return build_sample(mux, group, picture, frame);
    if ((ret = av_new_packet(mux->out, parts.header_size + frame->sets.size + parts.outside_size)) < 0)
        return ret;
    out = mux->out->data;
    memcpy(out, sample->data, parts.header_size);
    memcpy(out + parts.header_size, frame->sets.data, frame->sets.size);
    if (parts.outside_size)
        memcpy(out + parts.header_size + frame->sets.size, parts.outside, parts.outside_size);
    return 0;
}

static int send_sample(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    const MOVMuxContext *muxer = mux->s->priv_data;
    AVPacket *pkt              = mux->out;

    ff_acq_mux_set_times(group, group->sets_out, picture, pkt);
    /* With no edit list, only a composition offset like the video's makes the track start when it does. */
    if (!muxer->use_editlist)
        pkt->dts = FFMIN(pkt->pts, av_rescale_q(picture->dts, group->order.time_base, pkt->time_base));
    return ff_acq_mux_send(mux, group->sets_out, pkt);
}

static int postpone(MovGroup *mov, const AcqPicture *picture)
{
    EmptyFrame frame = { picture->pts, picture->dts, picture->duration, picture->number };

    if (!mov->unwritten) {
        if (!(mov->unwritten = av_fifo_alloc2(64, sizeof(frame), AV_FIFO_FLAG_AUTO_GROW)))
            return AVERROR(ENOMEM);
        av_fifo_auto_grow_limit(mov->unwritten, SIZE_MAX);
    }
    return av_fifo_write(mov->unwritten, &frame, 1);
}

static int catch_up(AcqMux *mux, AcqGroup *group)
{
    MovGroup *mov = group->priv;
    EmptyFrame frame;
    int ret = 0;

    while (ret >= 0 && mov->unwritten && av_fifo_read(mov->unwritten, &frame, 1) >= 0) {
        AcqPicture picture = { .pts = frame.pts, .dts = frame.dts, .duration = frame.duration, .number = frame.number };

        if ((ret = build_sample(mux, group, &picture, &(AcqFrame){ 0 })) >= 0)
            ret = send_sample(mux, group, &picture);
    }
    return ret;
}

/** The hidden pictures' samples stay, because a format that has no edit list will show those pictures. */
static void warn_of_hidden_gyro(AcqMux *mux, const AcqGroup *group, const AcqFrame *frame)
{
    AcqRdd18Value gyro;

    if (group->video && frame->number && acq_rdd18_get(frame->sets.data, frame->sets.size, "gyro_dps", &gyro) >= 0)
        av_log(mux->s, AV_LOG_WARNING,
               "The cut hides pictures with an edit list. A program that ignores it, such as Gyroflow, finds the gyro "
               "data %" PRId64 " frames early; -avoid_negative_ts make_zero hides none.\n",
               frame->number);
}

/** The muxer takes the time code track's reel from the video's tag, when it writes the index. */
static int name_reel(const AcqGroup *group, const AcqFrame *frame)
{
    AVDictionary **tags          = &group->video->kept->metadata;
    const AVCodecParameters *par = group->sets_out ? group->streams[0]->st->codecpar : NULL;
    FFClipXml clip               = { 0 };
    AcqRdd18Value value;
    char text[512];
    int ret;

    if (acq_rdd18_get(frame->sets.data, frame->sets.size, "reel", &value) >= 0 &&
        acq_rdd18_format(&value, text, sizeof(text)) > 0)
        return av_dict_set(tags, "reel_name", text, 0);
    if (!par || !ff_acq_has_clip_xml(par) || ff_acq_tag(*tags, "reel_name"))
        return 0;
    if ((ret = ff_acq_clip_xml_read(&clip, par->extradata, par->extradata_size)) >= 0)
        ret = av_dict_set(tags, "reel_name", ff_acq_tag(clip.tags, "acq.reel"), 0);
    av_dict_free(&clip.tags);
    return ret;
}

static int describe_clip(AcqMux *mux, const AcqGroup *group, const AcqFrame *frame)
{
    MovGroup *mov = group->priv;
    int ret;

    if (group != mux->groups[0])
        return 0;
    if ((ret = ff_acq_clip_xml_see_picture(&mux->xml, mux->s, frame)) < 0 || !mov->has_shown || mov->nb_shown++)
        return ret;
    warn_of_hidden_gyro(mux, group, frame);
    if (group->video && (ret = name_reel(group, frame)) < 0)
        return ret;
    return ff_acq_clip_xml_start(&mux->xml, group, frame, &mov->timecode);
}

/** @return the sample that gives the values of the last rtmd stream, or NULL */
static const AcqPart *find_sample(const AcqFrame *frame)
{
    const AcqPart *sample = NULL;

    for (int i = 0; i < frame->nb_parts; i++) {
        const AcqPart *part = &frame->parts[i];

        if (part->codec_id == AV_CODEC_ID_RTMD && part->pkt->size && !(part->pkt->flags & ACQ_PKT_FLAG_EVENTS_ONLY) &&
            (!sample || sample->pkt->stream_index != part->pkt->stream_index))
            sample = part;
    }
    return sample;
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, AcqFrame *frame)
{
    const AcqPart *sample = find_sample(frame);
    MovGroup *mov         = group->priv;
    int ret;

    ff_acq_warn_of_ancillary(&group->anc, frame, REASON);
    if (!mov->has_shown)
        find_start(mux, group, picture, frame, sample);
    if (!group->nb_streams)
        return 0;
    if ((ret = describe_clip(mux, group, frame)) < 0)
        return ret;
    if (!(mov->is_certain |= frame->sets.size > 0))
        return postpone(mov, picture);
    if ((ret = catch_up(mux, group)) < 0)
        return ret;
    ret = sample ? reuse_sample(mux, group, picture, frame, sample) : build_sample(mux, group, picture, frame);
    if (ret >= 0 && sample && sample->pkt->flags & ACQ_PKT_FLAG_NEW_TIMECODE)
        ret = renumber_sample(mux, sample_timecode(group, picture, frame));
    return ret < 0 ? ret : send_sample(mux, group, picture);
}

/** Without a video, a time code track is copied. Its only sample follows its tag, which a cut moves. */
static int edit_kept(av_unused AcqMux *mux, const AVStream *st, AVPacket *pkt)
{
    const char *text = ff_acq_is_timecode_track(st) ? ff_acq_tag(st->metadata, "timecode") : NULL;
    AVTimecode tc;
    int ret;

    if (!text || pkt->size != 4 || pkt->pts > 0 || !ff_acq_is_rate(st->avg_frame_rate) ||
        ff_acq_timecode_parse(&tc, st->avg_frame_rate, text) < 0)
        return 0;
    if ((ret = av_packet_make_writable(pkt)) >= 0)
        AV_WB32(pkt->data, tc.start);
    return ret;
}

static int finish(AcqMux *mux)
{
    int ret = mux->nb_groups ? ff_acq_clip_xml_finish(&mux->xml, ((MovGroup *)mux->groups[0]->priv)->nb_shown) : 0;

    ff_acq_mov_update_xml(mux->child.s);
    return ret;
}

static void uninit(AcqGroup *group)
{
    av_fifo_freep2(&((MovGroup *)group->priv)->unwritten);
}

const AcqSink ff_acq_sink_mov = {
    .name        = "MP4",
    .priv_size   = sizeof(MovGroup),
    .map_streams = map_streams,
    .start       = start,
    .write_frame = write_frame,
    .edit_kept   = edit_kept,
    .finish      = finish,
    .uninit      = uninit,
};
