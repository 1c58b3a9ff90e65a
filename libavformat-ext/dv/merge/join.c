/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "../missing.h"
#include "join.h"

#define NO_GAP (-1)

/** @return the nearest frame from i on in a direction that has a counter to go by, or else i */
static int nearest_counted(const DVKeyList *list, int i, int step)
{
    for (int j = i; j >= 0 && j < list->count && FFABS(j - i) <= DV_MAX_LOSS; j += step)
        if (list->keys[j].is_sure || list->keys[j].counter[DV_TRACK] != DV_UNKNOWN)
            return j;
    return i;
}

static int64_t advance_of(const DVFrameKey *from, const DVFrameKey *to, enum DVCounter counter)
{
    if (from->counter[counter] == DV_UNKNOWN || to->counter[counter] == DV_UNKNOWN)
        return DV_NO_ADVANCE;
    return (int64_t)to->counter[counter] - from->counter[counter];
}

/** @return how many frames are missing from a's frame last to b's frame first, or NO_GAP if they are not in that order
 */
static int64_t gap_between(const DVKeyList *a, int last, const DVKeyList *b, int first, int trusts_tracks)
{
    int in_a = nearest_counted(a, last, -1), in_b = nearest_counted(b, first, 1);
    const DVFrameKey *from = &a->keys[in_a], *to = &b->keys[in_b];
    int is_50_hz      = from->sequences % 12 == 0;
    DVAdvance advance = {
        advance_of(from, to, DV_TIMECODE_COUNT),
        trusts_tracks ? advance_of(from, to, DV_TRACK) : DV_NO_ADVANCE,
        advance_of(from, to, DV_SECONDS),
    };
    int64_t gap;

    /* The tracks go on where the time code is lost or restarts. That must have been within the gap, and at 0. */
    if (advance.tracks != DV_NO_ADVANCE && ff_dv_tracks_agree(advance, is_50_hz) <= 0) {
        advance.frames = advance.tracks / (is_50_hz ? 12 : 10);
        if (dv_has_timecode(from) && dv_has_timecode(to) &&
            to->counter[DV_TIMECODE_COUNT] > advance.frames + DV_MAX_LOSS)
            return NO_GAP;
    }
    if (advance.frames <= 0 || from->sequences != to->sequences ||
        (advance.seconds != DV_NO_ADVANCE && advance.seconds < 0))
        return NO_GAP;
    gap = FFMAX(advance.frames - 1 - (last - in_a) - (in_b - first), 0);
    /* Every tape counts its time code and tracks from about 0, so those alone would fit another tape too. */
    return gap <= DV_MAX_UNPROVEN_GAP || ff_dv_clock_agrees(advance, is_50_hz) > 0 ? gap : NO_GAP;
}

DVJoint ff_dv_find_joint(const DVKeyList *tape, const DVKeyList *capture)
{
    int trusts_tracks = ff_dv_tracks_ascend(tape) && ff_dv_tracks_ascend(capture);
    DVJoint best      = { .gap = NO_GAP };

    for (int place = 0; place <= tape->count; place++) {
        int64_t before = place ? gap_between(tape, place - 1, capture, 0, trusts_tracks) : INT64_MAX;
        int64_t after =
            place < tape->count ? gap_between(capture, capture->count - 1, tape, place, trusts_tracks) : INT64_MAX;
        int64_t gap = FFMIN(before, after);

        if (gap != NO_GAP && (best.gap == NO_GAP || gap < best.gap))
            best = (DVJoint){ place, gap, before <= after };
    }
    return best;
}

int ff_dv_insert_capture(DVKeyList *tape, const DVKeyList *capture, int place)
{
    DVFrameKey *keys = av_realloc_array(tape->keys, tape->count + capture->count, sizeof(*keys));

    if (!keys)
        return AVERROR(ENOMEM);
    memmove(keys + place + capture->count, keys + place, (tape->count - place) * sizeof(*keys));
    memcpy(keys + place, capture->keys, capture->count * sizeof(*keys));
    *tape = (DVKeyList){ keys, tape->count + capture->count };
    return 0;
}
