/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* ST 291 packets from one framing to another, all of them or some. */

#include <stdlib.h>
#include <string.h>

#include "libavcodec/bsf_internal.h"

#include "anc_filter.h"

#define TYPE_1 0x80

typedef struct AncConvertContext {
    AncFilter common;
    char *keep, *drop;
    uint8_t dropped[256][256 / 8]; /* by DID, then a bit for each SDID */
} AncConvertContext;

/* sdid is -1 for all. */
typedef struct Identifier {
    int did, sdid;
} Identifier;

static const struct {
    const char *name;
    Identifier id;
} known_packets[] = {
    { "rdd18", { ACQ_ST291_DID_RDD18, ACQ_ST291_SDID_RDD18 } },
    { "st315", { ACQ_ST291_DID_ST315, -1 } },
    { "captions", { 0x61, -1 } },
    { "timecode", { 0x60, 0x60 } },
    { "afd", { 0x41, 0x05 } },
    { "scte104", { 0x41, 0x07 } },
    { "op47", { 0x43, 0x02 } },
};

/* 43, 0x43 or 43h. Returns -1 for anything else. */
static int parse_byte(const char **text)
{
    char *end;
    long value;

    if (!av_isxdigit(**text))
        return -1;
    value = strtol(*text, &end, 16);
    *text = end + (av_tolower(*end) == 'h');
    return value > 0xff ? -1 : (int)value;
}

static int parse_identifier(const char *text, size_t length, Identifier *id)
{
    const char *end = text + length;

    for (size_t i = 0; i < FF_ARRAY_ELEMS(known_packets); i++) {
        if (strlen(known_packets[i].name) == length && !av_strncasecmp(text, known_packets[i].name, length)) {
            *id = known_packets[i].id;
            return 0;
        }
    }
    *id = (Identifier){ parse_byte(&text), -1 };
    if (*text == '/') {
        text++;
        if ((id->sdid = parse_byte(&text)) < 0)
            return AVERROR(EINVAL);
    }
    return id->did < 0 || text != end ? AVERROR(EINVAL) : 0;
}

static int apply_list(AVBSFContext *ctx, const char *list, int drop)
{
    AncConvertContext *s = ctx->priv_data;

    do {
        int length = (int)strcspn(list, "+|, ");
        Identifier id;

        if (parse_identifier(list, length, &id) < 0) {
            av_log(ctx, AV_LOG_ERROR,
                   "'%.*s' in %s is not a DID or DID/SDID in hex (61, 43/05), nor one of rdd18, st315, captions, "
                   "timecode, afd, scte104 and op47. Join several with +.\n",
                   length, list, drop ? "drop" : "keep");
            return AVERROR(EINVAL);
        }
        /* The second word of a type 1 packet counts blocks and identifies nothing. */
        for (int sdid = 0; sdid < 256; sdid++) {
            uint8_t *bits = &s->dropped[id.did][sdid >> 3];

            if (id.sdid < 0 || id.sdid == sdid || id.did & TYPE_1)
                *bits = (*bits & ~(1 << (sdid & 7))) | drop << (sdid & 7);
        }
        list += length;
    } while (*list++);
    return 0;
}

static int is_dropped(const AncConvertContext *s, const AcqSt291Packet *packet)
{
    int did = packet->words[ACQ_ST291_DID] & 0xff, sdid = packet->words[ACQ_ST291_SDID] & 0xff;

    return s->dropped[did][sdid >> 3] >> (sdid & 7) & 1;
}

/* last is the count before, or -1 if a damaged packet leaves it unknown. Each field may start at 1. */
static int check_sequence(const AcqSt291Packet *packet, int *last, int *last_line)
{
    int count, follows;

    if (!acq_st291_is_rdd18(packet) || !(packet->words[ACQ_ST291_DC] & 0xff))
        return 0;
    count      = packet->words[ACQ_ST291_DATA] & 0xff;
    follows    = *last < 0 || count == *last + 1 || (count == 1 && packet->line > *last_line + 255);
    *last      = count;
    *last_line = packet->line;
    return follows ? 0 : ACQ_ERR_SEQUENCE;
}

/* From RFC 8331 to the same, a sender's choice to name no field stands, unless the picture is known to have them. */
static int names_no_field(const AVBSFContext *ctx, const AVPacket *pkt)
{
    const AncFilter *f = ctx->priv_data;
    AcqSt291Packet packet;
    AcqAncReader reader;

    if (ctx->par_in->codec_id != AV_CODEC_ID_RFC8331 || f->framing != ACQ_FRAMING_RFC8331 || f->layout.raster)
        return 0;
    ff_anc_filter_open_input(ctx, &reader, pkt);
    while (acq_anc_read(&reader, &packet))
        if (packet.field != ACQ_FIELD_FRAME)
            return 0;
    return 1;
}

static int convert(AVBSFContext *ctx, AVPacket *pkt)
{
    AncConvertContext *s = ctx->priv_data;
    AncFilter *f         = &s->common;
    AcqAncFaults faults  = { 0 };
    int last_count = 0, last_line = 0, keeps_no_field;
    AcqSt291Packet packet;
    AcqAncReader reader;
    AcqAncWriter writer;
    /* No framing takes three times the bytes of another for a packet. */
    int ret = ff_anc_filter_reserve(f, 3 * (size_t)pkt->size + ACQ_ANC_MAX_PACKET_SIZE);

    if (ret < 0)
        return ret;
    keeps_no_field = names_no_field(ctx, pkt);
    ff_anc_filter_open_input(ctx, &reader, pkt);
    acq_anc_writer_init(&writer, f->framing, &f->layout, f->out, f->out_capacity);
    for (int i = 0; (ret = acq_anc_read(&reader, &packet)); i++) {
        if (keeps_no_field)
            packet.field = ACQ_FIELD_PROGRESSIVE;
        if (ret > 0 && !is_dropped(s, &packet))
            acq_anc_write(&writer, &packet);
        if (ret < 0 || (ret = acq_st291_check(&packet)) < 0) {
            last_count = -1;
            ff_anc_filter_check_block(f, NULL);
        } else if ((ret = check_sequence(&packet, &last_count, &last_line)) >= 0) {
            ret = ff_anc_filter_check_block(f, &packet);
        }
        if (ret < 0)
            acq_anc_add_fault(&faults, ret, packet.line, i);
    }
    ret = ff_anc_filter_report(ctx, pkt, &faults);
    return ret < 0 ? ret : ff_anc_filter_finish(ctx, &writer);
}

static int anc_convert_filter(AVBSFContext *ctx, AVPacket *pkt)
{
    return ff_anc_filter_packet(ctx, pkt, convert);
}

static av_cold int anc_convert_init(AVBSFContext *ctx)
{
    AncConvertContext *s = ctx->priv_data;
    int ret;

    if (s->keep) {
        memset(s->dropped, 0xff, sizeof(s->dropped));
        if ((ret = apply_list(ctx, s->keep, 0)) < 0)
            return ret;
    }
    if (s->drop && (ret = apply_list(ctx, s->drop, 1)) < 0)
        return ret;
    if (s->common.framing < 0)
        s->common.framing = ff_anc_filter_input_framing(ctx);
    return ff_anc_filter_init(ctx, ff_anc_codec_id(s->common.framing));
}

/* clang-format off */
static const AVOption options[] = {
    ANC_FRAMING_OPTIONS(-1),
    ANC_CONST("same", "the input's", -1, "framing"),
    { "keep", "keep only these packets: DID or DID/SDID in hex, or names, joined by +",
      offsetof(AncConvertContext, keep), AV_OPT_TYPE_STRING, { .str = NULL }, 0, 0, .flags = ANC_FLAGS },
    { "drop", "drop these packets: DID or DID/SDID in hex, or names, joined by +",
      offsetof(AncConvertContext, drop), AV_OPT_TYPE_STRING, { .str = NULL }, 0, 0, .flags = ANC_FLAGS },
    ANC_LAYOUT_OPTIONS,
    ANC_ERROR_OPTIONS,
    { NULL },
};
/* clang-format on */

static const AVClass anc_convert_class = {
    .class_name = "anc_convert",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFBitStreamFilter ff_anc_convert_bsf = {
    .p.name         = "anc_convert",
    .p.codec_ids    = ff_anc_filter_codec_ids,
    .p.priv_class   = &anc_convert_class,
    .priv_data_size = sizeof(AncConvertContext),
    .init           = anc_convert_init,
    .filter         = anc_convert_filter,
    .flush          = ff_anc_filter_flush,
    .close          = ff_anc_filter_close,
};
