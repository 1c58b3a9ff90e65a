/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Seeded properties of libacq's values, and of its edits on whole and on damaged frames. */

#include <math.h>
#include <stdlib.h>

#include "acq/rdd18.h"
#include "acq/rtmd.h"
#include "harness/check.h"

#define ROOM 16384

typedef struct Frame {
    uint8_t data[ROOM];
    int size;
} Frame;

static uint32_t seed = 18;

static uint32_t draw(uint32_t limit)
{
    seed = seed * 1664525 + 1013904223;
    return (uint32_t)((uint64_t)seed * limit >> 32);
}

static int set(Frame *frame, const char *name, const char *text)
{
    int ret = acq_rdd18_set(frame->data, frame->size, ROOM, name, text);

    if (ret >= 0)
        frame->size = ret;
    return ret;
}

static const char *text_of(const AcqRdd18Value *value, char *text)
{
    CHECK(acq_rdd18_text_size(value) <= ROOM);
    CHECK(acq_rdd18_format(value, text, acq_rdd18_text_size(value)) >= 0);
    return text;
}

/* A frame with every item, each with the first of these texts that it takes. */
static void make_full_frame(Frame *frame)
{
    static const char *const texts[] = {
        "3",
        "0.1",
        "on",
        "bt709",
        "manual",
        "1 2",
        "1 2 3",
        "1 2 3 4",
        "1 2 3 4 5 6 7 8 9",
        "1 1 1 0 0 0 1 1 1 1.5",
        "Yxz",
        "0x11",
        "0x0901",
        "10:20:30",
        "2024-02-03T04:05:06-03:30",
    };
    const AcqRdd18Item *item;

    for (size_t i = 0; (item = acq_rdd18_item(i)); i++) {
        AcqRdd18Value value;

        for (size_t t = 0; t < sizeof(texts) / sizeof(*texts) && set(frame, item->name, texts[t]) < 0;)
            t++;
        CHECK_INT(item->index, i);
        CHECK(acq_rdd18_find_item(item->name) == item);
        CHECK(strlen(item->name) < ACQ_RDD18_NAME_SIZE);
        if (!CHECK_INT(acq_rdd18_get(frame->data, frame->size, item->name, &value), 0))
            fprintf(stderr, "  %s\n", item->name);
    }
}

static void check_same_numbers(const AcqRdd18Value *a, const AcqRdd18Value *b)
{
    /* GPS seconds are kept to five decimals. */
    double tolerance = strncmp(a->name, "gps_l", 5) ? 0 : 2e-9;
    double x, y;

    CHECK_INT(a->count, b->count);
    for (size_t i = 0; !acq_rdd18_number(a, i, &x) && !acq_rdd18_number(b, i, &y); i++)
        if (!CHECK(isfinite(x) && fabs(x - y) <= tolerance))
            fprintf(stderr, "  %s: %.17g became %.17g\n", a->name, x, y);
}

/* Every raw value of a 16-bit coding comes back from its text; a distance may come back normalised. */
static void test_all_raw_values(const char *name, int same_bytes)
{
    static Frame frame, copy;
    static char text[ROOM];

    frame.size = 0;
    if (!CHECK(set(&frame, name, "2") > 0 || set(&frame, name, "0.1") > 0))
        return;
    copy = frame;
    for (int raw = 0; raw < 65536 && check_failures < 20; raw++) {
        AcqRdd18Value value, back;

        frame.data[frame.size - 2] = raw >> 8;
        frame.data[frame.size - 1] = raw & 0xff;
        CHECK(!acq_rdd18_get(frame.data, frame.size, name, &value));
        CHECK(set(&copy, name, text_of(&value, text)) == frame.size);
        CHECK(!acq_rdd18_get(copy.data, copy.size, name, &back));
        check_same_numbers(&value, &back);
        CHECK(!same_bytes || !memcmp(copy.data, frame.data, frame.size));
    }
}

static void test_all_half_floats(void)
{
    static Frame frame, copy;
    static char text[ROOM];

    CHECK(set(&frame, "cdl", "0 0 0 0 0 0 0 0 0 0") > 0);
    for (int raw = 0; raw < 0x7c00; raw++) {
        AcqRdd18Value value;

        frame.data[frame.size - 2] = raw >> 8 | (raw & 1) << 7;
        frame.data[frame.size - 1] = raw & 0xff;
        copy.size                  = 0;
        CHECK(!acq_rdd18_get(frame.data, frame.size, "cdl", &value));
        CHECK(set(&copy, "cdl", text_of(&value, text)) == frame.size && !memcmp(copy.data, frame.data, frame.size));
    }
}

/* Whatever bytes an item has, its text reads back to an equal value, and setting that text changes nothing. */
static void test_random_values(const Frame *full)
{
    static Frame frame, copy;
    static char text[ROOM], again[ROOM];
    const AcqRdd18Item *item;

    for (size_t i = 0; (item = acq_rdd18_item(i)); i++) {
        for (int round = 0; round < 60; round++) {
            AcqRdd18Value value, back;
            size_t at, size;

            frame = copy = *full;
            acq_rdd18_get(frame.data, frame.size, item->name, &value);
            at   = value.data - frame.data;
            size = value.size;
            for (uint32_t n = 1 + draw(4); n; n--)
                frame.data[at + draw(size)] = draw(2) ? draw(256) : 0xff * draw(2);
            if (acq_rdd18_get(frame.data, frame.size, item->name, &value) < 0)
                continue;
            if (!CHECK(set(&copy, item->name, text_of(&value, text)) > 0))
                fprintf(stderr, "  %s=%s\n", item->name, text);
            CHECK(!acq_rdd18_get(copy.data, copy.size, item->name, &back));
            CHECK_STR(text_of(&back, again), text);
            check_same_numbers(&value, &back);

            copy = frame;
            CHECK(set(&copy, item->name, text) == frame.size && !memcmp(copy.data, frame.data, frame.size));
        }
    }
}

/* In memory of just its size, so that a sanitizer sees any step outside. */
static void exercise(const uint8_t *bytes, size_t size)
{
    static char text[4 * ROOM + 64];
    const AcqRdd18Item *item = NULL;
    uint8_t *data            = malloc(size + !size);
    AcqRdd18Reader reader;
    AcqRdd18Value value;
    AcqRtmd parts;
    int ret;

    if (!CHECK(data))
        exit(1);
    memcpy(data, bytes, size);
    acq_rdd18_reader_init(&reader, data, size);
    while ((ret = acq_rdd18_next(&reader, &value))) {
        CHECK(value.offset < size);
        if (ret > 0)
            CHECK(acq_rdd18_is_name(value.name) && acq_rdd18_format(&value, text, sizeof(text)) >= 0);
    }
    if (!acq_rtmd_split(data, size, &parts))
        CHECK_INT(parts.header_size + parts.sets_size + parts.outside_size, size);

    while (!item)
        item = acq_rdd18_item(draw(200));
    if ((ret = acq_rdd18_set(data, size, size, item->name, "7")) < 0)
        CHECK_MEM(data, bytes, size);
    else
        size = ret;
    size = acq_rdd18_remove(data, size, item->name);
    size = acq_rdd18_strip(data, size, 1 + draw(7));
    CHECK_INT(acq_rdd18_check(data, size, NULL), 0);
    free(data);
}

static void test_damage(const Frame *full)
{
    static Frame frame;

    for (int round = 0; round < 3000; round++) {
        frame = *full;
        for (uint32_t n = draw(12); n; n--)
            frame.data[draw(frame.size)] = draw(256);
        exercise(frame.data, draw(4) ? (uint32_t)frame.size : draw(frame.size));
    }
}

/* The room that the header promises is enough, and with too little nothing changes. */
static void test_capacity(void)
{
    static const char *const cases[][2] = {
        { "iso", "1" },
        { "gps_latitude_deg", "-1" },
        { "cooke_zoom", "1" },
        { "gyro_dps", "1 2 3" },
        { "color_matrix", "1 0 0 0 1 0 0 0 1" },
        { "look_id", "0x966908004678031c2050000af0c01181" },
    };

    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        uint8_t data[512] = { 0 }, zeros[512] = { 0 };
        size_t capacity = 0;
        int ret;

        while ((ret = acq_rdd18_set(data, 0, capacity, cases[i][0], cases[i][1])) == ACQ_ERR_NO_SPACE &&
               capacity++ < 500)
            CHECK_MEM(data, zeros, sizeof(data));
        CHECK(ret > 0 && (size_t)ret <= capacity && capacity <= 4 * strlen(cases[i][1]) + 256);
        CHECK_MEM(data + capacity, zeros, sizeof(data) - capacity);
    }
}

int main(void)
{
    static Frame full;

    make_full_frame(&full);
    test_all_raw_values("f_number", 1);
    test_all_raw_values("focus_ring_pct", 1);
    test_all_raw_values("gain_db", 1);
    test_all_raw_values("tint_duv", 1);
    test_all_raw_values("focus_distance_m", 0);
    test_all_raw_values("focal_length_mm", 0);
    test_all_half_floats();
    test_random_values(&full);
    test_damage(&full);
    test_capacity();
    return check_status();
}
