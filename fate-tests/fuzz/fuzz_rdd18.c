/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* KLV, RDD 18 and rtmd. Each input is read as a frame's sets, as an rtmd sample and as NAME=TEXT. */

#include "acq/rdd18.h"
#include "acq/rtmd.h"

#include "lib/target.h"

static void set_value(const uint8_t *frame, size_t size, const char *name, const char *text)
{
    size_t capacity = size + 4 * strlen(text) + 256;
    uint8_t *copy   = exact_copy(frame, size, capacity);
    int new_size    = acq_rdd18_set(copy, size, capacity, name, text);
    size_t offset;

    REQUIRE(new_size != ACQ_ERR_NO_SPACE);
    if (new_size < 0)
        REQUIRE(!size || !memcmp(copy, frame, size));
    else if (!size)
        REQUIRE(acq_rdd18_check(copy, new_size, &offset) == 0);
    acq_rdd18_remove(copy, new_size < 0 ? size : (size_t)new_size, name);
    free(copy);
}

static void read_value(const uint8_t *frame, size_t size, const AcqRdd18Value *value, int edit)
{
    size_t capacity = acq_rdd18_text_size(value);
    char *text      = exact_copy(NULL, 0, capacity);
    int64_t num, den;
    double number;

    REQUIRE(acq_rdd18_format(value, text, capacity) >= 0);
    for (size_t i = 0; i <= value->count; i++) {
        acq_rdd18_number(value, i, &number);
        acq_rdd18_ratio(value, i, &num, &den);
    }
    set_value(NULL, 0, value->name, text);
    if (edit)
        set_value(frame, size, value->name, "1");
    free(text);
}

static void read_sets(const uint8_t *frame, size_t size)
{
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    size_t offset;
    int count = 0, status;

    acq_rdd18_check(frame, size, &offset);
    acq_rdd18_reader_init(&reader, frame, size);
    while ((status = acq_rdd18_next(&reader, &value)))
        if (status > 0)
            read_value(frame, size, &value, count++ < 4);
    for (unsigned what = 1; what <= ACQ_RDD18_STRIP_PRIVATE; what *= 2) {
        uint8_t *copy = exact_copy(frame, size, size);

        REQUIRE(acq_rdd18_strip(copy, size, what) <= (int)size);
        free(copy);
    }
}

static void read_sample(const uint8_t *sample, size_t size)
{
    AcqRtmdTimecode timecode;
    AcqRtmd parts;
    uint8_t *built;

    acq_rtmd_is_sample(sample, size);
    if (acq_rtmd_split(sample, size, &parts) < 0 || acq_rtmd_timecode(sample, size, &timecode) < 0)
        return;
    REQUIRE(parts.header_size + parts.sets_size + parts.outside_size <= size);
    read_sets(parts.sets, parts.sets_size);
    built = exact_copy(NULL, 0, size);
    acq_rtmd_build(built, size, parts.sets, parts.sets_size, &timecode);
    free(built);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *line = exact_copy(data, size, size + 1), *equals = strchr(line, '=');

    read_sets(data, size);
    read_sample(data, size);
    if (equals) {
        *equals = 0;
        set_value(NULL, 0, line, equals + 1);
    }
    free(line);
    return 0;
}
