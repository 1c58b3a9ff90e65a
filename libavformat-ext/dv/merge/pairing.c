/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "index.h"
#include "pairing.h"

/* These bound the time that a hostile capture can take. */
#define MAX_CANDIDATES 256 ///< frames of the tape that share a time code, track or picture
#define MAX_LOOK_BACK  256 ///< runs
#define MAX_GAP_AREA   65536

/** Frames in a row that show an overlap by their pictures alone. */
#define PROVING_LENGTH 3

/** A frame can be looked up by its time code, its track or its picture. */
#define NB_LOOKUPS 3

/** Frames that follow each other in both lists. */
typedef struct Run {
    int in_tape, in_capture, length;
    int total, before; ///< the frames in the best chain that ends with this run, and the run before it there
} Run;

typedef struct Pairing {
    const DVKeyList *tape, *capture;
    int *partners;
    uint64_t *index; ///< sorted: a lookup value, and below it a place in the tape
    int index_size;
    Run *runs;
    int nb_runs;
} Pairing;

/** The frames between two that are paired. At the ends of the lists there is only one such. */
typedef struct Gap {
    int in_tape, in_capture;
    int tape_size, capture_size;
    int has_start, has_end;
} Gap;

static int likeness(const Pairing *p, int in_tape, int in_capture)
{
    return ff_dv_likeness(&p->tape->keys[in_tape], &p->capture->keys[in_capture]);
}

static uint32_t lookup_value(const DVFrameKey *key, int kind)
{
    if (kind == DV_TIMECODE_COUNT || kind == DV_TRACK)
        return key->counter[kind] == DV_UNKNOWN ? DV_UNKNOWN : key->counter[kind] << 2 | kind;
    if (memchr(key->hash, 0, DV_VIDEO_HASHES))
        return DV_UNKNOWN;
    return (AV_RL32(key->hash) * 251 + AV_RL32(key->hash + 4) * 65521 + AV_RL32(key->hash + 8)) << 2 | kind;
}

static int make_index(Pairing *p)
{
    if (!(p->index = av_malloc_array(p->tape->count, NB_LOOKUPS * sizeof(*p->index))))
        return AVERROR(ENOMEM);
    for (int i = 0; i < p->tape->count; i++) {
        for (int kind = 0; kind < NB_LOOKUPS; kind++) {
            uint32_t value = lookup_value(&p->tape->keys[i], kind);

            if (value != DV_UNKNOWN)
                p->index[p->index_size++] = (uint64_t)value << 32 | i;
        }
    }
    dv_index_sort(p->index, p->index_size);
    return 0;
}

/** Likeness allows for damage that is not marked, so that of scenes which differ a little the same one must win a tie.
 */
static int rank(const Pairing *p, int in_tape, int in_capture)
{
    unsigned differing;

    ff_dv_compare_pictures(&p->tape->keys[in_tape], &p->capture->keys[in_capture], &differing);
    return 2 * likeness(p, in_tape, in_capture) + !differing;
}

/** @return the likeliest place of a frame, of equals the nearest to where it is expected; or -1 */
static int look_up(const Pairing *p, int in_capture, int expected)
{
    int at_expected = expected >= 0 && expected < p->tape->count ? rank(p, expected, in_capture) : -1;
    int best        = at_expected >= 2 * DV_SAME_CONTENT ? expected : -1,
        best_score  = FFMAX(at_expected, 2 * DV_SAME_CONTENT - 1);
    int is_tied     = 0;

    for (int kind = 0; kind < NB_LOOKUPS && at_expected <= 2 * DV_SAME_FRAME; kind++) {
        uint32_t value = lookup_value(&p->capture->keys[in_capture], kind);
        int first      = dv_index_find(p->index, p->index_size, value);

        for (int i = first; i < FFMIN(p->index_size, first + MAX_CANDIDATES) && p->index[i] >> 32 == value; i++) {
            int place = (int)(uint32_t)p->index[i], score = rank(p, place, in_capture);

            if (place == best || score < best_score || score < 2 * DV_SAME_CONTENT)
                continue;
            is_tied = score == best_score;
            if (!is_tied || FFABS(place - expected) < FFABS(best - expected))
                best = place;
            best_score = score;
        }
    }
    /* A still picture is no guide. */
    return is_tied && best_score < 2 * DV_SAME_FRAME ? -1 : best;
}

static int find_runs(Pairing *p)
{
    for (int i = 0; i < p->capture->count; i++) {
        Run *last    = p->nb_runs ? &p->runs[p->nb_runs - 1] : NULL;
        int expected = last ? last->in_tape + i - last->in_capture : -1;
        Run run      = { look_up(p, i, expected), i, 1, 0, -1 };

        if (run.in_tape < 0)
            continue;
        if (last && run.in_tape == expected && i == last->in_capture + last->length)
            last->length++;
        else if (!av_dynarray2_add((void **)&p->runs, &p->nb_runs, sizeof(run), (uint8_t *)&run))
            return AVERROR(ENOMEM);
    }
    return 0;
}

/** One frame that has lost its subcode may look like any other of a still picture, and so proves nothing. */
static int runs_prove_overlap(const Pairing *p)
{
    for (int i = 0; i < p->nb_runs; i++) {
        const Run *run = &p->runs[i];

        for (int n = 0; n < run->length; n++)
            if (n + 1 == PROVING_LENGTH || likeness(p, run->in_tape + n, run->in_capture + n) >= DV_LIKELY_SAME)
                return 1;
    }
    return 0;
}

static int overlap(const Run *before, const Run *run)
{
    return FFMAX(before->in_tape + before->length - run->in_tape, 0);
}

/** Pair the frames of the longest chain of runs that ascends in both lists. */
static void chain_runs(Pairing *p)
{
    int best = 0;

    for (int i = 0; i < p->nb_runs; i++) {
        Run *run = &p->runs[i];

        run->total = run->length;
        for (int j = FFMAX(i - MAX_LOOK_BACK, 0); j <= i; j++) {
            int before = j < i ? j : best, gain = run->length - overlap(&p->runs[before], run);

            if (before < i && gain > 0 && p->runs[before].total + gain > run->total) {
                run->total  = p->runs[before].total + gain;
                run->before = before;
            }
        }
        if (run->total > p->runs[best].total)
            best = i;
    }
    for (int i = best; i >= 0; i = p->runs[i].before) {
        const Run *run = &p->runs[i];

        for (int n = run->before < 0 ? 0 : overlap(&p->runs[run->before], run); n < run->length; n++)
            p->partners[run->in_capture + n] = run->in_tape + n;
    }
}

/** Frames of which nothing is known pair only if they lie equally far from a pair. */
static int gain(const Pairing *p, const Gap *gap, int t, int c)
{
    int score   = likeness(p, gap->in_tape + t, gap->in_capture + c);
    int in_step = (gap->has_start && t == c) || (gap->has_end && gap->tape_size - t == gap->capture_size - c);

    return score < 0 || (score < DV_SAME_CONTENT && !in_step) ? 0 : 2 * score + in_step;
}

/** Needleman and Wunsch's alignment. */
static int align_gap(const Pairing *p, const Gap *gap)
{
    int width = gap->capture_size + 1;
    int *best = av_calloc(gap->tape_size + 1, width * sizeof(*best));

    if (!best)
        return AVERROR(ENOMEM);
    for (int t = gap->tape_size - 1; t >= 0; t--) {
        for (int c = gap->capture_size - 1; c >= 0; c--) {
            int *cell = &best[t * width + c], paired = cell[width + 1] + gain(p, gap, t, c);

            *cell = FFMAX3(cell[1], cell[width], paired);
        }
    }
    for (int t = 0, c = 0; t < gap->tape_size && c < gap->capture_size;) {
        const int *cell = &best[t * width + c];
        int gained      = gain(p, gap, t, c);

        if (gained && *cell == cell[width + 1] + gained)
            p->partners[gap->in_capture + c++] = gap->in_tape + t++;
        else if (*cell == cell[width])
            t++;
        else
            c++;
    }
    av_free(best);
    return 0;
}

static int is_small(const Gap *gap)
{
    return (int64_t)gap->tape_size * gap->capture_size <= MAX_GAP_AREA;
}

static int pair_in_gap(const Pairing *p, Gap gap)
{
    /* A long gap, such as blank tape, is paired by position from its ends for as long as nothing speaks against it. */
    while (!is_small(&gap) && gap.has_start && likeness(p, gap.in_tape, gap.in_capture) >= 0) {
        p->partners[gap.in_capture++] = gap.in_tape++;
        gap.tape_size--;
        gap.capture_size--;
    }
    while (!is_small(&gap) && gap.has_end &&
           likeness(p, gap.in_tape + gap.tape_size - 1, gap.in_capture + gap.capture_size - 1) >= 0)
        p->partners[gap.in_capture + --gap.capture_size] = gap.in_tape + --gap.tape_size;
    return gap.tape_size && gap.capture_size && is_small(&gap) ? align_gap(p, &gap) : 0;
}

static int pair_in_gaps(const Pairing *p)
{
    Gap gap = { 0 };
    int ret = 0;

    for (int i = 0; i <= p->capture->count && ret >= 0; i++) {
        int has_end = i < p->capture->count, place = has_end ? p->partners[i] : p->tape->count;

        if (place < 0)
            continue;
        gap.tape_size    = place - gap.in_tape;
        gap.capture_size = i - gap.in_capture;
        gap.has_end      = has_end;
        ret              = pair_in_gap(p, gap);
        gap              = (Gap){ .in_tape = place + 1, .in_capture = i + 1, .has_start = 1 };
    }
    return ret;
}

int ff_dv_pair_frames(int *partners, const DVKeyList *tape, const DVKeyList *capture)
{
    Pairing p    = { .tape = tape, .capture = capture, .partners = partners };
    int is_found = 0, ret;

    for (int i = 0; i < capture->count; i++)
        partners[i] = -1;
    if ((ret = make_index(&p)) >= 0 && (ret = find_runs(&p)) >= 0 && (is_found = runs_prove_overlap(&p))) {
        chain_runs(&p);
        ret = pair_in_gaps(&p);
    }
    av_free(p.index);
    av_free(p.runs);
    return ret < 0 ? ret : is_found;
}
