/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <inttypes.h>
#include <string.h>

#include "acq/rdd18.h"
#include "libavcodec/bsf_internal.h"
#include "libavutil/mem.h"

#include "../acq/flags.h"
#include "anc_filter.h"

const enum AVCodecID ff_anc_filter_codec_ids[] = {
    AV_CODEC_ID_ST291,   AV_CODEC_ID_SMPTE_436M_ANC, AV_CODEC_ID_SMPTE_2038,
    AV_CODEC_ID_RFC8331, AV_CODEC_ID_V210,           AV_CODEC_ID_NONE,
};

static const struct {
    int width, height;
    enum AVFieldOrder field_order;
} pictures[] = {
    [ACQ_RASTER_UNKNOWN] = { 1920, 1080, AV_FIELD_UNKNOWN }, [ACQ_RASTER_525I] = { 720, 486, AV_FIELD_BB },
    [ACQ_RASTER_625I] = { 720, 576, AV_FIELD_TT },           [ACQ_RASTER_720P] = { 1280, 720, AV_FIELD_PROGRESSIVE },
    [ACQ_RASTER_1080I] = { 1920, 1080, AV_FIELD_TT },        [ACQ_RASTER_1080P] = { 1920, 1080, AV_FIELD_PROGRESSIVE },
    [ACQ_RASTER_2K] = { 2048, 1080, AV_FIELD_PROGRESSIVE },
};

int ff_anc_filter_input_framing(const AVBSFContext *ctx)
{
    return ctx->par_in->codec_id == AV_CODEC_ID_V210 ? ACQ_FRAMING_V210 : ff_anc_framing(ctx->par_in->codec_id);
}

void ff_anc_filter_open_input(const AVBSFContext *ctx, AcqAncReader *reader, const AVPacket *pkt)
{
    const AncFilter *f = ctx->priv_data;

    if (ctx->par_in->codec_id == AV_CODEC_ID_V210)
        acq_anc_reader_init_v210(reader, &f->layout, pkt->data, pkt->size);
    else
        acq_anc_reader_init(reader, ff_anc_framing(ctx->par_in->codec_id), pkt->data, pkt->size);
}

static int empty_size(enum AcqFraming framing, const AcqAncLayout *layout)
{
    AcqAncWriter writer;

    acq_anc_writer_init(&writer, framing, layout, NULL, 0);
    return acq_anc_writer_finish(&writer);
}

/* A v210 stream's size is that of its lines of blanking. Their number tells rasters of one width apart. */
static int find_v210_raster(AVBSFContext *ctx)
{
    AncFilter *f                 = ctx->priv_data;
    const AVCodecParameters *par = ctx->par_in;
    AcqAncLayout layout          = f->layout;
    int first                    = -1;

    for (int raster = f->layout.raster; raster <= (f->layout.raster ? f->layout.raster : ACQ_RASTER_2K); raster++) {
        layout.raster = raster;
        if (par->width && par->width != pictures[raster].width)
            continue;
        if (empty_size(ACQ_FRAMING_V210, &layout) == par->height * (int64_t)acq_anc_v210_stride(raster))
            return raster;
        if (first < 0)
            first = raster;
    }
    if (first == ACQ_RASTER_525I && !f->layout.raster) {
        av_log(ctx, AV_LOG_ERROR, "%d lines of 720 may be of either system: give raster=525i or 625i.\n", par->height);
        return AVERROR(EINVAL);
    }
    if (first < 0)
        av_log(ctx, AV_LOG_ERROR, "v210 lines of %d pixels do not belong to %s raster.\n", par->width,
               f->layout.raster ? "that" : "any");
    return first < 0 ? AVERROR(EINVAL) : first;
}

/* Tell the next filter and the muxer which picture the packets are placed for. */
static void describe_picture(AVBSFContext *ctx, enum AVCodecID output)
{
    const AncFilter *f     = ctx->priv_data;
    AVCodecParameters *par = ctx->par_out;

    if (output != ctx->par_in->codec_id)
        par->codec_type = AVMEDIA_TYPE_DATA;
    if (output != AV_CODEC_ID_V210 && ctx->par_in->codec_id != AV_CODEC_ID_V210 &&
        f->layout.raster == (int)ff_anc_raster(par, par->framerate))
        return;
    par->width       = pictures[f->layout.raster].width;
    par->height      = output == AV_CODEC_ID_V210 ? f->empty_size / (int)acq_anc_v210_stride(f->layout.raster)
                                                  : pictures[f->layout.raster].height;
    par->field_order = pictures[f->layout.raster].field_order;
}

int ff_anc_filter_init(AVBSFContext *ctx, enum AVCodecID output)
{
    AncFilter *f = ctx->priv_data;

    if (ctx->par_in->codec_id == AV_CODEC_ID_V210) {
        int raster = find_v210_raster(ctx);

        if (raster < 0)
            return raster;
        f->layout.raster = raster;
    } else if (!f->layout.raster) {
        f->layout.raster = ff_anc_raster(ctx->par_in, ctx->par_in->framerate);
    }
    if (empty_size(ACQ_FRAMING_WORDS, &f->layout) < 0) {
        av_log(ctx, AV_LOG_ERROR, "line_words is %d, but a full packet takes 262 words.\n", f->layout.line_words);
        return AVERROR(EINVAL);
    }
    if (output == AV_CODEC_ID_V210 && (f->empty_size = empty_size(ACQ_FRAMING_V210, &f->layout)) < 0) {
        av_log(ctx, AV_LOG_ERROR, "A v210 frame may have 128 lines a field, from line to last_line.\n");
        return AVERROR(EINVAL);
    }
    describe_picture(ctx, output);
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
    av_fast_malloc(&f->out, &f->out_capacity, FFMAX(2 * size + ACQ_ANC_MAX_PACKET_SIZE, (size_t)f->empty_size));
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

static const char *why_no_fit(const AncFilter *f, int error)
{
    if (error == ACQ_ERR_RANGE)
        return "a packet's line number is too high";
    return f->framing == ACQ_FRAMING_V210 ? "its lines of vertical blanking are full" : acq_strerror(error);
}

int ff_anc_filter_finish(AVBSFContext *ctx, AcqAncWriter *writer)
{
    AncFilter *f = ctx->priv_data;
    int ret;

    if (f->framing == ACQ_FRAMING_ST2038 || f->framing == ACQ_FRAMING_RFC8331)
        acq_anc_writer_sort(writer);
    if ((ret = acq_anc_writer_finish(writer)) < 0) {
        av_log(ctx, AV_LOG_ERROR, "Frame %" PRId64 " does not fit %s: %s.\n", f->frame,
               avcodec_get_name(ctx->par_out->codec_id), why_no_fit(f, ret));
        return AVERROR(ERANGE);
    }
    if (acq_anc_writer_outside(writer))
        av_log_once(ctx, AV_LOG_WARNING, AV_LOG_DEBUG, &f->warned_of_outside, "Frame %" PRId64 ": %d packets %s.\n",
                    f->frame, acq_anc_writer_outside(writer),
                    f->framing == ACQ_FRAMING_V210
                        ? "of horizontal blanking are left out, as v210 lines have none"
                        : "go on lines beyond the vertical blanking, which SDI cannot carry");
    return ret;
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
    if (pkt->size > ff_acq_max_packet_size(ctx->par_in->codec_id)) {
        av_log(ctx, AV_LOG_ERROR, "Frame %" PRId64 " is too large: %d bytes, where the limit is 1 MiB%s.\n", f->frame,
               pkt->size, ff_anc_filter_input_framing(ctx) < 0 ? " and 255 packets hold 64770" : "");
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
