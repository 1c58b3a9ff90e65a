/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MP4 and MOV as a target: an rtmd track with one sample a picture, and a time code track that agrees with it.
 */

#include "acq/rdd18.h"
#include "acq/rtmd.h"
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

typedef struct MovTarget {
    AVTimecode timecode; ///< of the picture at origin; fps is 0 if the rate is unknown
    int64_t origin;      ///< the pts of the first picture that is shown
    int has_shown;       ///< that picture has come
    int64_t nb_shown;
    int follows_samples; ///< nobody chose another time code than the samples' own
} MovTarget;

/** What it takes to write a sample for a picture that has no sets. */
typedef struct EmptyFrame {
    int64_t pts, dts, duration, number;
} EmptyFrame;

static int choose_timecode(AcqMux *mux, const AcqGroup *group)
{
    MovTarget *mov  = mux->priv;
    AVRational rate = group->clock->avg_frame_rate;
    const char *text;
    int ret;

    if (mux->video && (ret = ff_acq_mux_inherit_timecode(mux)) < 0)
        return ret;
    if (!ff_acq_is_rate(rate))
        return 0;
    if (!(text = ff_acq_tag(mux->s->metadata, "timecode")))
        text = ff_acq_tag((mux->video ? mux->video_out : group->clock)->metadata, "timecode");
    if (!text || ff_acq_timecode_parse(&mov->timecode, rate, text) < 0)
        ff_acq_timecode_init(&mov->timecode, rate);

    mov->follows_samples = !text;
    for (int i = 0; i < group->nb_streams && text; i++) {
        const char *own = ff_acq_tag(group->streams[i]->st->metadata, "timecode");

        mov->follows_samples |=
            group->streams[i]->codec_id == AV_CODEC_ID_RTMD && own && ff_acq_is_same_time(own, text);
    }
    return text || !mux->video ? 0 : av_dict_set(&mux->video_out->metadata, "timecode", "00:00:00:00", 0);
}

static int convert(AcqMux *mux, AcqMapping *mapping)
{
    int ret = ff_acq_mux_convert(mux, mapping, mux->video && mux->nb_groups ? mux->groups[0] : NULL);
    AVStream *st;

    if (ret < 0 || mapping->group->sets_out)
        return ret;
    if (!(st = mapping->group->sets_out = ff_acq_child_add(&mux->child, mapping->st, AV_CODEC_ID_RTMD)))
        return AVERROR(ENOMEM);
    st->codecpar->codec_tag = ACQ_MOV_TAG_RTMD;
    st->disposition |= AV_DISPOSITION_DEFAULT;
    return 0;
}

static int map_streams(AcqMux *mux)
{
    int is_mp4 = !strcmp(mux->s->oformat->name, "mp4");
    int ret    = 0;

    for (AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings && ret >= 0; mapping++) {
        if (mapping->codec_id == AV_CODEC_ID_ST315)
            ff_acq_mux_leave_out(mux, mapping, "MP4 and MOV have no track for camera position (ST 315)");
        else if (mapping->codec_id)
            ret = convert(mux, mapping);
        /* The muxer makes a time code track for each video from its tag. MP4 cannot copy one. */
        else if (!ff_acq_is_timecode_track(mapping->st) || (!mux->video && !is_mp4))
            ret = ff_acq_mux_keep(mux, mapping);
    }
    if (ret < 0 || !mux->nb_groups)
        return ret < 0 || !mux->video ? ret : ff_acq_mux_inherit_timecode(mux);
    return choose_timecode(mux, mux->groups[0]);
}

/** The track gets the video's timescale, which the muxer has just chosen. */
static int start(AcqMux *mux)
{
    const MOVMuxContext *muxer = mux->child.s->priv_data;
    int ret;

    if (!mux->nb_groups)
        return 0;
    if (mux->video) {
        AVStream *st = mux->groups[0]->sets_out;

        ((MOVTrack *)st->priv_data)->timescale = mux->video->time_base.den;
        avpriv_set_pts_info(st, 64, 1, mux->video->time_base.den);
    }
    if ((ret = ff_acq_clip_xml_open(&mux->xml, mux->groups[0])) < 0 || !(muxer->flags & FF_MOV_FLAG_EMPTY_MOOV))
        return ret;
    return ff_acq_clip_xml_foretell(&mux->xml, mux->groups[0]);
}

/** @return the frames from the start of the presentation to a picture */
static int64_t frames_from_start(const MovTarget *mov, const AcqGroup *group, const AcqPicture *picture)
{
    return av_rescale_q(av_sat_sub64(picture->pts, mov->origin), group->clock->time_base, av_inv_q(mov->timecode.rate));
}

/** @return whether an edit list will hide a picture, because it comes before time 0 */
static int is_hidden(const AcqMux *mux, const AcqGroup *group, const AcqPicture *picture)
{
    const AVFormatContext *s   = mux->child.s;
    const MOVMuxContext *muxer = s->priv_data;

    return muxer->use_editlist && s->avoid_negative_ts == AVFMT_AVOID_NEG_TS_DISABLED &&
           av_sat_add64(picture->pts, av_rescale_q(s->output_ts_offset, AV_TIME_BASE_Q, group->clock->time_base)) < 0;
}

static int read_sample_timecode(const MovTarget *mov, const AVPacket *sample, AcqFrameTimecode *timecode)
{
    AcqRtmdTimecode own = { 0 };

    if (acq_rtmd_timecode(sample->data, sample->size, &own) < 0)
        return 0;
    *timecode = (AcqFrameTimecode){ { own.hours, own.minutes, own.seconds, own.frames },
                                    own.rate > 0 ? own.rate : (int)mov->timecode.fps,
                                    !!ff_acq_timecode_dropped(&mov->timecode) };
    return 1;
}

/**
 * The time code starts with that of the first picture that is shown. Each hidden picture before it foretells that,
 * because a fragment may take the time code track's sample along at any moment. In fragments, FFmpeg shows even what
 * the edit list hides: there the track starts with the first picture and is cut as the video is, which suits all
 * players.
 */
static void find_start(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture, const AcqDataStream *camera)
{
    const AcqFrameTimecode *timecode = ff_acq_linked_timecode(group);
    const MOVMuxContext *muxer       = mux->child.s->priv_data;
    const int is_cut                 = is_hidden(mux, group, picture);
    MovTarget *mov                   = mux->priv;
    AcqFrameTimecode recorded;
    int drop_frame;

    mov->has_shown = !is_cut || muxer->flags & FF_MOV_FLAG_FRAGMENT;
    mov->origin    = picture->pts;
    if (!mov->has_shown && picture->pts < 0 && picture->duration > 0)
        mov->origin = (picture->pts % picture->duration + picture->duration) % picture->duration;
    if (!mov->timecode.fps)
        return;
    if (!timecode && mov->follows_samples && camera && !camera->is_linked &&
        read_sample_timecode(mov, camera->values, &recorded))
        timecode = &recorded;
    if (!timecode)
        return;

    /* The track's header has been written, and says how it counts. */
    drop_frame    = !!ff_acq_timecode_dropped(&mov->timecode);
    mov->timecode = ff_acq_timecode_from_frame(&(AcqFrameTimecode){ timecode->label, timecode->fps, drop_frame },
                                               mov->timecode.rate);
    mov->timecode.start =
        ff_acq_timecode_wrap(&mov->timecode, av_sat_sub64(mov->timecode.start, frames_from_start(mov, group, picture)));
    ff_acq_mov_set_timecode(mux->child.s, mov->timecode.start, is_cut && mov->has_shown ? mov->origin : 0);
}

static void make_timecode(const MovTarget *mov, const AcqGroup *group, const AcqPicture *picture, AcqRtmdTimecode *out)
{
    const AVTimecode *tc = &mov->timecode;
    FFTimecodeLabel label;

    if (!tc->fps)
        return;
    label        = ff_acq_timecode_label(tc, frames_from_start(mov, group, picture));
    out->drop    = !!ff_acq_timecode_dropped(tc);
    out->rate    = tc->fps;
    out->frames  = label.frames;
    out->seconds = label.seconds;
    out->minutes = label.minutes;
    out->hours   = label.hours;
}

static int build_sample(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture, int sets_size)
{
    AcqRtmdTimecode timecode = { 0 };
    int ret                  = av_new_packet(mux->out, sets_size + ACQ_RTMD_OVERHEAD);

    if (ret < 0)
        return ret;
    make_timecode(mux->priv, group, picture, &timecode);
    if ((ret = acq_rtmd_build(mux->out->data, mux->out->size, group->merged.sets, sets_size, &timecode)) >= 0)
        return 0;
    av_log(mux->s, AV_LOG_ERROR, "Frame %" PRId64 ": no rtmd sample can be made: %s.\n", picture->number,
           acq_strerror(ret));
    return AVERROR_INVALIDDATA;
}

/** Give the sample in mux->out the output's time code, unless it has that already. */
static int renumber_sample(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture)
{
    AcqRtmdTimecode wanted = { 0 }, own = { 0 };
    uint8_t model[ACQ_RTMD_OVERHEAD];
    int ret;

    make_timecode(mux->priv, group, picture, &wanted);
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
static int reuse_sample(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture, const AcqDataStream *stream)
{
    const AVPacket *sample = stream->values;
    uint8_t *out;
    AcqRtmd parts;
    int ret;

    if (ff_acq_has_all_sets(group, stream))
        return av_packet_ref(mux->out, sample);
    if (acq_rtmd_split(sample->data, sample->size, &parts) < 0)
        return build_sample(mux, group, picture, group->merged.size);
    if ((ret = av_new_packet(mux->out, parts.header_size + group->merged.size + parts.outside_size)) < 0)
        return ret;
    out = mux->out->data;
    memcpy(out, sample->data, parts.header_size);
    memcpy(out + parts.header_size, group->merged.sets, group->merged.size);
    if (parts.outside_size)
        memcpy(out + parts.header_size + group->merged.size, parts.outside, parts.outside_size);
    return 0;
}

static int send_sample(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    const MOVMuxContext *muxer = mux->s->priv_data;

    av_packet_free_side_data(mux->out);
    ff_acq_mux_set_times(group, group->sets_out, picture, mux->out);
    /* With no edit list, only a composition offset like the video's makes the track start when it does. */
    if (!muxer->use_editlist)
        ff_acq_mux_use_picture_dts(group, group->sets_out, picture, mux->out);
    return ff_acq_mux_send(mux, group->sets_out, mux->out);
}

/** Ancillary data may never bring RDD 18, and a track without samples is not written. */
static int postpone(AcqGroup *group, const AcqPicture *picture)
{
    EmptyFrame frame = { picture->pts, picture->dts, picture->duration, picture->number };

    if (!group->unwritten) {
        if (!(group->unwritten = av_fifo_alloc2(64, sizeof(frame), AV_FIFO_FLAG_AUTO_GROW)))
            return AVERROR(ENOMEM);
        av_fifo_auto_grow_limit(group->unwritten, SIZE_MAX);
    }
    return av_fifo_write(group->unwritten, &frame, 1);
}

static int catch_up(AcqMux *mux, AcqGroup *group)
{
    EmptyFrame frame;
    int ret = 0;

    group->has_started = 1;
    while (ret >= 0 && group->unwritten && av_fifo_read(group->unwritten, &frame, 1) >= 0) {
        AcqPicture picture = { .pts = frame.pts, .dts = frame.dts, .duration = frame.duration, .number = frame.number };

        if ((ret = build_sample(mux, group, &picture, 0)) >= 0)
            ret = send_sample(mux, group, &picture);
    }
    return ret;
}

/** The hidden pictures' samples stay, because a format that has no edit list will show those pictures. */
static void warn_of_hidden_gyro(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture)
{
    AcqRdd18Value gyro;

    if (mux->video && picture->number && acq_rdd18_get(group->merged.sets, group->merged.size, "gyro_dps", &gyro) >= 0)
        av_log(mux->s, AV_LOG_WARNING,
               "The cut hides pictures with an edit list. A program that ignores it, such as Gyroflow, finds the gyro "
               "data %" PRId64 " frames early; -avoid_negative_ts make_zero hides none.\n",
               picture->number);
}

static int describe_clip(AcqMux *mux, const AcqGroup *group, const AcqPicture *picture)
{
    MovTarget *mov = mux->priv;
    int ret;

    if (group != mux->groups[0])
        return 0;
    if ((ret = ff_acq_clip_xml_see_picture(&mux->xml, group)) < 0 || !mov->has_shown || mov->nb_shown++)
        return ret;
    warn_of_hidden_gyro(mux, group, picture);
    return ff_acq_clip_xml_start(&mux->xml, group, &mov->timecode);
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqPicture *picture)
{
    const MovTarget *mov        = mux->priv;
    const AcqDataStream *camera = NULL;
    int is_certain              = group->has_started || group->merged.size;
    int ret;

    ff_acq_warn_of_ancillary(mux, group, REASON);
    for (int i = 0; i < group->nb_streams; i++) {
        const AcqDataStream *stream = group->streams[i];

        is_certain |= stream->framing < 0;
        if (stream->codec_id == AV_CODEC_ID_RTMD && stream->values && stream->values->size)
            camera = stream;
    }
    if (!mov->has_shown)
        find_start(mux, group, picture, camera);
    if ((ret = describe_clip(mux, group, picture)) < 0)
        return ret;
    if (!is_certain)
        return postpone(group, picture);
    if ((ret = catch_up(mux, group)) < 0)
        return ret;
    ret = camera ? reuse_sample(mux, group, picture, camera) : build_sample(mux, group, picture, group->merged.size);
    if (ret >= 0 && camera && camera->is_linked && !camera->link.keeps_timecode)
        ret = renumber_sample(mux, group, picture);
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
    const MovTarget *mov = mux->priv;
    int ret              = ff_acq_clip_xml_finish(&mux->xml, mov->nb_shown);

    ff_acq_mov_update_xml(mux->child.s);
    return ret;
}

const AcqTarget ff_acq_target_mov = {
    .name        = "MP4",
    .priv_size   = sizeof(MovTarget),
    .map_streams = map_streams,
    .start       = start,
    .write_frame = write_frame,
    .edit_kept   = edit_kept,
    .finish      = finish,
};
