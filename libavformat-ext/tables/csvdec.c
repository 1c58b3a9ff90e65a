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

    CsvTable table;
    CsvTiming timing;
    CsvFrame frames[2]; ///< by stream
    int started[2];     ///< whether the stream has had metadata

    CsvPlace row;    ///< where the row that the table is at belongs
    int row_waiting; ///< that row is not in frames yet
    int64_t last_row_frame;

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
    CsvDemuxContext *c      = s->priv_data;
    const CsvTiming *timing = &c->timing;
    CsvFrame *frame         = &c->frames[s->nb_streams];
    int ret                 = ff_csv_frame_init(frame, &c->table, codec_id == AV_CODEC_ID_ST315);
    char text[AV_TIMECODE_STR_SIZE];
    AVStream *st;

    if (ret <= 0) {
        ff_csv_frame_free(frame);
        return ret;
    }
    if (!(st = avformat_new_stream(s, NULL)))
        return AVERROR(ENOMEM);
    st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    st->codecpar->codec_id   = codec_id;
    st->avg_frame_rate       = timing->rate;
    st->start_time           = 0; /* or ffmpeg would move a late first row to the start */
    avpriv_set_pts_info(st, 64, timing->time_base.num, timing->time_base.den);
    if (timing->has_start &&
        (ret = av_dict_set(&st->metadata, "timecode", ff_acq_timecode_string(&timing->start, 0, text), 0)) < 0)
        return ret;
    return timing->placed_by ? av_dict_set(&st->metadata, "placed_by", timing->placed_by, 0) : 0;
}

static int open_table(AVFormatContext *s)
{
    CsvDemuxContext *c = s->priv_data;
    AVRational rate    = { 0, 0 };
    int ret;

    if (c->framerate && (av_parse_video_rate(&rate, c->framerate) < 0 || !ff_acq_is_rate(rate))) {
        av_log(s, AV_LOG_ERROR, "-framerate %s is not a frame rate up to %d.\n", c->framerate, FF_ACQ_MAX_RATE);
        return AVERROR(EINVAL);
    }
    /* People say 29.97 and 23.98 for rates that are 1000/1001 of a whole number. */
    if (rate.num && rate.den > 1 && fabs(av_q2d(rate) - round(av_q2d(rate)) / 1.001) < 0.005 && av_q2d(rate) > 20)
        rate = av_make_q(lrint(av_q2d(rate)) * 1000, 1001);

    c->table.log          = s;
    c->table.decimal_mark = c->decimal_mark;
    if ((ret = ff_csv_split_open(&c->table.split, s->pb, c->encoding, s)) < 0 ||
        (ret = ff_csv_read_header(&c->table, c->skip_columns)) < 0 ||
        (!c->decimal_mark && (ret = ff_csv_find_decimal_mark(&c->table)) < 0))
        return ret;
    return ff_csv_timing_init(&c->timing, &c->table, rate, c->start_timecode);
}

static int64_t last_frame(const CsvDemuxContext *c)
{
    int64_t frames = av_rescale_q_rnd(c->duration, AV_TIME_BASE_Q, av_inv_q(c->timing.rate), AV_ROUND_NEAR_INF);

    return FFMAX3(c->last_row_frame, c->first_frame, frames - 1);
}

static int csv_read_header(AVFormatContext *s)
{
    CsvDemuxContext *c = s->priv_data;
    int ret;

    if ((ret = open_table(s)) < 0 || (ret = add_stream(s, AV_CODEC_ID_RDD18)) < 0 ||
        (ret = add_stream(s, AV_CODEC_ID_ST315)) < 0 || (ret = restart(s, 0)) < 0)
        return ret;
    if (!s->nb_streams || !c->row_waiting) {
        av_log(s, AV_LOG_ERROR, "Row %" PRId64 ": the header has %s.\n", c->table.header_row,
               s->nb_streams ? "no rows below it" : "no column of values, such as f_number or campos_x_m");
        return AVERROR_INVALIDDATA;
    }
    while (c->row_waiting)
        if ((ret = go_to_frame(s, c->row.frame)) < 0)
            return ret;
    c->last_row_frame = c->frame;
    for (unsigned i = 0; i < s->nb_streams; i++)
        s->streams[i]->duration = frame_pts(c, last_frame(c) + 1);
    return restart(s, 0);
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
    pkt->flags          = AV_PKT_FLAG_KEY | (c->frame >= last_frame(c) ? ACQ_PKT_FLAG_OPEN_ENDED : 0);
    return 0;
}

static int csv_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    CsvDemuxContext *c = s->priv_data;
    int64_t next;
    int ret;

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

/* Any row may hold values from the first, so a seek reads from the top. */
static int csv_read_seek(AVFormatContext *s, int stream_index, int64_t timestamp, int flags)
{
    CsvDemuxContext *c = s->priv_data;
    int64_t frame = av_rescale_q_rnd(FFMAX(timestamp, 0), s->streams[stream_index]->time_base, av_inv_q(c->timing.rate),
                                     flags & AVSEEK_FLAG_BACKWARD ? AV_ROUND_DOWN : AV_ROUND_UP);

    return restart(s, av_clip64(frame, 0, INT_MAX));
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
    { "framerate", "frames a second (default: what the time_s column shows, else 25, or 29.97 for drop frame)",
      OFFSET(framerate), AV_OPT_TYPE_STRING, .flags = DEC },
    { "rate_stated", "whether the frame and time_s columns state the rate",
      OFFSET(timing.rate_stated), AV_OPT_TYPE_BOOL, { .i64 = 0 }, 0, 1, .flags = DEC | AV_OPT_FLAG_EXPORT | AV_OPT_FLAG_READONLY },
    { "start_timecode", "time code of the first frame, for rows that are placed by time code",
      OFFSET(start_timecode), AV_OPT_TYPE_STRING, .flags = DEC },
    { "match", "what ties the rows to the video's pictures",
      OFFSET(timing.match), AV_OPT_TYPE_INT, { .i64 = CSV_MATCH_AUTO }, 0, CSV_MATCH_TIMECODE, DEC, .unit = "match" },
        CHOICE("auto",     "the first of frame, time_s and timecode that a row has", CSV_MATCH_AUTO,     "match"),
        CHOICE("frame",    "their count from the start, whatever the time codes",    CSV_MATCH_FRAME,    "match"),
        CHOICE("timecode", "their time codes, whatever the frame numbers",           CSV_MATCH_TIMECODE, "match"),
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
