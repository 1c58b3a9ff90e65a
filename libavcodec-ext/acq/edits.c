/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "acq/rdd18.h"
#include "acq/st315.h"
#include "libavutil/avstring.h"
#include "libavutil/error.h"
#include "libavutil/log.h"
#include "libavutil/mem.h"

#include "edits.h"

static int check_name(void *log, const char *name)
{
    const AcqRdd18Item *item;
    char similar[256] = "";

    if (acq_rdd18_is_name(name))
        return 0;
    for (size_t i = 0; *name && (item = acq_rdd18_item(i)) && strlen(similar) < 160; i++)
        if (av_stristr(item->name, name) || av_stristr(name, item->name))
            av_strlcatf(similar, sizeof(similar), "%s%s", *similar ? ", " : " Similar: ", item->name);
    av_log(log, AV_LOG_ERROR, "No item is named '%s'; -h bsf=acq_metadata lists them.%s\n", name, similar);
    return AVERROR(EINVAL);
}

/* Calls add() for each part of a list. */
static int add_each(AcqEdits *edits, void *log, const char *list, const char *separators,
                    int (*add)(AcqEdits *edits, void *log, char *part))
{
    int ret = 0;

    while (list && *list && ret >= 0) {
        size_t length = strcspn(list, separators);
        char *part    = av_strndup(list, length);

        ret = part ? add(edits, log, part) : AVERROR(ENOMEM);
        av_free(part);
        list += length + !!list[length];
    }
    return ret;
}

static int add_removal(AcqEdits *edits, void *log, char *name)
{
    int ret = check_name(log, name);

    return ret < 0 ? ret : av_dict_set(&edits->removed, name, "", 0);
}

int ff_acq_edits_remove(AcqEdits *edits, void *log, const char *names)
{
    return add_each(edits, log, names, "|+", add_removal);
}

int ff_acq_edits_set(AcqEdits *edits, void *log, const char *name, const char *text)
{
    int ret = check_name(log, name);

    edits->growth += 4 * strlen(text) + 256;
    return ret < 0 ? ret : av_dict_set(&edits->values, name, text, 0);
}

static int add_assignment(AcqEdits *edits, void *log, char *assignment)
{
    char *equals = strchr(assignment, '=');

    if (!equals) {
        av_log(log, AV_LOG_ERROR, "'%s' is not NAME=VALUE.\n", assignment);
        return AVERROR(EINVAL);
    }
    *equals = 0;
    return ff_acq_edits_set(edits, log, assignment, equals + 1);
}

int ff_acq_edits_set_list(AcqEdits *edits, void *log, const char *list)
{
    return add_each(edits, log, list, "|", add_assignment);
}

/* Samples are scaled, and distances counted, as other values say, which the table has before them. */
static int sort_values(AcqEdits *edits)
{
    AVDictionary *sorted = NULL;
    const AcqRdd18Item *item;
    int ret = 0;

    for (size_t i = 0; (item = acq_rdd18_item(i)) && ret >= 0; i++) {
        const AVDictionaryEntry *value = av_dict_get(edits->values, item->name, NULL, 0);

        if (value)
            ret = av_dict_set(&sorted, value->key, value->value, 0);
    }
    if (ret >= 0)
        ret = av_dict_copy(&sorted, edits->values, AV_DICT_DONT_OVERWRITE);
    av_dict_free(&edits->values);
    edits->values = sorted;
    return ret;
}

int ff_acq_edits_finish(AcqEdits *edits, void *log)
{
    uint8_t *trial;
    int ret = sort_values(edits);

    if (ret < 0)
        return ret;
    if (!(trial = av_malloc(edits->growth + 1)))
        return AVERROR(ENOMEM);
    ret = ff_acq_edits_apply(edits, log, trial, 0);
    av_free(trial);
    return FFMIN(ret, 0);
}

static int report(void *log, const AVDictionaryEntry *value, int error)
{
    char takes[2048];

    if ((error == ACQ_ERR_RANGE || error == ACQ_ERR_SYNTAX) && acq_rdd18_describe(value->key, takes, sizeof(takes)) > 0)
        av_log(log, AV_LOG_ERROR, "Cannot set %s to '%.80s': %s. It takes %s.\n", value->key, value->value,
               acq_strerror(error), takes);
    else
        av_log(log, AV_LOG_ERROR, "Cannot set %s: %s (an item has up to 65535 bytes, a frame 1 MiB).\n", value->key,
               acq_strerror(error));
    return error == ACQ_ERR_SYNTAX ? AVERROR(EINVAL) : AVERROR(ERANGE);
}

static int drop_broken_sets(uint8_t *sets, int size)
{
    size_t next = 0;
    AcqKlv set;
    int ret;

    while ((ret = acq_rdd18_next_set(sets, size, &next, &set))) {
        if (ret < 0) {
            memmove(sets + next - set.size, sets + next, size - next);
            next -= set.size;
            size -= set.size;
        }
    }
    return size;
}

int ff_acq_edits_apply(const AcqEdits *edits, void *log, uint8_t *sets, int size)
{
    const AVDictionaryEntry *entry = NULL;
    size_t capacity                = size + edits->growth;

    size = acq_rdd18_strip(sets, size, edits->strip);
    if (size > 0 && edits->removed)
        size = drop_broken_sets(sets, size);
    while (size >= 0 && (entry = av_dict_iterate(edits->removed, entry)))
        size = acq_rdd18_remove(sets, size, entry->key);
    if (size < 0) {
        av_log(log, AV_LOG_ERROR, "A frame has more than 1 MiB of metadata.\n");
        return AVERROR(ERANGE);
    }
    while ((entry = av_dict_iterate(edits->values, entry)))
        if ((size = acq_rdd18_set(sets, size, capacity, entry->key, entry->value)) < 0)
            return report(log, entry, size);
    return size;
}

int ff_acq_edits_apply_st315(const AcqEdits *edits, uint8_t *poses, int size)
{
    AcqSt315Pose pose;
    int kept = 0;

    if (!(edits->strip & ACQ_RDD18_STRIP_GPS))
        return size;
    for (int offset = 0, step; (step = acq_st315_read_pose(poses + offset, size - offset, &pose)) > 0; offset += step) {
        int left = step;

        memmove(poses + kept, poses + offset, step);
        for (int id = ACQ_ST315_LONGITUDE; id <= ACQ_ST315_ALTITUDE && left > 0; id++)
            left = acq_st315_remove(poses + kept, left, ACQ_ST315_ANY_CAMERA, id);
        kept += FFMAX(left, 0);
    }
    return kept;
}

void ff_acq_edits_free(AcqEdits *edits)
{
    av_dict_free(&edits->removed);
    av_dict_free(&edits->values);
}
