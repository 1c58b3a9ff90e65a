/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MP4 and MOV as a target: an rtmd track with one sample a picture, and a time code track that agrees with it.
 */

#include "acq/rtmd.h"
#include "libavformat/internal.h"
#include "libavformat/movenc.h"
#include "libavutil/fifo.h"
#include "libavutil/timecode.h"

#include "libavcodec/ext/acq/timecode.h"
#include "boxes.h"
#include "../write/stage.h"

#define REASON "MP4 and MOV have no track for ancillary data"

typedef struct MovTarget {
    AVTimecode timecode; ///< of the first picture that is shown; fps is 0 if the rate is unknown
    int64_t origin;      ///< that picture's pts
    int follows_samples; ///< nobody chose another time code than the samples' own
} MovTarget;

/** What it takes to write a sample for a picture that has no sets. */
typedef struct EmptyFrame {
    int64_t pts, dts, duration, number;
} EmptyFrame;

static const char *timecode_tag(const AVDictionary *tags)
{
    const AVDictionaryEntry *tag = av_dict_get(tags, "timecode", NULL, 0);

    return tag ? tag->value : NULL;
}

/** An rtmd track's tag does not tell drop-frame counting. */
static int is_same_time(const char *a, const char *b)
{
    for (; *a && (*a == *b || (*a == ':' && *b == ';')); a++)
        b++;
    return !*a && !*b;
}

static int plan_timecode(AcqMux *mux, const AcqGroup *group)
{
    MovTarget *mov  = mux->priv;
    AVRational rate = group->clock->avg_frame_rate;
    const char *text;
    int ret;

    if (mux->video && (ret = ff_acq_mux_inherit_timecode(mux)) < 0)
        return ret;
    if (!ff_acq_is_rate(rate))
        return 0;
    if (!(text = timecode_tag(mux->s->metadata)))
        text = timecode_tag(group->clock->metadata);
    if (!text || ff_acq_timecode_parse(&mov->timecode, rate, text) < 0)
        ff_acq_timecode_init(&mov->timecode, rate);

    mov->follows_samples = !text;
    for (int i = 0; i < group->nb_sources && text; i++) {
        const char *own = timecode_tag(group->sources[i]->st->metadata);

        mov->follows_samples |= group->sources[i]->codec_id == AV_CODEC_ID_RTMD && own && is_same_time(own, text);
    }
    return text || !mux->video ? 0 : av_dict_set(&mux->video->metadata, "timecode", "00:00:00:00", 0);
}

static int convert(AcqMux *mux, AcqRoute *route)
{
    const AVCodecParameters *par = route->st->codecpar;
    int ret                      = ff_acq_mux_convert(mux, route, mux->video && mux->nb_groups ? mux->groups[0] : NULL);
    AVStream *st;

    if (ret < 0)
        return ret;
    if (!(st = route->group->sets_out)) {
        if (!(st = route->group->sets_out = ff_acq_view_add(&mux->view, mux->s, route->st, AV_CODEC_ID_RTMD)))
            return AVERROR(ENOMEM);
        st->codecpar->codec_tag = ACQ_MOV_TAG_RTMD;
        st->disposition |= AV_DISPOSITION_DEFAULT;
    }
    if (route->codec_id != AV_CODEC_ID_RTMD || !par->extradata_size || st->codecpar->extradata_size)
        return 0;
    if ((ret = ff_alloc_extradata(st->codecpar, par->extradata_size)) >= 0)
        memcpy(st->codecpar->extradata, par->extradata, par->extradata_size);
    return ret;
}

static int plan(AcqMux *mux)
{
    int is_mp4 = !strcmp(mux->s->oformat->name, "mp4");
    int ret    = 0;

    for (AcqRoute *route = mux->routes; route < mux->routes + mux->nb_routes && ret >= 0; route++) {
        if (route->codec_id == AV_CODEC_ID_ST315)
            ff_acq_mux_leave_out(mux, route, "MP4 and MOV have no track for camera position (ST 315)");
        else if (route->codec_id)
            ret = convert(mux, route);
        /* The muxer makes a time code track for each video from its tag. MP4 cannot copy one. */
        else if (!ff_acq_is_timecode_track(route->st) || (!mux->video && !is_mp4))
            ret = ff_acq_mux_keep(mux, route);
    }
    if (ret < 0 || !mux->nb_groups)
        return ret < 0 || !mux->video ? ret : ff_acq_mux_inherit_timecode(mux);
    return plan_timecode(mux, mux->groups[0]);
}

/** The track gets the video's timescale, which the muxer has just chosen. */
static int start(AcqMux *mux)
{
    if (mux->video && mux->nb_groups) {
        AVStream *st = mux->groups[0]->sets_out;

        ((MOVTrack *)st->priv_data)->timescale = mux->video->time_base.den;
        avpriv_set_pts_info(st, 64, 1, mux->video->time_base.den);
    }
    return 0;
}

/** @return the frames from the start of the presentation to a picture */
static int64_t frames_from_start(const MovTarget *mov, const AcqGroup *group, const AcqSlot *slot)
{
    return av_rescale_q(av_sat_sub64(slot->pts, mov->origin), group->clock->time_base, av_inv_q(mov->timecode.rate));
}

/** After a cut, the first sample's time code is later than the tag says. */
static void follow_sample(AcqMux *mux, const AcqGroup *group, const AcqSlot *slot, const AVPacket *sample)
{
    MovTarget *mov      = mux->priv;
    AVTimecode *ours    = &mov->timecode;
    AcqRtmdTimecode own = { 0 };
    FFTimecodeLabel label;

    if (!mov->follows_samples || !ours->fps || slot->pts < 0)
        return;
    mov->follows_samples = 0;
    if (acq_rtmd_timecode(sample->data, sample->size, &own) < 0)
        return;
    if (own.rate > 0)
        own.frames = own.frames * ours->fps / own.rate;
    label       = (FFTimecodeLabel){ own.hours, own.minutes, own.seconds, own.frames };
    ours->start = ff_acq_timecode_wrap(
        ours, av_sat_sub64(ff_acq_timecode_count(ours, label), frames_from_start(mov, group, slot)));
    ff_acq_mov_set_timecode(mux->s, ours->start);
}

static void make_timecode(const MovTarget *mov, const AcqGroup *group, const AcqSlot *slot, AcqRtmdTimecode *out)
{
    const AVTimecode *tc = &mov->timecode;
    FFTimecodeLabel label;

    if (!tc->fps)
        return;
    label        = ff_acq_timecode_label(tc, frames_from_start(mov, group, slot));
    out->drop    = !!ff_acq_timecode_dropped(tc);
    out->rate    = tc->fps;
    out->frames  = label.frames;
    out->seconds = label.seconds;
    out->minutes = label.minutes;
    out->hours   = label.hours;
}

static int build_sample(AcqMux *mux, const AcqGroup *group, const AcqSlot *slot, int sets_size)
{
    AcqRtmdTimecode timecode = { 0 };
    int ret                  = av_new_packet(mux->out, sets_size + ACQ_RTMD_OVERHEAD);

    if (ret < 0)
        return ret;
    make_timecode(mux->priv, group, slot, &timecode);
    if ((ret = acq_rtmd_build(mux->out->data, mux->out->size, group->merged.sets, sets_size, &timecode)) >= 0)
        return 0;
    av_log(mux->s, AV_LOG_ERROR, "Frame %" PRId64 ": no rtmd sample can be made: %s.\n", slot->number,
           acq_strerror(ret));
    return AVERROR_INVALIDDATA;
}

/** A camera's sample stays as it is, but for sets that another stream has changed. */
static int reuse_sample(AcqMux *mux, const AcqGroup *group, const AcqSlot *slot, const AcqSource *source)
{
    const AVPacket *sample = source->now->pkt;
    uint8_t *out;
    AcqRtmd parts;
    int ret;

    if (mux->video)
        follow_sample(mux, group, slot, sample);
    if (ff_acq_has_all_sets(group, source))
        return av_packet_ref(mux->out, sample);
    if (acq_rtmd_split(sample->data, sample->size, &parts) < 0)
        return build_sample(mux, group, slot, group->merged.size);
    if ((ret = av_new_packet(mux->out, parts.header_size + group->merged.size + parts.outside_size)) < 0)
        return ret;
    out = mux->out->data;
    memcpy(out, sample->data, parts.header_size);
    memcpy(out + parts.header_size, group->merged.sets, group->merged.size);
    if (parts.outside_size)
        memcpy(out + parts.header_size + group->merged.size, parts.outside, parts.outside_size);
    return 0;
}

static int send_sample(AcqMux *mux, AcqGroup *group, const AcqSlot *slot)
{
    const MOVMuxContext *muxer = mux->s->priv_data;

    av_packet_free_side_data(mux->out);
    ff_acq_mux_set_times(group, group->sets_out, slot, mux->out);
    /* With no edit list, only a composition offset like the video's makes the track start when it does. */
    if (!muxer->use_editlist)
        ff_acq_mux_use_picture_dts(group, group->sets_out, slot, mux->out);
    return ff_acq_mux_send(mux, group->sets_out, mux->out);
}

/** Ancillary data may never bring RDD 18, and a track without samples is not written. */
static int postpone(AcqGroup *group, const AcqSlot *slot)
{
    EmptyFrame frame = { slot->pts, slot->dts, slot->duration, slot->number };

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
        AcqSlot slot = { .pts = frame.pts, .dts = frame.dts, .duration = frame.duration, .number = frame.number };

        if ((ret = build_sample(mux, group, &slot, 0)) >= 0)
            ret = send_sample(mux, group, &slot);
    }
    return ret;
}

static int write_frame(AcqMux *mux, AcqGroup *group, const AcqSlot *slot)
{
    MovTarget *mov          = mux->priv;
    const AcqSource *camera = NULL;
    int is_certain          = group->has_started || group->merged.size;
    int ret;

    if (!slot->number)
        mov->origin = FFMAX(slot->pts, 0);
    ff_acq_warn_of_ancillary(mux, group, slot, REASON);
    for (int i = 0; i < group->nb_sources; i++) {
        const AcqSource *source = group->sources[i];

        is_certain |= source->framing < 0;
        if (source->codec_id == AV_CODEC_ID_RTMD && source->now && source->now->pkt->size)
            camera = source;
    }
    if (!is_certain)
        return postpone(group, slot);
    if ((ret = catch_up(mux, group)) < 0)
        return ret;
    ret = camera ? reuse_sample(mux, group, slot, camera) : build_sample(mux, group, slot, group->merged.size);
    return ret < 0 ? ret : send_sample(mux, group, slot);
}

const AcqTarget ff_acq_target_mov = {
    .name        = "MP4",
    .priv_size   = sizeof(MovTarget),
    .plan        = plan,
    .start       = start,
    .write_frame = write_frame,
};
