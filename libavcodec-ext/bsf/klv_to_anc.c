/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A frame's RDD 18 sets, or its ST 315 poses, to ST 291 packets. */

#include <inttypes.h>
#include <string.h>

#include "acq/rdd18.h"
#include "acq/rtmd.h"
#include "libavcodec/bsf_internal.h"
#include "libavutil/mem.h"

#include "anc_filter.h"

#define MAX_PACKETS 255
#define KEEP_FORM   (-1)

typedef struct KlvToAnc {
    AncFilter common;
    int split;
    int form;

    int warned_of_rtmd;
    uint8_t block_number;
    uint8_t *input; /* what is left of a damaged frame, or the poses in the other form */
    unsigned input_capacity;
} KlvToAnc;

static int reserve_input(KlvToAnc *s, size_t size)
{
    av_fast_malloc(&s->input, &s->input_capacity, size);
    return s->input ? 0 : AVERROR(ENOMEM);
}

/* Returns the size of the whole sets, which it leaves in s->input. */
static int drop_broken_sets(AVBSFContext *ctx, AVPacket *pkt, const uint8_t *sets, size_t size)
{
    KlvToAnc *s = ctx->priv_data;
    size_t next = 0, kept = 0;
    char cause[128] = "";
    AcqKlv set;
    int ret = reserve_input(s, size);

    if (ret < 0)
        return ret;
    while ((ret = acq_rdd18_next_set(sets, size, &next, &set))) {
        if (ret > 0) {
            memcpy(s->input + kept, set.key, set.size);
            kept += set.size;
        } else if (!cause[0]) {
            snprintf(cause, sizeof(cause), "the RDD 18 set at byte %td is left out: %s", set.key - pkt->data,
                     acq_strerror(ret));
        }
    }
    ret = ff_anc_filter_report_cause(ctx, pkt, cause);
    return ret < 0 ? ret : (int)kept;
}

static int write_sets(AVBSFContext *ctx, AVPacket *pkt, AcqAncWriter *writer, const uint8_t *sets, size_t size)
{
    KlvToAnc *s = ctx->priv_data;

    if (acq_rdd18_check(sets, size, NULL) < 0) {
        int ret = drop_broken_sets(ctx, pkt, sets, size);

        if (ret < 0)
            return ret;
        sets = s->input;
        size = ret;
    }
    if (acq_anc_write_rdd18(writer, sets, size, s->split) != ACQ_ERR_TOO_LARGE)
        return 0;
    av_log(ctx, AV_LOG_ERROR, "Frame %" PRId64 " is too large for 255 packets: it has %zu bytes of RDD 18, and %s.\n",
           s->common.frame, size,
           size > ACQ_ANC_MAX_RDD18_SIZE ? "they hold 64770" : "they hold that much only with split=fill");
    return AVERROR(ERANGE);
}

static int write_rtmd(AVBSFContext *ctx, AVPacket *pkt, AcqAncWriter *writer)
{
    KlvToAnc *s = ctx->priv_data;
    AcqRtmd parts;

    if (acq_rtmd_split(pkt->data, pkt->size, &parts) < 0)
        return ff_anc_filter_report_cause(ctx, pkt, "bad rtmd sample header");
    if (parts.outside_items && !s->warned_of_rtmd) {
        av_log(ctx, AV_LOG_WARNING, "Ancillary data cannot hold rtmd's items outside the sets: %d are left out.\n",
               parts.outside_items);
        s->warned_of_rtmd = 1;
    }
    return write_sets(ctx, pkt, writer, parts.sets, parts.sets_size);
}

static int refuse_pose(AVBSFContext *ctx, const AcqSt315Pose *pose)
{
    KlvToAnc *s = ctx->priv_data;

    for (int id = 0; id < ACQ_ST315_CAMERA_ID; id++) {
        AcqSt315Pose one = { .form = pose->form };
        uint8_t bytes[ACQ_ST315_MAX_POSE_SIZE];
        char text[ACQ_ST315_TEXT_SIZE];

        if (!pose->present[id])
            continue;
        one.present[id] = 1;
        one.value[id]   = pose->value[id];
        if (acq_st315_write_pose(&one, bytes, sizeof(bytes)) < 0 && acq_st315_format(id, one.value[id], text) > 0) {
            av_log(ctx, AV_LOG_ERROR, "Frame %" PRId64 ", camera %g: %s is %s, which is out of ST 315's range.\n",
                   s->common.frame, pose->value[ACQ_ST315_CAMERA_ID],
                   acq_st315_name(id) ? acq_st315_name(id) : "a reserved parameter", text);
            return AVERROR(ERANGE);
        }
    }
    return 0;
}

/* Returns the size of the whole poses in the form asked for, which it leaves in s->input. */
static int prepare_poses(AVBSFContext *ctx, AVPacket *pkt)
{
    KlvToAnc *s = ctx->priv_data;
    int next = 0, size = 0, taken = 0;
    AcqSt315Pose pose;
    int ret = reserve_input(s, 2 * (size_t)ACQ_ST315_MAX_SIZE);

    while (ret >= 0 && size <= ACQ_ST315_MAX_SIZE &&
           (taken = acq_st315_read_pose(pkt->data + next, pkt->size - next, &pose)) > 0) {
        if (s->form == KEEP_FORM || s->form == pose.form) {
            memcpy(s->input + size, pkt->data + next, taken);
            size += taken;
        } else {
            pose.form = s->form;
            ret       = acq_st315_write_pose(&pose, s->input + size, ACQ_ST315_MAX_POSE_SIZE);
            size += FFMAX(ret, 0);
            ret = ret < 0 ? refuse_pose(ctx, &pose) : 0;
        }
        next += taken;
    }
    if (ret >= 0 && taken < 0) {
        char cause[128];

        snprintf(cause, sizeof(cause), "ST 315 is left out from byte %d on: %s", next, acq_strerror(taken));
        ret = ff_anc_filter_report_cause(ctx, pkt, cause);
    }
    return ret < 0 ? ret : size;
}

static int write_poses(AVBSFContext *ctx, AVPacket *pkt, AcqAncWriter *writer)
{
    KlvToAnc *s = ctx->priv_data;
    AcqSt315Pose pose;
    int size, ret;

    /* Nothing is written on failure, and only then do the poses have to be looked at. */
    if (s->form == KEEP_FORM &&
        acq_anc_write_st315(writer, pkt->data, pkt->size, s->common.float_order, &s->block_number) >= 0)
        return 0;
    if ((size = prepare_poses(ctx, pkt)) < 0)
        return size;
    ret = acq_anc_write_st315(writer, s->input, size, s->common.float_order, &s->block_number);
    if (ret >= 0 || acq_anc_writer_finish(writer) < 0)
        return 0;
    if (ret == ACQ_ERR_TOO_LARGE) {
        av_log(ctx, AV_LOG_ERROR, "Frame %" PRId64 " is too large for 255 packets of ST 315.\n", s->common.frame);
        return AVERROR(ERANGE);
    }
    for (int next = 0; (ret = acq_st315_read_pose(s->input + next, size - next, &pose)) > 0; next += ret)
        if (refuse_pose(ctx, &pose) < 0)
            return AVERROR(ERANGE);
    av_log(ctx, AV_LOG_ERROR, "Frame %" PRId64 " has an ST 315 value that is not a number or a time.\n",
           s->common.frame);
    return AVERROR(ERANGE);
}

static int convert(AVBSFContext *ctx, AVPacket *pkt)
{
    AncFilter *f = ctx->priv_data;
    AcqAncWriter writer;
    int ret = ff_anc_filter_reserve(f, (MAX_PACKETS + 1) * ACQ_ANC_MAX_PACKET_SIZE);

    if (ret < 0)
        return ret;
    acq_anc_writer_init(&writer, f->framing, &f->layout, f->out, f->out_capacity);
    if (!pkt->size)
        ret = 0;
    else if (ctx->par_in->codec_id == AV_CODEC_ID_ST315)
        ret = write_poses(ctx, pkt, &writer);
    else if (ctx->par_in->codec_id == AV_CODEC_ID_RTMD)
        ret = write_rtmd(ctx, pkt, &writer);
    else
        ret = write_sets(ctx, pkt, &writer, pkt->data, pkt->size);
    return ret < 0 ? ret : ff_anc_filter_finish(ctx, &writer);
}

static int klv_to_anc_filter(AVBSFContext *ctx, AVPacket *pkt)
{
    return ff_anc_filter_packet(ctx, pkt, convert);
}

static av_cold int klv_to_anc_init(AVBSFContext *ctx)
{
    const AncFilter *f = ctx->priv_data;

    return ff_anc_filter_init(ctx, ff_anc_codec_id(f->framing));
}

static av_cold void klv_to_anc_close(AVBSFContext *ctx)
{
    KlvToAnc *s = ctx->priv_data;

    av_freep(&s->input);
    ff_anc_filter_close(ctx);
}

/* clang-format off */
static const AVOption options[] = {
    ANC_FRAMING_OPTIONS(ACQ_FRAMING_WORDS),
    ANC_INT("split", "where RDD 18 is cut into packets", offsetof(KlvToAnc, split),
            ACQ_SPLIT_FILL, ACQ_SPLIT_FILL, ACQ_SPLIT_SETS, "split"),
    ANC_CONST("fill", "every 254 bytes, as RDD 18 says",                    ACQ_SPLIT_FILL, "split"),
    ANC_CONST("sets", "before each set and between items, as Sony cuts it", ACQ_SPLIT_SETS, "split"),
    ANC_LAYOUT_OPTIONS,
    ANC_INT("second_line", "first line for ST 315 of the second field (0: a field after line)",
            offsetof(AncFilter, layout.second_line), 0, 0, 2044, NULL),
    ANC_INT("form", "type of the ST 315 packets", offsetof(KlvToAnc, form),
            KEEP_FORM, KEEP_FORM, ACQ_ST315_ASCII, "form"),
    ANC_CONST("keep",   "as in the input",  KEEP_FORM,        "form"),
    ANC_CONST("binary", "32-bit floats",    ACQ_ST315_BINARY, "form"),
    ANC_CONST("ascii",  "decimal numerals", ACQ_ST315_ASCII,  "form"),
    ANC_FLOAT_ORDER_OPTIONS,
    ANC_ERROR_OPTIONS,
    { NULL },
};
/* clang-format on */

static const AVClass klv_to_anc_class = {
    .class_name = "klv_to_anc",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

static const enum AVCodecID codec_ids[] = { AV_CODEC_ID_RDD18, AV_CODEC_ID_RTMD, AV_CODEC_ID_ST315, AV_CODEC_ID_NONE };

const FFBitStreamFilter ff_klv_to_anc_bsf = {
    .p.name         = "klv_to_anc",
    .p.codec_ids    = codec_ids,
    .p.priv_class   = &klv_to_anc_class,
    .priv_data_size = sizeof(KlvToAnc),
    .init           = klv_to_anc_init,
    .filter         = klv_to_anc_filter,
    .flush          = ff_anc_filter_flush,
    .close          = klv_to_anc_close,
};
