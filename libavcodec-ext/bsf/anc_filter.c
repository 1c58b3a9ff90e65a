/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <inttypes.h>
#include <string.h>

#include "acq/rdd18.h"
#include "libavcodec/bsf_internal.h"
#include "libavutil/mem.h"

#include "../acq/reported.h"
#include "anc_filter.h"

const enum AVCodecID ff_anc_filter_codec_ids[] = {
    AV_CODEC_ID_ST291, AV_CODEC_ID_SMPTE_436M_ANC, AV_CODEC_ID_SMPTE_2038, AV_CODEC_ID_RFC8331, AV_CODEC_ID_NONE,
};

int ff_anc_filter_init(AVBSFContext *ctx, enum AVCodecID output)
{
    AncFilter *f = ctx->priv_data;
    AcqAncWriter trial;

    acq_anc_writer_init(&trial, f->framing, &f->layout, NULL, 0);
    if (acq_anc_writer_finish(&trial) < 0) {
        av_log(ctx, AV_LOG_ERROR, "line_words is %d, but a full packet takes 262 words.\n", f->layout.line_words);
        return AVERROR(EINVAL);
    }
    if (output != ctx->par_in->codec_id) {
        ctx->par_out->codec_id       = output;
        ctx->par_out->codec_tag      = 0;
        ctx->par_out->extradata_size = 0;
        av_freep(&ctx->par_out->extradata);
    }
    ff_anc_filter_flush(ctx);
    return 0;
}

void ff_anc_filter_flush(AVBSFContext *ctx)
{
    AncFilter *f = ctx->priv_data;

    f->frame         = -1;
    f->last_duration = 0;
    f->block_number  = 0;
}

void ff_anc_filter_close(AVBSFContext *ctx)
{
    AncFilter *f = ctx->priv_data;

    if (f->damaged_frames)
        av_log(ctx, f->logged_frames > 1 ? AV_LOG_WARNING : AV_LOG_INFO,
               "Damaged frames: %" PRId64 " (faults: %" PRId64 " parity, %" PRId64 " checksum, %" PRId64
               " sequence, %" PRId64 " other)\n",
               f->damaged_frames, f->parity, f->checksum, f->sequence, f->other);
    av_freep(&f->out);
}

int ff_anc_filter_reserve(AncFilter *f, size_t size)
{
    av_fast_malloc(&f->out, &f->out_capacity, FFMAX(size, 1));
    return f->out ? 0 : AVERROR(ENOMEM);
}

/* Senders that never count, that start again at 1 or that count for each camera are not at fault. */
int ff_anc_filter_check_block(AncFilter *f, const AcqSt291Packet *packet)
{
    const int last = f->block_number, last_checksum = f->block_checksum;

    if (!packet)
        f->block_number = 0;
    if (!packet || !acq_st291_is_st315(packet))
        return 0;
    f->block_number   = packet->words[ACQ_ST291_SDID] & 0xff;
    f->block_checksum = packet->words[ACQ_ST291_DATA + (packet->words[ACQ_ST291_DC] & 0xff)];
    if (!last || f->block_number <= 1)
        return 0;
    if (f->block_number == last + 1) {
        f->counts_blocks = 1;
        return 0;
    }
    if (f->block_number == last)
        return f->counts_blocks && f->block_checksum == last_checksum ? ACQ_ERR_SEQUENCE : 0;
    return ACQ_ERR_SEQUENCE;
}

static int report(AVBSFContext *ctx, AVPacket *pkt, const char *cause)
{
    AncFilter *f    = ctx->priv_data;
    const int fatal = f->error_recognition & AV_EF_EXPLODE;

    f->damaged_frames++;
    if (fatal || !(pkt->flags & FF_ACQ_PKT_FLAG_REPORTED)) {
        av_log(ctx, fatal ? AV_LOG_ERROR : AV_LOG_WARNING, "Damaged metadata in frame %" PRId64 ": %s\n", f->frame,
               cause);
        f->logged_frames++;
    }
    pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
    return fatal ? AVERROR_INVALIDDATA : 0;
}

int ff_anc_filter_report_cause(AVBSFContext *ctx, AVPacket *pkt, const char *cause)
{
    AncFilter *f = ctx->priv_data;

    f->other++;
    return report(ctx, pkt, cause);
}

int ff_anc_filter_report(AVBSFContext *ctx, AVPacket *pkt, const AcqAncFaults *faults)
{
    AncFilter *f = ctx->priv_data;
    char cause[256];

    if (!faults->error)
        return 0;
    f->parity += faults->parity;
    f->checksum += faults->checksum;
    f->sequence += faults->sequence;
    f->other += faults->other;
    ff_anc_describe_faults(faults, cause, sizeof(cause));
    return report(ctx, pkt, cause);
}

int ff_anc_filter_finish(AVBSFContext *ctx, AcqAncWriter *writer)
{
    AncFilter *f = ctx->priv_data;
    int ret      = acq_anc_writer_finish(writer);

    if (ret >= 0)
        return ret;
    av_log(ctx, AV_LOG_ERROR, "Frame %" PRId64 " does not fit %s: %s.\n", f->frame,
           avcodec_get_name(ctx->par_out->codec_id),
           ret == ACQ_ERR_RANGE ? "a packet's line number is too high" : acq_strerror(ret));
    return AVERROR(ERANGE);
}

/* Frames that have no packet count too. */
static void count_frame(AncFilter *f, const AVPacket *pkt)
{
    double step = 1;

    if (f->last_duration > 0 && pkt->pts != AV_NOPTS_VALUE)
        step = av_clipd(((double)pkt->pts - f->last_pts) / f->last_duration, 1, INT_MAX);
    f->frame += lrint(step);
    f->last_pts      = pkt->pts;
    f->last_duration = pkt->pts == AV_NOPTS_VALUE ? 0 : pkt->duration;
}

static int replace_data(AVPacket *pkt, const uint8_t *data, int size)
{
    AVBufferRef *buffer = av_buffer_alloc(size + AV_INPUT_BUFFER_PADDING_SIZE);

    if (!buffer)
        return AVERROR(ENOMEM);
    if (size)
        memcpy(buffer->data, data, size);
    memset(buffer->data + size, 0, AV_INPUT_BUFFER_PADDING_SIZE);
    av_buffer_unref(&pkt->buf);
    pkt->buf  = buffer;
    pkt->data = buffer->data;
    pkt->size = size;
    return 0;
}

int ff_anc_filter_packet(AVBSFContext *ctx, AVPacket *pkt, AncConvert convert)
{
    AncFilter *f = ctx->priv_data;
    int ret      = ff_bsf_get_packet_ref(ctx, pkt);

    if (ret < 0)
        return ret;
    count_frame(f, pkt);
    if (pkt->size > ACQ_MAX_FRAME_SIZE) {
        av_log(ctx, AV_LOG_ERROR, "Frame %" PRId64 " is too large: %d bytes, where the limit is 1 MiB%s.\n", f->frame,
               pkt->size, ff_anc_framing(ctx->par_in->codec_id) < 0 ? " and 255 packets hold 64770" : "");
        ret = AVERROR(ERANGE);
    } else {
        ret = convert(ctx, pkt);
    }
    if (ret >= 0)
        ret = replace_data(pkt, f->out, ret);
    if (ret < 0) {
        av_packet_unref(pkt);
        return ret;
    }
    /* MPEG-TS has another stream ID for each codec. */
    if (ctx->par_out->codec_id != ctx->par_in->codec_id)
        av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, AV_PKT_DATA_MPEGTS_STREAM_ID);
    return 0;
}
