/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Puts a picture's data packets and its time code into its side data, where they last through any demuxer that wraps
 * this one.
 */

#include <string.h>

#include "acq/rtmd.h"

#include "reader.h"

/** @return whether the samples count as the file's own time code does, so that a break in theirs is to be believed */
static int samples_have_timecode(const FFAcqReader *r, const AcqTrack *track, const char *start)
{
    const char *own = ff_acq_tag(track->st->metadata, "timecode");

    return track->codec_id == AV_CODEC_ID_RTMD && r->container->has_own_order &&
           (!start || (own && ff_acq_is_same_time(own, start)));
}

static AcqFrameTimecode find_timecode(const FFAcqReader *r, const AcqWaiting *picture)
{
    const AVStream *video = picture->stream->st;
    const AVRational rate = ff_acq_frame_rate(r, picture->stream->program, NULL);
    const char *start     = ff_acq_start_timecode_tag(r->s, video);
    AcqFrameTimecode counted;
    int64_t frame;

    if (!rate.num)
        return (AcqFrameTimecode){ 0 };
    if (r->container->has_edit_units)
        frame = av_rescale_q(picture->span.start, AV_TIME_BASE_Q, av_inv_q(rate));
    else
        frame =
            av_rescale_q(av_sat_sub64(picture->pkt->pts, video->start_time == AV_NOPTS_VALUE ? 0 : video->start_time),
                         video->time_base, av_inv_q(rate));
    counted = ff_acq_frame_timecode_from_tag(start, rate, frame);

    for (int i = 0; i < r->packets.count; i++) {
        const AVPacket *pkt   = r->packets.list[i];
        const AcqTrack *track = r->streams[pkt->stream_index]->track;
        AcqRtmdTimecode own   = { 0 };

        if (pkt->flags & (ACQ_PKT_FLAG_REPEATED | ACQ_PKT_FLAG_EVENTS_ONLY) ||
            !samples_have_timecode(r, track, start) || acq_rtmd_timecode(pkt->data, pkt->size, &own) < 0)
            continue;
        return (AcqFrameTimecode){ { own.hours, own.minutes, own.seconds, own.frames },
                                   own.rate > 0 ? own.rate : (int)ff_acq_timecode_counting(rate, 0).fps,
                                   counted.fps ? counted.drop_frame : own.drop };
    }
    return counted;
}

static void pack(const FFAcqReader *r, uint8_t *out)
{
    for (int i = 0; i < r->packets.count; i++) {
        const AVPacket *pkt = r->packets.list[i];

        *(AcqBundledPacket *)out = (AcqBundledPacket){
            .pos          = pkt->pos,
            .stream_index = pkt->stream_index,
            .codec_id     = r->s->streams[pkt->stream_index]->codecpar->codec_id,
            .flags        = pkt->flags & ~AV_PKT_FLAG_DISCARD,
            .size         = pkt->size,
        };
        memcpy(out + sizeof(AcqBundledPacket), pkt->data, pkt->size);
        out += ACQ_BUNDLED_SIZE(pkt->size);
    }
}

int ff_acq_attach_bundle(FFAcqReader *r, const AcqWaiting *picture)
{
    AcqProgram *program = picture->stream->program;
    size_t size         = sizeof(AcqBundle);
    uint8_t *out;
    int ret = 0;

    for (const AcqTrack *track = program->tracks; track && ret >= 0; track = track->next)
        if (acq_is_bundled(r, track))
            ret = ff_acq_timeline_collect(&program->timeline, track->st->index, picture->stream->st->index,
                                          picture->span, &r->packets);
    for (int i = 0; i < r->packets.count; i++)
        size += ACQ_BUNDLED_SIZE(r->packets.list[i]->size);

    if (ret >= 0 && (out = av_packet_new_side_data(picture->pkt, ACQ_PKT_DATA_BUNDLE, size))) {
        *(AcqBundle *)out = (AcqBundle){ .timecode = find_timecode(r, picture), .nb_packets = r->packets.count };
        pack(r, out + sizeof(AcqBundle));
    } else {
        ret = AVERROR(ENOMEM);
    }
    ff_acq_packets_clear(&r->packets);
    return ret;
}
