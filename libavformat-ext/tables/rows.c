/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavcodec/ext/acq/clip_xml.h"
#include "libavcodec/ext/acq/decimal.h"
#include "libavcodec/ext/acq/timecode.h"
#include "rows.h"

int ff_table_query_codec(enum AVCodecID codec_id, av_unused int std_compliance)
{
    return ff_acq_codec_kinds(codec_id) || codec_id == AV_CODEC_ID_DVVIDEO;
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

int ff_table_init(AVFormatContext *s, const char *default_fields, int (*print_row)(AVFormatContext *s))
{
    TableMuxContext *c = s->priv_data;
    int ret;

    av_bprint_init(&c->line, 0, AV_BPRINT_SIZE_UNLIMITED);
    if (ff_acq_count_cards(s)) {
        if (c->raw)
            av_log(s, AV_LOG_WARNING, "-raw adds nothing to the report of a card.\n");
        return ff_card_table_init(&c->card, s, c->fields);
    }
    c->print_row = print_row;
    c->is_dv     = s->streams[0]->codecpar->codec_id == AV_CODEC_ID_DVVIDEO;
    if (c->is_dv && c->raw)
        av_log(s, AV_LOG_WARNING, "-raw adds nothing to a table of DV frames.\n");
    ret = ff_table_cells_init(&c->cells, s, c->fields ? c->fields : default_fields, c->raw);
    return ret < 0 ? ret : read_clip_xml(s);
}

void ff_table_deinit(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;

    ff_card_table_free(&c->card);
    av_dict_free(&c->clip_tags);
    av_dict_free(&c->dv.tags);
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

/** @return the count that starts with the present row's time code; without one, that is the row's number */
static AVTimecode row_timecode(const AcqFrame *place)
{
    AVTimecode tc = ff_acq_timecode_counting(place->rate, 0);

    tc.start = ff_acq_timecode_wrap(&tc, place->number);
    if (place->timecode.fps) {
        tc       = ff_acq_timecode_counting((AVRational){ place->timecode.fps, 1 }, place->timecode.drop_frame);
        tc.start = ff_acq_timecode_count(&tc, place->timecode.label);
    }
    return tc;
}

static void put_time(AVFormatContext *s)
{
    TableMuxContext *c   = s->priv_data;
    const char *tape     = ff_acq_tag(s->metadata, "timecode") ? NULL : ff_acq_tag(c->dv.tags, "dv.timecode");
    const AVTimecode own = row_timecode(&c->place);
    char text[32];

    snprintf(text, sizeof(text), "%" PRId64, c->place.number);
    ff_table_put_text(&c->cells, COLUMN_FRAME, ACQ_RDD18_NUMBER, text);

    snprintf(text, sizeof(text), "%" PRId64 ".%06d", c->place.time / 1000000, (int)(c->place.time % 1000000));
    ff_decimal_trim(text);
    ff_table_put_text(&c->cells, COLUMN_TIME, ACQ_RDD18_NUMBER, text);

    ff_table_put_text(&c->cells, COLUMN_TIMECODE, ACQ_RDD18_WORD, tape ? tape : ff_acq_timecode_string(&own, 0, text));
}

static void warn_of_other_cameras(AVFormatContext *s, AcqBytes poses, int shown)
{
    TableMuxContext *c = s->priv_data;
    AcqSt315Pose pose;

    if (c->raw || c->camera != ACQ_ST315_ANY_CAMERA)
        return;
    while (!c->warned_of_cameras && ff_acq_next_pose(&poses, &pose).size)
        if ((c->warned_of_cameras = pose.value[ACQ_ST315_CAMERA_ID] != shown))
            av_log(s, AV_LOG_WARNING,
                   "Frame %" PRId64 " has several cameras, and the table shows camera %d. -camera picks another, and "
                   "-raw 1 keeps all.\n",
                   c->place.number, shown);
}

static int write_row(AVFormatContext *s, const AcqFrame *frame)
{
    TableMuxContext *c = s->priv_data;
    AcqSt315Pose pose;
    int ret;

    c->kinds_seen |= (frame->sets.size ? FF_ACQ_RDD18 : 0) | (frame->poses.size ? FF_ACQ_ST315 : 0);
    if ((ret = ff_table_start_row(&c->cells, frame->sets.data, frame->sets.size)) < 0)
        return ret;
    put_time(s);
    ff_table_put_dv(&c->cells, &c->dv);
    /* Joined clips have the first one's XML, whose lens need not be the others'. */
    for (const AVDictionaryEntry *tag = NULL; !frame->clip_differences && (tag = av_dict_iterate(c->clip_tags, tag));)
        ff_table_put_item(&c->cells, acq_rdd18_find_item(tag->key), ACQ_RDD18_TEXT, tag->value);
    if (frame->poses.size && acq_st315_find_pose(frame->poses.data, frame->poses.size, c->camera, &pose) >= 0) {
        ff_table_put_pose(&c->cells, &pose);
        warn_of_other_cameras(s, frame->poses, pose.value[ACQ_ST315_CAMERA_ID]);
    }
    if (c->kinds_seen & FF_ACQ_RDD18)
        ff_table_put_bytes(&c->cells, COLUMN_RAW, frame->sets.data, frame->sets.size);
    if (c->kinds_seen & FF_ACQ_ST315)
        ff_table_put_bytes(&c->cells, COLUMN_CAMPOS_RAW, frame->poses.data, frame->poses.size);
    return av_bprint_is_complete(&c->cells.rest.text) ? c->print_row(s) : AVERROR(ENOMEM);
}

int ff_table_write_packet(AVFormatContext *s, AVPacket *pkt)
{
    const AcqFrame *frame = ff_acq_packet_frame(pkt);
    TableMuxContext *c    = s->priv_data;
    int ret;

    if (c->card)
        return ff_card_table_add(c->card, pkt);
    /* A cut keeps the DV frame before it, which still tells how to read the next. */
    if (c->is_dv && (ret = ff_table_read_dv(&c->dv, s, pkt, frame ? frame->number : 0)) < 0)
        return ret;
    if (!frame)
        return 0;
    c->place = (AcqFrame){ frame->number, frame->time, frame->duration, frame->rate, .timecode = frame->timecode };
    return write_row(s, frame);
}

int ff_table_write_trailer(AVFormatContext *s)
{
    TableMuxContext *c = s->priv_data;
    AcqFrame *place    = &c->place;
    int ret            = 0;

    while (ret >= 0 && !c->is_dv && place->rate.num && place->number + 1 < c->min_rows) {
        const AVTimecode last = row_timecode(place);

        place->timecode = ff_acq_frame_timecode(&last, 1);
        place->time     = av_rescale_q(++place->number, av_inv_q(place->rate), AV_TIME_BASE_Q);
        ret             = write_row(s, place);
    }
    if (ret >= 0 && !c->is_dv && !c->kinds_seen)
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
    { "min_rows", "add empty rows up to this many frames",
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
