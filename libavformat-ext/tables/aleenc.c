/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The ale muxer: an Avid Log Exchange file, with a row for each clip.
 *
 * A clip is an AVProgram. Its tags, which ale.h lists, say what and where the clip is, and the first RDD 18 sets of its
 * streams, or else their clip XML, give the camera's values. It may have no streams, so that no picture has to be read
 * to list it.
 */

#include <stdlib.h>
#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/mem.h"
#include "libavutil/parseutils.h"

#include "libavcodec/ext/acq/clip_xml.h"
#include "libavcodec/ext/acq/print.h"
#include "libavcodec/ext/acq/timecode.h"
#include "libavformat/mux.h"

#include "../common/frame.h"
#include "ale.h"
#include "decimal.h"
#include "formula.h"

#define MAX_AUDIO_TRACKS 64

typedef struct Clip {
    const AVProgram *program;
    const char *path;
    AVRational rate;
    AVTimecode start;
    int64_t frames;
} Clip;

typedef struct AleMuxContext {
    Clip *clips;
    AcqPart *first_sets; ///< by stream
    AcqParser parser;
    AcqBuffer sets; ///< of the clip that is being written
    FFClipXml xml;  ///< likewise
    AVBPrint line, text;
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
    return av_clip64(strtoll(tag_value(clip->program->metadata, key), NULL, 10), 0, INT_MAX);
}

static int read_clip(AVFormatContext *s, Clip *clip, const AVProgram *program)
{
    const char *given    = tag_value(s->metadata, "timecode");
    const char *timecode = *given ? given : tag_value(program->metadata, ALE_TAG_TIMECODE);

    if (*given && s->nb_programs > 1) {
        av_log(s, AV_LOG_ERROR, "-timecode cannot be the start of several clips.\n");
        return AVERROR(EINVAL);
    }
    clip->program = program;
    clip->path    = tag_value(program->metadata, ALE_TAG_PATH);
    clip->frames  = tag_number(clip, ALE_TAG_FRAMES);
    if (av_parse_video_rate(&clip->rate, tag_value(program->metadata, ALE_TAG_RATE)) < 0 ||
        !ff_acq_is_rate(clip->rate) || !clip->frames) {
        av_log(s, AV_LOG_ERROR, "%s cannot be listed: its frame rate or its length is not known, or is 0.\n",
               clip->path);
        return AVERROR(EINVAL);
    }
    if (!*timecode)
        av_log(s, AV_LOG_WARNING, "%s has no time code, and is listed from 00:00:00:00.\n", clip->path);
    if (ff_acq_timecode_parse(&clip->start, clip->rate, *timecode ? timecode : "0:0:0:0") >= 0)
        return 0;
    av_log(s, AV_LOG_ERROR, "%s: %s is not a time code at its rate.\n", clip->path, timecode);
    return AVERROR(EINVAL);
}

static int ale_init(AVFormatContext *s)
{
    AleMuxContext *c = s->priv_data;
    int ret;

    av_bprint_init(&c->line, 0, AV_BPRINT_SIZE_UNLIMITED);
    av_bprint_init(&c->text, 0, AV_BPRINT_SIZE_UNLIMITED);
    c->parser = (AcqParser){ .log = s, .error_recognition = s->error_recognition };
    if (!ff_acq_has_only_data(s)) {
        av_log(s, AV_LOG_ERROR, "This format takes only data streams. Use -map 0:d, or no -map.\n");
        return AVERROR(EINVAL);
    }
    if (!s->nb_programs) {
        av_log(s, AV_LOG_ERROR, "There is no clip to list: each needs a program that describes it.\n");
        return AVERROR(EINVAL);
    }
    c->clips      = av_calloc(s->nb_programs, sizeof(*c->clips));
    c->first_sets = av_calloc(s->nb_streams + 1, sizeof(*c->first_sets));
    if (!c->clips || !c->first_sets)
        return AVERROR(ENOMEM);
    for (unsigned i = 0; i < s->nb_programs; i++) {
        const Clip *first = c->clips, *clip = &c->clips[i];

        if ((ret = read_clip(s, &c->clips[i], s->programs[i])) < 0)
            return ret;
        if (fabs(av_q2d(clip->rate) / av_q2d(first->rate) - 1) > 1e-4) {
            av_log(s, AV_LOG_ERROR,
                   "The clips have different frame rates: %s has %.5g and %s has %.5g. An ALE has one rate, so make "
                   "one file for each.\n",
                   first->path, av_q2d(first->rate), clip->path, av_q2d(clip->rate));
            return AVERROR(EINVAL);
        }
    }
    return 0;
}

static int ale_write_packet(AVFormatContext *s, AVPacket *pkt)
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

static void print_identity(AVFormatContext *s, const Clip *clip)
{
    AleMuxContext *c = s->priv_data;
    const char *file = av_basename(clip->path), *extension = strrchr(file, '.');
    const char *reel = xml_value(c, "reel");
    size_t name_size = extension && extension > file ? (size_t)(extension - file) : strlen(file);
    char text[AV_TIMECODE_STR_SIZE];

    print_text(&c->line, file, name_size);
    print_text(&c->line, file, strlen(file));
    print_text(&c->line, reel, strlen(reel));
    av_bprint_chars(&c->line, 'V', 1);
    for (int n = 1; n <= FFMIN(tag_number(clip, ALE_TAG_CHANNELS), MAX_AUDIO_TRACKS); n++)
        av_bprintf(&c->line, "A%d", n);
    av_bprintf(&c->line, "\t%s\t", ff_acq_timecode_string(&clip->start, 0, text));
    av_bprintf(&c->line, "%s\t", ff_acq_timecode_string(&clip->start, clip->frames, text));
    print_rate(&c->line, clip->rate);
    av_bprint_chars(&c->line, '\t', 1);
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

static int print_camera_column(AleMuxContext *c, const char *item, const char *other_item)
{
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
        const char *text = found && c->text.len ? c->text.str : xml_value(c, item);

        print_text(&c->line, text, strlen(text));
    }
    return 0;
}

/* Slope, offset and power as (r g b)(r g b)(r g b), and then the saturation. */
static int print_cdl(AleMuxContext *c)
{
    AcqRdd18Value value;
    int found          = find_item(c, "cdl", &value);
    const char *number = c->text.str;

    if (found <= 0 || value.count != 10) {
        av_bprint_chars(&c->line, '\t', 1);
        return FFMIN(found, 0);
    }
    for (int i = 0; i < 9; i++) {
        int size = strcspn(number, " ");

        av_bprintf(&c->line, "%c%.*s%s", i % 3 ? ' ' : '(', size, number, i % 3 == 2 ? ")" : "");
        number += size + 1;
    }
    av_bprintf(&c->line, "\t%s", number);
    return 0;
}

static int print_row(AVFormatContext *s, const Clip *clip)
{
    AleMuxContext *c = s->priv_data;
    AcqFrame first   = { 0 };
    int warned = 0, ret = 0;

    c->sets.size = 0;
    av_dict_free(&c->xml.tags);
    for (unsigned i = 0; i < clip->program->nb_stream_indexes && ret >= 0; i++) {
        const AVCodecParameters *par = s->streams[clip->program->stream_index[i]]->codecpar;
        const AcqPart *part          = &c->first_sets[clip->program->stream_index[i]];

        if (part->pkt)
            ret = ff_acq_frame_add(&first, part, 0);
        /* The stream's tags say the same, but still have what a bitstream filter has removed. */
        if (ret >= 0 && par->extradata_size && !c->xml.tags)
            ret = ff_acq_clip_xml_read(&c->xml, par->extradata, par->extradata_size);
    }
    if (ret >= 0 && (ret = ff_acq_frame_merge(&first, s, &warned)) >= 0)
        ret = ff_acq_buffer_append(&c->sets, first.sets);
    ff_acq_frame_uninit(&first);
    /* Cameras append their serial number to the model's name, and editors sort by model. */
    if (ret >= 0 && c->sets.size && (ret = acq_rdd18_strip(c->sets.data, c->sets.size, ACQ_RDD18_STRIP_SERIALS)) >= 0)
        c->sets.size = ret;
    print_identity(s, clip);
    for (size_t i = 0; i < FF_ARRAY_ELEMS(camera_columns) && ret >= 0; i++)
        ret = print_camera_column(c, camera_columns[i].item, camera_columns[i].other_item);
    if (ret >= 0)
        ret = print_cdl(c);
    av_bprint_chars(&c->line, '\n', 1);
    return ret;
}

static const char *video_format(const AVFormatContext *s)
{
    const AleMuxContext *c = s->priv_data;
    int lines              = tag_number(c->clips, ALE_TAG_LINES);

    for (unsigned i = 1; i < s->nb_programs; i++)
        if (tag_number(&c->clips[i], ALE_TAG_LINES) != lines)
            return "CUSTOM";
    return lines == 1080 ? "1080" : lines == 576 ? "PAL" : lines == 480 || lines == 486 ? "NTSC" : "CUSTOM";
}

static int ale_write_trailer(AVFormatContext *s)
{
    AleMuxContext *c = s->priv_data;

    av_bprintf(&c->line, "Heading\nFIELD_DELIM\tTABS\nVIDEO_FORMAT\t%s\nAUDIO_FORMAT\t48khz\nFPS\t", video_format(s));
    print_rate(&c->line, c->clips[0].rate);
    av_bprintf(&c->line, "\n\nColumn\nName\tSource File\tCamroll\tTracks\tStart\tEnd\tFPS\t");
    for (size_t i = 0; i < FF_ARRAY_ELEMS(camera_columns); i++)
        av_bprintf(&c->line, "%s\t", camera_columns[i].heading);
    av_bprintf(&c->line, "ASC_SOP\tASC_SAT\n\nData\n");
    for (unsigned i = 0; i < s->nb_programs; i++) {
        int ret = print_row(s, &c->clips[i]);

        if (ret < 0 || !av_bprint_is_complete(&c->line))
            return ret < 0 ? ret : AVERROR(ENOMEM);
        avio_write(s->pb, (const uint8_t *)c->line.str, c->line.len);
        av_bprint_clear(&c->line);
    }
    return s->pb->error;
}

static void ale_deinit(AVFormatContext *s)
{
    AleMuxContext *c = s->priv_data;

    for (unsigned i = 0; c->first_sets && i < s->nb_streams; i++)
        ff_acq_part_unref(&c->first_sets[i]);
    av_freep(&c->first_sets);
    av_freep(&c->clips);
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
