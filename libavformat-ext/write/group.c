/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the sinks share: making groups, and sending packets.
 */

#include "acq/klv.h"
#include "acq/rtmd.h"
#include "libavutil/mem.h"

#include "stage.h"

int ff_acq_mux_keep(AcqMux *mux, AcqMapping *mapping)
{
    mapping->kept = ff_acq_child_keep(&mux->child, mapping->st);
    return mapping->kept ? 0 : AVERROR(ENOMEM);
}

void ff_acq_mux_leave_out(AcqMux *mux, const AcqMapping *mapping, const char *reason)
{
    const AVCodecParameters *par = mapping->st->codecpar;

    av_log(mux->s, AV_LOG_WARNING, "Stream %d (%s) is left out: %s.\n", mapping->st->index,
           par->codec_id || !par->codec_tag ? avcodec_get_name(par->codec_id) : av_fourcc2str(par->codec_tag), reason);
}

const AcqMapping *ff_acq_mux_video(const AcqMux *mux, const AcqMapping *mapping)
{
    const AVStream *video = ff_acq_tagged_video(mux->s, mapping->st);

    if (!video)
        video = ff_acq_nth_video(mux->s, 0);
    return video ? &mux->mappings[video->index] : NULL;
}

AcqGroup *ff_acq_mux_find_group(const AcqMux *mux, const AcqMapping *video)
{
    for (int i = 0; i < mux->nb_groups && video; i++)
        if (mux->groups[i]->video == video)
            return mux->groups[i];
    return NULL;
}

AcqGroup *ff_acq_mux_add_group(AcqMux *mux, const AcqMapping *video)
{
    AcqGroup *group = av_mallocz(sizeof(*group));
    void *priv      = av_mallocz(mux->sink->priv_size);

    if (!group || !priv || av_dynarray_add_nofree(&mux->groups, &mux->nb_groups, group) < 0) {
        av_free(group);
        av_free(priv);
        return NULL;
    }
    group->priv  = priv;
    group->video = video;
    group->clock = group->anc.picture = video ? video->st : NULL;
    group->anc.log                    = mux->s;
    group->last_pts                   = INT64_MIN;
    group->last_link                  = -1;
    return group;
}

int ff_acq_mux_convert(AcqMux *mux, AcqMapping *mapping, AcqGroup *group)
{
    if (!group && !(group = ff_acq_mux_add_group(mux, ff_acq_mux_video(mux, mapping))))
        return AVERROR(ENOMEM);
    if (!group->clock)
        group->clock = group->anc.picture = mapping->st;
    mapping->group        = group;
    mapping->parser       = (AcqParser){ .log = mux->s, .error_recognition = mux->s->error_recognition };
    mapping->join         = (AcqJoin){ .is_foreign = 1 };
    mapping->missed_until = INT64_MIN;
    return av_dynarray_add_nofree(&group->streams, &group->nb_streams, mapping);
}

int ff_acq_mux_inherit_timecode(AcqMux *mux, const AcqMapping *video)
{
    const AVRational rate = video->st->avg_frame_rate;
    const char *text      = NULL;

    if (ff_acq_tag(mux->s->metadata, "timecode") || ff_acq_tag(video->st->metadata, "timecode"))
        return 0;
    for (const AcqMapping *mapping = mux->mappings; mapping < mux->mappings + mux->nb_mappings; mapping++) {
        const char *tag = ff_acq_tag(mapping->st->metadata, "timecode");

        /* Only a time code track knows of drop-frame counting. */
        if (tag && (ff_acq_is_timecode_track(mapping->st) || (mapping->codec_id && !text)))
            text = tag;
    }
    if (!text || (rate.den && av_q2d(rate) >= ACQ_MAX_TRACK_RATE))
        return 0;
    if (!ff_acq_is_rate(rate) || ff_acq_timecode_from_tag(text, rate).fps)
        return av_dict_set(&video->kept->metadata, "timecode", text, 0);
    av_log(
        mux->s, AV_LOG_WARNING,
        "The start time code %s is left out: there is no such frame at %g frames a second. -timecode sets another.\n",
        text, av_q2d(rate));
    return 0;
}

int ff_acq_mux_send(AcqMux *mux, const AVStream *st, AVPacket *pkt)
{
    AVFormatContext *s = mux->child.s;
    int ret;

    pkt->stream_index = st->index;
    ret               = mux->is_interleaved ? av_interleaved_write_frame(s, pkt) : av_write_frame(s, pkt);
    av_packet_unref(pkt);
    return ret;
}

void ff_acq_mux_set_times(AcqGroup *group, const AVStream *st, const AcqPicture *picture, AVPacket *pkt)
{
    /* A video's faulty timestamps are no reason to stop. */
    group->last_pts = FFMAX(group->last_pts, av_rescale_q(picture->pts, group->order.time_base, st->time_base));
    pkt->pts        = group->last_pts;
    pkt->dts        = group->last_pts;
    pkt->duration   = av_rescale_q(picture->duration, group->order.time_base, st->time_base);
    pkt->time_base  = st->time_base;
    pkt->flags      = AV_PKT_FLAG_KEY;
}

void ff_acq_warn_of_rtmd(AcqMux *mux, const AcqFrame *frame)
{
    for (int i = 0; i < frame->nb_parts && !mux->warned_of_rtmd; i++) {
        const AVPacket *pkt = frame->parts[i].pkt;
        char tags[64]       = "";
        size_t offset       = 0;
        AcqKlvItem item;
        AcqRtmd sample;

        if (frame->parts[i].codec_id != AV_CODEC_ID_RTMD || acq_rtmd_split(pkt->data, pkt->size, &sample) < 0 ||
            !sample.outside_items)
            continue;
        for (int n = 0; n < FFMIN(sample.outside_items, 8); n++)
            if (acq_klv_next_item(sample.outside, sample.outside_size, &offset, &item) > 0)
                av_strlcatf(tags, sizeof(tags), "%s%04X", n ? ", " : "", item.tag);
        av_log_once(mux->s, AV_LOG_WARNING, AV_LOG_DEBUG, &mux->warned_of_rtmd,
                    "Stream %d: the rtmd items outside the RDD 18 sets (%s) are left out: %s cannot hold them.\n",
                    pkt->stream_index, tags, mux->sink->name);
    }
}

void ff_acq_warn_of_xml(AcqMux *mux, const AcqMapping *mapping)
{
    if (mapping->codec_id && ff_acq_has_clip_xml(mapping->st->codecpar))
        av_log(mux->s, AV_LOG_WARNING, "Stream %d: the clip's XML is left out: %s has no place for it.\n",
               mapping->st->index, mux->sink->name);
}

void ff_acq_write_marker(uint8_t out[ACQ_MARKER_SIZE])
{
    static const uint8_t fill_key[ACQ_KLV_KEY_SIZE] = ACQ_KLV_FILL_KEY;

    acq_klv_write_header(out, ACQ_MARKER_SIZE, fill_key, ACQ_MARKER_SIZE - ACQ_KLV_HEADER_SIZE);
    memcpy(out + ACQ_KLV_HEADER_SIZE, FF_ACQ_MARKER, ACQ_MARKER_SIZE - ACQ_KLV_HEADER_SIZE);
}
