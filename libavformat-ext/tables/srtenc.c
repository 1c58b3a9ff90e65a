/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The acq_srt muxer: a SubRip subtitle for as long as the text stays the same. It has no extension, since .srt is the
 * srt muxer's.
 */

#include <string.h>

#include "libavcodec/ext/acq/decimal.h"
#include "libavcodec/ext/acq/summary.h"
#include "libavformat/mux.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "rows.h"

#define WORD_JOINER     "\xe2\x81\xa0"
#define WIDE_OPEN_BRACE "\xef\xbd\x9b"

typedef struct SrtMuxContext {
    TableMuxContext table;
    int64_t nb_cues;
    char *text; ///< of the cue that may still grow, or NULL
    int64_t start, end;
} SrtMuxContext;

/*
 * SubRip has no escapes. An invisible character breaks up what would be a tag, an entity, an ASS escape or an arrow.
 * Players hide whatever is in braces, so the opening one gives way to its wide form.
 */
static void print_text(AVBPrint *bp, const char *text)
{
    for (; *text; text++) {
        if (*text == '{')
            av_bprintf(bp, WIDE_OPEN_BRACE);
        else
            av_bprint_chars(bp, (uint8_t)*text < ' ' ? ' ' : *text, 1);
        if (strchr("<&\\", *text) || (*text == '-' && text[1] == '>'))
            av_bprintf(bp, WORD_JOINER);
    }
}

static void print_time(AVBPrint *bp, int64_t time)
{
    /* Rounded down, so that the subtitle is up when its frame appears. */
    int64_t ms = time / 1000;

    av_bprintf(bp, "%02" PRId64 ":%02d:%02d,%03d", ms / 3600000, (int)(ms / 60000 % 60), (int)(ms / 1000 % 60),
               (int)(ms % 1000));
}

/** A time code, a date and a time of day explain themselves. */
static int needs_name(const ColumnName *column)
{
    return column->type != COLUMN_TIMECODE &&
           !av_match_name(column->name, "dv_timecode,dv_recording_date,dv_recording_time");
}

static int write_cue(AVFormatContext *s)
{
    SrtMuxContext *c = s->priv_data;
    AVBPrint *line   = &c->table.line;

    if (!c->text)
        return 0;
    av_bprintf(line, "%" PRId64 "\n", ++c->nb_cues);
    print_time(line, c->start);
    av_bprintf(line, " --> ");
    print_time(line, c->end);
    av_bprintf(line, "\n%s\n\n", c->text);
    av_freep(&c->text);
    return ff_table_write_line(s);
}

static int write_row(AVFormatContext *s)
{
    SrtMuxContext *c   = s->priv_data;
    TableMuxContext *t = &c->table;
    char *text;
    int ret = 0;

    for (int i = 0; i < t->cells.nb_shown; i++) {
        const TableCell *cell = t->cells.shown[i];

        if (!cell->part)
            continue;
        av_bprint_chars(&t->line, ' ', t->line.len ? 2 : 0);
        if (needs_name(&cell->column))
            av_bprintf(&t->line, "%s=", cell->column.name);
        if (cell->kind <= ACQ_RDD18_RATIO && cell->column.type > COLUMN_TIMECODE)
            ff_decimal_print_rounded(&t->line, cell->column.name, ff_table_cell_text(cell));
        else
            print_text(&t->line, ff_table_cell_text(cell));
    }
    if (!av_bprint_is_complete(&t->line) || !(text = av_strdup(t->line.str)))
        return AVERROR(ENOMEM);
    av_bprint_clear(&t->line);
    if (!c->text || strcmp(c->text, text) != 0) {
        ret      = write_cue(s);
        c->start = t->place.time;
        if (*text)
            FFSWAP(char *, c->text, text);
    }
    c->end = t->place.time + t->place.duration;
    av_free(text);
    return ret;
}

static int srt_init(AVFormatContext *s)
{
    return ff_table_init(s, FF_ACQ_SUMMARY_FIELDS, write_row);
}

static int srt_write_trailer(AVFormatContext *s)
{
    const int ret = ff_table_write_trailer(s);

    return ret < 0 ? ret : write_cue(s);
}

static void srt_deinit(AVFormatContext *s)
{
    av_freep(&((SrtMuxContext *)s->priv_data)->text);
    ff_table_deinit(s);
}

const FFOutputFormat ff_acq_srt_muxer = {
    .p.name         = "acq_srt",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Acquisition metadata as SubRip subtitles"),
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .p.priv_class   = &ff_table_muxer_class,
    .priv_data_size = sizeof(SrtMuxContext),
    .init           = srt_init,
    .write_packet   = ff_table_write_packet,
    .write_trailer  = srt_write_trailer,
    .deinit         = srt_deinit,
    .query_codec    = ff_table_query_codec,
};
