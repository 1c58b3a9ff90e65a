/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Gives each picture its AcqInputPicture where it enters, and sees it through the encoder.
 */

#include "libavutil/fifo.h"
#include "libavutil/mem.h"

#include "follow.h"

/* No encoder holds more; what is older has been dropped. */
#define MAX_ENCODING 1024

typedef struct Encoding {
    int64_t pts;
    AVBufferRef *picture;
} Encoding;

static void free_picture(av_unused void *opaque, uint8_t *data)
{
    ff_acq_packets_uninit(&((AcqInputPicture *)data)->packets);
    av_free(data);
}

/** A demuxer that wraps another may number the streams differently. */
static const InputStream *find_stream(const InputFile *file, const AcqBundledPacket *packet)
{
    if (packet->stream_index < file->nb_streams &&
        file->streams[packet->stream_index]->st->codecpar->codec_id == packet->codec_id)
        return file->streams[packet->stream_index];
    for (int i = 0; i < file->nb_streams; i++)
        if (file->streams[i]->st->codecpar->codec_id == packet->codec_id)
            return file->streams[i];
    return NULL;
}

static int unpack_packet(AcqInputPicture *picture, AVBufferRef *bundle, const AcqBundledPacket *packet, AVPacket *pkt)
{
    const InputStream *ist = find_stream(picture->ist->file, packet);

    if (!ist || ist->st->discard == AVDISCARD_ALL)
        return 0;
    if (!(pkt->buf = av_buffer_ref(bundle)))
        return AVERROR(ENOMEM);
    pkt->data         = (uint8_t *)(packet + 1);
    pkt->size         = packet->size;
    pkt->pos          = packet->pos;
    pkt->flags        = packet->flags;
    pkt->stream_index = ist->index;
    pkt->time_base    = AV_TIME_BASE_Q;
    pkt->pts = pkt->dts = picture->time;
    pkt->duration       = picture->duration;
    return acq_filter_packet(ist->acq_bsf, pkt, &picture->packets);
}

/** The packets stay in the side data's memory, which is taken from the video's packet. */
static int unpack(AcqInputPicture *picture, AVPacketSideData *side_data)
{
    AVBufferRef *buffer     = av_buffer_create(side_data->data, side_data->size, NULL, NULL, AV_BUFFER_FLAG_READONLY);
    const AcqBundle *bundle = (const AcqBundle *)side_data->data;
    const uint8_t *next     = (const uint8_t *)(bundle + 1);
    AVPacket *pkt           = av_packet_alloc();
    int ret                 = buffer && pkt ? 0 : AVERROR(ENOMEM);

    if (buffer)
        side_data->data = NULL;
    picture->is_bundled       = 1;
    picture->timecode         = bundle->timecode;
    picture->clip_differences = bundle->clip_differences;
    for (int i = 0; ret >= 0 && i < bundle->nb_packets; i++) {
        const AcqBundledPacket *packet = (const AcqBundledPacket *)next;

        ret = unpack_packet(picture, buffer, packet, pkt);
        next += ACQ_BUNDLED_SIZE(packet->size);
    }
    av_packet_free(&pkt);
    av_buffer_unref(&buffer);
    return ret;
}

static void set_times(AcqInputPicture *picture, const AVPacket *pkt)
{
    const InputStream *ist = picture->ist;
    const AVRational rate  = av_guess_frame_rate(ist->file->ctx, ist->st, NULL);

    picture->duration = av_rescale_q(pkt->duration, ist->st->time_base, AV_TIME_BASE_Q);
    if (ff_acq_is_rate(rate))
        picture->duration = av_rescale_q(1, av_inv_q(rate), AV_TIME_BASE_Q);
    picture->time = AV_NOPTS_VALUE;
    if (pkt->pts != AV_NOPTS_VALUE)
        picture->time =
            av_sat_sub64(av_rescale_q(pkt->pts, ist->st->time_base, AV_TIME_BASE_Q), acq_first_frame_time(ist, rate));
}

static void count_gaps(InputStream *ist, AcqInputPicture *picture, const AVPacket *pkt)
{
    if (pkt->dts != AV_NOPTS_VALUE) {
        const int64_t step =
            av_rescale_q(av_sat_sub64(pkt->dts, ist->acq_last_dts), ist->st->time_base, AV_TIME_BASE_Q);
        const int64_t gap = av_sat_sub64(step, picture->duration);

        if (ist->acq_pictures++ && gap > picture->duration / 4)
            ist->acq_gaps = av_sat_add64(ist->acq_gaps, gap);
        ist->acq_last_dts = pkt->dts;
    }
    picture->gaps = ist->acq_gaps;
}

static int add_to_histories(const AVBufferRef *picture)
{
    int ret = 0;

    for (int i = 0; i < nb_output_files && ret >= 0; i++) {
        AcqFollow *follow = ((Muxer *)output_files[i])->acq_follow;

        if (follow && follow->history.pictures && follow->video->enc)
            ret = acq_history_add(&follow->history, picture);
    }
    return ret;
}

static int make_picture(InputStream *ist, AVPacket *pkt, FrameData *fd)
{
    AcqInputPicture *picture = av_mallocz(sizeof(*picture));
    int ret;

    if (!picture ||
        !(fd->acq_picture = av_buffer_create((uint8_t *)picture, sizeof(*picture), free_picture, NULL, 0))) {
        av_free(picture);
        return AVERROR(ENOMEM);
    }
    picture->ist = ist;
    atomic_init(&picture->written_by, 0);
    set_times(picture, pkt);
    count_gaps(ist, picture, pkt);
    for (int i = 0; i < pkt->side_data_elems; i++)
        if (pkt->side_data[i].type == ACQ_PKT_DATA_BUNDLE && (ret = unpack(picture, &pkt->side_data[i])) < 0)
            return ret;
    return picture->packets.count ? add_to_histories(fd->acq_picture) : 0;
}

int acq_picture_enter(InputStream *ist, AVPacket *pkt, FrameData *fd)
{
    int ret = ist->file->acq_is_followed && ff_acq_is_picture_stream(ist->st) ? make_picture(ist, pkt, fd) : 0;

    av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, ACQ_PKT_DATA_BUNDLE);
    return ret;
}

/** @return the output's state, if its encoder gives packets no more of their frames than the pts */
static AcqFollow *needs_help(const OutputStream *ost)
{
    AcqFollow *follow = ((Muxer *)ost->file)->acq_follow;

    return follow && follow->video == ost && !(ACQ_OST_ENCODER(ost)->flags & AV_CODEC_FLAG_COPY_OPAQUE) ? follow : NULL;
}

int acq_picture_to_encoder(OutputStream *ost, AVFrame *frame, const FrameData *fd)
{
    AcqFollow *follow = needs_help(ost);
    Encoding entry    = { .pts = frame->pts }, oldest;

    if (!follow || !fd->acq_picture)
        return acq_exr_tag_frame(ost, frame, acq_input_picture(fd->acq_picture));
    if (!follow->encoding && !(follow->encoding = av_fifo_alloc2(MAX_ENCODING, sizeof(entry), 0)))
        return AVERROR(ENOMEM);
    if (!av_fifo_can_write(follow->encoding) && av_fifo_read(follow->encoding, &oldest, 1) >= 0)
        av_buffer_unref(&oldest.picture);
    if (!(entry.picture = av_buffer_ref(fd->acq_picture)))
        return AVERROR(ENOMEM);
    return av_fifo_write(follow->encoding, &entry, 1);
}

int acq_picture_from_encoder(OutputStream *ost, const AVPacket *pkt, FrameData *fd)
{
    AcqFollow *follow = needs_help(ost);
    Encoding entry;

    if (!follow || !follow->encoding)
        return 0;
    /* A picture before the dts has left, or never will. */
    while (av_fifo_peek(follow->encoding, &entry, 1, 0) >= 0 && entry.pts < FFMIN(pkt->pts, pkt->dts)) {
        av_fifo_drain2(follow->encoding, 1);
        av_buffer_unref(&entry.picture);
    }
    for (size_t i = 0; av_fifo_peek(follow->encoding, &entry, 1, i) >= 0; i++)
        if (entry.pts == pkt->pts)
            return av_buffer_replace(&fd->acq_picture, entry.picture);
    return 0;
}

void acq_forget_encoding(AcqFollow *follow)
{
    Encoding entry;

    while (follow->encoding && av_fifo_read(follow->encoding, &entry, 1) >= 0)
        av_buffer_unref(&entry.picture);
    av_fifo_freep2(&follow->encoding);
}
