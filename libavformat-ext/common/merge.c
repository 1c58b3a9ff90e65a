/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "acq/rdd18.h"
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
static int set_values(AcqMerge *merge, const uint8_t *sets, int size)
{
    int nb_values = 0;
    AcqRdd18Reader reader;
    AcqRdd18Value value;

    acq_rdd18_reader_init(&reader, sets, size);
    while (acq_rdd18_next(&reader, &value) > 0) {
        int length;

        av_fast_malloc(&merge->text, &merge->text_size, acq_rdd18_text_size(&value));
        if (!merge->text)
            return AVERROR(ENOMEM);
        if (++nb_values > MAX_VALUES || (length = acq_rdd18_format(&value, merge->text, merge->text_size)) < 0)
            return 1;
        if (reserve(merge, merge->size + 4 * (size_t)length + 256) < 0)
            return AVERROR(ENOMEM);
        if ((length = acq_rdd18_set(merge->sets, merge->size, merge->capacity, value.name, merge->text)) < 0)
            return 1;
        merge->size = length;
    }
    return 0;
}

int ff_acq_merge_add(AcqMerge *merge, const uint8_t *sets, int size)
{
    int ret = 0;

    if (!size || ff_acq_merge_equals(merge, sets, size))
        return 0;
    if (merge->size && (ret = set_values(merge, sets, size)) <= 0)
        return ret;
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
    av_freep(&merge->text);
}
