/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/error.h"
#include "libavutil/mem.h"

#include "reorder.h"

#define MAX_DROPOUT 3000 /* as in RFC 3550 */
#define MAX_LOSS    (1 << 24)

/* In ticks */
#define MAX_LATENESS (10 * RFC8331_CLOCK)
#define PROBATION    (RFC8331_CLOCK / 10)

enum State {
    UNSEEN,
    DELIVERED,
    GIVEN_UP,
};

typedef struct AncWaiting {
    struct AncWaiting *next;
    AncDatagram d;
    uint8_t payload[];
} AncWaiting;

static int distance(uint16_t from, uint16_t to)
{
    return (int16_t)(to - from);
}

static uint32_t extended_sequence(const AncDatagram *d)
{
    return (uint32_t)AV_RB16(d->payload + RFC8331_SEQUENCE) << 16 | d->sequence;
}

static int64_t time_span(const AncWaitingList *list)
{
    return FFABS((int64_t)(int32_t)(list->last->d.timestamp - list->first->d.timestamp));
}

static AncWaiting *take_first(AncWaitingList *list)
{
    AncWaiting *first = list->first;

    if (!(list->first = first->next))
        list->last = NULL;
    list->count--;
    return first;
}

static void clear(AncWaitingList *list)
{
    while (list->first)
        av_free(take_first(list));
}

static int insert(AncReorder *r, AncWaitingList *list, const AncDatagram *d)
{
    AncWaiting **link =
        list->last && distance(list->last->d.sequence, d->sequence) > 0 ? &list->last->next : &list->first;
    AncWaiting *added;

    while (*link && distance((*link)->d.sequence, d->sequence) > 0)
        link = &(*link)->next;
    if (*link && (*link)->d.sequence == d->sequence) {
        r->repeated++;
        return 0;
    }
    if (!(added = av_malloc(sizeof(*added) + d->size)))
        return AVERROR(ENOMEM);
    added->d         = *d;
    added->d.payload = memcpy(added->payload, d->payload, d->size);
    added->next      = *link;
    *link            = added;
    if (added->next)
        r->reordered++;
    else
        list->last = added;
    list->count++;
    return 0;
}

static void remember(AncReorder *r, uint16_t sequence, uint32_t timestamp, enum State state)
{
    const int index = sequence % ANC_REORDER_WINDOW;

    r->history[index].sequence  = sequence;
    r->history[index].timestamp = timestamp;
    r->history[index].state     = state;
}

static int deliver(AncReorder *r, const AncDatagram *d)
{
    const int gap      = FFMAX(distance(r->next, d->sequence), 0);
    const int64_t lost = r->unreported_loss + gap;

    for (int i = FFMIN(gap, ANC_REORDER_WINDOW); i > 0; i--)
        remember(r, d->sequence - i, 0, GIVEN_UP);
    remember(r, d->sequence, d->timestamp, DELIVERED);
    r->lost += lost;
    r->unreported_loss = 0;
    r->next            = d->sequence + 1;
    r->last_timestamp  = d->timestamp;
    r->last_extended   = extended_sequence(d);
    r->has_delivered   = 1;
    return r->deliver(r->opaque, d, lost);
}

static int is_due(const AncReorder *r)
{
    if (r->waiting.count >= ANC_REORDER_WINDOW)
        return 1;
    if (r->is_paused)
        return 0;
    return (r->waiting.first->d.sequence == r->next && (r->has_delivered || !r->waits_at_start)) ||
           time_span(&r->waiting) >= r->max_delay;
}

static int drain_waiting(AncReorder *r, int all)
{
    int ret = 0;

    while (ret >= 0 && r->waiting.first && (all || is_due(r))) {
        AncWaiting *first = take_first(&r->waiting);

        ret = deliver(r, &first->d);
        av_free(first);
    }
    return ret;
}

/* Go on with what was set aside. If it is the same source at a later time, the extended number tells the loss. */
static int change_source(AncReorder *r)
{
    const AncDatagram *d = &r->aside.first->d;
    int ret              = drain_waiting(r, 1);
    const uint32_t gap   = extended_sequence(d) - r->last_extended - 1;

    if (d->ssrc == r->ssrc && (int32_t)(d->timestamp - r->last_timestamp) > 0 && gap < MAX_LOSS)
        r->unreported_loss = gap;
    r->ssrc = d->ssrc;
    r->next = d->sequence;
    memset(r->history, 0, sizeof(r->history));
    clear(&r->waiting);
    FFSWAP(AncWaitingList, r->waiting, r->aside);
    return ret;
}

int ff_anc_reorder_drain(AncReorder *r, int is_end)
{
    int ret = 0;

    if (r->aside.first && (is_end || r->aside.count >= ANC_REORDER_WINDOW || time_span(&r->aside) >= PROBATION))
        ret = change_source(r);
    return ret < 0 ? ret : drain_waiting(r, is_end);
}

static void drop_aside(AncReorder *r)
{
    r->foreign += r->aside.count;
    clear(&r->aside);
}

static int set_aside(AncReorder *r, const AncDatagram *d)
{
    const AncDatagram *other = r->aside.first ? &r->aside.first->d : d;
    int ret;

    if (other->ssrc != d->ssrc || FFABS(distance(other->sequence, d->sequence)) > MAX_DROPOUT)
        drop_aside(r);
    ret = insert(r, &r->aside, d);
    return ret < 0 ? ret : ff_anc_reorder_drain(r, 0);
}

/* Returns whether a datagram whose turn has passed is of this flow. */
static int count_overdue(AncReorder *r, const AncDatagram *d)
{
    const int index        = d->sequence % ANC_REORDER_WINDOW;
    const enum State state = r->history[index].sequence == d->sequence ? r->history[index].state : UNSEEN;

    if (state == DELIVERED) {
        r->repeated += r->history[index].timestamp == d->timestamp;
        return r->history[index].timestamp == d->timestamp;
    }
    if (r->last_timestamp - d->timestamp > MAX_LATENESS)
        return 0;
    r->lost -= state == GIVEN_UP;
    r->reordered++;
    r->late++;
    remember(r, d->sequence, d->timestamp, DELIVERED);
    return 1;
}

int ff_anc_reorder_add(AncReorder *r, const AncDatagram *d)
{
    int ahead, ret;

    r->received++;
    if (!r->has_source) {
        r->has_source = 1;
        r->ssrc       = d->ssrc;
        r->next       = d->sequence;
    }
    ahead = distance(r->next, d->sequence);
    if (d->ssrc != r->ssrc || ahead > MAX_DROPOUT || ahead <= -ANC_REORDER_WINDOW)
        return set_aside(r, d);
    if (ahead < 0 && r->has_delivered)
        return count_overdue(r, d) ? 0 : set_aside(r, d);
    if (ahead < 0)
        r->next = d->sequence;

    drop_aside(r);
    if (!ahead && r->has_delivered && !r->is_paused && !r->waiting.first)
        return deliver(r, d);
    ret = insert(r, &r->waiting, d);
    return ret < 0 ? ret : drain_waiting(r, 0);
}

void ff_anc_reorder_uninit(AncReorder *r)
{
    clear(&r->waiting);
    clear(&r->aside);
}
