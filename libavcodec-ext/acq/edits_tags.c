/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What strip and remove take out of the tags of a file, a stream or a picture.
 */

#include <string.h>

#include "acq/rdd18.h"
#include "libavutil/avstring.h"
#include "libavutil/error.h"
#include "libavutil/macros.h"

#include "edits.h"

int ff_acq_strip_serials(char clean[FF_ACQ_NAME_TEXT_SIZE], const char *text, size_t length)
{
    uint8_t set[128], before[sizeof(set)];
    AcqRdd18Value value;
    int size, new_size;

    /* libacq judges the text, as it does in the sets. */
    if (length >= FF_ACQ_NAME_TEXT_SIZE)
        return AVERROR(ERANGE);
    memcpy(clean, text, length);
    clean[length] = 0;
    if ((size = acq_rdd18_set(set, 0, sizeof(set), "lens", clean)) < 0)
        return AVERROR(ERANGE);
    memcpy(before, set, size);
    new_size = acq_rdd18_strip(set, size, ACQ_RDD18_STRIP_SERIALS);
    if (acq_rdd18_get(set, new_size, "lens", &value) < 0 || acq_rdd18_format(&value, clean, FF_ACQ_NAME_TEXT_SIZE) < 0)
        *clean = 0;
    return new_size != size || memcmp(before, set, size) != 0;
}

static int has_any(const char *key, const char *const *words)
{
    for (; *words; words++)
        if (av_stristr(key, *words))
            return 1;
    return 0;
}

#define HAS_ANY(key, ...) has_any(key, (const char *const[]){ __VA_ARGS__, NULL })

static int removes(const AcqEdits *edits, const char *item)
{
    return !!av_dict_get(edits->removed, item, NULL, 0);
}

static int is_camera(const char *key)
{
    return HAS_ANY(key, "camera", "model") && !HAS_ANY(key, "lens");
}

static int is_edited_item(const AcqEdits *edits, const char *name)
{
    const AcqRdd18Item *item = acq_rdd18_find_item(name);

    if (!strcmp(name, "timecode"))
        return 0;
    return removes(edits, name) || av_dict_get(edits->values, name, NULL, 0) ||
           (edits->strip & ACQ_RDD18_STRIP_PRIVATE && !(item && av_match_name(item->set, "lens,camera")));
}

/** Other makers' tags are known by a word in their key: location, com.apple.quicktime.location.ISO6709. */
static int repeats_removed_value(const AcqEdits *edits, const char *key)
{
    return (removes(edits, "camera") && is_camera(key)) || (removes(edits, "lens") && HAS_ANY(key, "lens")) ||
           (removes(edits, "date_time") && HAS_ANY(key, "date", "creation_time"));
}

static int is_unwanted_tag(const AcqEdits *edits, const char *key, const char *text)
{
    char clean[FF_ACQ_NAME_TEXT_SIZE];
    const char *name;

    if (av_stristart(key, "acq.", &name) ? is_edited_item(edits, name) : repeats_removed_value(edits, key))
        return 1;
    if (ff_acq_edits_erase_place(edits) && HAS_ANY(key, "location", "gps", "xyz", "latitude", "longitude", "altitude"))
        return 1;
    return edits->strip & ACQ_RDD18_STRIP_SERIALS &&
           (HAS_ANY(key, "serial", "umid") ||
            ((is_camera(key) || HAS_ANY(key, "lens")) && ff_acq_strip_serials(clean, text, strlen(text))));
}

int ff_acq_edits_apply_tags(const AcqEdits *edits, AVDictionary **tags)
{
    const AVDictionaryEntry *tag = NULL;
    AVDictionary *kept           = NULL;
    int ret                      = 0;

    while (ret >= 0 && (tag = av_dict_iterate(*tags, tag)))
        if (!is_unwanted_tag(edits, tag->key, tag->value))
            ret = av_dict_set(&kept, tag->key, tag->value, AV_DICT_MULTIKEY);
    av_dict_free(tags);
    *tags = kept;
    return FFMIN(ret, 0);
}
