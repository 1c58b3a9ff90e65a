/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The start time code of a file that has it only in ST 12-2 packets.
 */

#include "acq/anc.h"
#include "acq/st12.h"
#include "libavcodec/ext/bsf/anc_codec.h"

#include "reader.h"

static int read_time(const AVStream *st, const AVPacket *pkt, AVRational rate, AcqSt12Time *time)
{
    const int framing = ff_anc_framing(st->codecpar->codec_id);

    return framing >= 0 && pkt->pts != AV_NOPTS_VALUE &&
           acq_anc_read_st12(framing, pkt->data, pkt->size, ff_acq_timecode_counting(rate, 0).fps, time) >= 0;
}

/**
 * @param next  a later packet, or NULL. Above 30 frames a second, LTC needs it to tell which of a pair a frame is.
 * @param first the stream with the file's first frame
 */
static void set_tag(AVStream *st, const AVPacket *pkt, const AVPacket *next, const AVStream *first, AVRational rate)
{
    char text[AV_TIMECODE_STR_SIZE];
    AcqSt12Time time, later;
    FFTimecodeLabel label;
    double elapsed = 0;
    AVTimecode tc;

    if (!ff_acq_is_rate(rate) || !read_time(st, pkt, rate, &time))
        return;
    tc    = ff_acq_timecode_counting(rate, time.drop_frame);
    label = (FFTimecodeLabel){ time.hours, time.minutes, time.seconds, time.frames };
    if (tc.fps > 30) {
        if (time.second < 0 && (!next || !read_time(st, next, rate, &later) ||
                                av_rescale_q(av_sat_sub64(next->pts, pkt->pts), st->time_base, av_inv_q(rate)) != 1))
            return;
        label.frames = 2 * time.frames + (time.second < 0 ? later.frames != time.frames : time.second);
    }
    if (!ff_acq_timecode_exists(&tc, label))
        return;
    if (first->start_time != AV_NOPTS_VALUE)
        elapsed = (double)pkt->pts * av_q2d(st->time_base) - (double)first->start_time * av_q2d(first->time_base);
    tc.start = (int)ff_acq_timecode_count(&tc, label);
    /* A second field's packet is half a frame late. */
    av_dict_set(&st->metadata, "timecode",
                ff_acq_timecode_string(&tc, -ff_acq_frame_at(elapsed + 0.2 / av_q2d(rate), rate), text), 0);
}

int ff_acq_probe_timecode(AVFormatContext *s, FFAcqReader *r, const AVPacket *pkt)
{
    AVStream *st = s->streams[pkt->stream_index];
    AcqPackets *kept;
    AcqSt12Time time;

    if (!read_time(st, pkt, (AVRational){ 30, 1 }, &time) || ff_acq_start_timecode_tag(s, NULL))
        return 0;
    if (!r || !r->streams[st->index]->track) {
        set_tag(st, pkt, NULL, st, st->avg_frame_rate);
        return 0;
    }
    kept = &r->streams[st->index]->track->timecode_packets;
    if (kept->count > 1 || (kept->count && kept->list[0]->pts == pkt->pts))
        return 0;
    return ff_acq_packets_add(kept, pkt, 0);
}

void ff_acq_tag_timecode(FFAcqReader *r, AcqTrack *track)
{
    AcqPackets *kept = &track->timecode_packets;

    if (kept->count && !ff_acq_start_timecode_tag(r->s, NULL))
        set_tag(track->st, kept->list[0], kept->count > 1 ? kept->list[1] : NULL,
                track->program->video ? track->program->video : track->st,
                ff_acq_frame_rate(r, track->program, track->st));
    ff_acq_packets_uninit(kept);
}
