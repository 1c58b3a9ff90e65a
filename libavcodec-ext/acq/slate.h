/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The tags by which a user names a clip's reel, scene, shot and take.
 */

#ifndef AVCODEC_EXT_ACQ_SLATE_H
#define AVCODEC_EXT_ACQ_SLATE_H

#include <stdio.h>
#include <string.h>

#include "libavutil/dict.h"

#define FF_ACQ_SLATE_NAMES "reel,scene,shot,take"

/** @return the tag NAME or acq.NAME, or for the reel also FFmpeg's own reel_name; or NULL */
static inline const char *ff_acq_slate_tag(const AVDictionary *tags, const char *name)
{
    const AVDictionaryEntry *tag = av_dict_get(tags, name, NULL, 0);
    char key[16];

    snprintf(key, sizeof(key), "acq.%s", name);
    if (!tag)
        tag = av_dict_get(tags, key, NULL, 0);
    if (!tag && !strcmp(name, "reel"))
        tag = av_dict_get(tags, "reel_name", NULL, 0);
    return tag ? tag->value : NULL;
}

#endif /* AVCODEC_EXT_ACQ_SLATE_H */
