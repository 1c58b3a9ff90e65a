/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Change the aspect, field order, time code, date or sound of DV frames.
 */

#include <stdlib.h>
#include <string.h>

#include "libavcodec/bsf.h"
#include "libavcodec/bsf_internal.h"
#include "libavutil/avstring.h"
#include "libavutil/bswap.h"
#include "libavutil/opt.h"
#include "libavutil/parseutils.h"

#include "../dif/tags.h"
#include "../dif/write.h"

#define DATE_LENGTH 10 ///< of YYYY-MM-DD

typedef struct DVMetadataContext {
    const AVClass *class;
    AVRational aspect;
    int field_order;
    char *timecode, *date, *binary_groups, *date_offset;
    int mutes;

    int wide; ///< or -1 to leave it
    uint32_t first_timecode, groups;
    int64_t first_date; ///< in seconds, or -1 to remove the date
    int keeps_time;     ///< only the day was given
    int64_t offset;     ///< in seconds
    int told_of_range;

    DIFInfo info;
    int64_t elapsed; ///< in DV_TIMESCALE_VIDEO
} DVMetadataContext;

static int parse_aspect(AVBSFContext *ctx)
{
    DVMetadataContext *c = ctx->priv_data;
    double aspect        = av_q2d(c->aspect);

    c->wide = c->aspect.num ? aspect > 1.5 : -1;
    if (c->wide < 0 || fabs(aspect - (c->wide ? 16.0 / 9 : 4.0 / 3)) < 0.01)
        return 0;
    av_log(ctx, AV_LOG_ERROR, "DV's aspect is 4/3 or 16/9, not %d/%d.\n", c->aspect.num, c->aspect.den);
    return AVERROR(EINVAL);
}

/** A colon has to be escaped twice to get here. */
static void dashes_to_colons(char *text)
{
    while ((text = strchr(text, '-')))
        *text = ':';
}

static int parse_timecode(AVBSFContext *ctx, const AVDVProfile *profile)
{
    DVMetadataContext *c = ctx->priv_data;

    dashes_to_colons(c->timecode);
    if (ff_dif_timecode_parse(profile, c->timecode, &c->first_timecode) >= 0)
        return 0;
    av_log(ctx, AV_LOG_ERROR, "'%s' is no time code at %d frames a second. Write hh-mm-ss-ff%s.\n", c->timecode,
           profile->ltc_divisor, profile->dsf ? "" : ", or hh-mm-ss.ff for drop frame");
    return AVERROR(EINVAL);
}

static int parse_date(AVBSFContext *ctx)
{
    DVMetadataContext *c               = ctx->priv_data;
    static const char *const formats[] = { "%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H-%M-%S", "%Y-%m-%d %H:%M:%S", "%Y-%m-%d" };

    c->first_date = -1;
    if (!strcmp(c->date, "none"))
        return 0;

    /* DV has no time zone, so the digits go in as they are typed. */
    for (size_t i = 0; i < FF_ARRAY_ELEMS(formats); i++) {
        struct tm given  = { 0 };
        const char *rest = av_small_strptime(c->date, formats[i], &given);
        uint32_t date, time;
        char day[DIF_DATE_STRING_SIZE];

        if (rest && *rest == '.')
            rest += 1 + strspn(rest + 1, "0123456789");
        if (!rest || (*rest && strcmp(rest, "Z") != 0))
            continue;
        c->keeps_time = strlen(c->date) == DATE_LENGTH;
        c->first_date = av_timegm(&given);
        /* February 30 would come back as another day. */
        if (ff_dif_date_from_seconds(c->first_date, &date, &time) >= 0 &&
            av_strstart(c->date, ff_dif_date_string(day, date), NULL))
            return 0;
    }
    av_log(ctx, AV_LOG_ERROR, "'%s' is no date from 1970 to 2069. Write YYYY-MM-DD, YYYY-MM-DDThh-mm-ss or none.\n",
           c->date);
    return AVERROR(EINVAL);
}

/** [-][DAYSd][hh-mm-ss], or anything that FFmpeg takes for a duration. */
static int parse_date_offset(AVBSFContext *ctx)
{
    DVMetadataContext *c = ctx->priv_data;
    char *text           = c->date_offset + (*c->date_offset == '-' || *c->date_offset == '+');
    size_t digits        = strspn(text, "0123456789");
    int has_days         = digits && digits < 6 && text[digits] == 'd';
    char *rest           = has_days ? text + digits + 1 : text;
    int64_t time         = 0;

    if (c->date) {
        av_log(ctx, AV_LOG_ERROR, "date_offset does not go with date.\n");
        return AVERROR(EINVAL);
    }
    dashes_to_colons(rest);
    if ((*rest || !has_days) && av_parse_time(&time, rest, 1) < 0) {
        av_log(ctx, AV_LOG_ERROR, "'%s' is no date_offset. Write seconds, hh-mm-ss, or days as in -365d01-00-00.\n",
               c->date_offset);
        return AVERROR(EINVAL);
    }
    c->offset = (has_days ? strtoll(text, NULL, 10) * 86400 : 0) + time / AV_TIME_BASE;
    c->offset *= *c->date_offset == '-' ? -1 : 1;
    return 0;
}

static int parse_binary_groups(AVBSFContext *ctx)
{
    DVMetadataContext *c = ctx->priv_data;

    if (strlen(c->binary_groups) != 8 || strspn(c->binary_groups, "0123456789ABCDEFabcdef") != 8) {
        av_log(ctx, AV_LOG_ERROR, "The binary groups are 8 hexadecimal digits, not '%s'.\n", c->binary_groups);
        return AVERROR(EINVAL);
    }
    c->groups = av_bswap32((uint32_t)strtoul(c->binary_groups, NULL, 16));
    return 0;
}

static int dv_metadata_init(AVBSFContext *ctx)
{
    DVMetadataContext *c         = ctx->priv_data;
    const AVCodecParameters *par = ctx->par_in;
    const AVDVProfile *profile   = av_dv_codec_profile2(par->width, par->height, par->format, av_inv_q(par->framerate));
    int ret;

    if ((ret = parse_aspect(ctx)) < 0 || (c->date && (ret = parse_date(ctx)) < 0) ||
        (c->date_offset && (ret = parse_date_offset(ctx)) < 0) ||
        (c->binary_groups && (ret = parse_binary_groups(ctx)) < 0))
        return ret;
    if (c->field_order != AV_FIELD_UNKNOWN)
        ctx->par_out->field_order = c->field_order;
    if (!profile)
        return 0;
    if (c->wide >= 0)
        ctx->par_out->sample_aspect_ratio = profile->sar[c->wide];
    /* 720p's rate is not certain before the first frame. */
    return c->timecode && profile->height != 720 ? parse_timecode(ctx, profile) : 0;
}

static void set_picture(const DVMetadataContext *c, uint8_t *frame, DIFInfo *info)
{
    if (!info->picture_origin)
        info->picture.interlaced = 1;
    if (c->wide >= 0)
        info->picture.wide = c->wide;
    if (c->field_order != AV_FIELD_UNKNOWN)
        dif_set_field_order(&info->picture, c->field_order);
    ff_dif_write_picture(frame, info, c->wide >= 0);
}

static void set_timecode(const DVMetadataContext *c, uint8_t *frame, DIFInfo *info)
{
    const AVDVProfile *profile = info->profile;

    if (c->timecode) {
        uint32_t value = ff_dif_timecode_add(profile, c->first_timecode, c->elapsed / dif_frame_period(profile));

        info->timecode = dif_timecode_with_flags(profile, value, info->timecode_origin ? info->timecode : 0);
    } else if (info->timecode_origin != DIF_PRESENT) {
        info->timecode = DIF_NO_INFO;
    }
    if (c->binary_groups) {
        info->has_binary_groups = 1;
        info->binary_groups     = c->groups;
    }
    /* A frame that has a time code keeps its layout. */
    ff_dif_write_timecode(frame, info, info->timecode_origin == DIF_ABSENT);
}

static void set_date(const DVMetadataContext *c, uint8_t *frame, DIFInfo *info)
{
    uint32_t time = info->time;

    if (c->first_date < 0)
        info->date = info->time = DIF_NO_INFO;
    else
        ff_dif_date_from_seconds(c->first_date + (c->keeps_time ? 0 : c->elapsed / DV_TIMESCALE_VIDEO), &info->date,
                                 &info->time);
    if (c->keeps_time)
        info->time = time;
    ff_dif_write_date(frame, info);
}

static void move_date(AVBSFContext *ctx, uint8_t *frame, DIFInfo *info)
{
    DVMetadataContext *c = ctx->priv_data;
    int has_time         = info->time != DIF_NO_INFO;
    char text[DIF_DATE_STRING_SIZE];
    uint32_t time;

    if (info->date == DIF_NO_INFO || dif_date_is_placeholder(info->date))
        return;
    /* Without a time of day, noon rounds the offset to whole days. */
    if (ff_dif_date_from_seconds(ff_dif_date_to_seconds(info->date, info->time) + (has_time ? 0 : 43200) + c->offset,
                                 &info->date, &time) < 0) {
        /* An error would cost the frame, and ffmpeg would go on. */
        av_log_once(ctx, AV_LOG_WARNING, AV_LOG_DEBUG, &c->told_of_range,
                    "date_offset would move %s, the date at %.3f s, out of 1970 to 2069; such dates stay.\n",
                    ff_dif_date_string(text, info->date), (double)c->elapsed / DV_TIMESCALE_VIDEO);
        return;
    }
    if (has_time)
        info->time = time;
    ff_dif_write_date(frame, info);
}

/** Tell the muxer, which would otherwise write the input's tags over what was set here. */
static int announce(const DVMetadataContext *c, AVPacket *pkt)
{
    int ret = c->timecode ? ff_dif_set_packet_number(pkt, DIF_TAG_TIMECODE_SET, 1) : 0;

    return ret >= 0 && (c->date || c->date_offset) ? ff_dif_set_packet_number(pkt, DIF_TAG_DATE_SET, 1) : ret;
}

static int change_frame(AVBSFContext *ctx, AVPacket *pkt)
{
    DVMetadataContext *c = ctx->priv_data;
    DIFInfo info;
    int ret;

    if (ff_dif_read_info(&c->info, pkt->data, pkt->size, NULL) < 0) {
        av_log(ctx, AV_LOG_WARNING, "The %d bytes at %.3f s are not a whole DV frame; %s.\n", pkt->size,
               (double)c->elapsed / DV_TIMESCALE_VIDEO, c->mutes ? "dropping them" : "leaving them as they are");
        return c->mutes ? AVERROR(EAGAIN) : 0;
    }
    info = c->info;
    if (!c->elapsed && c->timecode && (ret = parse_timecode(ctx, info.profile)) < 0)
        return ret;
    if (!c->elapsed && (ret = announce(c, pkt)) < 0)
        return ret;
    if ((ret = av_packet_make_writable(pkt)) < 0)
        return ret;

    if (c->wide >= 0 || c->field_order != AV_FIELD_UNKNOWN)
        set_picture(c, pkt->data, &info);
    if (c->timecode || c->binary_groups)
        set_timecode(c, pkt->data, &info);
    if (c->date)
        set_date(c, pkt->data, &info);
    if (c->date_offset)
        move_date(ctx, pkt->data, &info);
    if (c->mutes)
        ff_dif_mute(pkt->data, info.profile);
    c->elapsed += dif_picture_period(info.profile);
    return 0;
}

static int dv_metadata_filter(AVBSFContext *ctx, AVPacket *pkt)
{
    int ret = ff_bsf_get_packet_ref(ctx, pkt);

    if (ret >= 0 && pkt->size && (ret = change_frame(ctx, pkt)) < 0)
        av_packet_unref(pkt);
    return ret;
}

#define OFFSET(field) offsetof(DVMetadataContext, field)
#define FLAGS         (AV_OPT_FLAG_VIDEO_PARAM | AV_OPT_FLAG_BSF_PARAM)
#define ORDER(name, help, value)                                                           \
    {                                                                                      \
        name, help, 0, AV_OPT_TYPE_CONST, { .i64 = (value) }, 0, 0, FLAGS, .unit = "order" \
    }

/* clang-format off */
static const AVOption options[] = {
    { "aspect", "display aspect ratio, 4/3 or 16/9", OFFSET(aspect), AV_OPT_TYPE_RATIONAL,
      .max = 100, .flags = FLAGS },
    { "field_order", "field order", OFFSET(field_order), AV_OPT_TYPE_INT, { .i64 = AV_FIELD_UNKNOWN },
      AV_FIELD_UNKNOWN, AV_FIELD_BB, FLAGS, .unit = "order" },
    ORDER("progressive", "not interlaced",     AV_FIELD_PROGRESSIVE),
    ORDER("tff",         "top field first",    AV_FIELD_TT),
    ORDER("bff",         "bottom field first", AV_FIELD_BB),
    ORDER("tt",          "as tff",             AV_FIELD_TT),
    ORDER("bb",          "as bff",             AV_FIELD_BB),
    { "timecode", "time code of the first frame: hh-mm-ss-ff, or hh-mm-ss.ff for drop frame", OFFSET(timecode),
      AV_OPT_TYPE_STRING, .flags = FLAGS },
    { "binary_groups", "the time code's user bits: 8 hexadecimal digits, group 8 first", OFFSET(binary_groups),
      AV_OPT_TYPE_STRING, .flags = FLAGS },
    { "date", "recording date: YYYY-MM-DDThh-mm-ss of the first frame, YYYY-MM-DD to keep the time, or none",
      OFFSET(date), AV_OPT_TYPE_STRING, .flags = FLAGS },
    { "date_offset", "add to every frame's date and time: seconds, hh-mm-ss, or days as in -365d01-00-00",
      OFFSET(date_offset), AV_OPT_TYPE_STRING, .flags = FLAGS },
    { "sound", "the frames' own sound", OFFSET(mutes), AV_OPT_TYPE_INT, .max = 1, .flags = FLAGS, .unit = "sound" },
    { "keep", "leave it as it is",     0, AV_OPT_TYPE_CONST, { .i64 = 0 }, .flags = FLAGS, .unit = "sound" },
    { "mute", "silence every channel", 0, AV_OPT_TYPE_CONST, { .i64 = 1 }, .flags = FLAGS, .unit = "sound" },
    { NULL },
};
/* clang-format on */

static const AVClass dv_metadata_class = {
    .class_name = "dv_metadata",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFBitStreamFilter ff_dv_metadata_bsf = {
    .p.name         = "dv_metadata",
    .p.codec_ids    = (const enum AVCodecID[]){ AV_CODEC_ID_DVVIDEO, AV_CODEC_ID_NONE },
    .p.priv_class   = &dv_metadata_class,
    .priv_data_size = sizeof(DVMetadataContext),
    .init           = dv_metadata_init,
    .filter         = dv_metadata_filter,
};
