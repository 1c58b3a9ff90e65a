/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The acq_jsonl muxer: one JSON object a frame.
 */

#include <stdlib.h>
#include <string.h>

#include "libavcodec/ext/acq/decimal.h"
#include "libavformat/mux.h"

#include "../common/json.h"
#include "rows.h"

static void print_ratio(AVBPrint *bp, const char *text)
{
    char *slash;
    int64_t num = strtoll(text, &slash, 10);
    int64_t den = *slash == '/' ? strtoll(slash + 1, NULL, 10) : 1;

    if (den)
        ff_decimal_print(bp, (double)num / den, 15);
    else
        av_bprintf(bp, "null");
}

static void print_ratios(AVBPrint *bp, const char *text)
{
    while (*text) {
        print_ratio(bp, text);
        text += strcspn(text, " ");
        if (*text)
            av_bprint_chars(bp, *text++, 1);
    }
}

/* Numbers with spaces between them become a list, or a list of samples such as [x,y,z]. */
static void print_list(AVBPrint *bp, const char *text, unsigned size, int sample_size)
{
    int depth = size && sample_size ? 2 : 1, count = 0;
    char *start, *out;
    unsigned room;

    av_bprint_chars(bp, '[', depth);
    av_bprint_get_buffer(bp, 2 * size + 2, (unsigned char **)&start, &room);
    if (room < 2 * size + 2) {
        av_bprint_chars(bp, ' ', 2 * size + 2); /* leaves bp incomplete */
        return;
    }
    for (out = start; *text; text++) {
        if (*text != ' ') {
            *out++ = *text;
        } else if (++count != sample_size) {
            *out++ = ',';
        } else {
            memcpy(out, "],[", 4);
            out += 3;
            count = 0;
        }
    }
    bp->len += out - start;
    av_bprint_chars(bp, ']', depth);
}

static int print_array(AVBPrint *bp, const char *text, unsigned size, int sample_size)
{
    AVBPrint numbers;
    int complete;

    if (!strchr(text, '/')) {
        print_list(bp, text, size, sample_size);
        return 0;
    }
    av_bprint_init(&numbers, 0, AV_BPRINT_SIZE_UNLIMITED);
    print_ratios(&numbers, text);
    if ((complete = av_bprint_is_complete(&numbers)))
        print_list(bp, numbers.str, numbers.len, sample_size);
    av_bprint_finalize(&numbers, NULL);
    return complete ? 0 : AVERROR(ENOMEM);
}

/** @param text NULL for no value, which is left out unless the user has named it */
static int print_member(TableMuxContext *t, const char *name, enum AcqRdd18Kind kind, const char *text, unsigned size,
                        int sample_size)
{
    AVBPrint *line = &t->line;

    if (!text && !t->fields)
        return 0;
    av_bprint_chars(line, ',', line->len > 1);
    ff_json_string(line, name);
    av_bprint_chars(line, ':', 1);
    if (!text)
        av_bprintf(line, "null");
    else if (kind == ACQ_RDD18_NUMBER)
        av_bprint_append_data(line, text, size);
    else if (kind == ACQ_RDD18_ARRAY)
        return print_array(line, text, size, sample_size);
    else
        ff_json_string(line, text);
    return 0;
}

static int write_row(AVFormatContext *s)
{
    TableMuxContext *t = s->priv_data;
    int ret            = 0;

    av_bprint_chars(&t->line, '{', 1);
    for (int i = 0; i < t->cells.nb_shown && ret >= 0; i++) {
        const TableCell *cell = t->cells.shown[i];

        ret = print_member(t, cell->column.name, cell->kind, cell->part ? ff_table_cell_text(cell) : NULL, cell->size,
                           cell->sample_size);
    }
    av_bprintf(&t->line, "}\n");
    return ret < 0 ? ret : ff_table_write_line(s);
}

static int write_clip(AVFormatContext *s, const AcqCell *cells, int count, av_unused int is_first)
{
    TableMuxContext *t = s->priv_data;
    int ret            = 0;

    av_bprint_chars(&t->line, '{', 1);
    for (const AcqCell *cell = cells; cell < cells + count && ret >= 0; cell++)
        ret = print_member(t, cell->name, cell->kind, cell->text, cell->text ? strlen(cell->text) : 0, 0);
    av_bprintf(&t->line, "}\n");
    return ret < 0 ? ret : ff_table_write_line(s);
}

static int jsonl_write_trailer(AVFormatContext *s)
{
    TableMuxContext *t = s->priv_data;

    return t->card ? ff_card_table_finish(t->card, write_clip) : ff_table_write_trailer(s);
}

static int jsonl_init(AVFormatContext *s)
{
    return ff_table_init(s, NULL, write_row);
}

const FFOutputFormat ff_acq_jsonl_muxer = {
    .p.name         = "acq_jsonl",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Acquisition metadata as JSON Lines"),
    .p.extensions   = "jsonl",
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .p.priv_class   = &ff_table_muxer_class,
    .priv_data_size = sizeof(TableMuxContext),
    .init           = jsonl_init,
    .write_packet   = ff_table_write_packet,
    .write_trailer  = jsonl_write_trailer,
    .deinit         = ff_table_deinit,
    .query_codec    = ff_table_query_codec,
};
