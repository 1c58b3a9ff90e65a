/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Usage: parse_rdd18 <SETS.klv
 *
 * Prints every value in RDD 18 sets with libacq alone. To get a clip's first sets:
 *   ffmpeg -i clip.mxf -map 0:d -c copy -frames:d 1 sets.klv
 */

#include <stdio.h>
#include <stdlib.h>

#include <acq/rdd18.h>

static int print_value(const AcqRdd18Value *value)
{
    size_t capacity = acq_rdd18_text_size(value);
    char *text      = malloc(capacity);
    int ret         = text ? acq_rdd18_format(value, text, capacity) : ACQ_ERR_NO_SPACE;

    if (ret >= 0)
        printf("%s=%s\n", value->name, text);
    free(text);
    return ret;
}

int main(void)
{
    static uint8_t sets[ACQ_MAX_FRAME_SIZE + 1];
    size_t size = fread(sets, 1, sizeof(sets), stdin);
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    int ret, status = 0;

    if (ferror(stdin) || size > ACQ_MAX_FRAME_SIZE) {
        fprintf(stderr, "the input is unreadable, or larger than a frame's sets can be\n");
        return 1;
    }
    acq_rdd18_reader_init(&reader, sets, size);
    /* After a broken set the walk goes on with the next one. */
    while ((ret = acq_rdd18_next(&reader, &value))) {
        if (ret > 0)
            ret = print_value(&value);
        if (ret < 0) {
            fprintf(stderr, "byte %zu: %s\n", value.offset, acq_strerror(ret));
            status = 1;
        }
    }
    return status;
}
