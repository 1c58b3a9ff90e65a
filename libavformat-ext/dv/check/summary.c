/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the check has found in the whole tape. The same fields make the end of the text report, and the JSON one.
 */

#include <inttypes.h>

#include "libavutil/pixdesc.h"

#include "check.h"

/** A record is a line of text that starts with its name, or a JSON object. No value needs escaping. */
typedef struct Writer {
    AVIOContext *pb;
    int is_json;
    int fields; ///< in the record so far
} Writer;

static void begin_record(Writer *w, const char *name, int index)
{
    w->fields = 0;
    avio_printf(w->pb, "%s", !w->is_json ? name : index < 0 ? "{" : index ? ",\n    {" : "\n    {");
}

static void end_record(const Writer *w)
{
    avio_w8(w->pb, w->is_json ? '}' : '\n');
}

static void put_json(const Writer *w, const char *text)
{
    if (w->is_json)
        avio_printf(w->pb, "%s", text);
}

static void put_key(Writer *w, const char *key)
{
    avio_printf(w->pb, w->is_json ? "%s\"%s\": " : "%s %s=", w->is_json && w->fields++ ? ", " : "", key);
}

static void put_number(Writer *w, const char *key, int64_t value)
{
    put_key(w, key);
    avio_printf(w->pb, "%" PRId64, value);
}

static void put_text(Writer *w, const char *key, const char *value)
{
    put_key(w, key);
    avio_printf(w->pb, w->is_json ? "\"%s\"" : "%s", value);
}

static void put_format(Writer *w, const DIFInfo *info)
{
    put_text(w, "system", info->profile->dsf ? "625/50" : "525/60");
    put_text(w, "pix_fmt", av_get_pix_fmt_name(info->profile->pix_fmt));
    if (info->picture_origin) {
        put_text(w, "aspect", info->picture.wide ? "16:9" : "4:3");
        put_text(w, "field_order",
                 !info->picture.interlaced       ? "progressive"
                 : info->picture.top_field_first ? "tff"
                                                 : "bff");
    }
    if (info->audio_origin) {
        put_number(w, "sample_rate", info->audio.sample_rate);
        put_number(w, "bits", info->audio.nonlinear ? 12 : 16);
        put_number(w, "channels", 2LL * info->audio.pairs);
    }
}

/** The tape's format is that of its longest scene. */
static void write_format(Writer *w, const DVSceneList *list)
{
    const DVListedScene *longest = list->scenes;

    for (int i = 1; i < list->nb_scenes; i++)
        if (list->scenes[i].frames > longest->frames)
            longest = &list->scenes[i];
    put_json(w, "  \"format\": ");
    begin_record(w, "format", -1);
    if (longest)
        put_format(w, &longest->info);
    end_record(w);
}

static void write_scenes(Writer *w, const DVSceneList *list)
{
    char text[AV_TIMECODE_STR_SIZE];

    put_json(w, ",\n  \"scenes\": [");
    for (int i = 0; i < list->nb_scenes; i++) {
        const DIFInfo *info = &list->scenes[i].info;

        begin_record(w, "scene", i);
        put_number(w, "first_frame", list->scenes[i].first_frame);
        put_number(w, "frames", list->scenes[i].frames);
        if (info->timecode_origin)
            put_text(w, "timecode", ff_dif_timecode_string(text, info->profile, info->timecode));
        if (info->date != DIF_NO_INFO)
            put_text(w, "recording_date", ff_dif_date_string(text, info->date));
        if (info->time != DIF_NO_INFO)
            put_text(w, "recording_time", ff_dif_time_string(text, info->time));
        put_format(w, info);
        end_record(w);
    }
    put_json(w, "\n  ]");
}

static void write_ranges(Writer *w, const DVReport *report)
{
    put_json(w, ",\n  \"dropouts\": [");
    for (int i = 0; i < report->nb_ranges; i++) {
        const DVRange *range = &report->ranges[i];

        begin_record(w, "dropouts", i);
        put_number(w, "first_frame", range->first);
        put_number(w, "last_frame", range->last);
        if (range->timecode[0] != '-')
            put_text(w, "timecode", range->timecode);
        put_number(w, "missing_frames", range->missing);
        put_key(w, "rules");
        put_json(w, "[");
        for (int rule = 0, count = 0; rule < DV_NB_RULES; rule++)
            if (range->rules >> rule & 1)
                avio_printf(w->pb, w->is_json ? "%s\"%s\"" : "%s%s", count++ ? "," : "", ff_dv_rule_name(rule));
        put_json(w, "]");
        end_record(w);
    }
    put_json(w, "\n  ]");
}

static void write_heads(Writer *w, const DVReport *report)
{
    for (int odd = 0; odd < 2; odd++) {
        put_json(w, odd ? ",\n    \"odd\": " : ",\n  \"heads\": {\n    \"even\": ");
        begin_record(w, odd ? "head odd" : "head even", -1);
        put_number(w, "bad_macroblocks", report->heads[odd].macroblocks);
        put_number(w, "bad_audio_blocks", report->heads[odd].audio_blocks);
        end_record(w);
    }
    put_json(w, "\n  }");
}

static void write_totals(Writer *w, const DVReport *report)
{
    put_json(w, ",\n  \"totals\": [");
    for (int rule = 0, count = 0; rule < DV_NB_RULES; rule++) {
        const DVFinding *finding = &report->findings[rule];

        if (finding->frames && w->is_json) {
            begin_record(w, "total", count++);
            put_text(w, "kind", ff_dv_rule_kind(rule));
            put_text(w, "rule", ff_dv_rule_name(rule));
            put_number(w, "count", finding->total);
            put_number(w, "frames", finding->frames);
            end_record(w);
        } else if (finding->frames) {
            avio_printf(w->pb, "total %s %s x%" PRId64 " in %" PRId64 " of the frames\n", ff_dv_rule_kind(rule),
                        ff_dv_rule_name(rule), finding->total, finding->frames);
        }
    }
    put_json(w, "\n  ]");
}

void ff_dv_write_summary(const DVReport *report, AVIOContext *pb)
{
    Writer w        = { .pb = pb, .is_json = report->is_json };
    int64_t missing = report->findings[RULE_MISSING].total;

    put_json(&w, "{\n");
    write_format(&w, &report->scenes);
    write_scenes(&w, &report->scenes);
    write_ranges(&w, report);
    write_heads(&w, report);
    write_totals(&w, report);
    if (w.is_json) {
        avio_printf(pb,
                    ",\n  \"missing_frames\": %" PRId64 ",\n  \"frames\": %" PRId64 ",\n  \"consumer_frames\": %" PRId64
                    ",\n  \"frames_with_departures\": %" PRId64 ",\n  \"frames_with_dropouts\": %" PRId64 "\n}\n",
                    missing, report->frames, report->consumer_frames, report->departure_frames, report->dropout_frames);
        return;
    }
    if (report->consumer_frames)
        avio_printf(pb, "consumer DV: %" PRId64 " of the frames, held only to what IEC 61834 shares with ST 314M\n",
                    report->consumer_frames);
    avio_printf(pb, "missing frames: %" PRId64 "\n", missing);
    avio_printf(pb, "summary: %" PRId64 " checked, %" PRId64 " with departures, %" PRId64 " with dropouts\n",
                report->frames, report->departure_frames, report->dropout_frames);
}
