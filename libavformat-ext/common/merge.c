/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "acq/rdd18.h"
#include "libavcodec/ext/acq/print.h"
#include "libavutil/error.h"
#include "libavutil/mem.h"

#include "merge.h"

/* Cameras send some 150. The time to merge grows with the square. */
#define MAX_VALUES 1024

static int reserve(AcqMerge *merge, size_t size)
{
    uint8_t *sets = av_fast_realloc(merge->sets, &merge->capacity, size);

    if (!sets)
        return AVERROR(ENOMEM);
    merge->sets = sets;
    return 0;
}

/** @return as ff_acq_merge_add(), but leaves the replacing to it */
static int set_values(AcqMerge *merge, const uint8_t *sets, int size, AVBPrint *text)
{
    int nb_values = 0;
    AcqRdd18Reader reader;
    AcqRdd18Value value;

    acq_rdd18_reader_init(&reader, sets, size);
    while (acq_rdd18_next(&reader, &value) > 0) {
        int new_size;

        if (++nb_values > MAX_VALUES)
            return 1;
        av_bprint_clear(text);
        if (ff_acq_print_value(text, &value) < 0 || reserve(merge, merge->size + 4 * (size_t)text->len + 256) < 0)
            return AVERROR(ENOMEM);
        if ((new_size = acq_rdd18_set(merge->sets, merge->size, merge->capacity, value.name, text->str)) < 0)
            return 1;
        merge->size = new_size;
    }
    return 0;
}

int ff_acq_merge_add(AcqMerge *merge, const uint8_t *sets, int size)
{
    int ret = 0;

    if (!size || ff_acq_merge_equals(merge, sets, size))
        return 0;
    if (merge->size) {
        AVBPrint text;

        av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
        ret = set_values(merge, sets, size, &text);
        av_bprint_finalize(&text, NULL);
        if (ret <= 0)
            return ret;
    }
    if (reserve(merge, size) < 0)
        return AVERROR(ENOMEM);
    memcpy(merge->sets, sets, size);
    merge->size = size;
    return ret;
}

int ff_acq_merge_equals(const AcqMerge *merge, const uint8_t *sets, int size)
{
    return size == merge->size && (!size || !memcmp(sets, merge->sets, size));
}

void ff_acq_merge_uninit(AcqMerge *merge)
{
    av_freep(&merge->sets);
}
