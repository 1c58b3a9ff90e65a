/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The acq_srt muxer: one SubRip subtitle a frame. It has no extension, since .srt is the srt muxer's.
 */

#include <string.h>

#include "libavcodec/ext/acq/decimal.h"
#include "libavcodec/ext/acq/summary.h"
#include "libavformat/mux.h"

#include "rows.h"

#define WORD_JOINER     "\xe2\x81\xa0"
#define WIDE_OPEN_BRACE "\xef\xbd\x9b"

typedef struct SrtMuxContext {
    TableMuxContext table;
    int64_t nb_cues;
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

static int write_row(AVFormatContext *s)
{
    SrtMuxContext *c   = s->priv_data;
    TableMuxContext *t = &c->table;
    int printed        = 0;

    av_bprintf(&t->line, "%" PRId64 "\n", c->nb_cues + 1);
    print_time(&t->line, t->place.time);
    av_bprintf(&t->line, " --> ");
    print_time(&t->line, t->place.time + t->place.duration);
    for (int i = 0; i < t->cells.nb_shown; i++) {
        const TableCell *cell = t->cells.shown[i];

        if (!cell->part)
            continue;
        av_bprintf(&t->line, printed++ ? "  " : "\n");
        if (cell->column.type != COLUMN_TIMECODE)
            av_bprintf(&t->line, "%s=", cell->column.name);
        if (cell->kind <= ACQ_RDD18_RATIO && cell->column.type > COLUMN_TIMECODE)
            ff_decimal_print_rounded(&t->line, cell->column.name, ff_table_cell_text(cell));
        else
            print_text(&t->line, ff_table_cell_text(cell));
    }
    if (!printed) {
        av_bprint_clear(&t->line);
        return 0;
    }
    av_bprintf(&t->line, "\n\n");
    c->nb_cues++;
    return ff_table_write_line(s);
}

static int srt_init(AVFormatContext *s)
{
    return ff_table_init(s, FF_ACQ_SUMMARY_FIELDS, write_row);
}

const FFOutputFormat ff_acq_srt_muxer = {
    .p.name         = "acq_srt",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Acquisition metadata as SubRip subtitles"),
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .p.priv_class   = &ff_table_muxer_class,
    .priv_data_size = sizeof(SrtMuxContext),
    .init           = srt_init,
    .write_packet   = ff_table_write_packet,
    .write_trailer  = ff_table_write_trailer,
    .deinit         = ff_table_deinit,
    .query_codec    = ff_table_query_codec,
};
