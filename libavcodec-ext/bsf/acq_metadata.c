/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Set, change and remove RDD 18 items, and clean a stream for sharing.
 */

#include <inttypes.h>
#include <string.h>

#include "acq/rdd18.h"
#include "acq/rtmd.h"
#include "libavcodec/bsf_internal.h"
#include "libavutil/mem.h"

#include "../acq/clip_xml.h"
#include "acq_metadata.h"

#define TAG_CLIP_START 0xf020

int ff_acq_metadata_edit_sets(AVBSFContext *ctx, AVPacket *pkt, uint8_t *out, const uint8_t *sets, int size)
{
    AcqMetadataContext *s = ctx->priv_data;
    size_t offset;
    int ret = acq_rdd18_check(sets, size, &offset);

    if (ret < 0) {
        char cause[128];

        snprintf(cause, sizeof(cause), "the set at byte %zu is %s: %s", offset,
                 ff_acq_edits_erase(&s->edits) ? "left out" : "not edited", acq_strerror(ret));
        if ((ret = ff_anc_filter_report_cause(ctx, pkt, cause)) < 0)
            return ret;
    }
    if (size)
        memcpy(out, sets, size);
    return ff_acq_edits_apply(&s->edits, ctx, out, size);
}

static int edit_rdd18(AVBSFContext *ctx, AVPacket *pkt)
{
    AcqMetadataContext *s = ctx->priv_data;
    int ret               = ff_anc_filter_reserve(&s->filter, pkt->size + s->edits.growth);

    return ret < 0 ? ret : ff_acq_metadata_edit_sets(ctx, pkt, s->filter.out, pkt->data, pkt->size);
}

int ff_acq_metadata_copy_packet(AncFilter *f, const AVPacket *pkt)
{
    int ret = ff_anc_filter_reserve(f, pkt->size);

    if (ret < 0)
        return ret;
    if (pkt->size)
        memcpy(f->out, pkt->data, pkt->size);
    return pkt->size;
}

static int edit_st315(AVBSFContext *ctx, AVPacket *pkt)
{
    AcqMetadataContext *s = ctx->priv_data;
    int size              = ff_acq_metadata_copy_packet(&s->filter, pkt);

    return size < 0 ? size : ff_acq_edits_apply_st315(&s->edits, s->filter.out, size);
}

/** A clip's first sample repeats the recording date in this item, at a place that is known for only one camera. */
static int copy_without_date(uint8_t *out, const uint8_t *items, size_t size)
{
    size_t start = 0, end = 0, kept = 0;
    AcqKlvItem item;

    for (; acq_klv_next_item(items, size, &end, &item) > 0 && item.tag; start = end) {
        if (item.tag != TAG_CLIP_START) {
            memcpy(out + kept, items + start, end - start);
            kept += end - start;
        }
    }
    /* What follows is padding, or an item that is cut off. */
    memset(out + kept, 0, size - start);
    return kept + size - start;
}

static int edit_rtmd(AVBSFContext *ctx, AVPacket *pkt)
{
    static const uint8_t end_mark[] = { 0xff, 0xff, 0, 0 };
    AcqMetadataContext *s           = ctx->priv_data;
    AncFilter *f                    = &s->filter;
    AcqRtmd parts;
    int size, ret;

    if (acq_rtmd_split(pkt->data, pkt->size, &parts) < 0) {
        if (pkt->size && (ret = ff_anc_filter_report_cause(ctx, pkt, "bad rtmd sample header")) < 0)
            return ret;
        return ff_acq_edits_erase(&s->edits) ? ff_anc_filter_reserve(f, 0) : ff_acq_metadata_copy_packet(f, pkt);
    }
    /* Nobody outside Sony knows what the items outside the sets hold; some of it looks like a serial number. */
    if (s->edits.strip & (ACQ_RDD18_STRIP_SERIALS | ACQ_RDD18_STRIP_PRIVATE)) {
        parts.outside      = end_mark;
        parts.outside_size = sizeof(end_mark);
    }
    if ((ret = ff_anc_filter_reserve(f, pkt->size + s->edits.growth + sizeof(end_mark))) < 0)
        return ret;
    if ((size = ff_acq_metadata_edit_sets(ctx, pkt, f->out + parts.header_size, parts.sets, parts.sets_size)) < 0)
        return size;
    memcpy(f->out, pkt->data, parts.header_size);
    size += parts.header_size;
    if (av_dict_get(s->edits.removed, "date_time", NULL, 0))
        return size + copy_without_date(f->out + size, parts.outside, parts.outside_size);
    memcpy(f->out + size, parts.outside, parts.outside_size);
    return size + parts.outside_size;
}

/** A container may not tell what a data stream is, as with KLV whose first packets are of another kind. */
static int edit_unknown(AVBSFContext *ctx, AVPacket *pkt)
{
    AcqMetadataContext *s = ctx->priv_data;

    if (acq_rtmd_is_sample(pkt->data, pkt->size))
        return edit_rtmd(ctx, pkt);
    if (acq_rdd18_is_set(pkt->data, pkt->size))
        return edit_rdd18(ctx, pkt);
    for (int i = 1; i < pkt->size; i++) {
        if (acq_rdd18_is_set(pkt->data + i, pkt->size - i)) {
            av_log(ctx, AV_LOG_ERROR,
                   "Packet %" PRId64 " of a stream of %s has RDD 18 sets in a form that cannot be cleaned. "
                   "Leave the stream out with a negative -map, or all data with -dn.\n",
                   s->filter.frame, avcodec_get_name(ctx->par_in->codec_id));
            return AVERROR_INVALIDDATA;
        }
    }
    return ff_acq_metadata_copy_packet(&s->filter, pkt);
}

static int replace_side_data(AVPacket *pkt, enum AVPacketSideDataType type, const uint8_t *data, int size)
{
    uint8_t *copy;

    av_packet_side_data_remove(pkt->side_data, &pkt->side_data_elems, type);
    if (!size)
        return 0;
    if (!(copy = av_packet_new_side_data(pkt, type, size)))
        return AVERROR(ENOMEM);
    memcpy(copy, data, size);
    return 0;
}

/** The lens and the camera of the clip's XML come as tags. */
static int edit_packet_tags(const AcqEdits *edits, AVPacket *pkt)
{
    size_t size;
    uint8_t *data      = av_packet_get_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, &size);
    AVDictionary *tags = NULL;
    int ret;

    if (!data)
        return 0;
    if ((ret = av_packet_unpack_dictionary(data, size, &tags)) >= 0 &&
        (ret = ff_acq_edits_apply_tags(edits, &tags)) >= 0) {
        data = av_packet_pack_dictionary(tags, &size);
        ret  = tags && !data ? AVERROR(ENOMEM)
                             : replace_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, data, data ? size : 0);
        av_free(data);
    }
    av_dict_free(&tags);
    return ret;
}

static int edit_side_data(AVBSFContext *ctx, AVPacket *pkt)
{
    AcqMetadataContext *s = ctx->priv_data;
    size_t size;
    uint8_t *data = av_packet_get_side_data(pkt, AV_PKT_DATA_ST315, &size);
    int ret;

    if (data && size <= ACQ_MAX_FRAME_SIZE)
        av_packet_shrink_side_data(pkt, AV_PKT_DATA_ST315, ff_acq_edits_apply_st315(&s->edits, data, size));

    data = av_packet_get_side_data(pkt, AV_PKT_DATA_RDD18, &size);
    size = FFMIN(size, ACQ_MAX_FRAME_SIZE + 1);
    s->filter.frame++;
    if ((ret = ff_anc_filter_reserve(&s->filter, size + s->edits.growth)) < 0 ||
        (ret = ff_acq_metadata_edit_sets(ctx, pkt, s->filter.out, data, size)) < 0 ||
        (ret = replace_side_data(pkt, AV_PKT_DATA_RDD18, s->filter.out, ret)) < 0)
        return ret;
    return edit_packet_tags(&s->edits, pkt);
}

static int acq_metadata_filter(AVBSFContext *ctx, AVPacket *pkt)
{
    AcqMetadataContext *s = ctx->priv_data;
    int ret;

    if (s->convert)
        return ff_anc_filter_packet(ctx, pkt, s->convert);
    if ((ret = ff_bsf_get_packet_ref(ctx, pkt)) < 0 || ctx->par_in->codec_type != AVMEDIA_TYPE_VIDEO)
        return ret;
    if ((ret = edit_side_data(ctx, pkt)) < 0)
        av_packet_unref(pkt);
    return ret;
}

static av_cold int collect_edits(AVBSFContext *ctx)
{
    AcqMetadataContext *s = ctx->priv_data;
    int ret               = ff_acq_edits_remove(&s->edits, ctx, s->remove);

    if (ret >= 0)
        ret = ff_acq_edits_set_list(&s->edits, ctx, s->set);
    for (const AVOption *o = NULL; ret >= 0 && (o = av_opt_next(s, o));) {
        const char *text;

        if (!acq_rdd18_find_item(o->name) || !(text = *(char **)((uint8_t *)s + o->offset)))
            continue;
        ret = *text ? ff_acq_edits_set(&s->edits, ctx, o->name, text) : ff_acq_edits_remove(&s->edits, ctx, o->name);
    }
    return ret < 0 ? ret : ff_acq_edits_finish(&s->edits, ctx);
}

static av_cold AncConvert choose_editor(enum AVCodecID codec_id)
{
    switch (codec_id) {
    case AV_CODEC_ID_RDD18:
        return edit_rdd18;
    case AV_CODEC_ID_RTMD:
        return edit_rtmd;
    case AV_CODEC_ID_ST315:
        return edit_st315;
    default:
        return ff_anc_framing(codec_id) < 0 ? NULL : ff_acq_metadata_edit_anc;
    }
}

static av_cold int replace_extradata(AVCodecParameters *par, const char *data, int size)
{
    av_freep(&par->extradata);
    par->extradata_size = 0;
    if (!(par->extradata = av_mallocz(size + AV_INPUT_BUFFER_PADDING_SIZE)))
        return AVERROR(ENOMEM);
    memcpy(par->extradata, data, size);
    par->extradata_size = size;
    return 0;
}

static av_cold int clean_clip_xml(AVBSFContext *ctx)
{
    const AcqMetadataContext *s = ctx->priv_data;
    AVCodecParameters *par      = ctx->par_out;
    AVBPrint clean;
    int ret;

    if (s->convert == edit_unknown && !(par->extradata && strstr((const char *)par->extradata, "NonRealTimeMeta")))
        return 0;
    /* See ff_acq_has_clip_xml(). */
    if (s->edits.strip & ACQ_RDD18_STRIP_PRIVATE)
        return replace_extradata(par, "", 1);
    if (!ff_acq_has_clip_xml(par))
        return 0;

    av_bprint_init(&clean, 0, AV_BPRINT_SIZE_UNLIMITED);
    if (ff_acq_edits_apply_xml(&s->edits, &clean, par->extradata, par->extradata_size) < 0) {
        av_log(ctx, AV_LOG_WARNING, "The clip's XML cannot be cleaned, and is left out.\n");
        av_freep(&par->extradata);
        ret = par->extradata_size = 0;
    } else {
        ret = av_bprint_is_complete(&clean) ? replace_extradata(par, clean.str, clean.len) : AVERROR(ENOMEM);
    }
    av_bprint_finalize(&clean, NULL);
    return ret;
}

static av_cold int set_in_clip_xml(AVBSFContext *ctx)
{
    const AcqMetadataContext *s = ctx->priv_data;
    AVCodecParameters *par      = ctx->par_out;
    AVBPrint xml;
    int ret = 0;

    av_bprint_init(&xml, 0, AV_BPRINT_SIZE_UNLIMITED);
    if (ff_acq_edits_set_xml(&s->edits, &xml, par->extradata, par->extradata_size) < 0)
        av_log(ctx, AV_LOG_WARNING, "The clip's XML is damaged, and keeps its old values.\n");
    else
        ret = av_bprint_is_complete(&xml) ? replace_extradata(par, xml.str, xml.len) : AVERROR(ENOMEM);
    av_bprint_finalize(&xml, NULL);
    return ret;
}

static av_cold int acq_metadata_init(AVBSFContext *ctx)
{
    AcqMetadataContext *s  = ctx->priv_data;
    AVCodecParameters *par = ctx->par_out;
    int ret                = collect_edits(ctx);

    if (ret < 0)
        return ret;
    s->convert        = choose_editor(par->codec_id);
    s->filter.framing = FFMAX(ff_anc_framing(par->codec_id), 0);

    /* -bsf:d names all data streams, so others must pass; a time code track has nothing to hide. */
    if (!s->convert && par->codec_type != AVMEDIA_TYPE_VIDEO && par->codec_tag != MKTAG('t', 'm', 'c', 'd')) {
        av_log(ctx, AV_LOG_WARNING, "A stream of %s is not RDD 18 metadata, and passes unchanged.\n",
               avcodec_get_name(par->codec_id));
        if (par->codec_type == AVMEDIA_TYPE_DATA && ff_acq_edits_erase(&s->edits))
            s->convert = edit_unknown;
    }
    if (s->convert && ff_acq_edits_erase(&s->edits) && (ret = clean_clip_xml(ctx)) < 0)
        return ret;
    if (s->convert && s->convert != edit_unknown && par->codec_type == AVMEDIA_TYPE_DATA && ff_acq_has_clip_xml(par) &&
        ff_acq_edits_set_in_xml(&s->edits) && (ret = set_in_clip_xml(ctx)) < 0)
        return ret;
    return ff_anc_filter_init(ctx, par->codec_id);
}

static av_cold void acq_metadata_close(AVBSFContext *ctx)
{
    AcqMetadataContext *s = ctx->priv_data;

    ff_acq_edits_free(&s->edits);
    av_freep(&s->sets);
    ff_anc_filter_close(ctx);
}

#define OFFSET(x) offsetof(AcqMetadataContext, x)
/* clang-format off */
static const AVOption acq_metadata_options[] = {
    { "set", "items to set, as NAME=VALUE|NAME=VALUE", OFFSET(set), AV_OPT_TYPE_STRING, .flags = ANC_FLAGS },
    { "remove", "items to remove, as NAME|NAME or NAME+NAME", OFFSET(remove), AV_OPT_TYPE_STRING, .flags = ANC_FLAGS },
    { "strip", "what to take out before a file is shared", OFFSET(edits.strip), AV_OPT_TYPE_FLAGS, { .i64 = 0 }, 0,
      ACQ_RDD18_STRIP_GPS | ACQ_RDD18_STRIP_SERIALS | ACQ_RDD18_STRIP_PRIVATE, ANC_FLAGS, .unit = "strip" },
    ANC_CONST("gps",     "GPS items, and ST 315's longitude, latitude and altitude", ACQ_RDD18_STRIP_GPS,     "strip"),
    ANC_CONST("serials", "serial numbers of camera and lens",                        ACQ_RDD18_STRIP_SERIALS, "strip"),
    ANC_CONST("private", "all but the registered lens and camera items",             ACQ_RDD18_STRIP_PRIVATE, "strip"),
    ANC_ERROR_OPTIONS,
#define ITEM(set, tag, name, type, description) \
    { #name, description, OFFSET(item[OPTION_##name]), AV_OPT_TYPE_STRING, .flags = ANC_FLAGS },
#include ITEM_LIST
#undef ITEM
    { NULL },
};
/* clang-format on */

static const AVClass acq_metadata_class = {
    .class_name = "acq_metadata",
    .item_name  = av_default_item_name,
    .option     = acq_metadata_options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFBitStreamFilter ff_acq_metadata_bsf = {
    .p.name         = "acq_metadata",
    .p.priv_class   = &acq_metadata_class,
    .priv_data_size = sizeof(AcqMetadataContext),
    .init           = acq_metadata_init,
    .filter         = acq_metadata_filter,
    .flush          = ff_anc_filter_flush,
    .close          = acq_metadata_close,
};
