/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The gcsv muxer: a row for each gyro sample, in Gyroflow's log format.
 *
 * The log's clock is the video's: a picture is at its own time, and that is the middle of its exposure. Each sample is
 * so many microseconds of real time before or after its frame's picture. In slow motion, or where a picture is
 * repeated, a microsecond of real time is more than one of video. So a frame waits until the next one shows how long it
 * lasts, times are stretched by that, and turning speeds are divided by it, which leaves the angles as they were. A
 * camera's samples belong to the time of the two or three pictures before their own, so the last few pictures are
 * remembered.
 *
 * Gyroflow subtracts the first row's time from all rows. So the log starts with a row at time 0, which repeats the
 * sample nearest to it, and the samples before that are left out.
 */

#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/mem.h"
#include "libavutil/opt.h"

#include "acq/rdd18.h"

#include "libavcodec/ext/acq/decimal.h"
#include "libavcodec/ext/acq/timecode.h"
#include "libavformat/mux.h"

#include "../write/frames.h"
#include "motion.h"

#define MAX_PICTURES 8
#define MAX_TIME     1e17
#define MAX_ROW_SIZE 256

/* In microseconds. */
typedef struct Picture {
    double start;   ///< in the video
    double real;    ///< from its exposure to the next
    double stretch; ///< how much longer it is shown
} Picture;

/* How a sensor's samples become the columns that the header describes. */
typedef struct Columns {
    int source[MOTION_AXES];
    int sign[MOTION_AXES];
    double factor;
} Columns;

/* A comma and a raw value. */
typedef struct CellText {
    char text[7];
    uint8_t size;
} CellText;

typedef struct GcsvMuxContext {
    const AVClass *class;
    AVRational framerate;

    AVRational rate;   ///< of the frames
    AcqBuffer waiting; ///< the sets of a frame that is not written yet
    int64_t waiting_start, waiting_frames;
    double waiting_place; ///< in frames of the video, which differs from its number after a gap
    int64_t last_frames;  ///< how many frames the one before it lasted

    Picture pictures[MAX_PICTURES]; ///< the latest first
    int nb_pictures;
    double next_place; ///< after the last frame that had samples

    int has_header;
    char axes[MOTION_AXES + 1];
    double gyro_step, accel_step; ///< of the columns; 0 for none
    int64_t time;                 ///< of the last sample
    int has_rows;
    char early[MAX_ROW_SIZE]; ///< the cells of the last sample before time 0
    int64_t early_time;

    CellText *cell_texts; ///< by raw value, made when it is first met: printing is most of the work
    AVBPrint rows;
    int warned_of_gap, warned_of_stretch, warned_of_accel, warned_of_axes;
} GcsvMuxContext;

/* The model without the serial number that follows it, in the letters that are safe anywhere. */
static void print_id(AVBPrint *bp, const AcqBuffer *sets)
{
    AcqRdd18Value camera;

    av_bprintf(bp, "id,sony");
    if (acq_rdd18_get(sets->data, sets->size, "camera", &camera) >= 0) {
        av_bprint_chars(bp, '_', 1);
        for (size_t i = 0; i < FFMIN(camera.size, 32) && camera.data[i] > ' '; i++) {
            int c = av_tolower(camera.data[i]);

            av_bprint_chars(bp, av_isdigit(c) || (c >= 'a' && c <= 'z') ? c : '_', 1);
        }
    }
}

static void print_number(AVBPrint *bp, const char *name, double number)
{
    av_bprintf(bp, "%s,", name);
    ff_decimal_print(bp, number, 10);
    av_bprint_chars(bp, '\n', 1);
}

static void print_header(GcsvMuxContext *c, const MotionFrame *frame)
{
    const char *axes = frame->gyro.axes;
    double stretch   = c->pictures[0].stretch;

    c->has_header = 1;
    c->time       = INT64_MIN;
    c->gyro_step  = frame->gyro.step / stretch;
    c->accel_step = frame->accel.count ? frame->accel.step : 0;
    memcpy(c->axes, axes, sizeof(c->axes));

    av_bprintf(&c->rows, "GYROFLOW IMU LOG\nversion,1.3\n");
    print_id(&c->rows, &c->waiting);
    /* Gyroflow has Sony's first two axes the other way round, and the third reversed. */
    av_bprintf(&c->rows, "\norientation,%c%c%c\n", axes[1], axes[0], axes[2] ^ ('a' - 'A'));
    if (frame->readout > 0) {
        print_number(&c->rows, "frame_readout_time", frame->readout * stretch / 1000);
        av_bprintf(&c->rows, "frame_readout_direction,0\n");
    }
    av_bprintf(&c->rows, "tscale,0.000001\n");
    print_number(&c->rows, "gscale", c->gyro_step * M_PI / 180);
    if (c->accel_step)
        print_number(&c->rows, "ascale", c->accel_step);
    av_bprintf(&c->rows, "t,gx,gy,gz%s\n", c->accel_step ? ",ax,ay,az" : "");
}

/* Letter i of a sensor's axes names the column that holds the camera's axis i. */
static Columns match_columns(const char *axes, const MotionSensor *sensor, double step)
{
    Columns columns = { .factor = sensor->step / step };

    for (int i = 0; i < MOTION_AXES; i++) {
        int column = av_toupper(axes[i]) - 'X';

        columns.source[column] = av_toupper(sensor->axes[i]) - 'X';
        columns.sign[column]   = (axes[i] < 'a') == (sensor->axes[i] < 'a') ? 1 : -1;
    }
    return columns;
}

static char *print_fixed(char *out, int64_t units, int decimals)
{
    uint64_t size = FFABS64U(units);
    char digits[24], *first = digits + sizeof(digits);

    for (int n = 0; size || n <= decimals; n++, size /= 10) {
        if (n && n == decimals)
            *--first = '.';
        *--first = '0' + size % 10;
    }
    *out = '-';
    out += units < 0;
    while (first < digits + sizeof(digits))
        *out++ = *first++;
    return out;
}

static char *print_sample(GcsvMuxContext *c, char *out, const MotionSensor *sensor, int index, const Columns *columns,
                          double factor)
{
    int is_raw = fabs(factor - 1) < 1e-9;

    for (int i = 0; i < MOTION_AXES; i++) {
        int raw        = columns->sign[i] * ff_motion_sample(sensor, index, columns->source[i]);
        CellText *cell = &c->cell_texts[raw - INT16_MIN];

        if (!is_raw) {
            *out++ = ',';
            out    = print_fixed(out, llrint(av_clipd(raw * factor * 1000, -MAX_TIME, MAX_TIME)), 3);
            continue;
        }
        if (!cell->size) {
            cell->text[0] = ',';
            cell->size    = print_fixed(cell->text + 1, raw, 0) - cell->text;
        }
        memcpy(out, cell, sizeof(*cell));
        out += cell->size;
    }
    return out;
}

/** Write a sample's row. The first that is not before time 0 may need one for that time in front of it. */
static char *print_row(GcsvMuxContext *c, char *out, const char *cells, size_t size)
{
    if (c->time < 0) {
        av_strlcpy(c->early, cells, size + 1);
        c->early_time = c->time;
        return out;
    }
    if (!c->has_rows && c->time)
        out += snprintf(out, MAX_ROW_SIZE, "0%s", *c->early && -c->early_time < c->time ? c->early : cells);
    c->has_rows = 1;
    out         = print_fixed(out, c->time, 0);
    memcpy(out, cells, size);
    return out + size;
}

/* Microseconds from one sample to the next. */
static double sample_period(const MotionSensor *sensor, double frame_period)
{
    return sensor->rate ? 1e6 / sensor->rate : frame_period / sensor->count;
}

static int print_rows(GcsvMuxContext *c, const MotionFrame *frame)
{
    const MotionSensor *gyro = &frame->gyro, *accel = &frame->accel;
    int has_accel         = c->accel_step && accel->count;
    Columns gyro_columns  = match_columns(c->axes, gyro, c->gyro_step);
    Columns accel_columns = match_columns(c->axes, has_accel ? accel : gyro, has_accel ? c->accel_step : 1);
    double period         = sample_period(gyro, c->pictures[0].real);
    double accel_period   = has_accel ? sample_period(accel, c->pictures[0].real) : 1;
    /* The format has one row for both. Sensors that run in step pair up, whatever their offsets. */
    int in_step = accel->count == gyro->count && accel_period == period;
    unsigned char *start;
    unsigned room;
    char *out;

    av_bprint_get_buffer(&c->rows, (gyro->count + 1) * MAX_ROW_SIZE, &start, &room);
    if (room < (gyro->count + 1U) * MAX_ROW_SIZE)
        return AVERROR(ENOMEM);
    out = (char *)start;
    for (int i = 0; i < gyro->count; i++) {
        double in_frame = gyro->offset + i * period, after = in_frame - frame->picture_offset;
        const Picture *picture = c->pictures;
        char cells[MAX_ROW_SIZE], *end;
        int64_t time;

        while (after < 0 && picture + 1 < c->pictures + c->nb_pictures)
            after += (++picture)->real;
        time = llrint(av_clipd(picture->start + after * picture->stretch, -MAX_TIME, MAX_TIME));
        /* At a join or a change of exposure samples may overlap. They close up until they are on time again. */
        c->time = time > c->time ? time : c->time + (int64_t)av_clipd(period * picture->stretch / 2, 1, 1e6);

        end = print_sample(c, cells, gyro, i, &gyro_columns, gyro_columns.factor / picture->stretch);
        if (has_accel) {
            int nearest = in_step ? i : lrint(av_clipd((in_frame - accel->offset) / accel_period, 0, accel->count - 1));

            end = print_sample(c, end, accel, nearest, &accel_columns, accel_columns.factor);
        }
        *end++ = '\n';
        *end   = 0;
        out    = print_row(c, out, cells, end - cells);
    }
    c->rows.len += out - (char *)start;
    return 0;
}

static int samples_fill(const MotionSensor *sensor, double period)
{
    return sensor->rate && fabs(period * sensor->rate / 1e6 - sensor->count) <= 1.5;
}

/* The real time that a frame covers. An interlaced one has two captures, which its samples show. */
static double real_period(const MotionFrame *frame, double video_period)
{
    const MotionSensor *gyro = &frame->gyro;
    double period            = frame->capture_period;

    if (!period || (samples_fill(gyro, video_period) && !samples_fill(gyro, period)))
        period = !gyro->rate || samples_fill(gyro, video_period) ? video_period : 1e6 * gyro->count / gyro->rate;
    return fabs(period / video_period - 1) < 0.002 ? video_period : period;
}

static void add_picture(AVFormatContext *s, const MotionFrame *frame)
{
    GcsvMuxContext *c = s->priv_data;
    double recorded   = 1e6 / av_q2d(c->rate);
    double period     = c->framerate.num ? 1e6 / av_q2d(c->framerate) : recorded;
    Picture picture   = { .start = c->waiting_place * period, .real = real_period(frame, recorded) };

    picture.stretch = c->waiting_frames * period / picture.real;
    if (picture.stretch != 1)
        av_log_once(s, AV_LOG_WARNING, AV_LOG_DEBUG, &c->warned_of_stretch,
                    "Frame %" PRId64 " is shown %.4g times as long as it took to shoot, and the log follows that "
                    "speed. If pictures were dropped instead, make the log from the original.\n",
                    c->waiting_start, picture.stretch);
    if (c->has_header && c->waiting_place > c->next_place + 0.5) {
        av_log_once(s, AV_LOG_WARNING, AV_LOG_VERBOSE, &c->warned_of_gap,
                    "Frames %.0f to %.0f have no gyro samples, so the log has a gap.\n", c->next_place,
                    c->waiting_place - 1);
        c->nb_pictures = 0;
    }
    c->next_place  = c->waiting_place + c->waiting_frames;
    c->nb_pictures = FFMIN(c->nb_pictures + 1, MAX_PICTURES);
    memmove(c->pictures + 1, c->pictures, (c->nb_pictures - 1) * sizeof(*c->pictures));
    c->pictures[0] = picture;
}

static int write_waiting_frame(AVFormatContext *s)
{
    GcsvMuxContext *c = s->priv_data;
    MotionFrame frame;
    int ret;

    if (!c->waiting.size)
        return 0;
    if (ff_motion_read(&frame, c->waiting.data, c->waiting.size) < 0) {
        av_log_once(s, AV_LOG_WARNING, AV_LOG_VERBOSE, &c->warned_of_axes,
                    "Frame %" PRId64 " is left out: its gyro_axes or accel_axes lacks one of X, Y and Z.\n",
                    c->waiting_start);
        return 0;
    }
    if (!frame.gyro.count)
        return 0;
    add_picture(s, &frame);
    if (!c->has_header)
        print_header(c, &frame);
    if (frame.accel.count > (c->accel_step ? frame.gyro.count + 1 : 0))
        av_log_once(s, AV_LOG_WARNING, AV_LOG_DEBUG, &c->warned_of_accel,
                    "Frame %" PRId64 ": accelerometer samples are left out, since %s.\n", c->waiting_start,
                    c->accel_step ? "there are more than the gyro has rows for" : "the first frame had none");
    if (!av_bprint_is_complete(&c->rows))
        return AVERROR(ENOMEM);
    if ((ret = print_rows(c, &frame)) < 0)
        return ret;
    avio_write(s->pb, (const uint8_t *)c->rows.str, c->rows.len);
    av_bprint_clear(&c->rows);
    return s->pb->error;
}

static int gcsv_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    const AcqFrame *frame = ff_acq_packet_frame(pkt);
    GcsvMuxContext *c     = s->priv_data;
    const double place    = frame->time * av_q2d(frame->rate) / AV_TIME_BASE;
    int ret;

    /* Sensors are noisy, so equal sets mean that the picture is repeated. */
    if (c->waiting_frames && ff_acq_bytes_equal((AcqBytes){ c->waiting.data, c->waiting.size }, frame->sets)) {
        c->waiting_frames++;
        return 0;
    }
    if ((ret = write_waiting_frame(s)) < 0)
        return ret;
    c->rate           = frame->rate;
    c->last_frames    = c->waiting_frames;
    c->waiting_start  = frame->number;
    c->waiting_place  = fabs(place - round(place)) < 1e-3 ? round(place) : place;
    c->waiting_frames = 1;
    c->waiting.size   = 0;
    return ff_acq_buffer_append(&c->waiting, frame->sets);
}

static int gcsv_init(AVFormatContext *s)
{
    GcsvMuxContext *c = s->priv_data;

    av_bprint_init(&c->rows, 0, AV_BPRINT_SIZE_UNLIMITED);
    /* One more, for the lowest value on a reversed axis. */
    c->cell_texts = av_calloc(UINT16_MAX + 2, sizeof(*c->cell_texts));
    return c->cell_texts ? 0 : AVERROR(ENOMEM);
}

static int gcsv_write_trailer(AVFormatContext *s)
{
    GcsvMuxContext *c = s->priv_data;
    int ret;

    /* The video's end may have cut off the last picture's repeats. */
    c->waiting_frames = FFMAX(c->waiting_frames, c->last_frames);
    if ((ret = write_waiting_frame(s)) < 0 || c->has_rows)
        return ret;
    if (c->has_header) {
        av_log(s, AV_LOG_WARNING, "All gyro samples lie before the first picture, so the log has only the last.\n");
        avio_printf(s->pb, "0%s", c->early);
        return s->pb->error;
    }
    av_log(s, AV_LOG_ERROR, "Nothing was written: no frame has gyro samples (gyro_dps).\n");
    return AVERROR(EINVAL);
}

static void gcsv_deinit(AVFormatContext *s)
{
    GcsvMuxContext *c = s->priv_data;

    av_freep(&c->waiting.data);
    av_freep(&c->cell_texts);
    av_bprint_finalize(&c->rows, NULL);
}

static int gcsv_query_codec(enum AVCodecID codec_id, av_unused int std_compliance)
{
    return !!(ff_acq_codec_kinds(codec_id) & FF_ACQ_RDD18);
}

/* clang-format off */
static const AVOption options[] = {
    { "framerate", "the rate at which the video shows the clip's frames, if that is not the clip's own",
      offsetof(GcsvMuxContext, framerate), AV_OPT_TYPE_RATIONAL, { .dbl = 0 }, 0, FF_ACQ_MAX_RATE, .flags = AV_OPT_FLAG_ENCODING_PARAM },
    { NULL },
};
/* clang-format on */

static const AVClass gcsv_muxer_class = {
    .class_name = "gcsv muxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFOutputFormat ff_gcsv_muxer = {
    .p.name         = "gcsv",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Gyroflow IMU log"),
    .p.extensions   = "gcsv",
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .p.priv_class   = &gcsv_muxer_class,
    .priv_data_size = sizeof(GcsvMuxContext),
    .init           = gcsv_init,
    .write_packet   = gcsv_write_packet,
    .write_trailer  = gcsv_write_trailer,
    .deinit         = gcsv_deinit,
    .query_codec    = gcsv_query_codec,
};
