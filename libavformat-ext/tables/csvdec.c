/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The acq_csv demuxer. It checks the whole table when it opens it: ffmpeg takes a later error for the end of the
 * input, and would write a file with half of the table in it.
 */

#include "libavutil/mem.h"
#include "libavutil/opt.h"
#include "libavutil/parseutils.h"

#include "libavformat/avformat.h"
#include "libavformat/avio_internal.h"
#include "libavformat/demux.h"
#include "libavformat/internal.h"

#include "libavcodec/ext/acq/timecode.h"
#include "csv_frame.h"
#include "csv_timing.h"
#include "csv_value.h"
#include "../common/flags.h"

#define EXTENSIONS "csv,tsv"

typedef struct CsvDemuxContext {
    const AVClass *class;
    char *framerate;
    char *start_timecode;
    int64_t duration;
    char *skip_columns;
    int encoding;
    int decimal_mark;
    int match; ///< enum AcqMatch

    AcqList list;
    CsvTable table;
    CsvTiming timing;
    CsvFrame frames[2]; ///< by stream
    int started[2];     ///< whether the stream has had metadata

    CsvPlace row;    ///< where the row that the table is at belongs
    int row_waiting; ///< that row is not in frames yet
    int64_t last_row_frame;
    int is_checked, has_extra_frame;
    int64_t seek_time; ///< of the last seek

    int64_t frame, pts; ///< being given out
    int64_t first_frame;
    unsigned next_stream;
} CsvDemuxContext;

/* Every file is probed, so most must be turned down at a glance. */
static int starts_as_text(TextDecoder *input)
{
    if (ff_text_decoder_peek(input) == EOF)
        return 0;
    for (const uint8_t *p = input->next; p < input->end && p < input->next + 256; p++)
        if (*p < '\t')
            return 0;
    return 1;
}

static int csv_probe(const AVProbeData *p)
{
    CsvSplitter split     = { 0 };
    CsvHeaderGuess header = { 0 };
    FFIOContext io;
    int ret;

    ffio_init_read_context(&io, p->buf, FFMIN(p->buf_size, 16384));
    io.pub.seekable = AVIO_SEEKABLE_NORMAL;
    if ((ret = ff_csv_split_open(&split, &io.pub, TEXT_AUTO, NULL)) >= 0 && starts_as_text(&split.input))
        ret = ff_csv_guess_header(&split, &header);
    ff_csv_split_close(&split);

    if (ret < 0 || !(header.placing + header.values))
        return 0;
    if (av_match_ext(p->filename, EXTENSIONS))
        return AVPROBE_SCORE_EXTENSION;
    /* Under any other name it has to be beyond doubt. Then it beats tty, which gives a .txt up to 99. */
    if (header.row <= 5 && header.values && header.placing + header.values >= 2 && !header.unknown)
        return av_match_ext(p->filename, "txt") ? AVPROBE_SCORE_MAX : AVPROBE_SCORE_EXTENSION + 2;
    return 0;
}

static int read_row(CsvDemuxContext *c)
{
    int ret = ff_csv_next_row(&c->table);

    c->row_waiting = ret > 0;
    return ret > 0 ? ff_csv_place_row(&c->timing, &c->table, &c->row) : ret;
}

static int restart(AVFormatContext *s, int64_t first_frame)
{
    CsvDemuxContext *c = s->priv_data;
    int ret            = ff_csv_rewind(&c->table);

    for (unsigned i = 0; i < s->nb_streams; i++) {
        ff_csv_frame_reset(&c->frames[i]);
        c->started[i] = 0;
    }
    c->row.frame   = -1;
    c->first_frame = first_frame;
    c->frame       = first_frame - 1;
    c->next_stream = s->nb_streams;
    return ret < 0 ? ret : read_row(c);
}

static int64_t frame_pts(const CsvDemuxContext *c, int64_t frame)
{
    if (c->row_waiting && c->row.frame == frame)
        return c->row.pts;
    return av_rescale_q(frame, av_inv_q(c->timing.rate), c->timing.time_base);
}

static int go_to_frame(AVFormatContext *s, int64_t frame)
{
    CsvDemuxContext *c = s->priv_data;
    int64_t reached    = -1;
    int ret;

    c->frame       = frame;
    c->pts         = frame_pts(c, frame);
    c->next_stream = 0;
    for (;;) {
        int64_t next = c->row_waiting ? FFMIN(c->row.frame, frame) : frame;

        for (unsigned i = 0; next > reached && i < s->nb_streams; i++)
            ff_csv_frame_age(&c->frames[i]);
        reached = next;
        if (!c->row_waiting || c->row.frame > frame)
            return 0;
        for (unsigned i = 0; i < s->nb_streams; i++)
            if ((ret = ff_csv_frame_update(&c->frames[i], &c->table)) < 0)
                return ret;
        if ((ret = read_row(c)) < 0)
            return ret;
    }
}

static int add_stream(AVFormatContext *s, enum AVCodecID codec_id)
{
    CsvDemuxContext *c = s->priv_data;
    CsvFrame *frame    = &c->frames[s->nb_streams];
    int ret            = ff_csv_frame_init(frame, &c->table, codec_id == AV_CODEC_ID_ST315);
    AVStream *st;

    if (ret <= 0) {
        ff_csv_frame_free(frame);
        return ret;
    }
    if (!(st = avformat_new_stream(s, NULL)))
        return AVERROR(ENOMEM);
    st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    st->codecpar->codec_id   = codec_id;
    st->start_time           = 0; /* or ffmpeg would move a late first row to the start */
    return 0;
}

static int describe_streams(AVFormatContext *s)
{
    const CsvTiming *timing = &((CsvDemuxContext *)s->priv_data)->timing;
    char text[AV_TIMECODE_STR_SIZE];
    int ret = 0;

    for (unsigned i = 0; i < s->nb_streams && ret >= 0; i++) {
        s->streams[i]->avg_frame_rate = timing->rate;
        avpriv_set_pts_info(s->streams[i], 64, timing->time_base.num, timing->time_base.den);
        ret = av_dict_set(&s->streams[i]->metadata, "timecode",
                          timing->has_start ? ff_acq_timecode_string(&timing->start, 0, text) : NULL, 0);
    }
    return ret;
}

static int open_table(AVFormatContext *s)
{
    CsvDemuxContext *c = s->priv_data;
    AVRational rate    = { 0, 0 };
    int ret;

    if ((ret = ff_acq_parse_rate(s, c->framerate, &rate)) < 0)
        return ret;

    c->table.log          = s;
    c->table.decimal_mark = c->decimal_mark;
    if ((ret = ff_csv_split_open(&c->table.split, s->pb, c->encoding, s)) < 0 ||
        (ret = ff_csv_read_header(&c->table, c->skip_columns)) < 0 ||
        (!c->decimal_mark && (ret = ff_csv_find_decimal_mark(&c->table)) < 0) ||
        (ret = ff_csv_timing_init(&c->timing, &c->table, rate, c->start_timecode)) < 0)
        return ret;
    return c->match == ACQ_MATCH_TIMECODE ? ff_csv_go_by_timecode(&c->timing, &c->table, c->start_timecode) : 0;
}

static int64_t last_frame(const CsvDemuxContext *c)
{
    int64_t frames = av_rescale_q_rnd(c->duration, AV_TIME_BASE_Q, av_inv_q(c->timing.rate), AV_ROUND_NEAR_INF);

    return FFMAX3(c->last_row_frame + c->has_extra_frame, c->list.holds ? c->first_frame : 0, frames - 1);
}

static int check_rows(AVFormatContext *s)
{
    CsvDemuxContext *c = s->priv_data;
    int64_t nb_rows    = 0;
    int ret            = restart(s, 0);

    if (ret >= 0 && !c->row_waiting) {
        av_log(s, AV_LOG_ERROR, "Row %" PRId64 ": the header has no rows below it.\n", c->table.header_row);
        return AVERROR_INVALIDDATA;
    }
    for (; ret >= 0 && c->row_waiting; nb_rows++)
        ret = go_to_frame(s, c->row.frame);
    if (ret < 0)
        return ret;
    c->is_checked     = 1;
    c->last_row_frame = c->frame;
    c->list.frames    = c->list.is_exported || nb_rows == c->frame + 1 ? c->frame + 1 : 0;
    for (unsigned i = 0; i < s->nb_streams; i++)
        s->streams[i]->duration = frame_pts(c, last_frame(c) + 1);
    return describe_streams(s);
}

/* Any row may hold values from the first, so a seek reads from the top. */
static int seek_to_time(AVFormatContext *s, int64_t time, enum AVRounding rounding)
{
    CsvDemuxContext *c = s->priv_data;

    c->seek_time = time;
    time         = av_sat_add64(time, rounding == AV_ROUND_DOWN ? 1 : -1);
    return c->is_checked
               ? restart(s, av_clip64(av_rescale_q_rnd(time, AV_TIME_BASE_Q, av_inv_q(c->timing.rate), rounding), 0,
                                      INT_MAX))
               : 0;
}

static int place_rows(AVFormatContext *s, AVRational rate, enum AcqMatch match)
{
    CsvDemuxContext *c = s->priv_data;
    CsvTiming *timing  = &c->timing;
    int ret            = 0;

    if (rate.num && timing->lacks_rate && (!timing->rate_given || av_cmp_q(rate, timing->rate))) {
        c->is_checked = 0;
        ret           = ff_csv_set_rate(timing, &c->table, rate, c->start_timecode);
    }
    if (ret >= 0 && match == ACQ_MATCH_TIMECODE && timing->all_have_timecode && !timing->goes_by_timecode &&
        !timing->has_only_timecode) {
        c->is_checked = 0;
        ret           = ff_csv_go_by_timecode(timing, &c->table, c->start_timecode);
    }
    if (ret >= 0 && !c->is_checked)
        ret = check_rows(s);
    /* What holds over the rest of a video must be without the last row's time address and samples. */
    c->has_extra_frame |= c->list.has_video && c->list.holds;
    return ret < 0 ? ret : seek_to_time(s, c->seek_time, AV_ROUND_DOWN);
}

static int csv_read_header(AVFormatContext *s)
{
    CsvDemuxContext *c = s->priv_data;
    int ret;

    if ((ret = open_table(s)) < 0 || (ret = add_stream(s, AV_CODEC_ID_RDD18)) < 0 ||
        (ret = add_stream(s, AV_CODEC_ID_ST315)) < 0 || (ret = describe_streams(s)) < 0)
        return ret;
    if (!s->nb_streams) {
        av_log(s, AV_LOG_ERROR,
               "Row %" PRId64 ": the header has no column of values, such as f_number or campos_x_m.\n",
               c->table.header_row);
        return AVERROR_INVALIDDATA;
    }
    c->list                      = (AcqList){ .lacks_rate        = c->timing.lacks_rate,
                                              .is_exported       = c->timing.is_exported,
                                              .holds             = !c->timing.is_exported,
                                              .has_only_timecode = c->timing.has_only_timecode,
                                              .is_aligned        = !!c->start_timecode,
                                              .place_rows        = place_rows };
    ffformatcontext(s)->acq_list = &c->list;
    return s->flags & ACQ_FMT_FLAG_RECORDS && c->list.lacks_rate ? 0 : place_rows(s, (AVRational){ 0, 0 }, c->match);
}

static int make_packet(CsvDemuxContext *c, int stream, AVPacket *pkt)
{
    const CsvFrame *frame = &c->frames[stream];
    int ret               = av_new_packet(pkt, frame->size);

    if (ret < 0)
        return ret;
    if (frame->size)
        memcpy(pkt->data, frame->data, frame->size);
    pkt->stream_index = stream;
    pkt->pts = pkt->dts = c->pts;
    pkt->duration       = frame_pts(c, c->frame + 1) - c->pts;
    pkt->flags          = AV_PKT_FLAG_KEY | (c->list.holds && c->frame >= last_frame(c) ? ACQ_PKT_FLAG_OPEN_ENDED : 0);
    return 0;
}

static int csv_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    CsvDemuxContext *c = s->priv_data;
    int64_t next;
    int ret;

    if (!c->is_checked && (ret = place_rows(s, (AVRational){ 0, 0 }, c->match)) < 0)
        return ret;
    for (;;) {
        while (c->next_stream < s->nb_streams) {
            int stream = c->next_stream++;

            if ((c->started[stream] |= c->frames[stream].size > 0))
                return make_packet(c, stream, pkt);
        }
        next = c->frame + 1;
        if (!c->started[0] && !c->started[1] && c->frame >= c->first_frame) {
            if (!c->row_waiting)
                return AVERROR_EOF;
            next = c->row.frame;
        }
        if (next > last_frame(c))
            return AVERROR_EOF;
        if ((ret = go_to_frame(s, next)) < 0)
            return ret;
    }
}

static int csv_read_seek(AVFormatContext *s, int stream_index, int64_t timestamp, int flags)
{
    return seek_to_time(s, av_rescale_q(FFMAX(timestamp, 0), s->streams[stream_index]->time_base, AV_TIME_BASE_Q),
                        flags & AVSEEK_FLAG_BACKWARD ? AV_ROUND_DOWN : AV_ROUND_UP);
}

static int csv_read_close(AVFormatContext *s)
{
    CsvDemuxContext *c = s->priv_data;

    ff_csv_frame_free(&c->frames[0]);
    ff_csv_frame_free(&c->frames[1]);
    ff_csv_table_close(&c->table);
    return 0;
}

#define OFFSET(x) offsetof(CsvDemuxContext, x)
#define DEC       AV_OPT_FLAG_DECODING_PARAM
#define CHOICE(name, help, value, group)                                                    \
    {                                                                                       \
        name, help, 0, AV_OPT_TYPE_CONST, { .i64 = (value) }, .flags = DEC, .unit = (group) \
    }
/* clang-format off */
static const AVOption options[] = {
    { "framerate", "frames a second (default: what the time_s column shows, else the video's, else 25)",
      OFFSET(framerate), AV_OPT_TYPE_STRING, .flags = DEC },
    { "start_timecode", "time code of the first frame, for rows that are placed by time code",
      OFFSET(start_timecode), AV_OPT_TYPE_STRING, .flags = DEC },
    { "match", "what ties the rows to the video's pictures",
      OFFSET(match), AV_OPT_TYPE_INT, { .i64 = ACQ_MATCH_AUTO }, 0, ACQ_MATCH_TIMECODE, DEC, .unit = "match" },
        CHOICE("auto",     "by count, else by time code, else by time",              ACQ_MATCH_AUTO,     "match"),
        CHOICE("frame",    "their count from the start, whatever the time codes",    ACQ_MATCH_FRAME,    "match"),
        CHOICE("timecode", "their time codes, whatever the frame numbers",           ACQ_MATCH_TIMECODE, "match"),
    { "duration", "repeat the last row until this time",
      OFFSET(duration), AV_OPT_TYPE_DURATION, { .i64 = 0 }, 0, 1e15, .flags = DEC },
    { "skip_columns", "columns to leave out, separated by commas",
      OFFSET(skip_columns), AV_OPT_TYPE_STRING, .flags = DEC },
    { "encoding", "character encoding",
      OFFSET(encoding), AV_OPT_TYPE_INT, { .i64 = TEXT_AUTO }, TEXT_AUTO, TEXT_CP1252, DEC, .unit = "encoding" },
        CHOICE("auto",    "tell it from the file",  TEXT_AUTO,    "encoding"),
        CHOICE("utf8",    "UTF-8",                  TEXT_UTF8,    "encoding"),
        CHOICE("utf16le", "UTF-16, little-endian",  TEXT_UTF16LE, "encoding"),
        CHOICE("utf16be", "UTF-16, big-endian",     TEXT_UTF16BE, "encoding"),
        CHOICE("cp1252",  "Windows-1252",           TEXT_CP1252,  "encoding"),
    { "decimal_mark", "how to read a number such as 1,250",
      OFFSET(decimal_mark), AV_OPT_TYPE_INT, { .i64 = DECIMAL_UNKNOWN }, 0, DECIMAL_COMMA, DEC, .unit = "mark" },
        CHOICE("auto",  "as the table's other numbers show", DECIMAL_UNKNOWN, "mark"),
        CHOICE("point", "1,250.5",                           DECIMAL_POINT,   "mark"),
        CHOICE("comma", "1.250,5",                           DECIMAL_COMMA,   "mark"),
    { NULL },
};
/* clang-format on */

static const AVClass csv_demuxer_class = {
    .class_name = "acq_csv demuxer",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_acq_csv_demuxer = {
    .p.name         = "acq_csv",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Acquisition metadata as a CSV table"),
    .p.extensions   = EXTENSIONS,
    .p.flags        = AVFMT_NO_BYTE_SEEK | AVFMT_NOBINSEARCH | AVFMT_NOGENSEARCH,
    .p.priv_class   = &csv_demuxer_class,
    .priv_data_size = sizeof(CsvDemuxContext),
    .flags_internal = FF_INFMT_FLAG_INIT_CLEANUP,
    .read_probe     = csv_probe,
    .read_header    = csv_read_header,
    .read_packet    = csv_read_packet,
    .read_seek      = csv_read_seek,
    .read_close     = csv_read_close,
};
