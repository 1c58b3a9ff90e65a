/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdlib.h>
#include <string.h>

#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "doubts.h"

/** Whether the time code goes from one place to a later one by as many frames as the tape has there. */
static int counts_on(const DVKeyList *tape, int from, int to)
{
    return dv_timecode_at(tape, from) != DV_UNKNOWN && dv_timecode_at(tape, to) != DV_UNKNOWN &&
           dv_timecode_at(tape, to) - dv_timecode_at(tape, from) == (uint32_t)(to - from);
}

/** Whether a frame fits its place, and no other from first to last. */
static int is_identified(const DVKeyList *tape, const DVFrameKey *key, int place, int first, int last)
{
    if (dv_has_timecode(key) && key->counter[DV_TIMECODE_COUNT] == dv_timecode_at(tape, place))
        return 1;
    first = FFMAX(av_clip(first, place - DV_MAX_LOSS, place - 1), 0);
    last  = FFMIN(av_clip(last, place + 1, place + DV_MAX_LOSS), tape->count - 1);
    for (int i = first; i <= last; i++)
        if ((ff_dv_likeness(key, &tape->keys[i]) >= DV_SAME_CONTENT) != (i == place))
            return 0;
    return 1;
}

static int is_blank(const DVFrameKey *key)
{
    return ff_dv_likeness(key, key) < DV_SAME_CONTENT;
}

/**
 * Whether frames in a row just fill the room that the time code leaves between their neighbours. For blank tape it
 * is enough that another capture has as much of it.
 */
static int fill_their_room(const DVKeyList *tape, const DVFrameKey *keys, int count, const int *places)
{
    int before = places[keys[0].id - 1], after = places[keys[count - 1].id + 1], is_seconded = 1;

    for (int i = 0; i < count; i++) {
        int place = places[keys[i].id];

        if (place != places[keys[i].id - 1] + (keys[i].duplicate != DV_DAMAGED_DUPLICATE))
            return 0;
        is_seconded &= av_popcount(tape->keys[place].captures) > 1 && is_blank(&tape->keys[place]);
    }
    return after == places[keys[count - 1].id] + 1 && (is_seconded || counts_on(tape, before, after));
}

void ff_dv_doubt_pairs(DVKeyList *tape, const DVKeyList *unsure, const int *places, int first_id, int end_id)
{
    const DVFrameKey *keys = unsure->keys;

    for (int first = 0, end; first < unsure->count; first = FFMAX(end, first + 1)) {
        for (end = first; end < unsure->count && keys[end].id == keys[first].id + end - first; end++) {
            int id = keys[end].id;

            if (is_identified(tape, &keys[end], places[id], places[FFMAX(id - 1, first_id)],
                              places[FFMIN(id + 1, end_id - 1)]))
                break;
        }
        if (end == first || (keys[first].id > first_id && keys[end - 1].id < end_id - 1 &&
                             fill_their_room(tape, keys + first, end - first, places)))
            continue;
        for (int i = first; i < end; i++)
            tape->keys[places[keys[i].id]].is_doubtful = 1;
    }
}

/** Whether something shows that a frame without time code lies on the right side of its neighbour. */
static int is_in_order(const DVKeyList *tape, int i, int step, int fills_gap)
{
    const DVFrameKey *key = &tape->keys[i];
    int next              = i + step;

    if (next < 0 || next == tape->count || key->captures & tape->keys[next].captures ||
        (key->counter[DV_TRACK] != DV_UNKNOWN && tape->keys[next].counter[DV_TRACK] != DV_UNKNOWN))
        return 1;
    if (!fills_gap || !dv_has_timecode(&tape->keys[next]))
        return 0;
    /* No other gap may lie before the next frame of its own capture. */
    for (int j = next + step; j >= 0 && j < tape->count && FFABS(j - i) <= DV_MAX_LOSS; j += step)
        if (key->captures & tape->keys[j].captures)
            return counts_on(tape, FFMIN(next, j), FFMAX(next, j));
    return 1;
}

static int compare_content(const void *a, const void *b)
{
    return memcmp((*(DVFrameKey *const *)a)->hash, (*(DVFrameKey *const *)b)->hash, DV_HASHES);
}

/** Without time code, a passage that was played again shows only as frames that recur, in one capture alone. */
static void doubt_recurring(DVFrameKey **keys, int count)
{
    qsort(keys, count, sizeof(DVFrameKey *), compare_content);
    for (int i = 0; i < count; i++)
        if (av_popcount(keys[i]->captures) == 1 && ((i && !compare_content(&keys[i], &keys[i - 1])) ||
                                                    (i + 1 < count && !compare_content(&keys[i], &keys[i + 1]))))
            keys[i]->is_doubtful = 1;
}

int ff_dv_doubt_order(DVKeyList *tape)
{
    DVFrameKey **uncounted = av_malloc_array(tape->count, sizeof(DVFrameKey *));
    int nb_uncounted       = 0;

    if (!uncounted)
        return AVERROR(ENOMEM);
    for (int before = -1, after; before < tape->count; before = after) {
        int fills_gap, has_no_room;

        after       = dv_next_numbered(tape, before, 1);
        fills_gap   = counts_on(tape, before, after);
        has_no_room = before >= 0 && after < tape->count &&
                      dv_timecode_at(tape, after) - dv_timecode_at(tape, before) < (uint32_t)(after - before);
        for (int i = before + 1; i < after; i++) {
            if (has_no_room || !is_in_order(tape, i, -1, fills_gap) || !is_in_order(tape, i, 1, fills_gap))
                tape->keys[i].is_doubtful = 1;
            if (!fills_gap)
                uncounted[nb_uncounted++] = &tape->keys[i];
        }
    }
    doubt_recurring(uncounted, nb_uncounted);
    av_free(uncounted);
    return 0;
}
