/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Metadata from a file that supplies no picture, such as a table or the original of a proxy. It describes the result:
 * its frame n goes to the n-th picture, and at another rate by the time since the first picture. The start times that
 * the containers give the two play no part. An -ss before the output cuts both alike.
 */

#include "follow.h"

/** @return when the first picture of a stream reaches the filters or the muxer */
static int64_t arrival_of_first(const InputStream *ist, AVRational rate)
{
    return av_sat_add64(acq_first_frame_time(ist, rate), ist->file->ts_offset);
}

void acq_separate_init(AcqFollow *follow, AcqFollower *follower)
{
    const InputStream *ist = follower->ost->ist, *video = acq_find_video(ist->file);
    const char *placed_by = ff_acq_tag(ist->st->metadata, "placed_by");
    int64_t head_start;

    follower->rate = ist->st->avg_frame_rate;
    if (!ff_acq_is_rate(follower->rate) && video)
        follower->rate = acq_video_rate(video);
    follower->timeline.is_for_output = 1;
    follower->missed_until           = INT64_MIN;
    /* -itsoffset moves the metadata, and so has whoever placed a table by its time codes. */
    if (!placed_by || strcmp(placed_by, "timecode") != 0)
        follower->origin = av_sat_sub64(arrival_of_first(ist, follower->rate), ist->file->input_ts_offset);

    /* The scheduler keeps the inputs level by their timestamps. */
    head_start = follower->origin;
    if (!follow->video->enc)
        head_start -= arrival_of_first(follow->video->ist, acq_video_rate(follow->video->ist));
    sch_mux_stream_start(follow->mux->sch, follow->mux->sch_idx, ms_from_ost(follower->ost)->sch_idx,
                         av_sat_add64(acq_output_start(follow), head_start));
}

static int64_t to_time(const AcqFollower *follower, int64_t frames)
{
    return av_rescale_q(frames, av_inv_q(follower->rate), AV_TIME_BASE_Q);
}

static void warn_of_loss(AcqFollower *follower, const char *cause)
{
    av_log_once(follower->ost, AV_LOG_WARNING, AV_LOG_TRACE, &follower->warned_of_loss,
                "Some pictures are written without the metadata of input %d: %s.\n", follower->ost->ist->file->index,
                cause);
}

int acq_separate_add(AcqFollower *follower, const AVPacket *pkt)
{
    int ret = ff_acq_timeline_add_timed(&follower->timeline, follower->ost->st->codecpar->codec_id, pkt, pkt->time_base,
                                        follower->rate, follower->origin);

    if (ret > 0 && pkt->size && follower->timeline.last->span.start <= follower->missed_until)
        warn_of_loss(follower, "it came later than max_interleave_delta allows");
    return FFMIN(ret, 0);
}

/** A copy starts at the key frame before the cut, or with pictures that cannot be decoded. */
static int is_before_start(const AcqFollow *follow, const AcqInputPicture *input)
{
    return !follow->video->enc && input && input->time != AV_NOPTS_VALUE && input->time < -input->duration / 2;
}

static void start_clock(AcqFollow *follow, AcqSpan span, const AcqInputPicture *input)
{
    const int64_t cut     = acq_output_start(follow);
    AcqResultClock *clock = &follow->clock;
    AVRational rate;
    int64_t arrival;

    clock->first_time  = cut ? av_sat_add64(span.start, cut) : 0;
    clock->padding_end = INT64_MIN;
    if (!input)
        return;
    rate    = acq_video_rate(input->ist);
    arrival = arrival_of_first(input->ist, rate);
    /* AVI's times are those of decoding. */
    if (!strcmp(input->ist->file->ctx->iformat->name, "avi"))
        arrival += av_rescale(input->duration, input->ist->par->video_delay, 1);
    if (!cut) {
        clock->padding_end = av_sat_add64(arrival, span.duration / 2);
        return;
    }
    clock->first_time = av_sat_sub64(clock->first_time, arrival);
    /* If no filter has moved the picture, its own time has been spared the rounding to the output's frames. */
    if (input->time != AV_NOPTS_VALUE && acq_is_same_rate(rate, acq_output_rate(follow)) &&
        FFABS(av_sat_sub64(input->time, clock->first_time) / 2) < span.duration) {
        clock->padding_end = span.start + input->time - clock->first_time + span.duration / 2;
        clock->first_time  = av_sat_sub64(input->time, input->gaps);
    }
}

int acq_separate_count(AcqFollow *follow, const AcqPicture *picture)
{
    const AcqInputPicture *input = acq_input_picture(picture->opaque);
    const AcqSpan span           = ff_acq_order_span(&follow->order, picture);
    AcqResultClock *clock        = &follow->clock;

    if (clock->has_started) {
        if (!input || input != acq_input_picture(clock->first) || span.start > clock->padding_end)
            return 0;
    } else if (is_before_start(follow, input)) {
        return 0;
    } else {
        start_clock(follow, span, input);
    }
    clock->has_started  = 1;
    clock->first_number = picture->number;
    clock->first_start  = span.start;
    return av_buffer_replace(&clock->first, picture->opaque);
}

/** @return a picture's place on a follower's timeline */
static AcqSpan result_span(const AcqFollow *follow, const AcqFollower *follower, const AcqPicture *picture)
{
    const AcqResultClock *clock = &follow->clock;
    AcqSpan span                = ff_acq_order_span(&follow->order, picture);

    if (!clock->has_started) {
        span.start = acq_input_picture(picture->opaque)->time;
    } else if (acq_is_same_rate(follower->rate, acq_output_rate(follow))) {
        int64_t first = av_rescale_q(clock->first_time, AV_TIME_BASE_Q, av_inv_q(acq_output_rate(follow)));

        span.start    = to_time(follower, av_sat_add64(first, picture->number - clock->first_number));
        span.duration = to_time(follower, 1);
    } else {
        span.start = av_sat_add64(av_sat_sub64(span.start, clock->first_start), clock->first_time);
        /* Filters that change the times leave no duration. */
        if (ff_acq_is_rate(acq_output_rate(follow)))
            span.duration = FFMIN(span.duration, av_rescale_q(1, av_inv_q(acq_output_rate(follow)), AV_TIME_BASE_Q));
    }
    return span;
}

int acq_separate_is_ready(const AcqFollow *follow, const AcqFollower *follower, const AcqPicture *picture)
{
    return follower->has_ended ||
           ff_acq_timeline_has_passed(&follower->timeline, result_span(follow, follower, picture));
}

int acq_separate_collect(AcqFollow *follow, AcqFollower *follower, const AcqPicture *picture, AcqPackets *packets)
{
    const AcqSpan span = result_span(follow, follower, picture);
    int ret;

    if (!acq_separate_is_ready(follow, follower, picture))
        follower->missed_until = span.start;
    ff_acq_timeline_forget(&follower->timeline, av_sat_sub64(span.start, span.duration));
    ret = ff_acq_timeline_collect(&follower->timeline, 0, 0, span, packets);
    if (!packets->count && follower->timeline.has_overflowed && follower->timeline.first &&
        follower->timeline.first->span.start > span.start)
        warn_of_loss(follower, "it came too long before them");
    return ret;
}

AcqFrameTimecode acq_separate_timecode(const AcqFollow *follow, const AcqFollower *follower, const AcqPicture *picture)
{
    const InputStream *ist = follower->ost->ist;
    int64_t time           = result_span(follow, follower, picture).start;
    AVTimecode tc;

    if (!ff_acq_is_rate(follower->rate) || !acq_start_timecode(ist, follower->rate, &tc))
        return (AcqFrameTimecode){ 0 };
    /* Back to the time in its file. */
    time = av_sat_sub64(av_sat_add64(time, follower->origin), arrival_of_first(ist, follower->rate));
    return ff_acq_frame_timecode(&tc, av_sat_add64(ff_acq_frame_at((double)time / AV_TIME_BASE, follower->rate),
                                                   acq_frames_cut(ist, follower->rate)));
}
