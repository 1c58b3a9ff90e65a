/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavcodec/ext/bsf/anc_codec.h"

#include "data_stream.h"

/* A segment that is cut inside a GOP has links to pictures of its neighbour, and lacks some for its own. */
#define MAX_STRAY_LINKS 32

void ff_acq_data_stream_init(AcqDataStream *stream, AVFormatContext *s, AVStream *st, enum AVCodecID codec_id)
{
    *stream = (AcqDataStream){
        .s            = s,
        .st           = st,
        .codec_id     = codec_id,
        .framing      = ff_anc_framing(codec_id),
        .timeline     = { .is_for_output = 1 },
        .missed_until = INT64_MIN,
        .payload      = { .log = s, .error_recognition = s->error_recognition },
    };
}

static void warn_of_loss(AcqDataStream *stream, const char *cause)
{
    av_log_once(stream->s, AV_LOG_WARNING, AV_LOG_DEBUG, &stream->warned_of_loss,
                "Some pictures are written without the metadata of stream %d: %s.\n", stream->st->index, cause);
}

static int add_timed(AcqDataStream *stream, const AVPacket *pkt)
{
    const AVStream *st = stream->st;
    int ret = ff_acq_timeline_add_timed(&stream->timeline, stream->codec_id, pkt, st->time_base, st->avg_frame_rate, 0);

    if (ret > 0 && pkt->size && stream->timeline.last->span.start <= stream->missed_until)
        warn_of_loss(stream, "it came later than max_interleave_delta allows");
    return ret;
}

int ff_acq_data_stream_add(AcqDataStream *stream, AVPacket *pkt)
{
    const AcqLink *link = ff_acq_link_get(pkt);
    int is_last         = link && link->is_last, ret;

    if (!link)
        return add_timed(stream, pkt);
    if ((ret = avpriv_packet_list_put(&stream->linked, pkt, NULL, 0)) < 0)
        return ret;
    stream->is_linked = 1;
    stream->nb_linked_pictures += is_last;
    return 1;
}

/** @return the last of a picture's linked packets, or NULL */
static const AVPacket *find_last(const AcqDataStream *stream, const AcqPicture *picture)
{
    for (const PacketListEntry *entry = stream->linked.head; entry; entry = entry->next) {
        const AcqLink *link = ff_acq_link_get(&entry->pkt);

        if (link->serial == picture->serial && link->is_last)
            return &entry->pkt;
    }
    return NULL;
}

int ff_acq_data_stream_names(const AcqDataStream *stream, const AcqPicture *picture)
{
    return stream->linked.head && ff_acq_link_get(&stream->linked.head->pkt)->serial == picture->serial;
}

int ff_acq_data_stream_is_ready(const AcqDataStream *stream, const AcqPicture *picture, AcqSpan span, int is_flush)
{
    if (stream->is_linked)
        return find_last(stream, picture) || stream->nb_linked_pictures > MAX_STRAY_LINKS;
    return ff_acq_timeline_has_passed(&stream->timeline, span) ||
           (is_flush && ff_acq_timeline_find(&stream->timeline, 0, 0, span));
}

static int take_linked(AcqDataStream *stream, const AcqPicture *picture)
{
    if (!find_last(stream, picture))
        return 0;
    do {
        AVPacket *pkt = ff_acq_packets_grow(&stream->packets);

        if (!pkt)
            return AVERROR(ENOMEM);
        avpriv_packet_list_get(&stream->linked, pkt);
        stream->link = *ff_acq_link_get(pkt);
        stream->nb_linked_pictures -= stream->link.is_last;
        av_packet_free_side_data(pkt);
        if (stream->link.serial != picture->serial || !pkt->size)
            av_packet_unref(stream->packets.list[--stream->packets.count]);
    } while (stream->link.serial != picture->serial || !stream->link.is_last);
    return 0;
}

static int take_timed(AcqDataStream *stream, AcqSpan span)
{
    AcqTimeline *timeline = &stream->timeline;
    int ret;

    if (!ff_acq_timeline_has_passed(timeline, span))
        stream->missed_until = span.start;
    ff_acq_timeline_forget(timeline, av_sat_sub64(span.start, span.duration));
    ret = ff_acq_timeline_collect(timeline, 0, 0, span, &stream->packets);
    if (!stream->packets.count && timeline->has_overflowed)
        warn_of_loss(stream, "it came too long before them");
    return ret;
}

/** The sets of an interlaced frame may be in its second packet. */
static int read_values(AcqDataStream *stream, const AcqPicture *picture)
{
    int ret = 0;

    stream->values             = NULL;
    stream->payload.rdd18_size = stream->payload.st315_size = stream->payload.damaged = 0;
    for (int i = 0; i < stream->packets.count && ret >= 0 && !stream->payload.rdd18_size; i++) {
        AVPacket *pkt = stream->packets.list[i];

        if (pkt->flags & ACQ_PKT_FLAG_EVENTS_ONLY || (stream->values && stream->framing < 0))
            continue;
        /* The picture before has had it. */
        if (pkt->flags & ACQ_PKT_FLAG_REPEATED)
            pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
        ret = ff_acq_payload_read(&stream->payload, stream->codec_id, pkt, picture->number);
        if (!stream->values || stream->payload.rdd18_size)
            stream->values = pkt;
    }
    return ret;
}

int ff_acq_data_stream_select(AcqDataStream *stream, const AcqPicture *picture, AcqSpan span)
{
    int ret;

    ff_acq_packets_clear(&stream->packets);
    stream->link = (AcqLink){ 0 };
    ret          = stream->is_linked ? take_linked(stream, picture) : take_timed(stream, span);
    return ret < 0 ? ret : read_values(stream, picture);
}

void ff_acq_data_stream_uninit(AcqDataStream *stream)
{
    avpriv_packet_list_free(&stream->linked);
    ff_acq_timeline_forget(&stream->timeline, INT64_MAX);
    ff_acq_packets_uninit(&stream->packets);
    ff_acq_payload_uninit(&stream->payload);
}
