/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The values in our side data, as text. Inline, because decoders, ffprobe and
 * the showinfo filter all show them and libavcodec exports nothing new.
 */

#ifndef AVCODEC_EXT_ACQ_VALUES_H
#define AVCODEC_EXT_ACQ_VALUES_H

#include <stdio.h>
#include <string.h>

#include "acq/rdd18.h"
#include "acq/st315.h"
#include "libavutil/avstring.h"
#include "libavutil/dict.h"
#include "libavutil/error.h"
#include "libavutil/frame.h"
#include "libavutil/log.h"
#include "libavutil/mem.h"

#include "print.h"

/** A dictionary takes quadratic time to fill and to copy. Cameras send about 100 values. */
#define FF_ACQ_MAX_VALUES 1024

#define FF_ACQ_KEY_SIZE (16 + ACQ_RDD18_NAME_SIZE)

static inline int ff_acq_add_omitted(AVDictionary **values, const char *prefix, int omitted)
{
    char key[FF_ACQ_KEY_SIZE];

    snprintf(key, sizeof(key), "%svalues_omitted", prefix);
    return omitted ? av_dict_set_int(values, key, omitted, 0) : 0;
}

/**
 * values must have no key with this prefix yet. Of a repeated value the first counts, and broken sets are passed over:
 * whoever read them from the file has warned.
 */
static inline int ff_acq_add_rdd18(AVDictionary **values, const char *prefix, const uint8_t *data, size_t size)
{
    uint8_t seen[256] = { 0 }; /* by item; it spares the dictionary a search through all its keys */
    char key[FF_ACQ_KEY_SIZE], *name = key + av_strlcpy(key, prefix, sizeof(key));
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    int count = 0, ret = 0, found;
    AVBPrint text;

    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    acq_rdd18_reader_init(&reader, data, size);
    while (ret >= 0 && (found = acq_rdd18_next(&reader, &value))) {
        int flags = AV_DICT_MATCH_CASE | AV_DICT_DONT_OVERWRITE;

        if (found < 0 || ++count > FF_ACQ_MAX_VALUES)
            continue;
        if (value.item && value.item->index < sizeof(seen) && !seen[value.item->index]) {
            seen[value.item->index] = 1;
            flags                   = AV_DICT_MULTIKEY;
        }
        memcpy(name, value.name, sizeof(value.name));
        av_bprint_clear(&text);
        if ((ret = ff_acq_print_value(&text, &value)) >= 0)
            ret = av_dict_set(values, key, text.str, flags);
    }
    av_bprint_finalize(&text, NULL);
    return ret < 0 ? ret : ff_acq_add_omitted(values, prefix, FFMAX(count - FF_ACQ_MAX_VALUES, 0));
}

static inline int ff_acq_add_pose(AVDictionary **values, const char *prefix, const AcqSt315Pose *pose)
{
    for (int i = 0, id; (id = acq_st315_id_at(i)) >= 0; i++) {
        char key[FF_ACQ_KEY_SIZE], text[ACQ_ST315_TEXT_SIZE];
        int ret;

        if (!pose->present[id] || acq_st315_format(id, pose->value[id], text) < 0)
            continue;
        snprintf(key, sizeof(key), "%s%s", prefix, acq_st315_name(id));
        if ((ret = av_dict_set(values, key, text, AV_DICT_MATCH_CASE)) < 0)
            return ret;
    }
    return 0;
}

/** The names of a second pose (another camera, or the second field) start with pose2_, and so on. */
static inline int ff_acq_add_poses(AVDictionary **values, const uint8_t *data, size_t size)
{
    AcqSt315Pose pose;
    int omitted = 0;

    for (int n = 1, step; (step = acq_st315_read_pose(data, size, &pose)) > 0; n++, data += step, size -= step) {
        char prefix[16] = "";
        int ret         = 0;

        if (n > 1)
            snprintf(prefix, sizeof(prefix), "pose%d_", n);
        if (av_dict_count(*values) < FF_ACQ_MAX_VALUES)
            ret = ff_acq_add_pose(values, prefix, &pose);
        else
            for (int id = 0; id < ACQ_ST315_ID_COUNT; id++)
                omitted += !!pose.present[id];
        if (ret < 0)
            return ret;
    }
    return ff_acq_add_omitted(values, "", omitted);
}

/** @return all values under their bare names, to be freed; running out of memory is logged and leaves some out */
static inline AVDictionary *ff_acq_values(void *log, int is_st315, const uint8_t *data, size_t size)
{
    AVDictionary *values = NULL;
    int ret              = is_st315 ? ff_acq_add_poses(&values, data, size) : ff_acq_add_rdd18(&values, "", data, size);

    if (ret < 0)
        av_log(log, AV_LOG_ERROR, "Not all values of the side data can be shown: %s\n", av_err2str(ret));
    return values;
}

/** Log the values without a line break, whatever their text holds. */
static inline void ff_acq_log_values(void *log, const AVFrameSideData *sd)
{
    AVDictionary *values           = ff_acq_values(log, sd->type == AV_FRAME_DATA_ST315, sd->data, sd->size);
    const AVDictionaryEntry *entry = NULL;

    for (const char *separator = ""; (entry = av_dict_iterate(values, entry)); separator = ", ") {
        av_log(log, AV_LOG_INFO, "%s%s=", separator, entry->key);
        for (const char *text = entry->value; *text;) {
            int length = strcspn(text, "\r\n");

            av_log(log, AV_LOG_INFO, "%.*s", length, text);
            text += length;
            if (*text)
                av_log(log, AV_LOG_INFO, "\\x%02x", *text++);
        }
    }
    av_dict_free(&values);
}

#endif /* AVCODEC_EXT_ACQ_VALUES_H */
