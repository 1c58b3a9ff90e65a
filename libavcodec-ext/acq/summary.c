/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/error.h"

#include "decimal.h"
#include "summary.h"

static void print_field(AVBPrint *line, const AVDictionary *tags, const char *name)
{
    const AVDictionaryEntry *tag;
    const char *parameter;
    char key[64];

    if (av_strstart(name, "campos_", &parameter))
        snprintf(key, sizeof(key), "campos.%s", parameter);
    else
        snprintf(key, sizeof(key), "acq.%s", name);
    if (!(tag = av_dict_get(tags, key, NULL, AV_DICT_MATCH_CASE)))
        return;
    av_bprint_chars(line, ' ', line->len ? 2 : 0);
    if (!strcmp(key, FF_ACQ_TAG_TIMECODE)) {
        av_bprintf(line, "%s", tag->value);
        return;
    }
    av_bprintf(line, "%s=", name);
    ff_decimal_print_rounded(line, name, tag->value);
}

int ff_acq_add_summary(AVDictionary **tags)
{
    AVBPrint line;

    av_bprint_init(&line, 0, AV_BPRINT_SIZE_AUTOMATIC);
    for (const char *fields = FF_ACQ_SUMMARY_FIELDS; *fields;) {
        const size_t size = strcspn(fields, ",");
        char name[32];

        av_strlcpy(name, fields, FFMIN(size + 1, sizeof(name)));
        print_field(&line, *tags, name);
        fields += size + !!fields[size];
    }
    return line.len ? av_dict_set(tags, FF_ACQ_TAG_SUMMARY, line.str, AV_DICT_MATCH_CASE) : 0;
}
