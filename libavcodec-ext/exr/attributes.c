/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A frame's values are collected as text. Each that has a standard attribute is taken out of the collection,
 * and the rest are written as strings.
 */

#include <inttypes.h>
#include <math.h>

#include "libavutil/avstring.h"
#include "libavutil/bprint.h"
#include "libavutil/eval.h"
#include "libavutil/intfloat.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "../acq/clip_xml.h"
#include "../acq/edits.h"
#include "../acq/values.h"
#include "attributes.h"
#include "tags.h"

#define MAX_SHORT_NAME  31
#define FLAG_LONG_NAMES 0x04 ///< in byte 5 of the file

typedef struct Header {
    FFAcqExr *exr;
    AVBPrint out;
    AVDictionary *values; ///< those that have not been written yet, under their frame tags' names
    int error;
} Header;

/* The first of the values that is a number counts. */
static const struct {
    const char *attribute, *values[4];
    int may_be_zero;
} floats[] = {
    { "aperture", { "acq.f_number", "campos.f_number" }, 0 },
    { "tStop", { "acq.t_number", "acq.cooke_t_number" }, 0 },
    { "focus", { "acq.focus_distance_m", "acq.cooke_focus_distance_m", "campos.focus_distance_m" }, 0 },
    { "nominalFocalLength", { "acq.focal_length_mm", "acq.cooke_focal_length_mm" }, 0 },
    { "isoSpeed", { "acq.exposure_index", "acq.exposure_index_long", "acq.iso", "acq.iso_long" }, 0 },
    { "expTime", { "acq.shutter_time_s" }, 0 },
    { "shutterAngle", { "acq.shutter_angle_deg" }, 0 },
    { "cameraCCTSetting", { "acq.white_balance_k" }, 0 },
    { "latitude", { "acq.gps_latitude_deg" }, 1 },
    { "longitude", { "acq.gps_longitude_deg" }, 1 },
    { "altitude", { "acq.gps_altitude_m" }, 1 },
};

static void put_le32(Header *h, uint32_t value)
{
    char bytes[4];

    AV_WL32(bytes, value);
    av_bprint_append_data(&h->out, bytes, sizeof(bytes));
}

static void start_attribute(Header *h, const char *name, const char *type, size_t size)
{
    h->exr->has_long_names |= strlen(name) > MAX_SHORT_NAME;
    av_bprintf(&h->out, "%s%c%s%c", name, 0, type, 0);
    put_le32(h, size);
}

static void put_float(Header *h, const char *name, double value)
{
    start_attribute(h, name, "float", 4);
    put_le32(h, av_float2int(value));
}

static void put_string(Header *h, const char *name, const char *text, size_t length)
{
    if (!length)
        return;
    start_attribute(h, name, "string", length);
    av_bprint_append_data(&h->out, text, length);
}

static const char *get_value(const Header *h, const char *key)
{
    const AVDictionaryEntry *value = av_dict_get(h->values, key, NULL, AV_DICT_MATCH_CASE);

    return value ? value->value : "";
}

/** @param text NULL once the value has been written */
static void set_value(Header *h, const char *key, const char *text)
{
    if (av_dict_set(&h->values, key, text, AV_DICT_MATCH_CASE) < 0)
        h->error = AVERROR(ENOMEM);
}

/** @return the value of a number or a ratio; NAN for a word, such as "infinity" or "unknown" */
static double to_number(const char *text)
{
    char *end;
    double number;

    if (!av_isdigit(text[*text == '-']))
        return NAN;
    number = av_strtod(text, &end);
    if (*end == '/')
        number /= av_strtod(end + 1, &end);
    return *end || !isfinite(number) ? NAN : number;
}

static void put_floats(Header *h)
{
    for (size_t i = 0; i < FF_ARRAY_ELEMS(floats); i++) {
        for (size_t j = 0; j < FF_ARRAY_ELEMS(floats[i].values) && floats[i].values[j]; j++) {
            const double number = to_number(get_value(h, floats[i].values[j]));

            /* A speed that does not fit 16 bits is in the long item that follows. */
            if (number == UINT16_MAX && j % 2 == 0 && !strcmp(floats[i].attribute, "isoSpeed") &&
                *get_value(h, floats[i].values[j + 1]))
                continue;
            if (number > 0 || (floats[i].may_be_zero && !isnan(number))) {
                put_float(h, floats[i].attribute, number);
                set_value(h, floats[i].values[j], NULL);
                break;
            }
        }
    }
}

static void put_capture_rate(Header *h)
{
    int64_t num, den;

    if (av_sscanf(get_value(h, "acq.capture_fps"), "%" SCNd64 "/%" SCNd64, &num, &den) != 2 || num <= 0 ||
        num > INT32_MAX)
        return;
    start_attribute(h, "captureRate", "rational", 8);
    put_le32(h, num);
    put_le32(h, den);
    set_value(h, "acq.capture_fps", NULL);
}

/** 2023-06-28T11:15:42+09:00. The offset is what gives UTC when added to the local time. */
static void put_date(Header *h)
{
    const char *text = get_value(h, "acq.date_time");
    int year, month, day, hour, minute, second, zone_hours, zone_minutes, length = 0;
    char date[80], sign;

    if (av_sscanf(text, "%4d-%2d-%2dT%2d:%2d:%2d%n", &year, &month, &day, &hour, &minute, &second, &length) != 6)
        return;
    snprintf(date, sizeof(date), "%04d:%02d:%02d %02d:%02d:%02d", year, month, day, hour, minute, second);
    put_string(h, "capDate", date, strlen(date));
    text += length;
    if (av_sscanf(text, "%c%2d:%2d", &sign, &zone_hours, &zone_minutes) == 3 && strchr("+-", sign))
        put_float(h, "utcOffset", (sign == '+' ? -60 : 60) * (60 * zone_hours + zone_minutes));
    else if (*text == 'Z')
        put_float(h, "utcOffset", 0);
    set_value(h, "acq.date_time", NULL);
}

static uint32_t to_bcd(int number)
{
    return number / 10 << 4 | number % 10;
}

/** ST 12 has room for 30 frames a second. Above that, several share a number and the exact text stays too. */
static void put_timecode(Header *h)
{
    const double fps = to_number(get_value(h, FF_ACQ_TAG_TIMECODE_RATE));
    FFTimecodeLabel label;
    AVTimecode tc;
    int shared;

    set_value(h, FF_ACQ_TAG_TIMECODE_RATE, NULL);
    set_value(h, FF_ACQ_TAG_SUMMARY, NULL);
    /* Without a rate it is the tag for a burn-in, which counts from zero where the clip has no time code. */
    if (!(fps >= 1))
        set_value(h, FF_ACQ_TAG_TIMECODE, NULL);
    if (!(fps >= 1 && fps <= FF_ACQ_MAX_RATE) ||
        ff_acq_timecode_parse(&tc, (AVRational){ lrint(fps), 1 }, get_value(h, FF_ACQ_TAG_TIMECODE)) < 0)
        return;
    label  = ff_acq_timecode_label(&tc, 0);
    shared = ff_acq_frames_a_number(&tc);
    start_attribute(h, "timeCode", "timecode", 8);
    put_le32(h, to_bcd(label.frames / shared) | !!ff_acq_timecode_dropped(&tc) << 6 | to_bcd(label.seconds) << 8 |
                    (2 * (label.frames % shared) >= shared) << 15 | to_bcd(label.minutes) << 16 |
                    to_bcd(label.hours) << 24);
    put_le32(h, 0); /* user bits */
    if (shared == 1)
        set_value(h, FF_ACQ_TAG_TIMECODE, NULL);
}

/** @return the last word of whole that its cleaned form lacks, or its end */
static const char *find_serial(const char *whole, const char *clean)
{
    const char *serial = whole + strlen(whole);

    for (size_t length; *(whole += strspn(whole, " ")); whole += length) {
        clean += strspn(clean, " ");
        length = strcspn(whole, " ");
        if (length == strcspn(clean, " ") && !memcmp(whole, clean, length))
            clean += length;
        else
            serial = whole;
    }
    return serial;
}

/* Cameras put model, serial number and firmware in one text. */
static void put_camera(Header *h)
{
    const char *whole = get_value(h, "acq.camera"), *serial, *version;
    char model[FF_ACQ_NAME_TEXT_SIZE];

    if (ff_acq_strip_serials(model, whole, strlen(whole)) < 0)
        return;
    serial  = find_serial(whole, model);
    version = strstr(model, " Version");
    if (ff_acq_sony_model(model))
        put_string(h, "cameraMake", "Sony", strlen("Sony"));
    put_string(h, "cameraModel", model, version ? (size_t)(version - model) : strlen(model));
    put_string(h, "cameraSerialNumber", serial, strcspn(serial, " "));
    if (version)
        put_string(h, "cameraFirmwareVersion", version + strlen(" Version"), strlen(version + strlen(" Version")));
    set_value(h, "acq.camera", NULL);
}

static void put_lens(Header *h)
{
    const char *whole = get_value(h, "acq.lens"), *serial;
    char model[FF_ACQ_NAME_TEXT_SIZE];

    if (ff_acq_strip_serials(model, whole, strlen(whole)) < 0)
        return;
    if (!*(serial = find_serial(whole, model)))
        serial = get_value(h, "acq.cooke_serial");
    put_string(h, "lensModel", model, strlen(model));
    put_string(h, "lensSerialNumber", serial, strcspn(serial, " "));
    set_value(h, "acq.lens", NULL);
}

static void put_reel(Header *h)
{
    put_string(h, "reelName", get_value(h, "acq.reel"), strlen(get_value(h, "acq.reel")));
    set_value(h, "acq.reel", NULL);
}

/**
 * The columns of Ry(pan) Rx(tilt) Rz(roll) are the camera's left, up and forward axes in the world. OpenEXR's camera
 * has X to the right and its matrices act on row vectors, so they are also the columns of the matrix, the first
 * negated.
 */
static void put_world_to_camera(Header *h, const AcqSt315Pose *pose)
{
    const double *v  = pose->value;
    const double pan = v[ACQ_ST315_PAN] * M_PI / 180, tilt = v[ACQ_ST315_TILT] * M_PI / 180;
    const double roll       = v[ACQ_ST315_ROLL] * M_PI / 180;
    const double level[3]   = { cos(pan), 0, -sin(pan) };
    const double upright[3] = { sin(pan) * sin(tilt), cos(tilt), cos(pan) * sin(tilt) };
    const double forward[3] = { sin(pan) * cos(tilt), -sin(tilt), cos(pan) * cos(tilt) };
    double matrix[4][4]     = { [3][3] = 1 };

    for (int i = 0; i < 3; i++) {
        matrix[i][0] = -(cos(roll) * level[i] + sin(roll) * upright[i]);
        matrix[i][1] = cos(roll) * upright[i] - sin(roll) * level[i];
        matrix[i][2] = forward[i];
        for (int j = 0; j < 3; j++)
            matrix[3][j] -= v[ACQ_ST315_X + i] * matrix[i][j];
    }
    start_attribute(h, "worldToCamera", "m44f", 64);
    for (int i = 0; i < 16; i++)
        put_le32(h, av_float2int(matrix[i / 4][i % 4]));
}

static int collect_pose(Header *h, const AVFrameSideData *sd, const AcqEdits *edits)
{
    AcqSt315Pose pose;
    int is_placed = 0;

    if (!sd || acq_st315_find_pose(sd->data, sd->size, ACQ_ST315_ANY_CAMERA, &pose) < 0)
        return 0;
    for (int id = ACQ_ST315_X; id <= ACQ_ST315_ROLL; id++) {
        is_placed |= pose.present[id];
        if (!pose.present[id])
            pose.value[id] = 0;
    }
    for (int id = ACQ_ST315_LONGITUDE; id <= ACQ_ST315_ALTITUDE && edits->strip & ACQ_RDD18_STRIP_GPS; id++)
        pose.present[id] = 0;
    if (is_placed)
        put_world_to_camera(h, &pose);
    return ff_acq_add_pose(&h->values, "campos.", &pose);
}

static int collect_sets(Header *h, const AVFrameSideData *sd, const AcqEdits *edits)
{
    uint8_t *sets;
    int ret;

    if (!sd || !sd->size)
        return 0;
    if (!(sets = av_memdup(sd->data, sd->size)))
        return AVERROR(ENOMEM);
    ret = acq_rdd18_strip(sets, sd->size, edits->strip);
    ret = ret < 0 ? AVERROR(ERANGE) : ff_acq_add_rdd18(&h->values, "acq.", sets, ret);
    av_free(sets);
    return ret;
}

/** What the demuxer knows beyond the sets comes as frame tags. */
static int collect_tags(Header *h, const AVDictionary *tags, const AcqEdits *edits)
{
    static const char names[] = "camera,lens,reel,scene,shot,take,timecode,timecode_fps";
    AVDictionary *found       = NULL;
    const char *name;
    int ret = 0;

    for (const AVDictionaryEntry *tag = NULL; ret >= 0 && (tag = av_dict_iterate(tags, tag));)
        if (av_strstart(tag->key, "acq.", &name) && av_match_name(name, names) && !*get_value(h, tag->key))
            ret = av_dict_set(&found, tag->key, tag->value, 0);
    if (ret >= 0 && (ret = ff_acq_edits_apply_tags(edits, &found)) >= 0)
        ret = av_dict_copy(&h->values, found, 0);
    av_dict_free(&found);
    return ret;
}

int ff_acq_exr_prepare(FFAcqExr *exr, const AVFrame *frame)
{
    const AcqEdits edits = { .strip = (ACQ_RDD18_STRIP_GPS | ACQ_RDD18_STRIP_SERIALS) & ~exr->include };
    Header h             = { .exr = exr };
    int ret;

    av_freep(&exr->attributes);
    exr->size = exr->has_long_names = 0;
    if (!exr->enabled)
        return 0;

    av_bprint_init(&h.out, 0, AV_BPRINT_SIZE_UNLIMITED);
    if ((ret = collect_sets(&h, av_frame_get_side_data(frame, AV_FRAME_DATA_RDD18), &edits)) >= 0 &&
        (ret = collect_pose(&h, av_frame_get_side_data(frame, AV_FRAME_DATA_ST315), &edits)) >= 0 &&
        (ret = collect_tags(&h, frame->metadata, &edits)) >= 0) {
        put_floats(&h);
        put_capture_rate(&h);
        put_timecode(&h);
        put_date(&h);
        put_camera(&h);
        put_lens(&h);
        put_reel(&h);
        for (const AVDictionaryEntry *value = NULL; (value = av_dict_iterate(h.values, value));)
            put_string(&h, value->key, value->value, strlen(value->value));
        ret = av_bprint_is_complete(&h.out) ? h.error : AVERROR(ENOMEM);
    }
    av_dict_free(&h.values);
    if (ret < 0) {
        av_bprint_finalize(&h.out, NULL);
        return ret;
    }
    exr->size = h.out.len;
    return av_bprint_finalize(&h.out, &exr->attributes);
}

void ff_acq_exr_write(const FFAcqExr *exr, PutByteContext *pb)
{
    if (exr->has_long_names)
        pb->buffer_start[5] |= FLAG_LONG_NAMES;
    if (exr->size)
        bytestream2_put_buffer(pb, (const uint8_t *)exr->attributes, exr->size);
}
