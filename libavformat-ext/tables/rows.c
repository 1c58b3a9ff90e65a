/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/rtmd.h"

#include "libavcodec/ext/acq/clip_xml.h"
#include "libavcodec/ext/acq/timecode.h"
#include "rows.h"

int ff_table_query_codec(enum AVCodecID codec_id, av_unused int std_compliance)
{
    return ff_acq_codec_kinds(codec_id) || codec_id == AV_CODEC_ID_DVVIDEO;
}

static int write_frame(AVFormatContext *s);

/* The first stream with a rate sets the table's rate and time code. */
static int init_clock(AVFormatContext *s)
{
    TableMuxContext *c           = s->priv_data;
    const AVDictionaryEntry *tag = av_dict_get(s->metadata, "timecode", NULL, 0);
    const AVStream *st           = NULL;

    for (unsigned i = s->nb_streams; i--;)
        if (ff_table_query_codec(s->streams[i]->codecpar->codec_id, 0) && ff_acq_is_rate(s->streams[i]->avg_frame_rate))
            st = s->streams[i];
    if (!st)
        av_log(s, AV_LOG_WARNING, "The frame rate is not known; 25 is assumed.\n");
    c->gather.rate    = st ? st->avg_frame_rate : (AVRational){ 25, 1 };
    c->frame          = st && !st->start_time ? 0 : -1;
    c->timecode_given = !!tag;
    if (!tag && st)
        tag = av_dict_get(st->metadata, "timecode", NULL, 0);
    if (ff_acq_timecode_parse(&c->timecode, c->gather.rate, tag ? tag->value : "0:0:0:0") >= 0 || !tag)
        return 0;
    av_log(s, AV_LOG_ERROR, "%s is not a time code at %.5g frames a second.\n", tag->value, av_q2d(c->gather.rate));
    return AVERROR(EINVAL);
}

/* Beside raw bytes, a value that they lack would be an edit on import. */
static int read_clip_xml(AVFormatContext *s)
{
    static const char *const keys[] = { "acq.camera", "acq.lens" };
    TableMuxContext *c              = s->priv_data;
    TableCell *cells                = c->cells.cells;
    int ret                         = 0;

    for (unsigned i = 0; i < s->nb_streams && ret >= 0 && !cells[c->cells.first[COLUMN_RAW]].wanted; i++) {
        const AVCodecParameters *par = s->streams[i]->codecpar;
        FFClipXml clip               = { 0 };

        if (!ff_acq_codec_kinds(par->codec_id) || !par->extradata_size)
            continue;
        ret = ff_acq_clip_xml_read(&clip, par->extradata, par->extradata_size);
        for (size_t k = 0; k < FF_ARRAY_ELEMS(keys) && ret >= 0; k++) {
            const AVDictionaryEntry *tag = av_dict_get(clip.tags, keys[k], NULL, 0);
            const AcqRdd18Item *item     = acq_rdd18_find_item(keys[k] + strlen("acq."));

            if (tag && (ret = av_dict_set(&c->clip_tags, item->name, tag->value, 0)) >= 0)
                cells[c->cells.first[COLUMN_ITEM] + item->index].has_default = 1;
        }
        av_dict_free(&clip.tags);
    }
    return ret;
}

static int init_streams(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;
    int ret;

    for (unsigned i = 0; i < s->nb_streams; i++)
        c->is_dv |= s->streams[i]->codecpar->codec_id == AV_CODEC_ID_DVVIDEO;
    if (c->is_dv && s->nb_streams > 1) {
        av_log(s, AV_LOG_ERROR, "A table of DV frames takes one video stream and nothing else. Use -map 0:v.\n");
        return AVERROR(EINVAL);
    }
    if (c->is_dv && c->raw)
        av_log(s, AV_LOG_WARNING, "-raw adds nothing to a table of DV frames.\n");
    if ((ret = ff_frame_values_init(s, &c->values, c->float_order)) < 0 || c->is_dv ||
        (ret = ff_gather_check_data_only(s)) < 0)
        return ret;
    return ff_gather_init(s, &c->gather, FF_ACQ_RDD18 | FF_ACQ_ST315, write_frame);
}

int ff_table_init(AVFormatContext *s, const char *default_fields, int (*print_row)(AVFormatContext *s))
{
    TableMuxContext *c = s->priv_data;
    int ret;

    av_bprint_init(&c->line, 0, AV_BPRINT_SIZE_UNLIMITED);
    c->print_row = print_row;
    if ((ret = init_streams(s)) < 0 || (ret = init_clock(s)) < 0 ||
        (ret = ff_table_cells_init(&c->cells, s, c->fields ? c->fields : default_fields, c->raw)) < 0)
        return ret;
    return read_clip_xml(s);
}

void ff_table_deinit(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;

    ff_frame_values_uninit(&c->values);
    av_dict_free(&c->clip_tags);
    av_dict_free(&c->dv.tags);
    ff_gather_uninit(&c->gather);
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

/* rtmd has a time code for each frame, but not the drop-frame flag, which comes from the start time code. */
static void print_timecode(const AVFormatContext *s, char text[AV_TIMECODE_STR_SIZE])
{
    const TableMuxContext *c     = s->priv_data;
    const AVDictionaryEntry *tag = av_dict_get(c->dv.tags, "dv.timecode", NULL, 0);

    if (tag && !c->timecode_given) {
        av_strlcpy(text, tag->value, AV_TIMECODE_STR_SIZE);
        return;
    }
    for (int i = 0; i < c->gather.nb_packets && !c->timecode_given; i++) {
        const AVPacket *pkt = c->gather.packets[i].pkt;
        AcqRtmdTimecode own;
        AVTimecode tc;

        if (c->gather.packets[i].start != c->frame ||
            s->streams[pkt->stream_index]->codecpar->codec_id != AV_CODEC_ID_RTMD ||
            acq_rtmd_timecode(pkt->data, pkt->size, &own) < 0)
            continue;
        snprintf(text, AV_TIMECODE_STR_SIZE, "%d:%d:%d%c%d", own.hours, own.minutes, own.seconds,
                 own.drop || c->timecode.flags ? ';' : ':', own.frames);
        if (ff_acq_timecode_parse(&tc, c->gather.rate, text) >= 0) {
            ff_acq_timecode_string(&tc, 0, text);
            return;
        }
    }
    ff_acq_timecode_string(&c->timecode, c->frame, text);
}

static int64_t frame_time(const TableMuxContext *c)
{
    return av_rescale_q(c->frame, av_inv_q(c->gather.rate), AV_TIME_BASE_Q);
}

static void put_time(AVFormatContext *s, int64_t microseconds)
{
    TableMuxContext *c = s->priv_data;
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

static void warn_of_other_cameras(AVFormatContext *s, int shown)
{
    TableMuxContext *c  = s->priv_data;
    const uint8_t *data = (const uint8_t *)c->values.st315.str, *end = data + c->values.st315.len;
    AcqSt315Pose pose;

    if (c->raw || c->camera != ACQ_ST315_ANY_CAMERA)
        return;
    for (int size; !c->warned_of_cameras && (size = acq_st315_read_pose(data, end - data, &pose)) > 0; data += size)
        if ((c->warned_of_cameras = pose.value[ACQ_ST315_CAMERA_ID] != shown))
            av_log(s, AV_LOG_WARNING,
                   "Frame %" PRId64 " has several cameras, and the table shows camera %d. -camera picks another, and "
                   "-raw 1 keeps all.\n",
                   c->frame, shown);
}

static int write_row(AVFormatContext *s, int64_t microseconds)
{
    TableMuxContext *c   = s->priv_data;
    const uint8_t *poses = (const uint8_t *)c->values.st315.str;
    AcqSt315Pose pose;
    int ret;

    if ((ret = ff_table_start_row(&c->cells, c->values.rdd18.sets, c->values.rdd18.size)) < 0)
        return ret;
    put_time(s, microseconds);
    ff_table_put_dv(&c->cells, &c->dv);
    for (const AVDictionaryEntry *tag = NULL; (tag = av_dict_iterate(c->clip_tags, tag));)
        ff_table_put_item(&c->cells, acq_rdd18_find_item(tag->key), ACQ_RDD18_TEXT, tag->value);
    if (c->values.st315.len && acq_st315_find_pose(poses, c->values.st315.len, c->camera, &pose) >= 0) {
        ff_table_put_pose(&c->cells, &pose);
        warn_of_other_cameras(s, pose.value[ACQ_ST315_CAMERA_ID]);
    }
    if (c->values.kinds_seen & FF_ACQ_RDD18)
        ff_table_put_bytes(&c->cells, COLUMN_RAW, c->values.rdd18.sets, c->values.rdd18.size);
    if (c->values.kinds_seen & FF_ACQ_ST315)
        ff_table_put_bytes(&c->cells, COLUMN_CAMPOS_RAW, poses, c->values.st315.len);
    return av_bprint_is_complete(&c->cells.rest.text) ? c->print_row(s) : AVERROR(ENOMEM);
}

static int write_empty_rows(AVFormatContext *s, int64_t end)
{
    TableMuxContext *c = s->priv_data;
    int ret            = 0;

    ff_frame_values_clear(&c->values);
    c->frame = end - (c->frame < 0 ? 0 : ff_gather_gap_until(s, c->frame, end));
    for (; c->frame < end && ret >= 0; c->frame++)
        ret = write_row(s, frame_time(c));
    return ret;
}

static int write_frame(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;
    int ret            = write_empty_rows(s, c->gather.frame);

    if (ret >= 0 && (ret = ff_frame_values_read(s, &c->values, &c->gather)) >= 0)
        ret = write_row(s, frame_time(c));
    c->frame++;
    return ret;
}

/* A tape may change its rate and a capture may have lost frames, so every packet is a row, at its own time. */
static int write_dv_frame(AVFormatContext *s, const AVPacket *pkt)
{
    TableMuxContext *c   = s->priv_data;
    AVRational time_base = s->streams[0]->time_base;
    int64_t time, frame;
    int ret;

    if (!pkt->size)
        return 0;
    /* A cut keeps the frame before it, which still tells how to read the next. */
    if ((ret = ff_table_read_dv(&c->dv, s, pkt, FFMAX(c->frame, 0))) < 0 || pkt->flags & AV_PKT_FLAG_DISCARD ||
        (pkt->pts < 0 && pkt->pts != AV_NOPTS_VALUE))
        return ret;
    c->frame = FFMAX(c->frame, 0);
    if (pkt->pts == AV_NOPTS_VALUE) {
        time = frame_time(c);
    } else {
        time =
            av_rescale_q(FFMIN(pkt->pts, av_rescale_q(INT_MAX, av_make_q(1, 1), time_base)), time_base, AV_TIME_BASE_Q);
        frame    = ff_acq_frame_at(time / 1e6, c->gather.rate);
        c->frame = FFMAX(c->frame, frame);
        /* A cut between frames, or a coarse time base, leaves a frame less than its length off its number's time. */
        if (c->frame == frame)
            time = frame_time(c);
    }
    ret = write_row(s, time);
    c->frame++;
    return ret;
}

int ff_table_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    TableMuxContext *c = s->priv_data;

    return c->is_dv ? write_dv_frame(s, pkt) : ff_gather_packet(s, &c->gather, pkt);
}

int ff_table_write_trailer(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;
    int ret;

    if (c->is_dv)
        return 0;
    if ((ret = ff_gather_finish(s, &c->gather)) >= 0 && c->frame >= 0 && c->frame < c->min_rows)
        ret = write_empty_rows(s, c->min_rows);
    if (ret >= 0 && !c->values.kinds_seen)
        av_log(s, AV_LOG_WARNING, "No frame has RDD 18 or ST 315 metadata.\n");
    return ret;
}

#define OFFSET(x) offsetof(TableMuxContext, x)
#define ENC       AV_OPT_FLAG_ENCODING_PARAM
/* clang-format off */
static const AVOption options[] = {
    { "fields", "the values to write, in order, separated by commas", OFFSET(fields), AV_OPT_TYPE_STRING, .flags = ENC },
    { "raw", "add each frame's bytes in hex, so that an import restores them exactly",
      OFFSET(raw), AV_OPT_TYPE_BOOL, { .i64 = 0 }, 0, 1, .flags = ENC },
    { "min_rows", "add empty rows up to this many frames; ffmpeg sets it to the number of pictures",
      OFFSET(min_rows), AV_OPT_TYPE_INT64, { .i64 = 0 }, 0, INT_MAX, .flags = ENC },
    { "camera", "ID of the ST 315 camera to show (-1: each frame's first)",
      OFFSET(camera), AV_OPT_TYPE_INT, { .i64 = ACQ_ST315_ANY_CAMERA }, ACQ_ST315_ANY_CAMERA, 255, .flags = ENC },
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
