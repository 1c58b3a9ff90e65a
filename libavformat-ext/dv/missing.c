/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/common.h"

#include "missing.h"

/* The clock ticks at any frame, and a frame rate is rounded to get seconds. */
#define CLOCK_TOLERANCE 2

int ff_dv_tracks_agree(DVAdvance advance, int is_50_hz)
{
    int64_t narrow;

    if (advance.frames == DV_NO_ADVANCE || advance.tracks == DV_NO_ADVANCE)
        return 0;
    /* DVCAM's tracks are half as wide again. */
    narrow = advance.frames * (is_50_hz ? 12 : 10);
    return FFABS(advance.tracks - narrow) <= 2 || FFABS(advance.tracks - 3 * narrow / 2) <= 2 ? 1 : -1;
}

int ff_dv_clock_agrees(DVAdvance advance, int is_50_hz)
{
    int64_t seconds = is_50_hz ? advance.frames / 25 : advance.frames / 30 + advance.frames / 30000;

    if (advance.frames == DV_NO_ADVANCE || advance.seconds == DV_NO_ADVANCE)
        return 0;
    if (advance.seconds < 0 || advance.seconds > seconds + CLOCK_TOLERANCE)
        return -1;
    return advance.seconds >= seconds - CLOCK_TOLERANCE;
}

static int has_clock(const DIFInfo *info)
{
    return info->date != DIF_NO_INFO && info->time != DIF_NO_INFO && !dif_date_is_placeholder(info->date);
}

static int count_jump(const DVContinuity *c, const DIFInfo *info, int track, int64_t unproven)
{
    const DIFInfo *last = &c->last;
    int is_50_hz        = info->profile->dsf, clock;
    DVAdvance advance   = {
          ff_dif_timecode_to_frames(info->profile, info->timecode) -
              ff_dif_timecode_to_frames(last->profile, last->timecode),
        track < 0 || c->track < 0 ? DV_NO_ADVANCE : track - c->track,
        has_clock(info) && has_clock(last)
              ? ff_dif_date_to_seconds(info->date, info->time) - ff_dif_date_to_seconds(last->date, last->time)
              : DV_NO_ADVANCE,
    };
    int64_t jump = advance.frames - c->frames;

    if (jump <= 0 || last->profile->dsf != is_50_hz)
        return 0;
    if (ff_dv_tracks_agree(advance, is_50_hz) > 0)
        return (int)jump;
    clock = ff_dv_clock_agrees(advance, is_50_hz);
    return !info->recording_start && (clock > 0 || (!clock && jump <= unproven)) ? (int)jump : 0;
}

int ff_dv_count_missing(DVContinuity *c, const DIFInfo *info, const uint8_t *frame, int64_t unproven)
{
    int track, missing;

    if (info->part == DIF_SECOND_PICTURE)
        return 0;
    c->frames++;
    /* A damaged frame may be handed on with the time code of the one before. */
    if (!dif_states_timecode(info) || (c->last.profile && info->timecode == c->last.timecode))
        return 0;
    track   = ff_dif_read_track_number(frame, info->profile);
    missing = c->last.profile ? count_jump(c, info, track, unproven) : 0;
    *c      = (DVContinuity){ *info, track, 0 };
    return missing;
}
