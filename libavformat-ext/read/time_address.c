/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finds the frame that an ST 315 time address names.
 */

#include <inttypes.h>

#include "libavcodec/ext/acq/timecode.h"
#include "libavcodec/ext/bsf/anc_codec.h"

#include "acq/anc.h"
#include "acq/st315.h"

#include "reader.h"

#define ATC_DID  0x60
#define ATC_SDID 0x60
#define ATC_SIZE 16

/* Here a frame's time code is the start of an AVTimecode. */
static const AVTimecode unknown = { 0 };

/** Above 30 frames a second, the digits count pairs of frames. */
static int64_t count_frames(const AVTimecode *tc, const AcqSt315Time *time)
{
    const int frames = tc->fps > 30 ? 2 * time->frames + time->second_field : time->frames;

    return ff_acq_timecode_count(tc, (FFTimecodeLabel){ time->hours, time->minutes, time->seconds, frames });
}

static AVTimecode timecode_from_container(const FFAcqReader *r, const AcqTrack *track, int64_t frame, AVRational rate)
{
    const AVDictionaryEntry *tag = av_dict_get(r->s->metadata, "timecode", NULL, 0);
    AVTimecode tc;

    if (!tag && track->program->video)
        tag = av_dict_get(track->program->video->metadata, "timecode", NULL, 0);
    if (!tag || ff_acq_timecode_parse(&tc, rate, tag->value) < 0)
        return unknown;
    tc.start = ff_acq_timecode_wrap(&tc, av_sat_add64(tc.start, frame));
    return tc;
}

/** An ST 12-2 packet has four bits of the time code in the top of each word: a digit, then a binary group. */
static int atc_digits(const uint8_t *data, int index, int tens_mask)
{
    return (data[4 * index] >> 4) + 10 * (data[4 * index + 2] >> 4 & tens_mask);
}

static AVTimecode timecode_from_anc(const AcqTrack *track, const AVPacket *pkt, AVRational rate)
{
    uint8_t data[ACQ_ST291_MAX_DATA];
    AcqSt291Packet packet;
    AcqAncReader reader;
    int ret;

    acq_anc_reader_init(&reader, ff_anc_framing(track->codec_id), pkt->data, pkt->size);
    while ((ret = acq_anc_read(&reader, &packet))) {
        if (ret > 0 && (packet.words[ACQ_ST291_DID] & 0xff) == ATC_DID &&
            (packet.words[ACQ_ST291_SDID] & 0xff) == ATC_SDID && acq_st291_check(&packet) >= 0 &&
            acq_st291_data(&packet, data) == ATC_SIZE) {
            AVTimecode tc           = ff_acq_timecode_counting(rate, data[2] >> 6 & 1);
            const AcqSt315Time time = {
                .frames       = atc_digits(data, 0, 3),
                .seconds      = atc_digits(data, 1, 7),
                .minutes      = atc_digits(data, 2, 7),
                .hours        = atc_digits(data, 3, 3),
                .second_field = data[tc.fps == 50 ? 14 : 6] >> 7,
            };

            tc.start = count_frames(&tc, &time);
            return tc;
        }
    }
    return unknown;
}

/** @return whether the address is within reach of a frame's time code, *distance frames later */
static int is_near(const AcqSt315Time *address, const AVTimecode *frame, int64_t *distance)
{
    if (!frame->fps)
        return 0;
    *distance = ff_acq_timecode_distance(frame, frame->start, count_frames(frame, address));
    return FFABS(*distance) <= (int64_t)frame->fps * ACQ_TIME_ADDRESS_REACH / AV_TIME_BASE;
}

/** @return how long after the frame that carries it the pose's own frame comes */
static int64_t pose_offset(FFAcqReader *r, AcqTrack *track, const AVPacket *pkt, const AcqSt315Pose *pose)
{
    const AVRational rate = ff_acq_frame_rate(r, track->program, track->st);
    const int64_t frame   = ff_acq_frame_number(r, track, pkt->pts);
    AVTimecode container, anc;
    AcqSt315Time address;
    int64_t distance;

    if (!rate.num || !pose->present[ACQ_ST315_TIMECODE] ||
        acq_st315_split_time(pose->value[ACQ_ST315_TIMECODE], &address) < 0)
        return 0;
    track->has_time_address = 1;

    container = timecode_from_container(r, track, frame, rate);
    if (is_near(&address, &container, &distance))
        return av_rescale_q(distance, av_inv_q(rate), AV_TIME_BASE_Q);
    anc = timecode_from_anc(track, pkt, rate);
    if (is_near(&address, &anc, &distance))
        return av_rescale_q(distance, av_inv_q(rate), AV_TIME_BASE_Q);

    if ((container.fps || anc.fps) && !track->warned_of_time_address) {
        av_log(r->s, AV_LOG_WARNING,
               "The ST 315 time address in frame %" PRId64 " is more than a second from the frame's time code. "
               "Such positions stay with the frame that carries them.\n",
               frame);
        track->warned_of_time_address = 1;
    }
    return 0;
}

int ff_acq_place_poses(FFAcqReader *r, AcqTrack *track, const AVPacket *pkt, AcqSpan span)
{
    const uint8_t *data = track->payload.st315;
    int left            = track->payload.st315_size;
    AcqSt315Pose pose;
    int size, ret;

    while ((size = acq_st315_read_pose(data, left, &pose)) > 0) {
        AcqSpan own = span;

        own.start += pose_offset(r, track, pkt, &pose);
        if ((ret = ff_acq_timeline_add(&track->program->timeline, own, track->st->index, FF_ACQ_ST315, data, size)) < 0)
            return ret;
        data += size;
        left -= size;
    }
    return 0;
}
