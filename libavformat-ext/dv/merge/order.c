/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "pairing.h"

/** The tape's new list as it is filled in, away from a frame that both lists have. */
typedef struct Insertion {
    int step; ///< 1, or -1 before the first such frame
    const DVFrameKey *previous;
    uint32_t last[DV_NB_COUNTERS];
    int tracks_ascend;
} Insertion;

int ff_dv_tracks_ascend(const DVKeyList *list)
{
    uint32_t last = 0;
    int steps = 0, back = 0;

    for (int i = 0; i < list->count; i++) {
        uint32_t track = list->keys[i].counter[DV_TRACK];

        if (track == DV_UNKNOWN)
            continue;
        steps++;
        back += track < last;
        last = track;
    }
    return back <= steps / 100;
}

static void pass(Insertion *at, const DVFrameKey *key)
{
    at->previous = key;
    for (int i = 0; i < DV_NB_COUNTERS; i++)
        if (key->counter[i] != DV_UNKNOWN)
            at->last[i] = key->counter[i];
}

/** How far a counter has gone on. One that has restarted comes out as further than any that has not. */
static uint32_t advance(const Insertion *at, const DVFrameKey *key, enum DVCounter counter)
{
    return (key->counter[counter] - at->last[counter]) * (uint32_t)at->step;
}

static int may_repeat(const Insertion *at, const DVFrameKey *key)
{
    return key->counter[DV_TIMECODE_COUNT] == DV_UNKNOWN && ff_dv_likeness(key, at->previous) >= DV_SAME_CONTENT;
}

/** Of two frames that only one list has each. */
static int comes_first(const Insertion *at, const DVFrameKey *a, const DVFrameKey *b)
{
    static const enum DVCounter by_trust[] = { DV_TRACK, DV_SECONDS, DV_TIMECODE_COUNT };

    for (size_t i = !at->tracks_ascend; i < FF_ARRAY_ELEMS(by_trust); i++) {
        enum DVCounter counter = by_trust[i];

        if (a->counter[counter] != b->counter[counter] && a->counter[counter] != DV_UNKNOWN &&
            b->counter[counter] != DV_UNKNOWN)
            return advance(at, a, counter) < advance(at, b, counter);
    }
    /* A frame without a time code stays beside the one that it seems to repeat, or else goes where one is missing. */
    if (may_repeat(at, a) != may_repeat(at, b))
        return may_repeat(at, a);
    if (a->counter[DV_TIMECODE_COUNT] != DV_UNKNOWN)
        return advance(at, a, DV_TIMECODE_COUNT) <= 1;
    return b->counter[DV_TIMECODE_COUNT] == DV_UNKNOWN || advance(at, b, DV_TIMECODE_COUNT) > 1;
}

static void interleave(Insertion *at, DVFrameKey *out, const DVFrameKey *a, int a_size, const DVFrameKey *b, int b_size)
{
    int size = a_size + b_size, a_done = 0, b_done = 0;

    for (int done = 0; done < size; done++) {
        int in_a = at->step > 0 ? a_done : a_size - 1 - a_done, in_b = at->step > 0 ? b_done : b_size - 1 - b_done;
        int takes_a     = b_done == b_size || (a_done < a_size && comes_first(at, &a[in_a], &b[in_b]));
        DVFrameKey *key = &out[at->step > 0 ? done : size - 1 - done];

        *key = takes_a ? a[in_a] : b[in_b];
        a_done += takes_a;
        b_done += !takes_a;
        pass(at, key);
    }
}

/** @return the number of keys in out */
static int join_lists(DVFrameKey *out, const DVKeyList *tape, const DVKeyList *capture, const int *partners, int *links)
{
    Insertion at = { .step = -1, .tracks_ascend = ff_dv_tracks_ascend(tape) && ff_dv_tracks_ascend(capture) };
    int in_tape = 0, in_capture = 0, count = 0;

    for (int i = 0; i <= capture->count; i++) {
        int place = i < capture->count ? partners[i] : tape->count;

        if (place < 0)
            continue;
        if (i < capture->count)
            dv_link_frames(links, &tape->keys[place], &capture->keys[i]);
        if (at.step < 0)
            pass(&at, &tape->keys[place]);
        interleave(&at, out + count, tape->keys + in_tape, place - in_tape, capture->keys + in_capture, i - in_capture);
        count += place - in_tape + i - in_capture;
        if (i < capture->count) {
            out[count++] = tape->keys[place];
            pass(&at, &tape->keys[place]);
        }
        at.step    = 1;
        in_tape    = place + 1;
        in_capture = i + 1;
    }
    return count;
}

int ff_dv_add_capture(DVKeyList *tape, const DVKeyList *capture, int *links)
{
    int *partners    = av_malloc_array(capture->count, sizeof(*partners));
    int ret          = partners ? ff_dv_pair_frames(partners, tape, capture) : AVERROR(ENOMEM);
    int count        = tape->count;
    DVFrameKey *keys = NULL;

    for (int i = 0; ret > 0 && i < capture->count; i++)
        count += partners[i] < 0;
    if (ret > 0 && !(keys = av_malloc_array(count, sizeof(*keys))))
        ret = AVERROR(ENOMEM);
    if (ret > 0) {
        count = join_lists(keys, tape, capture, partners, links);
        av_free(tape->keys);
        *tape = (DVKeyList){ keys, count };
        ff_dv_correct_guesses(tape, links);
        ret = ff_dv_fold_repeats(tape, links);
        ret = ret < 0 ? ret : 1;
    }
    av_free(partners);
    return ret;
}
