/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What is lost between the pictures that filters drop or repeat: captions, which can be saved, and gyro samples.
 *
 * A caption is spread over many frames, so a lower rate must not lose those of the frames that it drops. They go with
 * the picture that is shown in their place. A stretch that is longer than a second and than that picture is a cut, and
 * takes its captions along.
 */

#include "acq/rdd18.h"
#include "libavutil/fifo.h"

#include "follow.h"

/* For pictures that never arrive, because they come before a cut. */
#define MAX_HISTORY_BYTES (32 << 20)
#define PICTURE_OVERHEAD  1024

/* Pictures are noted in coding order, which is no further than this from display order. */
#define MAX_REORDER_TIME AV_TIME_BASE

int acq_history_init(AcqHistory *history)
{
    int ret;

    if (history->pictures)
        return 0;
    if ((ret = ff_mutex_init(&history->lock, NULL)))
        return AVERROR(ret);
    if (!(history->pictures = av_fifo_alloc2(64, sizeof(AVBufferRef *), AV_FIFO_FLAG_AUTO_GROW))) {
        ff_mutex_destroy(&history->lock);
        return AVERROR(ENOMEM);
    }
    return 0;
}

static size_t picture_bytes(const AVBufferRef *ref)
{
    const AcqPackets *packets = &acq_input_picture(ref)->packets;
    size_t bytes              = PICTURE_OVERHEAD;

    for (int i = 0; i < packets->count; i++)
        bytes += packets->list[i]->size;
    return bytes;
}

static AcqInputPicture *peek(const AcqHistory *history, size_t index)
{
    AVBufferRef *ref;

    return av_fifo_peek(history->pictures, &ref, 1, index) < 0 ? NULL : acq_input_picture(ref);
}

static void drop_oldest(AcqHistory *history)
{
    AVBufferRef *ref;

    av_fifo_read(history->pictures, &ref, 1);
    history->bytes -= picture_bytes(ref);
    av_buffer_unref(&ref);
}

void acq_history_uninit(AcqHistory *history)
{
    if (!history->pictures)
        return;
    while (peek(history, 0))
        drop_oldest(history);
    av_fifo_freep2(&history->pictures);
    ff_mutex_destroy(&history->lock);
}

int acq_history_add(AcqHistory *history, const AVBufferRef *picture)
{
    AVBufferRef *ref = av_buffer_ref(picture);
    int ret;

    if (!ref)
        return AVERROR(ENOMEM);
    ff_mutex_lock(&history->lock);
    while (history->bytes > MAX_HISTORY_BYTES)
        drop_oldest(history);
    if ((ret = av_fifo_write(history->pictures, &ref, 1)) < 0)
        av_buffer_unref(&ref);
    else
        history->bytes += picture_bytes(ref);
    ff_mutex_unlock(&history->lock);
    return ret;
}

static int is_timed(const AcqInputPicture *picture)
{
    return picture && picture->time != AV_NOPTS_VALUE;
}

/** @return the earliest picture of like's stream that is later than after and earlier than before, or NULL */
static AcqInputPicture *find_between(const AcqHistory *history, const AcqInputPicture *like, int64_t after,
                                     int64_t before)
{
    AcqInputPicture *found = NULL, *picture;

    for (size_t i = 0; (picture = peek(history, i)); i++) {
        if (picture->ist != like->ist || !is_timed(picture))
            continue;
        if (picture->time > av_sat_add64(before, MAX_REORDER_TIME))
            break;
        if (picture->time > after && picture->time < (found ? found->time : before))
            found = picture;
    }
    return found;
}

static int collect_between(AcqFollow *follow, const AcqInputPicture *like, int64_t after, int64_t before,
                           AcqPackets *packets)
{
    AcqInputPicture *dropped;
    int ret = 0;

    for (; ret >= 0 && (dropped = find_between(&follow->history, like, after, before)); after = dropped->time) {
        if (atomic_fetch_or(&dropped->written_by, follow->bit) & follow->bit)
            continue;
        for (int i = 0; i < dropped->packets.count && ret >= 0; i++)
            ret = ff_acq_packets_add(packets, dropped->packets.list[i], ACQ_PKT_FLAG_EVENTS_ONLY);
    }
    return ret;
}

static void forget_before(AcqFollow *follow, const AcqInputPicture *picture)
{
    const AcqInputPicture *oldest;

    while ((oldest = peek(&follow->history, 0)) &&
           (atomic_load(&oldest->written_by) & follow->bit || !is_timed(oldest) ||
            (oldest->ist == picture->ist && oldest->time < picture->time)))
        drop_oldest(&follow->history);
}

int acq_collect_dropped(AcqFollow *follow, const AcqInputPicture *picture, const AcqInputPicture *next, AcqSpan span,
                        AcqPackets *packets)
{
    const int64_t half = picture->duration / 2;
    const int nb_own   = packets->count;
    int64_t end        = av_sat_add64(picture->time, span.duration - half);
    int ret            = 0;

    if (!is_timed(picture))
        return 0;
    if (is_timed(next) && next->ist == picture->ist &&
        av_sat_sub64(next->time, picture->time) <= FFMAX(span.duration, AV_TIME_BASE) + half)
        end = next->time;

    ff_mutex_lock(&follow->history.lock);
    /* The first picture at a low rate is from the middle of its time. What came before it goes before its own. */
    if (!follow->previous && picture->time < span.duration - half) {
        ret = collect_between(follow, picture, -half, picture->time, packets);
        for (int i = 0; i < nb_own; i++)
            for (int j = 1; j < packets->count; j++)
                FFSWAP(AVPacket *, packets->list[j - 1], packets->list[j]);
    }
    if (ret >= 0)
        ret = collect_between(follow, picture, picture->time, end, packets);
    forget_before(follow, picture);
    ff_mutex_unlock(&follow->history.lock);
    return ret;
}

int acq_is_successor(const AcqInputPicture *before, const AcqInputPicture *picture)
{
    return is_timed(before) && is_timed(picture) && before->ist == picture->ist &&
           FFABS(av_sat_sub64(av_sat_sub64(picture->time, before->time), before->duration) / 2) <= before->duration / 4;
}

static int has_gyro_samples(const AcqInputPicture *picture)
{
    for (int i = 0; i < picture->packets.count; i++) {
        const AVPacket *pkt  = picture->packets.list[i];
        FFAcqPayload payload = { 0 };
        AcqRdd18Value value;
        int found =
            ff_acq_payload_read(&payload, picture->ist->file->streams[pkt->stream_index]->par->codec_id, pkt, 0) >= 0 &&
            payload.rdd18_size && acq_rdd18_get(payload.rdd18, payload.rdd18_size, "gyro_dps", &value) >= 0;

        ff_acq_payload_uninit(&payload);
        if (found)
            return 1;
    }
    return 0;
}

void acq_check_gyro(AcqFollow *follow, const AcqInputPicture *picture)
{
    const AcqInputPicture *before = acq_input_picture(follow->previous);

    if (follow->warned_of_gyro || !follow->muxer_takes_links || !is_timed(before) || !is_timed(picture) ||
        before->ist != picture->ist || acq_is_successor(before, picture) || !has_gyro_samples(picture))
        return;
    /* -stream_loop goes back to the start, which is a join. */
    if (picture->time < picture->duration && before->time > AV_TIME_BASE)
        return;
    av_log_once(follow->mux, AV_LOG_WARNING, AV_LOG_TRACE, &follow->warned_of_gyro,
                "Pictures are dropped, repeated or reordered, and their gyro samples with them. The samples no longer "
                "form one series, so stabilise from the original.\n");
}
