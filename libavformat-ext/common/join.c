/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "join.h"

/* The rounding of the coarsest time base in common use. */
#define ROUNDING (AV_TIME_BASE / 1000)

/* Reached only where no picture comes to claim the metadata. */
#define ENTRY_OVERHEAD    512
#define MAX_OWN_ENTRIES   16384
#define MAX_OWN_BYTES     (128 << 20)
#define MAX_FOREIGN_BYTES (32 << 20)
#define MIN_FOREIGN_TIME  (20LL * AV_TIME_BASE)

static void drop_first(AcqJoin *join)
{
    AcqEntry *entry = join->first;

    join->first = entry->next;
    if (!join->first)
        join->last = NULL;
    join->count--;
    /* The last entry may have grown since it was counted. */
    join->bytes -= FFMIN(join->bytes, (size_t)entry->part.pkt->size + ENTRY_OVERHEAD);
    ff_acq_part_unref(&entry->part);
    av_free(entry);
}

static int is_full(const AcqJoin *join)
{
    if (!join->is_foreign)
        return join->count >= MAX_OWN_ENTRIES || join->bytes > MAX_OWN_BYTES;
    return join->bytes > MAX_FOREIGN_BYTES && av_sat_sub64(join->latest, join->first->span.start) > MIN_FOREIGN_TIME;
}

int ff_acq_join_add(AcqJoin *join, AcqSpan span, AcqPart *part)
{
    AcqEntry *entry = av_malloc(sizeof(*entry));

    if (!entry) {
        ff_acq_part_unref(part);
        return AVERROR(ENOMEM);
    }
    *entry = (AcqEntry){ .span = span, .part = *part };
    *part  = (AcqPart){ 0 };
    for (; join->first && is_full(join); join->has_overflowed = 1)
        drop_first(join);

    join->latest   = join->first ? FFMAX(join->latest, span.start) : span.start;
    join->disorder = join->first ? FFMAX(join->disorder, av_sat_sub64(join->latest, span.start)) : 0;
    if (join->last)
        join->last->next = entry;
    else
        join->first = entry;
    join->last = entry;
    join->count++;
    join->bytes += entry->part.pkt->size + ENTRY_OVERHEAD;
    return 0;
}

static int64_t end_of(AcqSpan span)
{
    return av_sat_add64(span.start, span.duration);
}

static int is_open_ended(const AcqEntry *entry)
{
    return !entry->next && entry->part.pkt->flags & ACQ_PKT_FLAG_OPEN_ENDED;
}

void ff_acq_join_forget(AcqJoin *join, int64_t time)
{
    while (join->first && (time == INT64_MAX || (end_of(join->first->span) < time && !is_open_ended(join->first))))
        drop_first(join);
}

static int has_same_rate(const AcqEntry *entry, AcqSpan picture)
{
    return !entry->span.duration || FFABS(av_sat_sub64(entry->span.duration, picture.duration) / 2) <= ROUNDING / 2;
}

static int64_t rounding(const AcqJoin *join, AcqSpan picture)
{
    return join->is_foreign ? FFMIN(ROUNDING, picture.duration / 4) : picture.duration / 4;
}

/** @return how long after the opening of a picture's window an entry starts */
static int64_t place_in_window(const AcqJoin *join, const AcqEntry *entry, AcqSpan picture)
{
    int64_t early = rounding(join, picture);

    if (join->is_foreign && has_same_rate(entry, picture))
        early = picture.duration / 2 - early;
    return av_sat_add64(av_sat_sub64(entry->span.start, picture.start), early);
}

static int is_in_window(const AcqJoin *join, const AcqEntry *entry, AcqSpan picture)
{
    const int64_t place = place_in_window(join, entry, picture);

    return place >= 0 && place < picture.duration;
}

static int is_in_force(const AcqJoin *join, const AcqEntry *entry, AcqSpan picture)
{
    const int64_t now = av_sat_add64(picture.start, rounding(join, picture));

    return entry->span.start <= now &&
           (is_open_ended(entry) || (!has_same_rate(entry, picture) && end_of(entry->span) > now));
}

/** @return the entry after another (or NULL), as long as one may still concern the picture */
static AcqEntry *next_candidate(const AcqJoin *join, const AcqEntry *after, AcqSpan picture)
{
    const int64_t horizon = av_sat_add64(end_of(picture), join->disorder);

    for (AcqEntry *entry = after ? after->next : join->first; entry && entry->span.start <= horizon;
         entry           = entry->next)
        if (entry->span.preroll == picture.preroll)
            return entry;
    return NULL;
}

AcqEntry *ff_acq_join_next(const AcqJoin *join, const AcqEntry *after, AcqSpan picture)
{
    AcqEntry *entry = next_candidate(join, after, picture);

    while (entry && !is_in_window(join, entry, picture))
        entry = next_candidate(join, entry, picture);
    return entry;
}

AcqEntry *ff_acq_join_find(const AcqJoin *join, AcqSpan picture)
{
    AcqEntry *best = NULL;

    for (AcqEntry *entry = NULL; (entry = next_candidate(join, entry, picture));)
        if (is_in_force(join, entry, picture) || (!best && is_in_window(join, entry, picture)))
            best = entry;
    return best;
}

int ff_acq_join_collect(AcqJoin *join, int video, AcqSpan picture, AcqFrame *frame)
{
    const uint64_t bit = UINT64_C(1) << video % 64;
    AcqEntry *values   = ff_acq_join_find(join, picture);
    int is_own, ret;

    if (!values)
        return 0;
    if (!frame->timecode.fps)
        frame->timecode = values->timecode;
    is_own = is_in_window(join, values, picture);
    ret    = ff_acq_frame_add(frame, &values->part, values->given_to & bit || !is_own ? ACQ_PKT_FLAG_REPEATED : 0);
    if (is_own)
        values->given_to |= bit;

    for (AcqEntry *entry = is_own ? values : NULL; ret >= 0 && (entry = ff_acq_join_next(join, entry, picture));) {
        if (entry->given_to & bit)
            continue;
        entry->given_to |= bit;
        ret = ff_acq_frame_add(frame, &entry->part, has_same_rate(entry, picture) ? 0 : ACQ_PKT_FLAG_EVENTS_ONLY);
    }
    return ret;
}

int ff_acq_join_has_passed(const AcqJoin *join, AcqSpan picture)
{
    const AcqEntry *last = join->last;

    return last && (is_open_ended(last) || place_in_window(join, last, picture) >= picture.duration ||
                    (last->part.pkt->flags & ACQ_PKT_FLAG_WHOLE_FRAME && has_same_rate(last, picture) &&
                     is_in_window(join, last, picture)));
}
