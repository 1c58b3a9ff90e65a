/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* OpenTrackIO samples, one JSON object a line: the lens from RDD 18 and the pose from ST 315. */

#include <inttypes.h>
#include <string.h>

#include "acq/rdd18.h"
#include "libavformat/mux.h"
#include "libavutil/avstring.h"
#include "libavutil/internal.h"
#include "libavutil/mem.h"
#include "libavutil/uuid.h"

#include "libavcodec/ext/acq/edits.h"
#include "libavcodec/ext/acq/timecode.h"
#include "../common/json.h"
#include "axes.h"
#include "track.h"

#define MAX_TIMECODE_FPS 120

typedef struct OpenTrackIOMuxer {
    Track track;
    int both_fields;
    char *source_id;

    char source_uuid[AV_UUID_LEN * 2 + 5];
} OpenTrackIOMuxer;

typedef struct Sample {
    AVBPrint json;
    const Track *track;
    const AcqSt315Pose *pose; /* all absent if the frame has none */
    int sub_frame;
} Sample;

static void put_key(Sample *sample, const char *key)
{
    AVBPrint *json = &sample->json;

    av_bprintf(json, "%s\"%s\":", av_bprint_is_complete(json) && json->str[json->len - 1] == '{' ? "" : ",", key);
}

/* Returns what close_object() needs to take an empty object back. */
static unsigned open_object(Sample *sample, const char *key)
{
    unsigned start = sample->json.len;

    put_key(sample, key);
    av_bprint_chars(&sample->json, '{', 1);
    return start;
}

static void close_object(Sample *sample, unsigned start)
{
    AVBPrint *json = &sample->json;

    if (av_bprint_is_complete(json) && json->str[json->len - 1] == '{')
        json->str[json->len = start] = 0;
    else
        av_bprint_chars(json, '}', 1);
}

/* Writes nothing for NAN. */
static void put_number(Sample *sample, const char *key, double value)
{
    char text[ACQ_ST315_TEXT_SIZE];

    if (acq_st315_format(ACQ_ST315_X, value, text) < 0)
        return;
    put_key(sample, key);
    av_bprintf(&sample->json, "%s", text);
}

static void put_positive(Sample *sample, const char *key, double value)
{
    if (value > 0)
        put_number(sample, key, value);
}

static void put_ratio(Sample *sample, const char *key, int64_t num, int64_t den)
{
    if (num < 1 || num > INT32_MAX || den < 1 || den > UINT32_MAX)
        return;
    put_key(sample, key);
    av_bprintf(&sample->json, "{\"num\":%" PRId64 ",\"denom\":%" PRId64 "}", num, den);
}

static int get_item(const Sample *sample, const char *name, enum AcqRdd18Kind kind, AcqRdd18Value *value)
{
    const AcqBuffer *sets = &sample->track->now->sets;

    return sets->size && acq_rdd18_get(sets->data, sets->size, name, value) >= 0 && value->kind == kind;
}

/* The number as the tags and tables show it, or NAN. */
static double get_number(const Sample *sample, const char *name)
{
    AcqRdd18Value value;
    double number;
    char text[64];

    if (!get_item(sample, name, ACQ_RDD18_NUMBER, &value) || acq_rdd18_format(&value, text, sizeof(text)) < 0 ||
        acq_st315_parse(ACQ_ST315_USER, text, &number) < 0)
        return NAN;
    return number;
}

/* Cameras put model and serial number in one text. */
static void put_model(Sample *sample, const char *name)
{
    char text[FF_ACQ_NAME_TEXT_SIZE], model[FF_ACQ_NAME_TEXT_SIZE];
    AcqRdd18Value value;

    if (!get_item(sample, name, ACQ_RDD18_TEXT, &value) || acq_rdd18_format(&value, text, sizeof(text)) <= 0 ||
        ff_acq_strip_serials(model, text, strlen(text)) < 0 || !*model)
        return;
    put_key(sample, "model");
    ff_json_string(&sample->json, model);
}

static void put_static(Sample *sample)
{
    double width = get_number(sample, "sensor_width_um"), height = get_number(sample, "sensor_height_um");
    double shutter = get_number(sample, "shutter_angle_deg"), squeeze = get_number(sample, "anamorphic_squeeze_pct");
    unsigned all = open_object(sample, "static"), part = open_object(sample, "camera");
    AcqRdd18Value rate;
    int64_t num, den;

    if (get_item(sample, "capture_fps", ACQ_RDD18_RATIO, &rate) && acq_rdd18_ratio(&rate, 0, &num, &den) >= 0)
        put_ratio(sample, "captureFrameRate", num, den);
    if (width > 0 && height > 0) {
        unsigned size = open_object(sample, "activeSensorPhysicalDimensions");

        put_number(sample, "width", width / 1000);
        put_number(sample, "height", height / 1000);
        close_object(sample, size);
    }
    put_model(sample, "camera");
    if (squeeze > 0)
        put_ratio(sample, "anamorphicSqueeze", (int64_t)squeeze, 100);
    put_positive(sample, "isoSpeed", get_number(sample, "iso"));
    if (shutter >= 0 && shutter <= 360)
        put_number(sample, "shutterAngle", shutter);
    close_object(sample, part);

    part = open_object(sample, "lens");
    put_model(sample, "lens");
    close_object(sample, part);
    close_object(sample, all);
}

/* The time address, or else the time code of the source's frame. Only a time code tells fields apart. */
static int get_timecode(const Sample *sample, int both_fields, AcqSt315Time *time)
{
    const AcqFrameTimecode counted = ff_acq_counted_timecode(sample->track->rate, sample->track->frame);
    const AcqFrameTimecode *tc =
        both_fields && !sample->track->now->timecode.fps ? &counted : &sample->track->now->timecode;

    if (ff_track_time_address(sample->track, sample->pose, time))
        return 1;
    *time = (AcqSt315Time){ .hours        = tc->label.hours,
                            .minutes      = tc->label.minutes,
                            .seconds      = tc->label.seconds,
                            .frames       = tc->label.frames,
                            .drop_frame   = tc->drop_frame,
                            .second_field = sample->sub_frame };
    return tc->fps && tc->fps <= MAX_TIMECODE_FPS;
}

static void put_timing(AVFormatContext *s, Sample *sample)
{
    OpenTrackIOMuxer *m = s->priv_data;
    AVRational rate     = m->track.rate;
    unsigned timing     = open_object(sample, "timing");
    AcqSt315Time time;

    put_ratio(sample, "sampleRate", (int64_t)rate.num << m->both_fields, rate.den);
    put_number(sample, "sequenceNumber", (uint16_t)((m->track.frame << m->both_fields) + sample->sub_frame));
    if (get_timecode(sample, m->both_fields, &time)) {
        unsigned timecode = open_object(sample, "timecode");

        av_bprintf(&sample->json, "\"hours\":%d,\"minutes\":%d,\"seconds\":%d,\"frames\":%d", time.hours, time.minutes,
                   time.seconds, time.frames);
        put_ratio(sample, "frameRate", rate.num, rate.den);
        if (time.second_field || m->both_fields)
            put_number(sample, "subFrame", time.second_field);
        if (time.drop_frame)
            av_bprintf(&sample->json, ",\"dropFrame\":true");
        close_object(sample, timecode);
    }
    close_object(sample, timing);
}

static double or_from_pose(double value, const AcqSt315Pose *pose, int id)
{
    return value > 0 || !pose->present[id] ? value : pose->value[id];
}

static double get_focal_length(const Sample *sample)
{
    double length = get_number(sample, "focal_length_mm");
    double angle  = or_from_pose(0, sample->pose, ACQ_ST315_VERTICAL_FOV);

    if (length > 0 || angle <= 0 || angle >= 180)
        return length;
    return round(get_number(sample, "sensor_height_um") / (2 * tan(angle * M_PI / 360))) / 1000;
}

/* RDD 18's focus ring runs from near to far, and OpenTrackIO's the other way. */
static void put_encoders(Sample *sample)
{
    unsigned encoders = open_object(sample, "encoders");

    put_number(sample, "focus", round(1e4 * (100 - get_number(sample, "focus_ring_pct"))) / 1e6);
    put_number(sample, "iris", round(1e4 * get_number(sample, "iris_ring_pct")) / 1e6);
    put_number(sample, "zoom", round(1e4 * get_number(sample, "zoom_ring_pct")) / 1e6);
    close_object(sample, encoders);
}

static void put_lens(Sample *sample)
{
    const AcqSt315Pose *pose = sample->pose;
    unsigned lens            = open_object(sample, "lens");

    put_positive(sample, "fStop", or_from_pose(get_number(sample, "f_number"), pose, ACQ_ST315_F_NUMBER));
    put_positive(sample, "tStop", get_number(sample, "t_number"));
    put_positive(sample, "pinholeFocalLength", get_focal_length(sample));
    put_positive(sample, "focusDistance",
                 or_from_pose(get_number(sample, "focus_distance_m"), pose, ACQ_ST315_FOCUS_DISTANCE));
    put_encoders(sample);
    close_object(sample, lens);
}

static void put_axes(Sample *sample, const char *key, const Axis axes[3], const char *const names[3])
{
    unsigned start = open_object(sample, key);

    for (int i = 0; i < 3; i++)
        put_number(sample, names[i], axis_value(sample->pose, axes[i]));
    close_object(sample, start);
}

static void put_pose(Sample *sample)
{
    static const char *const positions[] = { "x", "y", "z" }, *const angles[] = { "pan", "tilt", "roll" };
    const AcqSt315Pose *pose = sample->pose;

    if (pose->present[ACQ_ST315_LONGITUDE] && pose->present[ACQ_ST315_LATITUDE] && pose->present[ACQ_ST315_ALTITUDE]) {
        unsigned stage = open_object(sample, "globalStage");

        av_bprintf(&sample->json, "\"E\":0,\"N\":0,\"U\":0");
        put_number(sample, "lat0", pose->value[ACQ_ST315_LATITUDE]);
        put_number(sample, "lon0", pose->value[ACQ_ST315_LONGITUDE]);
        put_number(sample, "h0", pose->value[ACQ_ST315_ALTITUDE]);
        close_object(sample, stage);
    }
    if (ff_track_is_placed(pose)) {
        av_bprintf(&sample->json, ",\"transforms\":[{");
        put_axes(sample, "translation", opentrackio_axes.position, positions);
        put_axes(sample, "rotation", opentrackio_axes.angle, angles);
        av_bprintf(&sample->json, ",\"id\":\"Camera\"}]");
    }
}

static int write_sample(AVFormatContext *s, const AcqSt315Pose *pose, int sub_frame)
{
    OpenTrackIOMuxer *m = s->priv_data;
    Sample sample       = { .track = &m->track, .pose = pose, .sub_frame = sub_frame };
    int ret             = 0;

    av_bprint_init(&sample.json, 0, AV_BPRINT_SIZE_UNLIMITED);
    av_bprintf(&sample.json, "{\"protocol\":{\"name\":\"OpenTrackIO\",\"version\":[1,0,1]}");
    if (m->source_id)
        av_bprintf(&sample.json, ",\"sourceId\":\"urn:uuid:%s\"", m->source_uuid);
    if (pose->present[ACQ_ST315_CAMERA_ID])
        put_number(&sample, "sourceNumber", pose->value[ACQ_ST315_CAMERA_ID]);
    put_static(&sample);
    put_timing(s, &sample);
    put_lens(&sample);
    put_pose(&sample);
    av_bprintf(&sample.json, "}\n");
    if (av_bprint_is_complete(&sample.json))
        avio_write(s->pb, (const uint8_t *)sample.json.str, (int)sample.json.len);
    else
        ret = AVERROR(ENOMEM);
    av_bprint_finalize(&sample.json, NULL);
    m->track.frames_written += !sub_frame;
    return ret;
}

static int write_frame(AVFormatContext *s)
{
    static const AcqSt315Pose no_pose;
    OpenTrackIOMuxer *m = s->priv_data;
    int offset = 0, count = 0, ret = 0;
    AcqSt315Pose pose;

    ff_track_choose_camera(s);
    for (; ret >= 0 && ff_track_next_pose(&m->track, &offset, &pose); count++)
        if (count <= m->both_fields)
            ret = write_sample(s, &pose, count);
    return count || !m->track.now->sets.size ? ret : write_sample(s, &no_pose, 0);
}

static int opentrackio_init(AVFormatContext *s)
{
    OpenTrackIOMuxer *m = s->priv_data;
    AVUUID uuid;

    if (m->source_id) {
        if (av_uuid_urn_parse(m->source_id, uuid) < 0 && av_uuid_parse(m->source_id, uuid) < 0) {
            av_log(s, AV_LOG_ERROR, "source_id '%s' is not a UUID.\n", m->source_id);
            return AVERROR(EINVAL);
        }
        av_uuid_unparse(uuid, m->source_uuid);
    }
    return ff_track_init(s, FF_ACQ_RDD18 | FF_ACQ_ST315, write_frame);
}

static int opentrackio_query_codec(enum AVCodecID id, av_unused int std_compliance)
{
    return !!ff_acq_codec_kinds(id);
}

/* clang-format off */
static const AVOption options[] = {
    TRACK_OPTIONS("the first"),
    { "both_fields", "write a sample for the second field's position too", offsetof(OpenTrackIOMuxer, both_fields),
      AV_OPT_TYPE_BOOL, { .i64 = 0 }, 0, 1, .flags = TRACK_FLAGS },
    { "source_id", "UUID to write as sourceId", offsetof(OpenTrackIOMuxer, source_id),
      AV_OPT_TYPE_STRING, { .str = NULL }, 0, 0, .flags = TRACK_FLAGS },
    { NULL },
};
/* clang-format on */

static const AVClass opentrackio_class = {
    .class_name = "opentrackio muxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFOutputFormat ff_opentrackio_muxer = {
    .p.name         = "opentrackio",
    .p.long_name    = NULL_IF_CONFIG_SMALL("OpenTrackIO samples as JSON lines"),
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .p.priv_class   = &opentrackio_class,
    .priv_data_size = sizeof(OpenTrackIOMuxer),
    .init           = opentrackio_init,
    .write_packet   = ff_track_write_packet,
    .write_trailer  = ff_track_write_trailer,
    .deinit         = ff_track_deinit,
    .query_codec    = opentrackio_query_codec,
};
