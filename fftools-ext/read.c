/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Reads the inputs, and puts each picture's record in its FrameData.
 *
 * A file that describes another's video is read by that video's thread. If the scheduler or a second video wants it
 * too, whoever runs out of packets reads the next one, and each of the others gets it in a queue.
 */

#include "libavutil/fifo.h"
#include "libavutil/mem.h"
#include "libavutil/time.h"

#include "history.h"

static int filter_data(AcqInputStream *stream, AVPacket *pkt, AcqPackets *out)
{
    const InputStream *ist = stream->ist;
    int ret                = 0;

    if (stream->filters && !stream->bsf && (ret = av_bsf_list_parse_str(stream->filters, &stream->bsf)) >= 0 &&
        (ret = avcodec_parameters_copy(stream->bsf->par_in, ist->st->codecpar)) >= 0) {
        stream->bsf->time_base_in = ist->st->time_base;
        ret                       = av_bsf_init(stream->bsf);
    }
    pkt->time_base = ist->st->time_base;
    return ret < 0 ? ret : acq_filter_packet(stream->bsf, pkt, out);
}

static AcqInputStream *find_stream(const AcqInput *input, const AVStream *st)
{
    for (int i = 0; i < input->nb_streams; i++)
        if (input->streams[i]->ist->st == st)
            return input->streams[i];
    return NULL;
}

/** Apply the filters that stand before -i to a record's own parts. One that is dropped is left empty. */
static int filter_record(const AcqInput *input, AcqFrame *frame)
{
    AcqPackets filtered = { 0 };
    int ret             = 0;

    for (int i = 0; i < frame->nb_parts && ret >= 0; i++) {
        AcqPart *part          = &frame->parts[i];
        AcqInputStream *stream = find_stream(input, part->pkt->opaque);

        if (!stream || !stream->filters)
            continue;
        ret = filter_data(stream, part->pkt, &filtered);
        ff_acq_part_unref(part);
        if (ret >= 0 && (ret = ff_acq_part_init(part, stream->ist->par->codec_id,
                                                filtered.count ? filtered.list[0] : &(AVPacket){ 0 })) >= 0)
            ret = ff_acq_part_read(part, &(AcqParser){ 0 }, 0);
        ff_acq_packets_clear(&filtered);
    }
    ff_acq_packets_uninit(&filtered);
    return ret;
}

static int read_packet(AcqInput *input, AVPacket *pkt)
{
    int ret = av_read_frame(input->file->ctx, pkt);

    if (ret < 0 || !(pkt->flags & FF_ACQ_PKT_FLAG_RECORD))
        return ret;
    if (pkt->stream_index < input->nb_streams)
        ff_acq_frame(pkt->opaque_ref)->opaque = input->streams[pkt->stream_index];
    if ((ret = filter_record(input, ff_acq_frame(pkt->opaque_ref))) < 0) {
        atomic_store(&input->has_failed, 1);
        av_packet_unref(pkt);
    }
    return ret;
}

static int has_metadata_or_dv(const InputFile *file)
{
    for (int i = 0; i < file->nb_streams; i++)
        if (acq_is_data(file->streams[i]) || acq_is_tape(file->streams[i]))
            return 1;
    return 0;
}

int acq_error_is_fatal(const InputFile *file, int error)
{
    const AVFormatContext *s = file->ctx;

    for (int i = 0; i < nb_input_files; i++)
        if (atomic_load(&acq_input(input_files[i])->has_failed))
            return 1;
    /* A flow that falls silent has ended. */
    if (!has_metadata_or_dv(file) || error == AVERROR_EXIT || error == AVERROR(ETIMEDOUT))
        return 0;
    if (error == AVERROR_INVALIDDATA && !(s->pb && s->pb->error < 0))
        return s->error_recognition & AV_EF_EXPLODE;
    return 1;
}

static int deliver(AcqConsumer *consumer, const AVPacket *pkt, int with_bytes)
{
    AVPacket *copy = av_packet_alloc();
    int ret        = !copy ? AVERROR(ENOMEM) : with_bytes ? av_packet_ref(copy, pkt) : av_packet_copy_props(copy, pkt);

    if (ret < 0 || (ret = av_fifo_write(consumer->queue, &copy, 1)) < 0)
        av_packet_free(&copy);
    return ret;
}

static int deliver_to_all(AcqInput *input, AVPacket *pkt)
{
    const int index     = pkt->stream_index;
    AcqPackets filtered = { 0 };
    int is_wanted = 0, ret = 0;

    for (int i = 0; i < input->nb_consumers && ret >= 0; i++) {
        AcqConsumer *consumer = input->consumers[i];

        if (!consumer->video ||
            (ff_acq_is_picture_stream(consumer->clock) && consumer->clock->index == index && !consumer->status))
            ret = deliver(consumer, pkt, !consumer->video);
        else
            is_wanted |= !ff_acq_is_picture_stream(consumer->clock) && !consumer->status;
    }
    if (ret >= 0 && is_wanted && index < input->nb_streams && input->codec_ids[index] && pkt->size)
        ret = filter_data(input->streams[index], pkt, &filtered);
    for (int i = 0; i < input->nb_consumers; i++)
        for (int j = 0; j < filtered.count && input->consumers[i]->video && ret >= 0; j++)
            ret = deliver(input->consumers[i], filtered.list[j], 1);
    ff_acq_packets_uninit(&filtered);
    av_packet_unref(pkt);
    return ret;
}

/** Once a shared file has ended, its own thread may seek in it, so the others must leave it alone. */
static int end_for_videos(AcqInput *input, int error)
{
    if (error != AVERROR_EOF && acq_error_is_fatal(input->file, error)) {
        av_log(input->file, AV_LOG_ERROR, "Error during demuxing: %s\n", av_err2str(error));
        atomic_store(&input->has_failed, 1);
    } else {
        error = AVERROR_EOF;
    }
    for (int i = 0; i < input->nb_consumers && input->nb_consumers > 1; i++)
        if (input->consumers[i]->video)
            input->consumers[i]->status = error;
    return error;
}

static int consume(void *opaque, AVPacket *pkt)
{
    AcqConsumer *consumer = opaque;
    AcqInput *input       = consumer->input;
    AVPacket *next        = NULL;
    int ret               = 0;

    ff_mutex_lock(&input->lock);
    while (av_fifo_read(consumer->queue, &next, 1) < 0 && ret >= 0 && (ret = consumer->status) >= 0) {
        if ((ret = read_packet(input, pkt)) >= 0)
            ret = deliver_to_all(input, pkt);
        if (ret == AVERROR(EAGAIN))
            ret = av_usleep(1000);
        else if (ret < 0)
            ret = end_for_videos(input, ret);
    }
    ff_mutex_unlock(&input->lock);
    if (!next)
        return ret;
    av_packet_move_ref(pkt, next);
    av_packet_free(&next);
    return 0;
}

int acq_add_consumer(AcqInput *input, const AcqInputStream *video, AcqSeparateFile *file)
{
    AcqConsumer *consumer = allocate_array_elem(&input->consumers, sizeof(*consumer), &input->nb_consumers);

    if (!consumer || !(consumer->queue = av_fifo_alloc2(8, sizeof(AVPacket *), AV_FIFO_FLAG_AUTO_GROW)))
        return AVERROR(ENOMEM);
    av_fifo_auto_grow_limit(consumer->queue, SIZE_MAX);
    consumer->input = input;
    consumer->video = video;
    if (file) {
        consumer->clock = file->info.st;
        file->read      = consume;
        file->opaque    = consumer;
    }
    return 0;
}

int acq_read_input(InputFile *file, AVPacket *pkt)
{
    AcqInput *input = acq_input(file);
    int ret = input->nb_consumers ? consume(input->consumers[input->nb_consumers - 1], pkt) : read_packet(input, pkt);
    const AcqInputStream *stream;
    AVBufferRef *record;
    FrameData *fd;

    if (ret < 0 || !(pkt->flags & FF_ACQ_PKT_FLAG_RECORD))
        return ret;
    record          = pkt->opaque_ref;
    pkt->opaque_ref = NULL;
    stream          = ff_acq_frame(record)->opaque;
    /* From here on, the flag tells filters which of their inputs has metadata. */
    if (!ff_acq_frame(record)->nb_parts)
        pkt->flags &= ~FF_ACQ_PKT_FLAG_RECORD;
    if (!(fd = packet_data(pkt))) {
        av_buffer_unref(&record);
        return AVERROR(ENOMEM);
    }
    fd->acq_record = record;
    for (int i = 0; stream && ff_acq_frame(record)->nb_parts && i < stream->nb_histories && ret >= 0; i++)
        ret = acq_history_add(stream->histories[i], record);
    return ret;
}
