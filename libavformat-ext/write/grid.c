/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Metadata that comes without pictures, as from a table or a live flow, for a muxer that counts frames or merges
 * streams. Frames at the group's rate then stand in for the pictures.
 */

#include "stage.h"

/* About an hour of frames. Beyond it, timestamps have jumped. */
#define MAX_GAP (1 << 17)

static AVRational guess_rate(const AcqGroup *group, const AVStream *st, const AVPacket *pkt)
{
    AVRational rate = group->rate;

    for (int i = 0; i < group->nb_streams && !ff_acq_is_rate(rate); i++)
        rate = group->streams[i]->st->avg_frame_rate;
    if (!ff_acq_is_rate(rate) && pkt->duration > 0)
        rate = av_d2q(1 / (pkt->duration * av_q2d(st->time_base)), 120000);
    return ff_acq_is_rate(rate) ? rate : (AVRational){ 25, 1 };
}

static int64_t frame_at(const AcqGroup *group, const AVStream *st, double ticks)
{
    /* Microseconds come from tables, whose times lie between frames and mean the nearest. */
    const double nudge = av_cmp_q(st->time_base, AV_TIME_BASE_Q) ? 0 : (7.0 / 16 + 1e-6) / av_q2d(group->rate);

    return av_clip64(ff_acq_frame_at(ticks * av_q2d(st->time_base) + nudge, group->rate), INT_MIN, INT64_C(1) << 32);
}

static AcqSpan frames_span(const AcqGroup *group, int64_t first, int64_t count)
{
    return ff_acq_order_span(&group->order, &(AcqPicture){ .pts = first, .duration = count });
}

/** @return the frame at which the output starts, given that of its first packet */
static int64_t first_frame(const AcqMux *mux, const AcqGroup *group, int64_t frame)
{
    if (group->clock->start_time != AV_NOPTS_VALUE)
        frame = frame_at(group, group->clock, group->clock->start_time);
    return mux->flags & ACQ_SINK_UNTIMED ? 0 : FFMAX(frame, 0);
}

int ff_acq_grid_write(AcqMux *mux, AcqGroup *group, int all)
{
    const int64_t max_wait = mux->s->max_interleave_delta;
    int ret                = 0;

    while (ret >= 0 && group->next_frame < group->end_frame &&
           (all || ff_acq_group_has_passed(group, frames_span(group, group->next_frame, 1), 0) ||
            (max_wait > 0 && frames_span(group, 0, group->end_frame - group->next_frame - 1).duration > max_wait))) {
        const int64_t frame = group->next_frame++;
        AcqPending pending  = { 0 };

        ret = ff_acq_mux_write_record(
            mux, group,
            &(AcqPicture){ .pts = frame, .dts = frame, .duration = 1, .number = frame, .opaque = &pending });
        ff_acq_frame_uninit(&pending.frame);
    }
    return ret;
}

int ff_acq_grid_add(AcqMux *mux, AcqMapping *mapping, const AVPacket *pkt)
{
    AcqGroup *group    = mapping->group;
    const AVStream *st = mapping->st;
    int64_t start, end;
    int ret;

    if (!group->has_grid) {
        group->rate            = guess_rate(group, st, pkt);
        group->order.time_base = av_inv_q(group->rate);
    }
    start = pkt->pts == AV_NOPTS_VALUE ? group->end_frame : frame_at(group, st, pkt->pts);
    end   = pkt->pts == AV_NOPTS_VALUE ? 0 : frame_at(group, st, (double)pkt->pts + pkt->duration);
    end   = av_clip64(end, start + 1, start + MAX_GAP);
    if (!group->has_grid)
        group->next_frame = group->end_frame = first_frame(mux, group, start);
    group->has_grid = 1;

    if (start - group->end_frame > MAX_GAP) {
        av_log(mux->s, AV_LOG_WARNING, "Time jumps from frame %" PRId64 " to %" PRId64 ". The gap is not filled.\n",
               group->end_frame, start);
        if ((ret = ff_acq_grid_write(mux, group, 1)) < 0)
            return ret;
        group->next_frame = group->end_frame = start;
    }
    if (end > 0 && end <= group->next_frame)
        av_log_once(mux->s, AV_LOG_WARNING, AV_LOG_DEBUG, &mapping->warned_of_loss,
                    "Stream %d's frame %" PRId64 " comes after later ones, and is left out.\n", st->index, start);
    if (end <= group->next_frame && !(pkt->flags & ACQ_PKT_FLAG_OPEN_ENDED))
        return 0;
    group->end_frame = FFMAX3(group->end_frame, end, 1);
    ret              = ff_acq_mux_add_timed(mux, mapping, pkt, frames_span(group, start, end - start));
    return ret < 0 ? ret : ff_acq_grid_write(mux, group, 0);
}
