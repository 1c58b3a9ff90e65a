/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* KLV lengths, typed access and rtmd samples, against bytes written out in full. */

#include "acq/rdd18.h"
#include "acq/rtmd.h"
#include "harness/check.h"

#define LENS_SET "\x06\x0e\x2b\x34\x02\x53\x01\x01\x0c\x02\x01\x01\x01\x01\0\0\x83\0\0\x06\x80\0\0\x02\xa0\0"
#define HEADER   "\0\x1c\x01\0\0\0\0\0\xf0\x01\0\x10\0\x10\x38\x07\0\x3b\0\x3c\0\0\0\0\0\0\0\0"
#define BYTES(s) (const uint8_t *)(s), sizeof(s) - 1

static void test_lengths(void)
{
    uint8_t out[16];
    uint64_t length;

    CHECK(acq_klv_read_length(BYTES("\x7f"), &length) == 1 && length == 127);
    CHECK(acq_klv_read_length(BYTES("\x82\x01\x02"), &length) == 3 && length == 258);
    CHECK(acq_klv_read_length(BYTES("\x8a\0\0\0\0\0\0\0\0\0\x05"), &length) == 11 && length == 5);
    CHECK_INT(acq_klv_read_length(BYTES("\x89\x01\0\0\0\0\0\0\0\0"), &length), ACQ_ERR_TOO_LARGE);
    CHECK_INT(acq_klv_read_length(BYTES("\x80"), &length), ACQ_ERR_INVALID);
    CHECK_INT(acq_klv_read_length(BYTES("\x83\0\0"), &length), ACQ_ERR_TRUNCATED);

    CHECK_INT(acq_klv_write_length(out, 4, 0x10203), 4);
    CHECK_MEM(out, "\x83\x01\x02\x03", 4);
    CHECK_INT(acq_klv_write_length(out, 1, 128), ACQ_ERR_TOO_LARGE);
    CHECK_INT(acq_klv_write_length(out, 2, 256), ACQ_ERR_TOO_LARGE);
    CHECK_INT(acq_klv_write_item(out, 4, 0x8000, BYTES("a")), ACQ_ERR_NO_SPACE);
}

static void test_typed_access(void)
{
    uint8_t frame[512];
    AcqRdd18Value value;
    int64_t num, den;
    double number;
    char text[8];
    int size = acq_rdd18_set(frame, 0, sizeof(frame), "shutter_time_s", "2/100");

    size = acq_rdd18_set(frame, size, sizeof(frame), "gyro_dps", "2 -4 6 8 10 12");
    CHECK(!acq_rdd18_get(frame, size, "shutter_time_s", &value));
    CHECK(!acq_rdd18_ratio(&value, 0, &num, &den) && num == 2 && den == 100);
    CHECK(!acq_rdd18_number(&value, 0, &number) && number == 0.02);
    CHECK_INT(acq_rdd18_format(&value, text, 5), ACQ_ERR_NO_SPACE);
    CHECK_INT(acq_rdd18_format(&value, text, 6), 5);

    CHECK(!acq_rdd18_get(frame, size, "gyro_dps", &value) && value.count == 6 && value.columns == 3);
    CHECK(!acq_rdd18_number(&value, 1, &number) && number == -4);
    CHECK_INT(acq_rdd18_number(&value, 6, &number), ACQ_ERR_NOT_FOUND);
    CHECK_INT(acq_rdd18_ratio(&value, 0, &num, &den), ACQ_ERR_NOT_FOUND);
    CHECK_INT(acq_rdd18_set(frame, ACQ_MAX_FRAME_SIZE + 1, ACQ_MAX_FRAME_SIZE + 1, "iso", "1"), ACQ_ERR_TOO_LARGE);
}

static void check_split(const uint8_t *sample, size_t size, size_t sets_size, int outside_items)
{
    AcqRtmd parts;

    if (!CHECK(!acq_rtmd_split(sample, size, &parts)))
        return;
    CHECK_INT(parts.sets_size, sets_size);
    CHECK_INT(parts.outside_items, outside_items);
}

static void test_rtmd(void)
{
    static const char want[] = HEADER LENS_SET "\xff\xff\0\0";
    AcqRtmdTimecode tc       = { .hours = 16, .minutes = 56, .seconds = 7, .frames = 59, .rate = 60 }, back;
    uint8_t sample[128];
    AcqRtmd parts;

    CHECK_INT(acq_rtmd_build(sample, sizeof(sample), BYTES(LENS_SET), &tc), sizeof(want) - 1);
    CHECK_MEM(sample, want, sizeof(want) - 1);
    CHECK_INT(acq_rtmd_build(sample, sizeof(want) - 2, BYTES(LENS_SET), &tc), ACQ_ERR_NO_SPACE);
    tc.drop = 1;
    CHECK_INT(acq_rtmd_build(sample, sizeof(sample), NULL, 0, &tc), ACQ_RTMD_OVERHEAD);
    CHECK_MEM(sample + 20, "\x69\x87\x56\x16", 4);
    CHECK(!acq_rtmd_timecode(sample, ACQ_RTMD_OVERHEAD, &back) && !memcmp(&back, &tc, sizeof(tc)));
    sample[16] = 1;
    sample[20] = 0;
    CHECK(!acq_rtmd_timecode(sample, ACQ_RTMD_OVERHEAD, &back) && back.drop && back.frames == 59);
    sample[18] = 2;
    CHECK(!acq_rtmd_timecode(sample, ACQ_RTMD_OVERHEAD, &back) && !back.drop && back.frames == 256 + 59);
    tc.minutes = 60;
    CHECK_INT(acq_rtmd_build(sample, sizeof(sample), NULL, 0, &tc), ACQ_ERR_RANGE);

    check_split(BYTES(HEADER), 0, 0);
    check_split(BYTES(HEADER LENS_SET "\0\0\0\0\0"), 26, 0);
    check_split(BYTES(HEADER LENS_SET "\xf0\x10\0\x01x\xf0\x20\0\0\xff\xff\0\0"), 26, 2);
    /* Zeros in place of a set do not hide the next one. */
    check_split(BYTES(HEADER "\0\0\0\0" LENS_SET "\xff\xff\0\0"), 30, 0);
    CHECK_INT(acq_rtmd_split(BYTES("\0\x1c\x01\0"), &parts), ACQ_ERR_TRUNCATED);
}

int main(void)
{
    test_lengths();
    test_typed_access();
    test_rtmd();
    return check_status();
}
