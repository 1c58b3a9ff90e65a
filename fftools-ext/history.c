/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/fifo.h"

#include "history.h"

/* For pictures that never arrive, because they come before a cut. */
#define MAX_HISTORY_BYTES (32 << 20)
#define PICTURE_OVERHEAD  1024

/* Pictures are noted in coding order, which is no further than this from display order. */
#define MAX_REORDER_TIME AV_TIME_BASE

int acq_history_init(AcqHistory *history)
{
    int ret;

    if ((ret = ff_mutex_init(&history->lock, NULL)))
        return AVERROR(ret);
    if (!(history->records = av_fifo_alloc2(64, sizeof(AVBufferRef *), AV_FIFO_FLAG_AUTO_GROW))) {
        ff_mutex_destroy(&history->lock);
        return AVERROR(ENOMEM);
    }
    return 0;
}

static size_t picture_bytes(const AVBufferRef *ref)
{
    const AcqFrame *frame = ff_acq_frame(ref);
    size_t bytes          = PICTURE_OVERHEAD;

    for (int i = 0; i < frame->nb_parts; i++)
        bytes += frame->parts[i].pkt->size;
    return bytes;
}

static AcqFrame *peek(const AcqHistory *history, size_t index)
{
    AVBufferRef *ref;

    return av_fifo_peek(history->records, &ref, 1, index) < 0 ? NULL : ff_acq_frame(ref);
}

static void drop_oldest(AcqHistory *history)
{
    AVBufferRef *ref;

    av_fifo_read(history->records, &ref, 1);
    history->bytes -= picture_bytes(ref);
    av_buffer_unref(&ref);
}

void acq_history_uninit(AcqHistory *history)
{
    if (!history->records)
        return;
    while (peek(history, 0))
        drop_oldest(history);
    av_fifo_freep2(&history->records);
    ff_mutex_destroy(&history->lock);
}

int acq_history_add(AcqHistory *history, const AVBufferRef *record)
{
    AVBufferRef *ref = av_buffer_ref(record);
    int ret;

    if (!ref)
        return AVERROR(ENOMEM);
    ff_mutex_lock(&history->lock);
    while (history->bytes > MAX_HISTORY_BYTES)
        drop_oldest(history);
    if ((ret = av_fifo_write(history->records, &ref, 1)) < 0)
        av_buffer_unref(&ref);
    else
        history->bytes += picture_bytes(ref);
    ff_mutex_unlock(&history->lock);
    return ret;
}

static int is_timed(const AcqFrame *picture)
{
    return picture && picture->time != AV_NOPTS_VALUE;
}

/** @return the earliest picture of like's stream that is later than after and earlier than before, or NULL */
static AcqFrame *find_between(const AcqHistory *history, const AcqFrame *like, int64_t after, int64_t before)
{
    AcqFrame *found = NULL, *picture;

    for (size_t i = 0; (picture = peek(history, i)); i++) {
        if (picture->opaque != like->opaque || !is_timed(picture))
            continue;
        if (picture->time > av_sat_add64(before, MAX_REORDER_TIME))
            break;
        if (picture->time > after && picture->time < (found ? found->time : before))
            found = picture;
    }
    return found;
}

int acq_collect_parts(AcqFrame *frame, uint64_t bit, int flags, AcqPackets *packets)
{
    int ret = 0;

    if (atomic_fetch_or(&frame->marks, bit) & bit)
        flags |= ACQ_PKT_FLAG_REPEATED;
    for (int i = 0; i < frame->nb_parts && ret >= 0; i++)
        if (frame->parts[i].pkt->size && !(flags & ACQ_PKT_FLAG_REPEATED && flags & ACQ_PKT_FLAG_EVENTS_ONLY))
            ret = ff_acq_packets_add(packets, frame->parts[i].pkt, flags);
    return ret;
}

static int collect_between(AcqHistory *history, const AcqFrame *like, int64_t after, int64_t before, uint64_t bit,
                           AcqPackets *packets)
{
    AcqFrame *other;
    int ret = 0;

    ff_mutex_lock(&history->lock);
    for (; ret >= 0 && (other = find_between(history, like, after, before)); after = other->time)
        ret = acq_collect_parts(other, bit, ACQ_PKT_FLAG_EVENTS_ONLY, packets);
    while ((other = peek(history, 0)) && (atomic_load(&other->marks) & bit || !is_timed(other) ||
                                          (other->opaque == like->opaque && other->time < like->time)))
        drop_oldest(history);
    ff_mutex_unlock(&history->lock);
    return ret;
}

int acq_history_before(AcqHistory *history, const AcqFrame *first, int64_t shown, uint64_t bit, AcqPackets *packets)
{
    const AcqClipInfo *info = &((const AcqInputStream *)first->opaque)->info;
    const int64_t start     = av_rescale(info->first, first->duration, 1) - first->duration / 2;

    if (!is_timed(first) || first->time - start >= shown)
        return 0;
    return collect_between(history, first, start, first->time, bit, packets);
}

int acq_history_after(AcqHistory *history, const AcqFrame *frame, const AcqFrame *next, int64_t shown, uint64_t bit,
                      AcqPackets *packets)
{
    int64_t end = av_sat_add64(frame->time, shown - frame->duration / 2);

    if (!is_timed(frame))
        return 0;
    /* Up to 2.5 times as long, which covers double speed and the uneven steps of a change of rate. */
    if (is_timed(next) && next->opaque == frame->opaque && (next->time - frame->time) / 5 < shown / 2)
        end = next->time;
    return collect_between(history, frame, frame->time, end, bit, packets);
}

int acq_is_successor(const AcqFrame *before, const AcqFrame *frame)
{
    return is_timed(before) && is_timed(frame) && before->opaque == frame->opaque &&
           frame->number == before->number + 1;
}
