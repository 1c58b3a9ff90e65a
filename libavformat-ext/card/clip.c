/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "libavcodec/ext/acq/clip_xml.h"
#include "libavcodec/ext/acq/decimal.h"
#include "libavformat/demux.h"
#include "libavformat/internal.h"

#include "../common/flags.h"
#include "../read/records.h"
#include "clip.h"

/* A playlist under a clip's name would have other files read in its place. */
#define CLIP_FORMATS "mov,mxf,mpegts,matroska,nut,avi,dv"

/* Without ranges, reading stops this long after the first picture. */
#define FIRST_VALUES_TIME (AV_TIME_BASE / 4)

typedef struct Clip {
    AVFormatContext *card, *file;
    CardValues *values;
    AcqClipInfo info;
    int has_data;
    char error[160];
} Clip;

static int fail(Clip *clip, const char *what, int error)
{
    snprintf(clip->error, sizeof(clip->error), "%s: %s", what, av_err2str(error));
    return error;
}

static int open_file(Clip *clip, const char *path)
{
    const AVFormatContext *card = clip->card;
    AVFormatContext *s          = avformat_alloc_context();
    char *url                   = av_asprintf("file:%s", path);
    int ret                     = s && url ? ff_copy_whiteblacklists(s, card) : AVERROR(ENOMEM);

    if (ret >= 0 && !s->format_whitelist && !(s->format_whitelist = av_strdup(CLIP_FORMATS)))
        ret = AVERROR(ENOMEM);
    if (ret >= 0) {
        s->interrupt_callback = card->interrupt_callback;
        s->error_recognition  = card->error_recognition;
        s->flags |= ACQ_FMT_FLAG_RECORDS | ACQ_FMT_FLAG_NO_VALUES;
        ret = avformat_open_input(&s, url, NULL, NULL);
    }
    av_free(url);
    if (ret >= 0) {
        clip->file = s;
        return 0;
    }
    avformat_free_context(s);
    if (ret == AVERROR_INVALIDDATA || ret == AVERROR_EOF || ret == AVERROR(EINVAL))
        return fail(clip, "It is no clip, or its header or index is damaged or missing", AVERROR_INVALIDDATA);
    return fail(clip, "It cannot be opened", ret);
}

/** Decoding one 4K picture takes longer than all the rest, and MP4 and MXF state what a row needs. */
static void spare_decoders(AVFormatContext *s)
{
    const AVStream *video = ff_acq_nth_video(s, 0);

    if (s->ctx_flags & AVFMTCTX_NOHEADER || !video || !video->codecpar->width ||
        !(ff_acq_is_rate(video->avg_frame_rate) || ff_acq_is_rate(video->r_frame_rate)))
        return;
    s->fps_probe_size = 0;
    for (unsigned i = 0; i < s->nb_streams; i++)
        ffstream(s->streams[i])->info->found_decoder = -(int)s->streams[i]->codecpar->codec_id;
}

static int describe(Clip *clip)
{
    AVFormatContext *s = clip->file;
    AVStream *video;
    int ret;

    spare_decoders(s);
    if ((ret = avformat_find_stream_info(s, NULL)) < 0)
        return fail(clip, "Its streams cannot be read", ret);
    if (!(video = ff_acq_nth_video(s, 0)))
        return av_find_best_stream(s, AVMEDIA_TYPE_AUDIO, -1, -1, NULL, 0) >= 0
                   ? FFERROR_REDO
                   : fail(clip, "It has no video", AVERROR_INVALIDDATA);
    if ((ret = avpriv_acq_clip_info(s, video, AV_NOPTS_VALUE, &clip->info)) < 0 ||
        (ret = avpriv_acq_skip_pictures(s, video)) < 0)
        return fail(clip, "Its index cannot be read", ret);
    for (unsigned i = 0; i < s->nb_streams; i++) {
        if (ff_acq_codec_kinds(s->streams[i]->codecpar->codec_id))
            clip->has_data = 1;
        else if (s->streams[i] != video)
            s->streams[i]->discard = AVDISCARD_ALL;
    }
    return clip->info.rate.num ? 0 : fail(clip, "Its frame rate is not known", AVERROR_INVALIDDATA);
}

/** A copy that was cut off may have all of its index. A clip's head, as people send it to show its metadata, is no
 * fault. */
static int check_length(Clip *clip)
{
    const int64_t size        = avio_size(clip->file->pb);
    const AVIndexEntry *first = avformat_index_get_entry(clip->info.st, 0);

    if (first && size > 0 && first->pos > size - first->size && clip->values->sets.size) {
        av_log(clip->card, AV_LOG_VERBOSE, "%s has metadata, but no whole picture.\n", clip->file->url);
        return 0;
    }
    for (unsigned i = 0; i < clip->file->nb_streams && size > 0; i++) {
        AVStream *st             = clip->file->streams[i];
        const AVIndexEntry *last = avformat_index_get_entry(st, avformat_index_get_entries_count(st) - 1);

        if (last && last->pos > size - last->size && (st == clip->info.st || st->discard < AVDISCARD_ALL)) {
            snprintf(clip->error, sizeof(clip->error),
                     "It is cut off: it ends at byte %" PRId64 ", before its last frame", size);
            return AVERROR_INVALIDDATA;
        }
    }
    return 0;
}

static int read_frames(Clip *clip, int has_ranges, AVPacket *pkt)
{
    const int counts = !clip->info.frames;
    int ret = 0, warned = 0, is_done = !counts && !clip->has_data;

    while (!is_done && ret >= 0 && (ret = av_read_frame(clip->file, pkt)) >= 0) {
        AcqFrame *frame = pkt->flags & FF_ACQ_PKT_FLAG_RECORD ? ff_acq_frame(pkt->opaque_ref) : NULL;

        if (frame && pkt->stream_index == clip->info.st->index && !(pkt->flags & AV_PKT_FLAG_DISCARD)) {
            if (counts)
                clip->info.frames = FFMAX(clip->info.frames, av_sat_add64(frame->number, 1));
            if ((ret = ff_acq_frame_merge(frame, clip->file, &warned)) >= 0)
                ret = ff_card_values_add(clip->values, frame);
            is_done = !counts && !has_ranges && frame->time >= FIRST_VALUES_TIME;
        }
        av_packet_unref(pkt);
    }
    if (ret < 0 && ret != AVERROR_EOF)
        return fail(clip, "It cannot be read to its end", ret);
    return clip->info.frames ? 0 : fail(clip, "It has no pictures", AVERROR_INVALIDDATA);
}

/** Names and tags may be in any encoding. As in a camera's text, a byte that is not UTF-8 stands as \xNN. */
static void put_text(AVBPrint *row, const char *name, const char *text)
{
    const uint8_t *next = (const uint8_t *)text, *end = next + strlen(text);
    AVBPrint clean;

    av_bprint_init(&clean, 0, AV_BPRINT_SIZE_UNLIMITED);
    while (next < end) {
        const uint8_t *start = next;
        int32_t code;

        if (av_utf8_decode(&code, &next, end, AV_UTF8_FLAG_ACCEPT_NON_CHARACTERS) >= 0) {
            av_bprint_append_data(&clean, (const char *)start, next - start);
        } else {
            av_bprintf(&clean, "\\x%02x", *start);
            next = start + 1;
        }
    }
    if (clean.len)
        ff_acq_put_cell(row, &(AcqCell){ name, ACQ_RDD18_TEXT, .text = clean.str });
    av_bprint_finalize(&clean, NULL);
}

static void put_number(AVBPrint *row, const char *name, int64_t number)
{
    char text[32];

    snprintf(text, sizeof(text), "%" PRId64, number);
    ff_acq_put_cell(row,
                    &(AcqCell){ name, ACQ_RDD18_NUMBER, av_match_name(name, ACQ_CARD_EXTRA_COLUMNS), .text = text });
}

static void put_rate(AVBPrint *row, AVRational rate)
{
    const int thousandths = av_rescale(1000, rate.num, rate.den);
    char text[32];

    snprintf(text, sizeof(text), "%d.%03d", thousandths / 1000, thousandths % 1000);
    ff_decimal_trim(text);
    ff_acq_put_cell(row, &(AcqCell){ "frame_rate", ACQ_RDD18_NUMBER, .text = text });
    snprintf(text, sizeof(text), "%d/%d", rate.num, rate.den);
    ff_acq_put_cell(row, &(AcqCell){ "exact_frame_rate", ACQ_RDD18_RATIO, 1, .text = text });
}

static void put_facts(const Clip *clip, AVBPrint *row)
{
    const AcqClipInfo *info = &clip->info;
    char text[AV_TIMECODE_STR_SIZE];

    if (info->count.fps) {
        put_text(row, "start_timecode", ff_acq_timecode_string(&info->count, 0, text));
        put_text(row, "end_timecode", ff_acq_timecode_string(&info->count, info->frames, text));
    }
    put_number(row, "frames", info->frames);
    put_rate(row, info->rate);
    put_number(row, "width", info->st->codecpar->width);
    put_number(row, "height", info->st->codecpar->height);
    put_text(row, "codec", avcodec_get_name(info->st->codecpar->codec_id));
    put_number(row, "audio_channels", ff_acq_count_channels(clip->file));
}

static int add_side_data(AVPacket *pkt, enum AVPacketSideDataType type, const uint8_t *data, int size)
{
    uint8_t *copy = size ? av_packet_new_side_data(pkt, type, size) : NULL;

    if (copy)
        memcpy(copy, data, size);
    return size && !copy ? AVERROR(ENOMEM) : 0;
}

/** Of two cells with one name the first counts, so these stand in for what the frames lack. */
static int put_tags(const Clip *clip, AVBPrint *row, AVPacket *pkt)
{
    const AVFormatContext *s = clip->file;
    const char *created = ff_acq_tag(s->metadata, "creation_time"), *reel = ff_acq_reel_tag(s);
    const AVCodecParameters *with_xml = NULL;

    for (unsigned i = 0; i < s->nb_streams; i++) {
        const AVCodecParameters *par = s->streams[i]->codecpar;
        const AVDictionaryEntry *tag = NULL;

        while ((tag = av_dict_get(s->streams[i]->metadata, "acq.", tag, AV_DICT_IGNORE_SUFFIX)))
            if (av_match_name(tag->key + strlen("acq."), "date_time,camera,lens,reel,scene,shot,take"))
                put_text(row, tag->key + strlen("acq."), tag->value);
        if (!with_xml && ff_acq_codec_kinds(par->codec_id) && ff_acq_has_clip_xml(par))
            with_xml = par;
    }
    put_text(row, "date_time", created ? created : "");
    put_text(row, "reel", reel ? reel : "");
    return with_xml ? add_side_data(pkt, AV_PKT_DATA_NEW_EXTRADATA, with_xml->extradata, with_xml->extradata_size) : 0;
}

static int make_row(const Clip *clip, const char *path, AVPacket *pkt)
{
    AVBPrint row;
    int ret = 0;

    av_bprint_init(&row, 0, AV_BPRINT_SIZE_UNLIMITED);
    put_text(&row, "file", path);
    put_text(&row, "error", clip->error);
    if (clip->info.rate.num) {
        put_facts(clip, &row);
        if ((ret = ff_card_values_print(clip->values, &row)) >= 0 && (ret = put_tags(clip, &row, pkt)) >= 0)
            ret = add_side_data(pkt, ACQ_PKT_DATA_CLIP_SETS, clip->values->sets.data, clip->values->sets.size);
    }
    if (ret >= 0 && (ret = av_bprint_is_complete(&row) ? av_grow_packet(pkt, row.len) : AVERROR(ENOMEM)) >= 0)
        memcpy(pkt->data, row.str, row.len);
    av_bprint_finalize(&row, NULL);
    return ret;
}

int ff_card_read_clip(AVFormatContext *s, const CardEntry *entry, CardValues *values, int has_ranges, AVPacket *pkt)
{
    Clip clip = { s, .values = values };
    int ret   = ff_card_values_reset(values);

    if (ret >= 0)
        ret = entry->error ? fail(&clip, "It cannot be opened", entry->error) : open_file(&clip, entry->path);
    if (ret >= 0 && (ret = describe(&clip)) >= 0 && (ret = read_frames(&clip, has_ranges, pkt)) >= 0)
        ret = check_length(&clip);

    if (ret == FFERROR_REDO) {
        av_log(s, AV_LOG_WARNING, "%s has no video, and gets no row.\n", entry->path);
    } else if (ret != AVERROR(ENOMEM) && ret != AVERROR_EXIT) {
        if (ret < 0)
            av_log(s, AV_LOG_ERROR, "%s: %s.\n", entry->path, clip.error);
        ret = make_row(&clip, entry->path, pkt);
    }
    avformat_close_input(&clip.file);
    return ret;
}
