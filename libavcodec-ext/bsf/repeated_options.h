/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * An AVOption that is given twice keeps its last value, so strip=gps:strip=serials would leave the position in a file
 * that its user takes for clean. bsf.c calls this after it has set a filter's options from their text.
 */

#ifndef AVCODEC_EXT_BSF_REPEATED_OPTIONS_H
#define AVCODEC_EXT_BSF_REPEATED_OPTIONS_H

#include <string.h>

#include "libavcodec/bsf.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

/** Give acq_metadata's strip and remove the sum of their values. */
static inline int ff_acq_sum_repeated_options(AVBSFContext *bsf, const char *options)
{
    AVDictionary *sums = NULL;
    int ret            = 0;

    while (ret >= 0 && *options && !strcmp(bsf->filter->name, "acq_metadata")) {
        char *key, *value;

        if ((ret = av_opt_get_key_value(&options, "=", ":", AV_OPT_FLAG_IMPLICIT_KEY, &key, &value)) < 0)
            break;
        if (key && *value && (!strcmp(key, "strip") || !strcmp(key, "remove"))) {
            if (av_dict_get(sums, key, NULL, 0) && !strchr("+-", *value))
                ret = av_dict_set(&sums, key, "+", AV_DICT_APPEND);
            if (ret >= 0)
                ret = av_dict_set(&sums, key, value, AV_DICT_APPEND);
        }
        av_free(key);
        av_free(value);
        options += !!*options;
    }
    if (ret >= 0 && sums)
        ret = av_opt_set_dict(bsf->priv_data, &sums);
    av_dict_free(&sums);
    return ret;
}

#endif /* AVCODEC_EXT_BSF_REPEATED_OPTIONS_H */
