/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Frames that a capture has more than once.
 */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "order.h"

/* How far from its twin a repeat without time code is looked for. */
#define REACH 4

static void forget_timecode(DVFrameKey *key)
{
    key->counter[DV_TIMECODE_COUNT] = DV_UNKNOWN;
    key->is_sure                    = 0;
}

/** Where the time code steps back at frame `second`, find the two stretches that cover the same time codes. */
static void find_overlap(const DVKeyList *list, int second, int *first, int *end)
{
    int last = dv_next_numbered(list, second, -1), i;

    for (*first = last; (i = dv_next_numbered(list, *first, -1)) >= 0; *first = i)
        if (dv_timecode_at(list, i) > dv_timecode_at(list, *first) ||
            dv_timecode_at(list, i) < dv_timecode_at(list, second))
            break;
    for (*end = second; (i = dv_next_numbered(list, *end, 1)) < list->count; *end = i)
        if (dv_timecode_at(list, i) < dv_timecode_at(list, *end) ||
            dv_timecode_at(list, i) > dv_timecode_at(list, last))
            break;
    ++*end;
}

/** For each part of the picture, how often two passages of one capture can be compared there, and how often they
 * differ. */
typedef struct Differences {
    int compared[DV_HASHES], found[DV_HASHES];
} Differences;

static void note_differences(Differences *d, const DVFrameKey *a, const DVFrameKey *b)
{
    unsigned differing, known = ff_dv_compare_pictures(a, b, &differing);

    for (int i = 0; a->captures & b->captures && i < DV_HASHES; i++) {
        d->compared[i] += (int)(known >> i & 1);
        d->found[i] += (int)(differing >> i & 1);
    }
}

/** Damage that is not marked comes and goes. A few frames may agree by the chance of their hashes. */
static int differ_throughout(const Differences *d)
{
    for (int i = 0; i < DV_HASHES; i++)
        if (d->found[i] > 1 && d->found[i] >= d->compared[i] - d->compared[i] / 16)
            return 1;
    return 0;
}

/** Whether the deck went back, or frames were inserted out of order, rather than the time code restarting. */
static int is_one_passage(const DVKeyList *list, int first, int second, int end)
{
    uint32_t before = dv_timecode_at(list, dv_next_numbered(list, first, -1)),
             after  = dv_timecode_at(list, dv_next_numbered(list, end - 1, 1));
    uint32_t low = dv_timecode_at(list, second), high = dv_timecode_at(list, dv_next_numbered(list, second, -1));
    int shared = 0, same = 0, different = 0;
    Differences differences = { 0 };

    for (int a = first, b = second; a < second && b < end;) {
        uint32_t of_a = dv_timecode_at(list, a), of_b = dv_timecode_at(list, b);

        if (of_a == of_b) {
            int likeness = ff_dv_likeness(&list->keys[a], &list->keys[b]);

            note_differences(&differences, &list->keys[a], &list->keys[b]);
            shared++;
            same += likeness >= DV_SAME_FRAME;
            different += likeness < 0;
        }
        if (of_a <= of_b)
            a = dv_next_numbered(list, a, 1);
        else
            b = dv_next_numbered(list, b, 1);
    }
    if (same || different)
        return same > different && !differ_throughout(&differences);
    /* The time code must run on around both. At an end of the list one side will do, if they share none. */
    if ((before == DV_UNKNOWN) + (after == DV_UNKNOWN) > !shared || (before != DV_UNKNOWN && before >= low) ||
        after <= high)
        return 0;
    return (after == DV_UNKNOWN ? high : after) - (before == DV_UNKNOWN ? low : before) <= DV_MAX_LOSS;
}

/** A frame without time code stays behind the one that it follows. */
static int sort_together(DVKeyList *list, int first, int second, int end)
{
    DVFrameKey *earlier = av_memdup(list->keys + first, (second - first) * sizeof(*earlier));
    int a = 0, b = second, from_earlier = 1;

    if (!earlier)
        return AVERROR(ENOMEM);
    for (int out = first; a < second - first; out++) {
        uint32_t of_a = earlier[a].counter[DV_TIMECODE_COUNT], of_b = dv_timecode_at(list, b);

        from_earlier    = b == end || (of_a == DV_UNKNOWN && from_earlier) || (of_b != DV_UNKNOWN && of_a <= of_b);
        list->keys[out] = from_earlier ? earlier[a++] : list->keys[b++];
    }
    av_free(earlier);
    return 0;
}

static int sort_replays(DVKeyList *list)
{
    for (int last = dv_next_numbered(list, -1, 1), i; (i = dv_next_numbered(list, last, 1)) < list->count; last = i) {
        int first, end, ret;

        if (dv_timecode_at(list, i) >= dv_timecode_at(list, last))
            continue;
        find_overlap(list, i, &first, &end);
        if (!is_one_passage(list, first, i, end))
            continue;
        if ((ret = sort_together(list, first, i, end)) < 0)
            return ret;
        i = dv_next_numbered(list, end, -1);
    }
    return 0;
}

static void forget_strays(DVKeyList *list)
{
    int before = dv_next_numbered(list, -1, 1), i = dv_next_numbered(list, before, 1), after;

    for (; (after = dv_next_numbered(list, i, 1)) < list->count; i = after) {
        uint32_t span = dv_timecode_at(list, after) - dv_timecode_at(list, before);

        if (span <= (uint32_t)(after - before + DV_MAX_LOSS) &&
            dv_timecode_at(list, i) - dv_timecode_at(list, before) > span)
            forget_timecode(&list->keys[i]);
        else
            before = i;
    }
}

/** Neighbours with one time code are a repeat, unless one is a damaged frame that was handed on with an old one. */
static void link_neighbours(DVKeyList *list, int *links)
{
    int count = FFMIN(list->count, 1);

    for (int i = 1; i < list->count; i++) {
        DVFrameKey *kept = &list->keys[count - 1], *key = &list->keys[i];
        uint32_t value = dv_timecode_at(list, i);

        if (value != DV_UNKNOWN && value == kept->counter[DV_TIMECODE_COUNT]) {
            int likeness = ff_dv_likeness(kept, key), kept_is_sure = kept->is_sure;

            if (likeness >= DV_SAME_FRAME || (likeness >= 0 && !ff_dv_pictures_differ(kept, key) &&
                                              (key->is_sure || dv_timecode_at(list, i + 1) != value + 2))) {
                dv_link_frames(links, kept, key);
                continue;
            }
            if (kept_is_sure <= key->is_sure)
                forget_timecode(kept);
            if (kept_is_sure >= key->is_sure)
                forget_timecode(key);
        }
        list->keys[count++] = *key;
    }
    list->count = count;
}

/** Whether the frames around some equal ones show that the picture or sound is not standing still. */
static int is_amid_change(const DVFrameKey *key, const DVFrameKey *before, const DVFrameKey *after)
{
    int to_before = before ? ff_dv_likeness(key, before) : 0, to_after = after ? ff_dv_likeness(key, after) : 0;

    return FFMIN(to_before, to_after) < 0 && FFMAX(to_before, to_after) < DV_SAME_CONTENT;
}

void ff_dv_fold_duplicates(DVKeyList *list, int *links)
{
    /* Without any time code, a picture that is held for some frames cannot be told from a repeat. */
    int is_numbered = dv_next_numbered(list, -1, 1) < list->count, count = 0;
    DVFrameKey *keys = list->keys;

    for (int first = 0, end; first < list->count; first = end) {
        int is_repeat;

        for (end = first + 1; end < list->count && keys[end].duplicate;)
            end++;
        is_repeat = end > first + 1 && (keys[first + 1].duplicate == DV_DAMAGED_DUPLICATE ||
                                        (is_numbered && is_amid_change(&keys[first], count ? &keys[count - 1] : NULL,
                                                                       end < list->count ? &keys[end] : NULL)));
        for (int i = first; i < end; i++) {
            if (is_repeat && i > first)
                dv_link_frames(links, &keys[count - 1], &keys[i]);
            else
                keys[count++] = keys[i];
        }
    }
    list->count = count;
}

int ff_dv_fold_repeats(DVKeyList *list, int *links)
{
    int ret = sort_replays(list);

    if (ret < 0)
        return ret;
    forget_strays(list);
    link_neighbours(list, links);
    return 0;
}

static int is_gone(const DVKeyList *list, int i)
{
    return i < 0 || i >= list->count || !list->keys[i].captures;
}

/** @return the frame nearby that is most like this one, or -1; is_alone tells whether all the others differ from it */
static int find_twin(const DVKeyList *tape, int i, int *likeness, int *is_alone)
{
    int twin = -1, alike = 0, others = 0;

    *likeness = -1;
    for (int step = -1; step <= REACH && step >= -REACH; step = step < 0 ? -step : -step - 1) {
        int score = is_gone(tape, i + step) ? INT_MIN : ff_dv_likeness(&tape->keys[i], &tape->keys[i + step]);

        others += score != INT_MIN;
        alike += score >= DV_SAME_CONTENT;
        if (score > *likeness) {
            *likeness = score;
            twin      = i + step;
        }
    }
    *is_alone = alike == 1 && others > 1;
    return twin;
}

/** @param excess by how many the frames outnumber the time codes that their neighbours leave for them */
static void fold_run(DVKeyList *tape, int *links, int first, int end, int64_t excess)
{
    for (int needed = DV_SAME_CONTENT; needed >= 0; needed -= DV_SAME_CONTENT) {
        for (int i = first; i < end; i++) {
            int likeness, is_alone, twin;

            if (is_gone(tape, i))
                continue;
            twin = find_twin(tape, i, &likeness, &is_alone);
            if (likeness < needed || (excess <= 0 && !is_alone))
                continue;
            /* Where there is room for it, it is no repeat of a frame that only other captures have, some way off. */
            if (excess <= 0 && FFABS(twin - i) > 1 && !(tape->keys[i].captures & tape->keys[twin].captures))
                continue;
            /* What two captures have is on the tape, unless the sound or the time code shows that it is a repeat. */
            if (av_popcount(tape->keys[i].captures) > 1 && (!is_alone || (excess <= 0 && likeness < DV_LIKELY_SAME)))
                continue;
            /* With room for it and no sound to go by, it may also be a picture that was held. */
            tape->keys[i].is_doubtful |= excess <= 0 && likeness < DV_LIKELY_SAME;
            dv_link_frames(links, &tape->keys[twin], &tape->keys[i]);
            tape->keys[i].captures = 0;
            excess--;
        }
    }
}

void ff_dv_fold_unnumbered_repeats(DVKeyList *tape, int *links)
{
    for (int before = -1, after; before < tape->count; before = after) {
        uint32_t span;

        after = dv_next_numbered(tape, before, 1);
        span  = before < 0 || after == tape->count ? UINT32_MAX
                                                   : dv_timecode_at(tape, after) - dv_timecode_at(tape, before);
        fold_run(tape, links, before + 1, after, (int64_t)(after - before) - FFMAX(span, 1));
    }
    dv_remove_linked_frames(tape);
    link_neighbours(tape, links);
}
