/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The ale muxer: an Avid Log Exchange file, with a row for each clip.
 *
 * A clip is an AVProgram. Its tags, which ale.h lists, say what and where the clip is, and the first RDD 18 sets of its
 * streams, or else their clip XML, give the camera's values. It may have no streams, so that no picture has to be read
 * to list it. Or else all streams are cards, whose packets say the same of a clip each.
 */

#include <stdlib.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/mem.h"
#include "libavutil/parseutils.h"

#include "libavcodec/ext/acq/clip_xml.h"
#include "libavcodec/ext/acq/decimal.h"
#include "libavcodec/ext/acq/print.h"
#include "libavcodec/ext/acq/slate.h"
#include "libavcodec/ext/acq/timecode.h"
#include "libavformat/mux.h"

#include "../common/frame.h"
#include "ale.h"
#include "card_table.h"
#include "formula.h"

#define MAX_AUDIO_TRACKS 64

typedef struct Clip {
    const AVDictionary *tags;
    const char *path;
    AVRational rate;
    AVTimecode start;
    int64_t frames;
} Clip;

typedef struct AleMuxContext {
    AcqPart *first_sets; ///< by stream
    AcqParser parser;
    AcqBuffer sets; ///< of the clip that is being written
    FFClipXml xml;  ///< likewise
    AVBPrint line, text;

    /* For the heading, which the rows wait for */
    AVBPrint *rows; ///< by card, or one for all programs
    unsigned nb_cards;
    char *first_path;
    AVRational rate;
    const char *video_format;
    int64_t nb_clips, nb_failed;
    int is_refused;
} AleMuxContext;

/* Camera columns have no standard. These are the names that dailies software writes, where it has one. */
static const struct {
    const char *heading, *item, *other_item;
} camera_columns[] = {
    { "Scene", "scene", NULL },
    { "Shot", "shot", NULL },
    { "Take", "take", NULL },
    { "cameraModel", "camera", NULL },
    { "lensModel", "lens", "cooke_lens" },
    { "FocalLength", "focal_length_mm", "cooke_focal_length_mm" },
    { "FocusDistanceMetric", "focus_distance_m", "cooke_focus_distance_m" },
    { "Aperture", "f_number", NULL },
    { "TStop", "t_number", "cooke_t_number" },
    { "ASA", "iso_long", "iso" },
    { "ExposureIndex", "exposure_index_long", "exposure_index" },
    { "Gain", "gain_db", NULL },
    { "ExposureTime", "shutter_time_s", NULL },
    { "ShutterAngle", "shutter_angle_deg", NULL },
    { "NDFilter", "nd_filter", NULL },
    { "WhiteBalance", "white_balance_k", NULL },
    { "CaptureFPS", "capture_fps", NULL },
    { "Gamma", "gamma", NULL },
};

static const char *tag_value(const AVDictionary *tags, const char *key)
{
    const AVDictionaryEntry *tag = av_dict_get(tags, key, NULL, 0);

    return tag ? tag->value : "";
}

static int tag_number(const Clip *clip, const char *key)
{
    return av_clip64(strtoll(tag_value(clip->tags, key), NULL, 10), 0, INT_MAX);
}

/** Avid knows these four sizes by name. 2K has 1080 lines too, and HDV and DVCPRO HD have narrow pictures. */
static const char *video_format(const Clip *clip)
{
    const int width = tag_number(clip, ALE_TAG_WIDTH), lines = tag_number(clip, ALE_TAG_LINES);

    if (lines == 1080 && width <= 1920)
        return "1080";
    if (lines == 720 && width <= 1280)
        return "720";
    return width > 768 ? "CUSTOM" : lines == 576 ? "PAL" : lines == 480 || lines == 486 ? "NTSC" : "CUSTOM";
}

static int read_clip(AVFormatContext *s, Clip *clip, const AVDictionary *tags)
{
    const char *given    = tag_value(s->metadata, "timecode");
    const char *timecode = *given ? given : tag_value(tags, ALE_TAG_TIMECODE);

    clip->tags   = tags;
    clip->path   = tag_value(tags, ALE_TAG_PATH);
    clip->frames = tag_number(clip, ALE_TAG_FRAMES);
    if (av_parse_video_rate(&clip->rate, tag_value(tags, ALE_TAG_RATE)) < 0 || !ff_acq_is_rate(clip->rate) ||
        !clip->frames) {
        av_log(s, AV_LOG_ERROR, "%s cannot be listed: its frame rate or its length is not known, or is 0.\n",
               clip->path);
        return AVERROR(EINVAL);
    }
    if (ff_acq_timecode_parse(&clip->start, clip->rate, *timecode ? timecode : "0:0:0:0") >= 0)
        return 0;
    av_log(s, AV_LOG_ERROR, "%s: %s is not a time code at its rate.\n", clip->path, timecode);
    return AVERROR(EINVAL);
}

/** Check a clip against those before it, and note what the heading needs. */
static int admit_clip(AVFormatContext *s, Clip *clip, const AVDictionary *tags)
{
    AleMuxContext *c = s->priv_data;
    int ret          = read_clip(s, clip, tags);

    if (ret < 0)
        return ret;
    if (!*tag_value(s->metadata, "timecode") && !*tag_value(tags, ALE_TAG_TIMECODE))
        av_log(s, AV_LOG_WARNING, "%s has no time code, and is listed from 00:00:00:00.\n", clip->path);
    if (!c->first_path) {
        c->rate         = clip->rate;
        c->video_format = video_format(clip);
        return (c->first_path = av_strdup(clip->path)) ? 0 : AVERROR(ENOMEM);
    }
    if (*tag_value(s->metadata, "timecode")) {
        av_log(s, AV_LOG_ERROR, "-timecode cannot be the start of several clips.\n");
        return AVERROR(EINVAL);
    }
    if (fabs(av_q2d(clip->rate) / av_q2d(c->rate) - 1) > 1e-4) {
        av_log(s, AV_LOG_ERROR,
               "The clips have different frame rates: %s has %.5g and %s has %.5g. An ALE has one rate, so make "
               "one file for each.\n",
               c->first_path, av_q2d(c->rate), clip->path, av_q2d(clip->rate));
        return AVERROR(EINVAL);
    }
    if (strcmp(c->video_format, video_format(clip)) != 0)
        c->video_format = "CUSTOM";
    return 0;
}

static int ale_init(AVFormatContext *s)
{
    AleMuxContext *c = s->priv_data;
    int ret          = 0;

    av_bprint_init(&c->line, 0, AV_BPRINT_SIZE_UNLIMITED);
    av_bprint_init(&c->text, 0, AV_BPRINT_SIZE_UNLIMITED);
    c->parser   = (AcqParser){ .log = s, .error_recognition = s->error_recognition };
    c->nb_cards = ff_acq_count_cards(s);
    if (!ff_acq_has_only_data(s)) {
        av_log(s, AV_LOG_ERROR, "This format takes only data streams. Use -map 0:d, or no -map.\n");
        return AVERROR(EINVAL);
    }
    if (!s->nb_programs && !c->nb_cards) {
        av_log(s, AV_LOG_ERROR, "There is no clip to list: each needs a program that describes it.\n");
        return AVERROR(EINVAL);
    }
    c->rows       = av_calloc(FFMAX(c->nb_cards, 1), sizeof(*c->rows));
    c->first_sets = av_calloc(s->nb_streams + 1, sizeof(*c->first_sets));
    if (!c->rows || !c->first_sets)
        return AVERROR(ENOMEM);
    for (unsigned i = 0; i < FFMAX(c->nb_cards, 1); i++)
        av_bprint_init(&c->rows[i], 0, AV_BPRINT_SIZE_UNLIMITED);
    if (c->nb_cards)
        return ff_card_check_streams(s);
    for (unsigned i = 0; i < s->nb_programs && ret >= 0; i++)
        ret = admit_clip(s, &(Clip){ 0 }, s->programs[i]->metadata);
    return ret;
}

static int keep_first_sets(AVFormatContext *s, const AVPacket *pkt)
{
    const AVStream *st = s->streams[pkt->stream_index];
    AleMuxContext *c   = s->priv_data;
    AcqPart *part      = &c->first_sets[st->index];
    int ret;

    if (part->sets.size)
        return 0;
    ff_acq_part_unref(part);
    ret = ff_acq_part_init(part, st->codecpar->codec_id, pkt);
    return ret < 0 ? ret : ff_acq_part_read(part, &c->parser, st->nb_frames);
}

/* The format has no quoting, so what would end a cell or a row becomes a space. */
static void print_text(AVBPrint *bp, const char *text, size_t size)
{
    static const char *const line_ends[] = { "\xc2\x85", "\xe2\x80\xa8", "\xe2\x80\xa9" };
    const char *end                      = text + size;

    /* A spreadsheet would run the one, and read on through tabs and lines after the other. */
    if (size && (ff_csv_needs_guard(text) || *text == '"'))
        av_bprint_chars(bp, '\'', 1);
    while (text < end) {
        size_t i = 0;

        while (i < FF_ARRAY_ELEMS(line_ends) && !av_strstart(text, line_ends[i], &text))
            i++;
        av_bprint_chars(bp, i < FF_ARRAY_ELEMS(line_ends) || (uint8_t)*text < ' ' ? ' ' : *text, 1);
        text += i == FF_ARRAY_ELEMS(line_ends);
    }
    av_bprint_chars(bp, '\t', 1);
}

static const char *xml_value(const AleMuxContext *c, const char *name)
{
    char key[sizeof("acq.") + ACQ_RDD18_NAME_SIZE];

    snprintf(key, sizeof(key), "acq.%s", name);
    return tag_value(c->xml.tags, key);
}

static void print_rate(AVBPrint *bp, AVRational rate)
{
    ff_decimal_print(bp, av_q2d(rate), av_q2d(rate) < 100 ? 5 : 6);
}

/* Leaves the value's text in c->text. @return whether the clip's sets have it, or an error */
static int find_item(AleMuxContext *c, const char *name, AcqRdd18Value *value)
{
    int ret;

    av_bprint_clear(&c->text);
    if (!name || !c->sets.size || acq_rdd18_get(c->sets.data, c->sets.size, name, value) < 0)
        return 0;
    return (ret = ff_acq_print_value(&c->text, value)) < 0 ? ret : 1;
}

/** @return what -metadata gives to the reel, scene, shot or take; or NULL */
static const char *given_value(const AVFormatContext *s, const char *item)
{
    return av_match_name(item, FF_ACQ_SLATE_NAMES) ? ff_acq_slate_tag(s->metadata, item) : NULL;
}

static int print_identity(AVFormatContext *s, const Clip *clip)
{
    AleMuxContext *c = s->priv_data;
    const char *file = av_basename(clip->path), *extension = strrchr(file, '.');
    const char *reel = given_value(s, "reel");
    size_t name_size = extension && extension > file ? (size_t)(extension - file) : strlen(file);
    char text[AV_TIMECODE_STR_SIZE];
    int ret = find_item(c, "reel", &(AcqRdd18Value){ 0 });

    if (ret < 0)
        return ret;
    if (!reel)
        reel = c->text.len             ? c->text.str
               : *xml_value(c, "reel") ? xml_value(c, "reel")
                                       : tag_value(clip->tags, ALE_TAG_REEL);
    print_text(&c->line, file, name_size);
    print_text(&c->line, file, strlen(file));
    print_text(&c->line, reel, strlen(reel)); /* Camroll */
    print_text(&c->line, reel, strlen(reel)); /* Tape */
    av_bprint_chars(&c->line, 'V', 1);
    for (int n = 1; n <= FFMIN(tag_number(clip, ALE_TAG_CHANNELS), MAX_AUDIO_TRACKS); n++)
        av_bprintf(&c->line, "A%d", n);
    av_bprintf(&c->line, "\t%s\t", ff_acq_timecode_string(&clip->start, 0, text));
    av_bprintf(&c->line, "%s\t", ff_acq_timecode_string(&clip->start, clip->frames, text));
    print_rate(&c->line, clip->rate);
    av_bprint_chars(&c->line, '\t', 1);
    return 0;
}

static int print_camera_column(AVFormatContext *s, const char *item, const char *other_item)
{
    AleMuxContext *c  = s->priv_data;
    const char *given = given_value(s, item);
    AcqRdd18Value value;
    int found = find_item(c, item, &value);

    if (!found)
        found = find_item(c, other_item, &value);
    if (found < 0)
        return found;
    if (found && value.kind <= ACQ_RDD18_RATIO) {
        ff_decimal_print_rounded(&c->line, value.name, c->text.str);
        av_bprint_chars(&c->line, '\t', 1);
    } else {
        const char *text = given ? given : found && c->text.len ? c->text.str : xml_value(c, item);

        print_text(&c->line, text, strlen(text));
    }
    return 0;
}

/*
 * Slope, offset and power as (r g b)(r g b)(r g b), and then the saturation. OpenTimelineIO finds these numbers by
 * their decimal point, so a whole one gets one too.
 */
static int print_cdl(AleMuxContext *c)
{
    AcqRdd18Value value;
    int found          = find_item(c, "cdl", &value);
    const char *number = c->text.str;

    if (found <= 0 || value.count != 10) {
        av_bprint_chars(&c->line, '\t', 1);
        return FFMIN(found, 0);
    }
    for (int i = 0; i < 10; i++) {
        const char *before = i == 9 ? "\t" : i % 3 ? " " : "(";
        int size           = strcspn(number, " ");

        av_bprintf(&c->line, "%s%.*s%s%s", before, size, number, memchr(number, '.', size) ? "" : ".0",
                   i % 3 == 2 ? ")" : "");
        number += size + !!number[size];
    }
    return 0;
}

/** Append the row of the clip whose sets and XML are in the context. */
static int add_row(AVFormatContext *s, const Clip *clip, AVBPrint *rows)
{
    AleMuxContext *c = s->priv_data;
    int ret          = 0;

    /* Cameras append their serial number to the model's name, and editors sort by model. */
    if (c->sets.size && (ret = acq_rdd18_strip(c->sets.data, c->sets.size, ACQ_RDD18_STRIP_SERIALS)) >= 0)
        c->sets.size = ret;
    if (ret >= 0)
        ret = print_identity(s, clip);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(camera_columns) && ret >= 0; i++)
        ret = print_camera_column(s, camera_columns[i].item, camera_columns[i].other_item);
    if (ret >= 0)
        ret = print_cdl(c);
    av_bprintf(rows, "%s\n", c->line.str);
    if (!av_bprint_is_complete(&c->line) || !av_bprint_is_complete(rows))
        ret = AVERROR(ENOMEM);
    av_bprint_clear(&c->line);
    av_dict_free(&c->xml.tags);
    c->sets.size = 0;
    return ret;
}

static int add_program(AVFormatContext *s, const AVProgram *program)
{
    AleMuxContext *c = s->priv_data;
    AcqFrame first   = { 0 };
    Clip clip;
    int warned = 0, ret = read_clip(s, &clip, program->metadata);

    for (unsigned i = 0; i < program->nb_stream_indexes && ret >= 0; i++) {
        const AVCodecParameters *par = s->streams[program->stream_index[i]]->codecpar;
        const AcqPart *part          = &c->first_sets[program->stream_index[i]];

        if (part->pkt)
            ret = ff_acq_frame_add(&first, part, 0);
        /* The stream's tags say the same, but still have what a bitstream filter has removed. */
        if (ret >= 0 && par->extradata_size && !c->xml.tags)
            ret = ff_acq_clip_xml_read(&c->xml, par->extradata, par->extradata_size);
    }
    if (ret >= 0 && (ret = ff_acq_frame_merge(&first, s, &warned)) >= 0)
        ret = ff_acq_buffer_append(&c->sets, first.sets);
    ff_acq_frame_uninit(&first);
    return ret < 0 ? ret : add_row(s, &clip, c->rows);
}

/** A clip that could not be read gets no row, since an editor would refuse one without time codes. */
static int add_card_clip(AVFormatContext *s, const AVPacket *pkt)
{
    static const char *const names[][2] = {
        { ALE_TAG_PATH, "file" },     { ALE_TAG_RATE, "exact_frame_rate" },
        { ALE_TAG_FRAMES, "frames" }, { ALE_TAG_TIMECODE, "start_timecode" },
        { ALE_TAG_REEL, "reel" },     { ALE_TAG_WIDTH, "width" },
        { ALE_TAG_LINES, "height" },  { ALE_TAG_CHANNELS, "audio_channels" },
    };
    AleMuxContext *c   = s->priv_data;
    const AcqBytes row = { pkt->data, pkt->size };
    size_t sets_size, xml_size;
    const uint8_t *sets = av_packet_get_side_data(pkt, ACQ_PKT_DATA_CLIP_SETS, &sets_size);
    const uint8_t *xml  = av_packet_get_side_data(pkt, AV_PKT_DATA_NEW_EXTRADATA, &xml_size);
    AVDictionary *tags  = NULL;
    Clip clip;
    int ret = 0;

    c->nb_clips++;
    if (*ff_acq_cell_text(row, "error")) {
        c->nb_failed++;
        return 0;
    }
    for (size_t i = 0; i < FF_ARRAY_ELEMS(names) && ret >= 0; i++)
        ret = av_dict_set(&tags, names[i][0], ff_acq_cell_text(row, names[i][1]), 0);
    if (ret >= 0 && xml)
        ret = ff_acq_clip_xml_read(&c->xml, xml, xml_size);
    if (ret >= 0 && (ret = ff_acq_buffer_append(&c->sets, (AcqBytes){ sets, sets_size })) >= 0 &&
        (ret = admit_clip(s, &clip, tags)) >= 0)
        ret = add_row(s, &clip, &c->rows[pkt->stream_index]);
    av_dict_free(&tags);
    c->is_refused |= ret < 0;
    return ret;
}

static int ale_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    return ff_acq_is_card(s->streams[pkt->stream_index]) ? add_card_clip(s, pkt) : keep_first_sets(s, pkt);
}

static int ale_write_trailer(AVFormatContext *s)
{
    AleMuxContext *c = s->priv_data;
    int ret          = c->is_refused ? AVERROR(EINVAL) : 0;

    for (unsigned i = 0; i < s->nb_programs && !c->nb_cards && ret >= 0; i++)
        ret = add_program(s, s->programs[i]);
    if (ret < 0 || !c->first_path)
        return ret < 0 ? ret : ff_card_verdict(s, c->nb_failed, c->nb_clips);
    av_bprintf(&c->line, "Heading\nFIELD_DELIM\tTABS\nVIDEO_FORMAT\t%s\nAUDIO_FORMAT\t48khz\nFPS\t", c->video_format);
    print_rate(&c->line, c->rate);
    av_bprintf(&c->line, "\n\nColumn\nName\tSource File\tCamroll\tTape\tTracks\tStart\tEnd\tFPS\t");
    for (size_t i = 0; i < FF_ARRAY_ELEMS(camera_columns); i++)
        av_bprintf(&c->line, "%s\t", camera_columns[i].heading);
    av_bprintf(&c->line, "ASC_SOP\tASC_SAT\n\nData\n");
    if (!av_bprint_is_complete(&c->line))
        return AVERROR(ENOMEM);
    avio_write(s->pb, (const uint8_t *)c->line.str, c->line.len);
    for (unsigned i = 0; i < FFMAX(c->nb_cards, 1); i++)
        avio_write(s->pb, (const uint8_t *)c->rows[i].str, c->rows[i].len);
    return s->pb->error < 0 || !c->nb_cards ? s->pb->error : ff_card_verdict(s, c->nb_failed, c->nb_clips);
}

static void ale_deinit(AVFormatContext *s)
{
    AleMuxContext *c = s->priv_data;

    for (unsigned i = 0; c->first_sets && i < s->nb_streams; i++)
        ff_acq_part_unref(&c->first_sets[i]);
    for (unsigned i = 0; c->rows && i < FFMAX(c->nb_cards, 1); i++)
        av_bprint_finalize(&c->rows[i], NULL);
    av_freep(&c->first_sets);
    av_freep(&c->rows);
    av_freep(&c->first_path);
    av_dict_free(&c->xml.tags);
    av_freep(&c->sets.data);
    av_bprint_finalize(&c->line, NULL);
    av_bprint_finalize(&c->text, NULL);
}

static int ale_query_codec(enum AVCodecID codec_id, av_unused int std_compliance)
{
    return !!(ff_acq_codec_kinds(codec_id) & FF_ACQ_RDD18);
}

const FFOutputFormat ff_ale_muxer = {
    .p.name         = "ale",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Avid Log Exchange"),
    .p.extensions   = "ale",
    .p.flags        = AVFMT_TS_NONSTRICT | AVFMT_TS_NEGATIVE | AVFMT_NOSTREAMS,
    .priv_data_size = sizeof(AleMuxContext),
    .init           = ale_init,
    .write_packet   = ale_write_packet,
    .write_trailer  = ale_write_trailer,
    .deinit         = ale_deinit,
    .query_codec    = ale_query_codec,
};
