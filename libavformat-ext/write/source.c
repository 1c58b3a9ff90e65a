/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/rdd18.h"
#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavutil/mem.h"

#include "../common/flags.h"
#include "source.h"

/* The rounding of the coarsest time base in common use. */
#define ROUNDING (AV_TIME_BASE / 1000)

/* Metadata waits this far for pictures, which may never come: a filter can have dropped them. */
#define MAX_QUEUE_BYTES (32 << 20)
#define MIN_QUEUE_TIME  (20LL * AV_TIME_BASE)
#define ENTRY_OVERHEAD  512

void ff_acq_source_init(AcqSource *source, AVFormatContext *s, AVStream *st, enum AVCodecID codec_id)
{
    *source = (AcqSource){
        .s             = s,
        .st            = st,
        .index         = st->index,
        .codec_id      = codec_id,
        .framing       = ff_anc_framing(codec_id),
        .dropped_until = INT64_MIN,
        .missed_until  = INT64_MIN,
        .payload       = { .log = s, .error_recognition = s->error_recognition },
    };
}

static void drop_head(AcqSource *source)
{
    AcqEntry *entry = source->head;

    source->dropped_until = av_sat_add64(entry->time, entry->duration);
    source->bytes -= entry->pkt->size + ENTRY_OVERHEAD;
    source->now  = NULL;
    source->head = entry->next;
    if (!source->head)
        source->tail = NULL;
    av_packet_free(&entry->pkt);
    av_free(entry);
}

static void warn_of_order(AcqSource *source, const char *cause)
{
    av_log_once(source->s, AV_LOG_WARNING, AV_LOG_DEBUG, &source->warned_of_order,
                "Some pictures are written without the metadata of stream %d: %s.\n", source->index, cause);
}

static int64_t packet_time(const AcqSource *source, const AVPacket *pkt, const AcqStamp *stamp)
{
    int64_t ts = pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts;

    if (stamp)
        return stamp->time;
    if (ts != AV_NOPTS_VALUE)
        return av_rescale_q(ts, source->st->time_base, AV_TIME_BASE_Q);
    return source->tail ? av_sat_add64(source->tail->time, source->tail->duration) : 0;
}

static int64_t packet_duration(const AcqSource *source, const AVPacket *pkt)
{
    AVRational rate = source->st->avg_frame_rate;

    if (pkt->duration > 0)
        return av_rescale_q(pkt->duration, source->st->time_base, AV_TIME_BASE_Q);
    return rate.num > 0 && rate.den > 0 ? av_rescale_q(1, av_inv_q(rate), AV_TIME_BASE_Q) : 0;
}

/** A frame may come in parts, which all but these two codecs allow to be joined. */
static int continues_tail(const AcqSource *source, const AVPacket *pkt, int64_t time)
{
    return source->tail && source->tail->time == time && source->tail->due < 0 &&
           source->tail->pkt->size + (int64_t)pkt->size <= ACQ_MAX_FRAME_SIZE && source->codec_id != AV_CODEC_ID_RTMD &&
           source->codec_id != AV_CODEC_ID_SMPTE_436M_ANC;
}

static int extend_tail(AcqSource *source, const AVPacket *pkt)
{
    AVPacket *whole = source->tail->pkt;
    int ret         = av_packet_make_writable(whole);

    if (ret < 0 || (ret = av_grow_packet(whole, pkt->size)) < 0)
        return ret;
    if (pkt->size)
        memcpy(whole->data + whole->size - pkt->size, pkt->data, pkt->size);
    whole->flags |= pkt->flags;
    source->bytes += pkt->size;
    return 0;
}

int ff_acq_source_add(AcqSource *source, const AVPacket *pkt, const AcqStamp *stamp)
{
    int64_t time = packet_time(source, pkt, stamp);
    AcqEntry *entry;

    if (time == ACQ_STAMP_END) {
        source->ended = 1;
        return 0;
    }
    if (continues_tail(source, pkt, time))
        return extend_tail(source, pkt);
    if (pkt->size && av_sat_add64(time, ROUNDING) < source->missed_until)
        warn_of_order(source, "it came later than max_interleave_delta allows");

    if (!(entry = av_mallocz(sizeof(*entry))) || !(entry->pkt = av_packet_clone(pkt))) {
        av_free(entry);
        return AVERROR(ENOMEM);
    }
    entry->time                                           = time;
    entry->duration                                       = packet_duration(source, pkt);
    entry->due                                            = -1;
    *(source->tail ? &source->tail->next : &source->head) = entry;
    source->tail                                          = entry;
    source->bytes += pkt->size + ENTRY_OVERHEAD;

    while (source->bytes > MAX_QUEUE_BYTES && av_sat_sub64(time, source->head->time) > MIN_QUEUE_TIME)
        drop_head(source);
    return 0;
}

/**
 * How early a packet counts as begun. At the pictures' own rate the nearest one is meant,
 * wherever the two grids lie; at another rate it is the one in force.
 */
static int64_t tolerance(const AcqEntry *entry, const AcqSlot *slot)
{
    int64_t least = FFMIN(ROUNDING, slot->span / 4);
    int same_rate = !entry->duration || FFABS(av_sat_sub64(entry->duration, slot->span) / 2) <= ROUNDING / 2;

    return same_rate ? slot->span / 2 - least : least;
}

static int has_begun(const AcqEntry *entry, const AcqSlot *slot)
{
    return av_sat_sub64(entry->time, tolerance(entry, slot)) <= slot->time;
}

static int has_expired(const AcqEntry *entry, const AcqSlot *slot)
{
    int64_t end = av_sat_add64(entry->time, entry->duration ? entry->duration : slot->span);

    return !(entry->pkt->flags & FF_ACQ_PKT_FLAG_HOLD) && av_sat_sub64(end, tolerance(entry, slot)) <= slot->time;
}

static int is_for_later(const AcqEntry *entry, const AcqSlot *slot)
{
    return av_sat_add64(entry->time, tolerance(entry, slot)) >= av_sat_add64(slot->time, slot->span);
}

int ff_acq_source_is_ready(const AcqSource *source, const AcqSlot *slot)
{
    return source->ended || (source->tail && is_for_later(source->tail, slot));
}

/** A new frame rate can put the first and last pictures just outside the time of the clip that they come from. */
static const AcqEntry *find_in_force(const AcqSource *source, const AcqEntry *latest, const AcqSlot *slot)
{
    AcqSlot before = *slot;

    if (latest && !has_expired(latest, slot))
        return latest;
    before.time = slot->own_time;
    if (latest)
        return latest == source->tail && !has_expired(latest, &before) ? latest : NULL;
    return source->head && source->dropped_until == INT64_MIN && has_begun(source->head, &before) ? source->head : NULL;
}

int ff_acq_source_select(AcqSource *source, const AcqSlot *slot)
{
    const AcqEntry *latest = NULL;
    int ret;

    if (!ff_acq_source_is_ready(source, slot))
        source->missed_until = slot->time;
    for (const AcqEntry *entry = source->head; entry && has_begun(entry, slot); entry = entry->next)
        if (!latest || entry->time != latest->time)
            latest = entry;
    while (latest && source->head != latest)
        drop_head(source);
    if (!latest && source->dropped_until > av_sat_add64(slot->time, slot->span / 2))
        warn_of_order(source, "they come in another order, or long after it");

    source->now = find_in_force(source, latest, slot);
    for (AcqEntry *entry = source->head; entry && !is_for_later(entry, slot); entry = entry->next)
        if (entry->due < 0 && (entry->time > slot->time || !has_expired(entry, slot)))
            entry->due = slot->number;

    source->payload.rdd18_size = source->payload.st315_size = 0;
    if (!source->now || !source->now->pkt->size)
        return 0;
    ret = ff_acq_payload_read(&source->payload, source->codec_id, source->now->pkt, slot->number);
    /* It may describe the next picture too. */
    source->now->pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
    return ret;
}

void ff_acq_source_uninit(AcqSource *source)
{
    while (source->head)
        drop_head(source);
    ff_acq_payload_uninit(&source->payload);
}
