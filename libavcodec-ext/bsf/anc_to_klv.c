/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A frame's ST 291 packets to its RDD 18 sets, or its ST 315 poses. */

#include "libavcodec/bsf_internal.h"
#include "libavutil/mem.h"

#include "anc_filter.h"

enum Payload {
    PAYLOAD_RDD18,
    PAYLOAD_ST315,
};

typedef struct AncToKlv {
    AncFilter common;
    int payload;
    int found;
    uint8_t *packets; /* those of v210 lines */
    unsigned packets_capacity;
} AncToKlv;

typedef struct Frame {
    enum AcqFraming framing;
    const uint8_t *data;
    int size;
} Frame;

/* libacq gathers sets and poses from v210 lines of the default layout only, so they are given another framing. */
static int reframe_v210(AVBSFContext *ctx, const AVPacket *pkt, Frame *frame, AcqAncFaults *faults)
{
    AncToKlv *s = ctx->priv_data;
    AcqSt291Packet packet;
    AcqAncReader reader;
    AcqAncWriter writer;
    int ret;

    av_fast_malloc(&s->packets, &s->packets_capacity, 3 * (size_t)pkt->size + ACQ_ANC_MAX_PACKET_SIZE);
    if (!s->packets)
        return AVERROR(ENOMEM);
    ff_anc_filter_open_input(ctx, &reader, pkt);
    acq_anc_writer_init(&writer, ACQ_FRAMING_ST436_10, &s->common.layout, s->packets, s->packets_capacity);
    for (int i = 0; (ret = acq_anc_read(&reader, &packet)); i++) {
        if (ret > 0)
            ret = acq_anc_write(&writer, &packet);
        if (ret < 0)
            acq_anc_add_fault(faults, ret, packet.line, i);
    }
    *frame = (Frame){ ACQ_FRAMING_ST436_10, s->packets, FFMAX(acq_anc_writer_finish(&writer), 0) };
    return 0;
}

/* libacq passes over a frame that has no packet of the kind it is asked for. */
static void check_all_packets(const Frame *frame, AcqAncFaults *faults)
{
    AcqAncReader reader;
    AcqSt291Packet packet;
    int ret;

    acq_anc_reader_init(&reader, frame->framing, frame->data, frame->size);
    for (int i = 0; (ret = acq_anc_read(&reader, &packet)); i++)
        if (ret < 0 || (ret = acq_st291_check(&packet)) < 0)
            acq_anc_add_fault(faults, ret, packet.line, i);
}

static void check_block_numbers(AncFilter *f, const Frame *frame, AcqAncFaults *faults)
{
    const int is_intact = !faults->error;
    AcqAncReader reader;
    AcqSt291Packet packet;
    int ret;

    acq_anc_reader_init(&reader, frame->framing, frame->data, frame->size);
    for (int i = 0; (ret = acq_anc_read(&reader, &packet)); i++)
        if (ff_anc_filter_check_block(f, ret > 0 && (is_intact || acq_st291_check(&packet) >= 0) ? &packet : NULL) < 0)
            acq_anc_add_fault(faults, ACQ_ERR_SEQUENCE, packet.line, i);
}

static int convert(AVBSFContext *ctx, AVPacket *pkt)
{
    AncToKlv *s         = ctx->priv_data;
    AncFilter *f        = &s->common;
    Frame frame         = { ff_anc_filter_input_framing(ctx), pkt->data, pkt->size };
    AcqAncFaults faults = { 0 };
    int size, ret = frame.framing == ACQ_FRAMING_V210 ? reframe_v210(ctx, pkt, &frame, &faults) : 0;

    if (ret < 0 || (ret = ff_anc_filter_reserve(f, frame.size)) < 0)
        return ret;
    if (s->payload == PAYLOAD_ST315)
        size = acq_anc_read_st315(frame.framing, frame.data, frame.size, f->float_order, f->out, frame.size, &faults);
    else
        size = acq_anc_read_rdd18(frame.framing, frame.data, frame.size, f->out, frame.size, &faults);
    if (size < 0)
        return AVERROR_BUG;
    if (!size && !faults.error)
        check_all_packets(&frame, &faults);
    if (s->payload == PAYLOAD_ST315)
        check_block_numbers(f, &frame, &faults);
    s->found |= size > 0;
    ret = ff_anc_filter_report(ctx, pkt, &faults);
    return ret < 0 ? ret : size;
}

static int anc_to_klv_filter(AVBSFContext *ctx, AVPacket *pkt)
{
    return ff_anc_filter_packet(ctx, pkt, convert);
}

static av_cold int anc_to_klv_init(AVBSFContext *ctx)
{
    const AncToKlv *s = ctx->priv_data;

    return ff_anc_filter_init(ctx, s->payload == PAYLOAD_ST315 ? AV_CODEC_ID_ST315 : AV_CODEC_ID_RDD18);
}

static av_cold void anc_to_klv_close(AVBSFContext *ctx)
{
    AncToKlv *s = ctx->priv_data;

    if (s->common.out && !s->found && !s->common.damaged_frames)
        av_log(ctx, AV_LOG_WARNING, "The ancillary data held no %s.\n",
               s->payload == PAYLOAD_ST315 ? "ST 315" : "RDD 18 (payload=st315 takes camera position)");
    av_freep(&s->packets);
    ff_anc_filter_close(ctx);
}

/* clang-format off */
static const AVOption options[] = {
    ANC_INT("payload", "what to take out of the packets", offsetof(AncToKlv, payload),
            PAYLOAD_RDD18, PAYLOAD_RDD18, PAYLOAD_ST315, "payload"),
    ANC_CONST("rdd18", "lens and camera metadata", PAYLOAD_RDD18, "payload"),
    ANC_CONST("st315", "camera position",          PAYLOAD_ST315, "payload"),
    ANC_LAYOUT_OPTIONS,
    ANC_FLOAT_ORDER_OPTIONS,
    ANC_ERROR_OPTIONS,
    { NULL },
};
/* clang-format on */

static const AVClass anc_to_klv_class = {
    .class_name = "anc_to_klv",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFBitStreamFilter ff_anc_to_klv_bsf = {
    .p.name         = "anc_to_klv",
    .p.codec_ids    = ff_anc_filter_codec_ids,
    .p.priv_class   = &anc_to_klv_class,
    .priv_data_size = sizeof(AncToKlv),
    .init           = anc_to_klv_init,
    .filter         = anc_to_klv_filter,
    .flush          = ff_anc_filter_flush,
    .close          = anc_to_klv_close,
};
