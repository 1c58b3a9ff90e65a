/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/mem.h"

#include "flags.h"
#include "frame_parts.h"
#include "streams.h"
#include "timeline.h"

/* The rounding of the coarsest time base in common use. */
#define ROUNDING (AV_TIME_BASE / 1000)

/* Reached only where no picture comes to claim the metadata. */
#define ENTRY_OVERHEAD    512
#define MAX_INPUT_ENTRIES 16384
#define MAX_INPUT_BYTES   (128 << 20)
#define MAX_OUTPUT_BYTES  (32 << 20)
#define MIN_OUTPUT_TIME   (20LL * AV_TIME_BASE)

static void drop_first(AcqTimeline *t)
{
    AcqEntry *entry = t->first;

    t->first = entry->next;
    if (!t->first)
        t->last = NULL;
    t->count--;
    /* The last entry may have grown since it was counted. */
    t->bytes -= FFMIN(t->bytes, (size_t)entry->pkt->size + ENTRY_OVERHEAD);
    av_packet_free(&entry->pkt);
    av_free(entry);
}

static int is_full(const AcqTimeline *t)
{
    if (!t->is_for_output)
        return t->count >= MAX_INPUT_ENTRIES || t->bytes > MAX_INPUT_BYTES;
    return t->bytes > MAX_OUTPUT_BYTES && av_sat_sub64(t->latest, t->first->span.start) > MIN_OUTPUT_TIME;
}

/** Takes over pkt, which is NULL if there was no memory for it. */
static int append(AcqTimeline *t, AcqSpan span, int stream, int kind, AVPacket *pkt)
{
    AcqEntry *entry = pkt ? av_malloc(sizeof(*entry)) : NULL;

    if (!entry) {
        av_packet_free(&pkt);
        return AVERROR(ENOMEM);
    }
    *entry = (AcqEntry){ .span = span, .stream = stream, .kind = kind, .pkt = pkt };
    for (; t->first && is_full(t); t->has_overflowed = 1)
        drop_first(t);

    t->latest   = t->first ? FFMAX(t->latest, span.start) : span.start;
    t->disorder = t->first ? FFMAX(t->disorder, av_sat_sub64(t->latest, span.start)) : 0;
    if (t->last)
        t->last->next = entry;
    else
        t->first = entry;
    t->last = entry;
    t->count++;
    t->bytes += pkt->size + ENTRY_OVERHEAD;
    return 0;
}

int ff_acq_timeline_add_packet(AcqTimeline *t, AcqSpan span, int stream, const AVPacket *pkt)
{
    return append(t, span, stream, 0, av_packet_clone(pkt));
}

int ff_acq_timeline_add_timed(AcqTimeline *t, enum AVCodecID codec_id, const AVPacket *pkt, AVRational time_base,
                              AVRational rate, int64_t origin)
{
    const AcqEntry *last = t->last;
    const int64_t ts     = pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts;
    AcqSpan span         = { .duration = av_rescale_q(FFMAX(pkt->duration, 0), time_base, AV_TIME_BASE_Q) };
    int ret;

    if (ts != AV_NOPTS_VALUE)
        span.start = av_sat_sub64(av_rescale_q(ts, time_base, AV_TIME_BASE_Q), origin);
    else if (last)
        span.start = av_sat_add64(last->span.start, last->span.duration);
    if (span.duration <= 0 && ff_acq_is_rate(rate))
        span.duration = av_rescale_q(1, av_inv_q(rate), AV_TIME_BASE_Q);

    if (last && last->span.start == span.start && !last->given_to && ff_acq_codec_has_parts(codec_id) &&
        (ret = ff_acq_append_part(last->pkt, pkt)) != AVERROR(ERANGE))
        return ret;
    ret = ff_acq_timeline_add_packet(t, span, 0, pkt);
    return ret < 0 ? ret : 1;
}

int ff_acq_timeline_add(AcqTimeline *t, AcqSpan span, int stream, int kind, const uint8_t *data, int size)
{
    AVPacket *pkt = av_packet_alloc();

    if (pkt && av_new_packet(pkt, size) < 0)
        av_packet_free(&pkt);
    if (pkt)
        memcpy(pkt->data, data, size);
    return append(t, span, stream, kind, pkt);
}

static int64_t end_of(AcqSpan span)
{
    return av_sat_add64(span.start, span.duration);
}

void ff_acq_timeline_forget(AcqTimeline *t, int64_t time)
{
    while (t->first && (time == INT64_MAX || (end_of(t->first->span) < time &&
                                              (t->first->next || !(t->first->pkt->flags & ACQ_PKT_FLAG_OPEN_ENDED)))))
        drop_first(t);
}

static int has_same_rate(const AcqEntry *entry, AcqSpan picture)
{
    return !entry->span.duration || FFABS(av_sat_sub64(entry->span.duration, picture.duration) / 2) <= ROUNDING / 2;
}

static int64_t rounding(const AcqTimeline *t, AcqSpan picture)
{
    return t->is_for_output ? FFMIN(ROUNDING, picture.duration / 4) : picture.duration / 4;
}

/** @return how long after the opening of a picture's window an entry starts */
static int64_t place_in_window(const AcqTimeline *t, const AcqEntry *entry, AcqSpan picture)
{
    int64_t early = rounding(t, picture);

    if (t->is_for_output && has_same_rate(entry, picture))
        early = picture.duration / 2 - early;
    return av_sat_add64(av_sat_sub64(entry->span.start, picture.start), early);
}

static int is_in_window(const AcqTimeline *t, const AcqEntry *entry, AcqSpan picture)
{
    const int64_t place = place_in_window(t, entry, picture);

    return place >= 0 && place < picture.duration;
}

static int is_in_force(const AcqTimeline *t, const AcqEntry *entry, AcqSpan picture)
{
    const int64_t now = av_sat_add64(picture.start, rounding(t, picture));

    return entry->span.start <= now && (entry->pkt->flags & ACQ_PKT_FLAG_OPEN_ENDED ||
                                        (!has_same_rate(entry, picture) && end_of(entry->span) > now));
}

/** @return the entry of a kind after another (or NULL), as long as one may still concern the picture */
static AcqEntry *next_candidate(const AcqTimeline *t, const AcqEntry *after, int kind, AcqSpan picture)
{
    const int64_t horizon = av_sat_add64(end_of(picture), t->disorder);

    for (AcqEntry *entry = after ? after->next : t->first; entry && entry->span.start <= horizon; entry = entry->next)
        if (entry->kind == kind && entry->span.preroll == picture.preroll)
            return entry;
    return NULL;
}

AcqEntry *ff_acq_timeline_next(const AcqTimeline *t, const AcqEntry *after, int kind, AcqSpan picture)
{
    AcqEntry *entry = next_candidate(t, after, kind, picture);

    while (entry && !is_in_window(t, entry, picture))
        entry = next_candidate(t, entry, kind, picture);
    return entry;
}

AcqEntry *ff_acq_timeline_find(const AcqTimeline *t, int stream, int kind, AcqSpan picture)
{
    AcqEntry *best = NULL;

    for (AcqEntry *entry = NULL; (entry = next_candidate(t, entry, kind, picture));) {
        if ((stream >= 0 && entry->stream != stream) || (best && entry->stream < best->stream))
            continue;
        if (is_in_force(t, entry, picture) ||
            (is_in_window(t, entry, picture) && (!best || entry->stream > best->stream)))
            best = entry;
    }
    return best;
}

int ff_acq_timeline_collect(AcqTimeline *t, int stream, int video, AcqSpan picture, AcqPackets *packets)
{
    const uint64_t bit = UINT64_C(1) << video % 64;
    AcqEntry *values   = ff_acq_timeline_find(t, stream, 0, picture);
    int ret;

    if (!values)
        return 0;
    ret = ff_acq_packets_add(packets, values->pkt,
                             values->given_to & bit || !is_in_window(t, values, picture) ? ACQ_PKT_FLAG_REPEATED : 0);
    if (is_in_window(t, values, picture))
        values->given_to |= bit;

    for (AcqEntry *entry = NULL; ret >= 0 && (entry = ff_acq_timeline_next(t, entry, 0, picture));) {
        if (entry->stream != stream || entry->given_to & bit)
            continue;
        entry->given_to |= bit;
        ret = ff_acq_packets_add(packets, entry->pkt, has_same_rate(entry, picture) ? 0 : ACQ_PKT_FLAG_EVENTS_ONLY);
    }
    return ret;
}

int ff_acq_timeline_has_passed(const AcqTimeline *t, AcqSpan picture)
{
    return t->last &&
           (t->last->pkt->flags & ACQ_PKT_FLAG_OPEN_ENDED || place_in_window(t, t->last, picture) >= picture.duration);
}
