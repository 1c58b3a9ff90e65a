/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/mem.h"

#include "acq/rtmd.h"

#include "../payload/payload.h"
#include "clock.h"
#include "hold.h"
#include "rows.h"

/* A longer gap is a jump in the timestamps rather than frames with no metadata. */
#define MAX_GAP_SECONDS 3600

/* What one stream says about the frames from start to before end. */
typedef struct TableSource {
    FFAcqPayload payload;
    int started;
    double phase; ///< how far, in frames, its timestamps lie after the table's
    int64_t start, end;
    TableBytes rdd18, st315;
    int has_timecode;
    AcqRtmdTimecode timecode;
} TableSource;

int ff_table_query_codec(enum AVCodecID codec_id, int std_compliance)
{
    return !!ff_acq_codec_kinds(codec_id);
}

static int check_streams(AVFormatContext *s)
{
    int found = 0;

    for (unsigned i = 0; i < s->nb_streams; i++) {
        const AVCodecParameters *par = s->streams[i]->codecpar;

        if (par->codec_type != AVMEDIA_TYPE_DATA) {
            av_log(s, AV_LOG_ERROR, "Stream %u is not metadata. Use -map 0:d, or no -map at all.\n", i);
            return AVERROR(EINVAL);
        }
        found |= ff_acq_codec_kinds(par->codec_id);
    }
    if (!found)
        av_log(s, AV_LOG_ERROR, "None of the streams can hold RDD 18 or ST 315 metadata.\n");
    return found ? 0 : AVERROR(EINVAL);
}

/* The first stream with a rate sets the table's rate and time code. */
static int init_clock(AVFormatContext *s)
{
    TableMuxContext *c           = s->priv_data;
    const AVDictionaryEntry *tag = av_dict_get(s->metadata, "timecode", NULL, 0);
    const AVStream *st           = NULL;

    for (unsigned i = s->nb_streams; i--;)
        if (ff_acq_codec_kinds(s->streams[i]->codecpar->codec_id) && ff_acq_is_rate(s->streams[i]->avg_frame_rate))
            st = s->streams[i];
    if (!st)
        av_log(s, AV_LOG_WARNING, "The frame rate is not known; 25 is assumed. -r gives another.\n");
    c->rate           = st ? st->avg_frame_rate : (AVRational){ 25, 1 };
    c->frame          = st && !st->start_time ? 0 : -1;
    c->last_frame     = -1;
    c->timecode_given = !!tag;
    if (!tag && st)
        tag = av_dict_get(st->metadata, "timecode", NULL, 0);
    if (ff_acq_timecode_parse(&c->timecode, c->rate, tag ? tag->value : "0:0:0:0") >= 0 || !tag)
        return 0;
    av_log(s, AV_LOG_ERROR, "%s is not a time code at %.5g frames a second.\n", tag->value, av_q2d(c->rate));
    return AVERROR(EINVAL);
}

int ff_table_init(AVFormatContext *s, const char *default_fields, int (*write_row)(AVFormatContext *s))
{
    TableMuxContext *c = s->priv_data;
    int ret;

    av_bprint_init(&c->line, 0, AV_BPRINT_SIZE_UNLIMITED);
    c->write_row = write_row;
    if ((ret = check_streams(s)) < 0 || (ret = init_clock(s)) < 0)
        return ret;
    if (!(c->sources = av_calloc(s->nb_streams, sizeof(*c->sources))))
        return AVERROR(ENOMEM);
    for (unsigned i = 0; i < s->nb_streams; i++)
        c->sources[i].payload =
            (FFAcqPayload){ .log = s, .error_recognition = s->error_recognition, .float_order = c->float_order };
    return ff_table_cells_init(&c->cells, s, c->fields ? c->fields : default_fields, c->raw);
}

void ff_table_deinit(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;

    for (unsigned i = 0; c->sources && i < s->nb_streams; i++) {
        ff_acq_payload_uninit(&c->sources[i].payload);
        av_free(c->sources[i].rdd18.data);
        av_free(c->sources[i].st315.data);
    }
    av_freep(&c->sources);
    av_freep(&c->joined.data);
    ff_table_cells_free(&c->cells);
    av_bprint_finalize(&c->line, NULL);
}

int ff_table_write_line(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;

    if (!av_bprint_is_complete(&c->line))
        return AVERROR(ENOMEM);
    avio_write(s->pb, (const uint8_t *)c->line.str, c->line.len);
    av_bprint_clear(&c->line);
    return s->pb->error;
}

static int is_in_force(const TableMuxContext *c, const TableSource *source)
{
    return source->start <= c->frame && c->frame < source->end;
}

/* rtmd has a time code for each frame, but not the drop-frame flag, which comes from the start time code. */
static void print_timecode(const AVFormatContext *s, char text[AV_TIMECODE_STR_SIZE])
{
    const TableMuxContext *c = s->priv_data;

    for (unsigned i = 0; i < s->nb_streams && !c->timecode_given; i++) {
        const AcqRtmdTimecode *own = &c->sources[i].timecode;
        AVTimecode tc;

        if (!c->sources[i].has_timecode || c->sources[i].start != c->frame)
            continue;
        snprintf(text, AV_TIMECODE_STR_SIZE, "%d:%d:%d%c%d", own->hours, own->minutes, own->seconds,
                 own->drop || c->timecode.flags ? ';' : ':', own->frames);
        if (ff_acq_timecode_parse(&tc, c->rate, text) >= 0) {
            ff_acq_timecode_string(&tc, 0, text);
            return;
        }
    }
    ff_acq_timecode_string(&c->timecode, c->frame, text);
}

static void put_time(AVFormatContext *s)
{
    TableMuxContext *c   = s->priv_data;
    int64_t microseconds = av_rescale_q(c->frame, av_inv_q(c->rate), AV_TIME_BASE_Q);
    char text[32];
    int size;

    snprintf(text, sizeof(text), "%" PRId64, c->frame);
    ff_table_put_text(&c->cells, COLUMN_FRAME, ACQ_RDD18_NUMBER, text);

    size = snprintf(text, sizeof(text), "%" PRId64 ".%06d", microseconds / 1000000, (int)(microseconds % 1000000));
    while (text[size - 1] == '0')
        size--;
    text[size - (text[size - 1] == '.')] = 0;
    ff_table_put_text(&c->cells, COLUMN_TIME, ACQ_RDD18_NUMBER, text);

    print_timecode(s, text);
    ff_table_put_text(&c->cells, COLUMN_TIMECODE, ACQ_RDD18_WORD, text);
}

static int append(TableBytes *bytes, const uint8_t *data, int size)
{
    uint8_t *grown = av_fast_realloc(bytes->data, &bytes->capacity, bytes->size + size + 1);

    if (!grown)
        return AVERROR(ENOMEM);
    if (size)
        memcpy(grown + bytes->size, data, size);
    bytes->data = grown;
    bytes->size += size;
    return 0;
}

static int overlay(TableBytes *frame, const TableBytes *later)
{
    frame->size = 0;
    return append(frame, later->data, later->size);
}

static int put_rdd18(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;
    TableBytes *frame  = &c->joined;
    int ret            = 0;

    frame->size = 0;
    for (unsigned i = 0; i < s->nb_streams && ret >= 0; i++) {
        const TableBytes *bytes = &c->sources[i].rdd18;

        if (is_in_force(c, &c->sources[i]) && bytes->size)
            ret = frame->size ? overlay(frame, bytes) : append(frame, bytes->data, bytes->size);
    }
    if (ret >= 0 && c->kinds_seen & FF_ACQ_RDD18)
        ff_table_put_bytes(&c->cells, COLUMN_RAW, frame->data, frame->size);
    return ret < 0 || !frame->size ? ret : ff_table_put_rdd18(&c->cells, frame->data, frame->size);
}

static void warn_of_other_cameras(AVFormatContext *s, const TableBytes *frame, int shown)
{
    TableMuxContext *c = s->priv_data;
    AcqSt315Pose pose;

    for (int offset = 0, size; !c->warned_of_cameras && !c->raw && c->camera == ACQ_ST315_ANY_CAMERA &&
                               (size = acq_st315_read_pose(frame->data + offset, frame->size - offset, &pose)) > 0;
         offset += size)
        if ((c->warned_of_cameras = pose.value[ACQ_ST315_CAMERA_ID] != shown))
            av_log(s, AV_LOG_WARNING,
                   "Frame %" PRId64 " has several cameras, and the table shows camera %d. -camera picks another, and "
                   "-raw 1 keeps all.\n",
                   c->frame, shown);
}

static int put_st315(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;
    TableBytes *frame  = &c->joined;
    AcqSt315Pose pose;
    int ret = 0;

    frame->size = 0;
    for (unsigned i = s->nb_streams; i-- && ret >= 0;)
        if (is_in_force(c, &c->sources[i]))
            ret = append(frame, c->sources[i].st315.data, c->sources[i].st315.size);
    if (ret < 0 || !(c->kinds_seen & FF_ACQ_ST315))
        return ret;
    ff_table_put_bytes(&c->cells, COLUMN_CAMPOS_RAW, frame->data, frame->size);
    if (frame->size && acq_st315_find_pose(frame->data, frame->size, c->camera, &pose) >= 0) {
        ff_table_put_pose(&c->cells, &pose);
        warn_of_other_cameras(s, frame, pose.value[ACQ_ST315_CAMERA_ID]);
    }
    return 0;
}

static int write_rows_before(AVFormatContext *s, int64_t end)
{
    TableMuxContext *c = s->priv_data;

    while (c->frame < end) {
        int ret;

        ff_table_cells_clear(&c->cells);
        put_time(s);
        if ((ret = put_rdd18(s)) < 0 || (ret = put_st315(s)) < 0)
            return ret;
        if (!av_bprint_is_complete(&c->cells.text))
            return AVERROR(ENOMEM);
        if ((ret = c->write_row(s)) < 0)
            return ret;
        if (end - ++c->frame > MAX_GAP_SECONDS * av_q2d(c->rate)) {
            av_log(s, AV_LOG_WARNING,
                   "The timestamps jump from frame %" PRId64 " to %" PRId64 "; no rows are written between them.\n",
                   c->frame - 1, end);
            c->frame = end;
        }
    }
    return 0;
}

/* Finds the frames that a packet describes. */
static void place_packet(const TableMuxContext *c, TableSource *source, const AVStream *st, const AVPacket *pkt,
                         int64_t *start, int64_t *end)
{
    double rate    = av_q2d(c->rate);
    double seconds = (pkt->pts != AV_NOPTS_VALUE ? pkt->pts : pkt->dts) * av_q2d(st->time_base);
    double length  = FFMIN(pkt->duration * av_q2d(st->time_base) * rate, MAX_GAP_SECONDS * rate);
    double speed   = ff_acq_is_rate(st->avg_frame_rate) ? av_q2d(st->avg_frame_rate) / rate : 1;

    if (pkt->pts == AV_NOPTS_VALUE && pkt->dts == AV_NOPTS_VALUE)
        seconds = source->started ? (source->start + 1) / rate : 0;
    /* A cut between two frames leaves all timestamps late by the same part of a frame. */
    if (!source->started && speed == 1 && (!length || fabs(length - 1) < 1.0 / 16))
        source->phase = seconds * rate - ff_acq_frame_at(seconds, c->rate);
    seconds += (speed > 1 ? 0 : 7.0 / 16 + 1e-6 - source->phase) / rate;

    *start = ff_acq_frame_at(seconds, c->rate);
    *end   = FFMAX(*start + 1, speed < 1 ? ff_acq_frame_at(seconds + length / rate, c->rate) : 0);
    if (pkt->flags & FF_ACQ_PKT_FLAG_HOLD)
        *end = INT64_MAX;
}

/* Of several packets for one frame, the first has its RDD 18 sets, and all have its poses. */
static int store(TableSource *source, enum AVCodecID codec_id, const AVPacket *pkt, int64_t start)
{
    const FFAcqPayload *payload = &source->payload;
    int ret                     = 0;

    if (!source->started || source->start != start) {
        source->rdd18.size = source->st315.size = 0;
        source->has_timecode =
            codec_id == AV_CODEC_ID_RTMD && acq_rtmd_timecode(pkt->data, pkt->size, &source->timecode) >= 0;
    }
    source->started = 1;
    source->start   = start;
    if (!source->rdd18.size)
        ret = append(&source->rdd18, payload->rdd18, payload->rdd18_size);
    if (ret >= 0 && source->st315.size + payload->st315_size <= ACQ_ST315_MAX_SIZE)
        ret = append(&source->st315, payload->st315, payload->st315_size);
    return ret;
}

int ff_table_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    TableMuxContext *c      = s->priv_data;
    TableSource *source     = &c->sources[pkt->stream_index];
    const AVStream *st      = s->streams[pkt->stream_index];
    enum AVCodecID codec_id = st->codecpar->codec_id;
    int64_t start, end;
    int ret;

    if (!ff_acq_codec_kinds(codec_id) || pkt->flags & AV_PKT_FLAG_DISCARD)
        return 0;
    place_packet(c, source, st, pkt, &start, &end);
    if (end <= 0) /* before the cut */
        return 0;
    start = FFMAX(start, 0);
    if (c->frame < 0)
        c->frame = start;
    if (end <= c->frame) {
        av_log_once(s, AV_LOG_WARNING, AV_LOG_VERBOSE, &c->warned_of_order,
                    "Frame %" PRId64 " comes after frame %" PRId64 " and is left out.\n", start, c->frame);
        return 0;
    }
    if ((ret = write_rows_before(s, start)) < 0 ||
        (ret = ff_acq_payload_read(&source->payload, codec_id, pkt, start)) < 0)
        return ret;
    c->kinds_seen |= source->payload.seen;
    c->last_frame = c->frame;
    source->end   = end;
    return store(source, codec_id, pkt, start);
}

int ff_table_write_trailer(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;

    if (!c->kinds_seen)
        av_log(s, AV_LOG_WARNING, "No frame has RDD 18 or ST 315 metadata.\n");
    return c->last_frame < 0 ? 0 : write_rows_before(s, c->last_frame + 1);
}

#define OFFSET(x) offsetof(TableMuxContext, x)
#define ENC       AV_OPT_FLAG_ENCODING_PARAM
/* clang-format off */
static const AVOption options[] = {
    { "fields", "the values to write, in order, separated by commas", OFFSET(fields), AV_OPT_TYPE_STRING, .flags = ENC },
    { "raw", "add each frame's bytes in hex, so that an import restores them exactly",
      OFFSET(raw), AV_OPT_TYPE_BOOL, { .i64 = 0 }, 0, 1, ENC },
    { "camera", "ID of the ST 315 camera to show (-1: each frame's first)",
      OFFSET(camera), AV_OPT_TYPE_INT, { .i64 = ACQ_ST315_ANY_CAMERA }, ACQ_ST315_ANY_CAMERA, 255, ENC },
    { "float_order", "byte order of ST 315 floats in ancillary data",
      OFFSET(float_order), AV_OPT_TYPE_INT, { .i64 = ACQ_FLOAT_LE }, ACQ_FLOAT_LE, ACQ_FLOAT_BE, ENC, .unit = "order" },
        { "le", "least significant byte first", 0, AV_OPT_TYPE_CONST, { .i64 = ACQ_FLOAT_LE }, .flags = ENC, .unit = "order" },
        { "be", "most significant byte first",  0, AV_OPT_TYPE_CONST, { .i64 = ACQ_FLOAT_BE }, .flags = ENC, .unit = "order" },
    { NULL },
};
/* clang-format on */

const AVClass ff_table_muxer_class = {
    .class_name = "acq_csv/acq_jsonl/acq_srt muxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};
