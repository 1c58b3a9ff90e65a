/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* libacq's ST 315 names, text and editing. */

#include <math.h>

#include "acq/st315.h"
#include "harness/check.h"
#include "libavutil/intfloat.h"
#include "libavutil/lfg.h"

#define LABEL "\x06\x0e\x2b\x34\1\1\1\1CAPO\0\0\0\0"

static void test_names(void)
{
    int count = 0;

    for (int id; (id = acq_st315_id_at(count)) >= 0; count++)
        CHECK_INT(acq_st315_id(acq_st315_name(id)), id);
    CHECK_INT(count, 1 + 61 + 192);
    CHECK_STR(acq_st315_name(acq_st315_id_at(0)), "camera_id");
    CHECK_STR(acq_st315_name(0x0c), "f_number");
    CHECK_STR(acq_st315_name(0x10), "object1_x_m");
    CHECK_STR(acq_st315_name(0x3f), "object16_z_m");
    for (int id = ACQ_ST315_USER; id < 256; id++) {
        char name[16];

        snprintf(name, sizeof(name), "user_%d", id);
        CHECK_STR(acq_st315_name(id), name);
    }
    CHECK(!acq_st315_name(0) && !acq_st315_name(0x0d) && !acq_st315_name(0x0f) && !acq_st315_name(257));
    CHECK_INT(acq_st315_id(""), ACQ_ERR_NOT_FOUND);
}

static void check_text(int id, double value, const char *want)
{
    char text[ACQ_ST315_TEXT_SIZE];

    CHECK_INT(acq_st315_format(id, value, text), strlen(want));
    CHECK_STR(text, want);
}

static void test_text(void)
{
    static const char *const malformed[] = { "", "-", ".", "1,5", "1e", "nan", "inf", "0x10", "1 m", "1.2.3" };
    char text[ACQ_ST315_TEXT_SIZE];
    double value;

    check_text(ACQ_ST315_X, 0.1F, "0.1");
    check_text(ACQ_ST315_X, -0.0, "0");
    check_text(ACQ_ST315_X, -1234.567, "-1234.567");
    check_text(ACQ_ST315_X, 99999999, "99999999");
    check_text(ACQ_ST315_USER, 1.5e30F, "1.5e+30");
    check_text(ACQ_ST315_TIMECODE, 0x24595923, "23:59:59:24");
    check_text(ACQ_ST315_TIMECODE, 0x44830201, "01:02:03;04.1");
    CHECK_INT(acq_st315_format(ACQ_ST315_X, NAN, text), ACQ_ERR_RANGE);
    CHECK_INT(acq_st315_format(ACQ_ST315_TIMECODE, 0x0a000000, text), ACQ_ERR_RANGE);

    CHECK(!acq_st315_parse(ACQ_ST315_TIMECODE, "01:02:03;04.1", &value) && value == 0x44830201);
    CHECK(!acq_st315_parse(ACQ_ST315_X, "-0.00125e+3", &value) && value == -1.25);
    for (size_t i = 0; i < sizeof(malformed) / sizeof(*malformed); i++)
        CHECK_INT(acq_st315_parse(ACQ_ST315_X, malformed[i], &value), ACQ_ERR_SYNTAX);
}

static void test_ranges(void)
{
    static const char *const limits[][3] = {
        { "x_m", "-99999999", "-100000000" },
        { "pan_deg", "360", "360.001" },
        { "tilt_deg", "-360", "-360.001" },
        { "longitude_deg", "-180", "-180.01" },
        { "latitude_deg", "90", "90.01" },
        { "vertical_fov_deg", "0", "-0.1" },
        { "focus_distance_m", "0", "-1" },
        { "f_number", "99999999", "1e8" },
        { "object16_z_m", "99999999", "1e999" },
        { "camera_id", "255", "256" },
        { "camera_id", "0", "0.5" },
        { "timecode", "23:59:59:29", "24:00:00:00" },
        { "timecode", "0:0:0:0", "00:00:00:30" },
        { "user_255", "3.4028235e38", "3.5e38" },
    };
    double value;

    for (size_t i = 0; i < sizeof(limits) / sizeof(*limits); i++) {
        CHECK_INT(acq_st315_parse(acq_st315_id(limits[i][0]), limits[i][1], &value), 0);
        CHECK_INT(acq_st315_parse(acq_st315_id(limits[i][0]), limits[i][2], &value), ACQ_ERR_RANGE);
    }
}

static void test_floats_read_back(void)
{
    AVLFG lfg;

    av_lfg_init(&lfg, 315);
    for (int i = 0; i < 20000; i++) {
        float number = av_int2float(av_lfg_get(&lfg));
        char text[ACQ_ST315_TEXT_SIZE];
        double back = NAN;

        if (!isfinite(number))
            continue;
        CHECK(acq_st315_format(ACQ_ST315_USER, number, text) > 0);
        CHECK(!acq_st315_parse(ACQ_ST315_USER, text, &back) && (float)back == number);
    }
}

static void check_ascii(double value, const char *want)
{
    AcqSt315Pose pose = { .form = ACQ_ST315_ASCII };
    uint8_t bytes[64] = { 0 };

    pose.present[ACQ_ST315_X] = 1;
    pose.value[ACQ_ST315_X]   = value;
    CHECK_INT(acq_st315_write_pose(&pose, bytes, sizeof(bytes)), 2 + 20 + 12);
    CHECK_STR((const char *)bytes + 2 + 20 + 3, want);
}

static void test_ascii_numbers(void)
{
    check_ascii(360, "+360.0000");
    check_ascii(-90, "-90.00000");
    check_ascii(99999999, "+99999999");
    check_ascii(0.000001, "+0.000001");
    check_ascii(-0.0000001, "+0.000000");
    check_ascii(9.9999999, "+10.00000");
    check_ascii(123456.78, "+123456.8");
    check_ascii(1234567.8, "+01234568");
}

static void test_editing(void)
{
    static const char pan[] = "\0\x17" LABEL "\0\7\4\0\0\xf0\x41";
    uint8_t frame[4096];
    AcqSt315Pose pose;
    int size = acq_st315_set(frame, 0, 64, 7, ACQ_ST315_PAN, 30);

    CHECK_INT(size, sizeof(pan) - 1);
    CHECK_MEM(frame, pan, sizeof(pan) - 1);
    CHECK_INT(acq_st315_set(frame, size, size, 7, ACQ_ST315_TILT, 1), ACQ_ERR_NO_SPACE);
    CHECK_INT(acq_st315_set(frame, size, sizeof(frame), 7, ACQ_ST315_PAN, 361), ACQ_ERR_RANGE);
    CHECK_MEM(frame, pan, sizeof(pan) - 1);

    /* Camera 7 grows to several packets in front of camera 9. */
    size = acq_st315_set(frame, size, size + 64, 9, ACQ_ST315_X, 99999999);
    size = acq_st315_set(frame, size, size + 64, 7, ACQ_ST315_TIMECODE, 0x01800000);
    for (int id = ACQ_ST315_OBJECTS; id < 256 && CHECK(size > 0); id++)
        size = acq_st315_set(frame, size, size + 64, ACQ_ST315_ANY_CAMERA, id, id);
    size = acq_st315_remove(frame, size, 7, 100);
    CHECK_INT(acq_st315_set(frame, size, size, 7, ACQ_ST315_CAMERA_ID, 8), size);
    CHECK_INT(acq_st315_find_pose(frame, size, 7, &pose), ACQ_ERR_NOT_FOUND);
    CHECK_INT(acq_st315_find_pose(frame, size, 8, &pose), 0);
    CHECK_INT(pose.field, ACQ_FIELD_SECOND);
    for (int id = ACQ_ST315_OBJECTS; id < 256; id++)
        CHECK(id == 100 ? !pose.present[id] : pose.present[id] && pose.value[id] == id);
    CHECK_INT(acq_st315_find_pose(frame, size, 9, &pose), size - 25);
    CHECK(pose.value[ACQ_ST315_X] == 99999999);
    CHECK_INT(acq_st315_find_pose(frame, size - 1, 9, &pose), ACQ_ERR_TRUNCATED);
}

static void test_largest_pose_fits(void)
{
    AcqSt315Pose pose = { .form = ACQ_ST315_ASCII }, back;
    uint8_t bytes[ACQ_ST315_MAX_POSE_SIZE];
    int size;

    memset(pose.present, 1, sizeof(pose.present));
    size = acq_st315_write_pose(&pose, bytes, sizeof(bytes));
    CHECK(size > 256 * 12);
    CHECK_INT(acq_st315_read_pose(bytes, size, &back), size);
    CHECK_MEM(back.present, pose.present, sizeof(pose.present));
}

int main(void)
{
    test_names();
    test_text();
    test_ranges();
    test_floats_read_back();
    test_ascii_numbers();
    test_editing();
    test_largest_pose_fits();
    return check_status();
}
