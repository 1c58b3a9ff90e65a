/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Finds the frame that an ST 315 time address names.
 */

#include <inttypes.h>

#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavutil/avstring.h"

#include "acq/anc.h"
#include "acq/st315.h"

#include "reader.h"

#define ATC_DID  0x60
#define ATC_SDID 0x60
#define ATC_SIZE 16

/** A frame's time code. */
typedef struct Label {
    int known;
    int drop_frame;
    int64_t count; ///< frames since midnight
} Label;

static int64_t count_frames(const AcqSt315Time *time, int fps, int drop_frame)
{
    const int minutes = time->hours * 60 + time->minutes;
    const int frames  = fps > 30 ? 2 * time->frames + time->second_field : time->frames;
    const int dropped = drop_frame ? fps / 15 * (minutes - minutes / 10) : 0;

    return (minutes * INT64_C(60) + time->seconds) * fps + frames - dropped;
}

static Label label_from_container(const FFAcqReader *r, const AcqTrack *track, int64_t frame, int fps)
{
    const AVDictionaryEntry *tag = av_dict_get(r->s->metadata, "timecode", NULL, 0);
    AcqSt315Time start           = { 0 };
    char separator;

    if (!tag && track->program->video)
        tag = av_dict_get(track->program->video->metadata, "timecode", NULL, 0);
    /* av_timecode_init_from_string() would log its doubts about the rate for every frame. */
    if (!tag || av_sscanf(tag->value, "%2d:%2d:%2d%c%3d", &start.hours, &start.minutes, &start.seconds, &separator,
                          &start.frames) != 5)
        return (Label){ 0 };
    if (fps > 30) {
        start.second_field = start.frames & 1;
        start.frames /= 2;
    }
    return (Label){ 1, separator != ':', av_sat_add64(count_frames(&start, fps, separator != ':'), frame) };
}

/** An ST 12-2 packet has four bits of the time code in the top of each word: a digit, then a binary group. */
static int atc_digits(const uint8_t *data, int index, int tens_mask)
{
    return (data[4 * index] >> 4) + 10 * (data[4 * index + 2] >> 4 & tens_mask);
}

static Label label_from_anc(const AcqTrack *track, const AVPacket *pkt, int fps)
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
            const AcqSt315Time time = {
                .frames       = atc_digits(data, 0, 3),
                .seconds      = atc_digits(data, 1, 7),
                .minutes      = atc_digits(data, 2, 7),
                .hours        = atc_digits(data, 3, 3),
                .drop_frame   = data[2] >> 6 & 1,
                .second_field = data[fps == 50 ? 14 : 6] >> 7,
            };

            return (Label){ 1, time.drop_frame, count_frames(&time, fps, time.drop_frame) };
        }
    }
    return (Label){ 0 };
}

/** @return whether the address is within reach of the label, *distance frames later */
static int is_near(const AcqSt315Time *address, Label label, int fps, int64_t *distance)
{
    const int64_t day = count_frames(&(AcqSt315Time){ .hours = 24 }, fps, label.drop_frame);

    if (!label.known)
        return 0;
    *distance = (count_frames(address, fps, label.drop_frame) - label.count % day + 2 * day + day / 2) % day - day / 2;
    return FFABS(*distance) <= fps * ACQ_TIME_ADDRESS_REACH / AV_TIME_BASE;
}

/** @return how long after the frame that carries it the pose's own frame comes */
static int64_t pose_offset(FFAcqReader *r, AcqTrack *track, const AVPacket *pkt, const AcqSt315Pose *pose)
{
    const AVRational rate = ff_acq_frame_rate(r, track->program, track->st);
    const int64_t frame   = ff_acq_frame_number(r, track, pkt->pts);
    const int fps         = av_rescale(1, rate.num, rate.den);
    Label container, anc;
    AcqSt315Time address;
    int64_t distance;

    if (!fps || !pose->present[ACQ_ST315_TIMECODE] ||
        acq_st315_split_time(pose->value[ACQ_ST315_TIMECODE], &address) < 0)
        return 0;
    track->has_time_address = 1;

    container = label_from_container(r, track, frame, fps);
    if (is_near(&address, container, fps, &distance))
        return av_rescale_q(distance, av_inv_q(rate), AV_TIME_BASE_Q);
    anc = label_from_anc(track, pkt, fps);
    if (is_near(&address, anc, fps, &distance))
        return av_rescale_q(distance, av_inv_q(rate), AV_TIME_BASE_Q);

    if ((container.known || anc.known) && !track->warned_of_time_address) {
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
