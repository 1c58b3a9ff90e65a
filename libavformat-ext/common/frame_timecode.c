/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/rtmd.h"
#include "acq/st12.h"
#include "libavcodec/ext/bsf/anc_codec.h"

#include "frame_timecode.h"

/** @return a count that starts at the sample's time code, with an fps of 0 if it has none */
static AVTimecode read_rtmd(const AVPacket *pkt, AVRational rate, int drop_frame)
{
    AcqRtmdTimecode own = { 0 };
    AcqFrameTimecode timecode;

    if (acq_rtmd_timecode(pkt->data, pkt->size, &own) < 0)
        return (AVTimecode){ 0 };
    timecode = (AcqFrameTimecode){ { own.hours, own.minutes, own.seconds, own.frames },
                                   own.rate > 0 ? own.rate : (int)ff_acq_timecode_counting(rate, 0).fps,
                                   drop_frame || own.drop };
    return own.frames < timecode.fps ? ff_acq_timecode_from_frame(&timecode, rate) : (AVTimecode){ 0 };
}

/**
 * Above 30 frames a second the digits count pairs of frames, and LTC does not say which of its pair a frame is. It is
 * taken for the later one if the count so far expects that. A wrong guess for the first frame lasts for that frame
 * only, since the digits then change a frame early.
 */
static AVTimecode read_st12(int framing, const AVPacket *pkt, AVRational rate, const AcqFrameTimecode *expected)
{
    AVTimecode tc = ff_acq_timecode_counting(rate, 0);
    FFTimecodeLabel label;
    AcqSt12Time time;

    if (tc.fps > 60 || acq_anc_read_st12(framing, pkt->data, pkt->size, tc.fps, &time) < 0)
        return (AVTimecode){ 0 };
    tc    = ff_acq_timecode_counting(rate, time.drop_frame);
    label = (FFTimecodeLabel){ time.hours, time.minutes, time.seconds, time.frames };
    if (tc.fps > 30)
        label.frames =
            2 * time.frames + (time.second < 0 ? expected->label.frames == 2 * time.frames + 1 : time.second);
    if (!ff_acq_timecode_exists(&tc, label))
        return (AVTimecode){ 0 };
    tc.start = ff_acq_timecode_count(&tc, label);
    return tc;
}

int ff_acq_follow_timecode(AVTimecode *count, enum AVCodecID codec_id, const AVPacket *pkt, int64_t frame,
                           AVRational rate, int drop_frame)
{
    AVTimecode own = { 0 };

    if (!ff_acq_is_rate(rate) || !pkt->size)
        return 0;
    if (codec_id == AV_CODEC_ID_RTMD) {
        own = read_rtmd(pkt, rate, drop_frame);
    } else if (ff_anc_framing(codec_id) >= 0) {
        const AcqFrameTimecode expected = ff_acq_frame_timecode(count, frame);

        own = read_st12(ff_anc_framing(codec_id), pkt, rate, &expected);
    }
    if (!own.fps)
        return 0;
    own.start = ff_acq_timecode_wrap(&own, av_sat_sub64(own.start, frame));
    *count    = own;
    return 1;
}

int ff_acq_place_pose(const AcqSt315Pose *pose, const AcqFrameTimecode *carrier, int *distance)
{
    FFTimecodeLabel label;
    AcqSt315Time address;
    AVTimecode tc;
    int frames;

    *distance = 0;
    if (!carrier->fps || !pose->present[ACQ_ST315_TIMECODE] ||
        acq_st315_split_time(pose->value[ACQ_ST315_TIMECODE], &address) < 0)
        return 0;
    tc    = ff_acq_timecode_counting((AVRational){ carrier->fps, 1 }, carrier->drop_frame);
    label = (FFTimecodeLabel){ address.hours, address.minutes, address.seconds,
                               tc.fps > 30 ? 2 * address.frames + address.second_field : address.frames };
    frames =
        ff_acq_timecode_distance(&tc, ff_acq_timecode_count(&tc, carrier->label), ff_acq_timecode_count(&tc, label));
    if (FFABS(frames) > carrier->fps)
        return -1;
    *distance = frames;
    return 1;
}
