/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The acq_csv muxer. The header needs every column, and the last frame may bring a new one. So unless the user has
 * named the columns, the rows wait in a temporary file, each as its size and then a SpooledCell and text for each cell.
 */

#include <string.h>

#include "libavformat/mux.h"

#include "csv_split.h"
#include "formula.h"
#include "rows.h"
#include "spool.h"

typedef struct SpooledCell {
    uint32_t index, size;
} SpooledCell;

typedef struct CsvMuxContext {
    TableMuxContext table;
    FILE *spool;
    char spool_buffer[1 << 17];
    AVBPrint record;
    int warned_of_size;
} CsvMuxContext;

/* Other delimiters count too, for a spreadsheet that splits at them, and so do spaces that a reader would trim. */
static int needs_quotes(const char *text, size_t size)
{
    const char *start = text, *end = text + size;

    ff_csv_trim(&start, &end);
    return (size_t)(end - start) != size || strpbrk(text, ",;\t|\"\r\n");
}

static void print_cell(AVBPrint *bp, const TableCell *cell, const char *text)
{
    int is_text = cell->kind == ACQ_RDD18_TEXT;
    int quoted  = is_text && needs_quotes(text, cell->size);

    if (quoted)
        av_bprint_chars(bp, '"', 1);
    if ((is_text || cell->kind == ACQ_RDD18_ARRAY) && ff_csv_needs_guard(text))
        av_bprint_chars(bp, '\'', 1);
    if (cell->kind == ACQ_RDD18_ARRAY && !cell->size)
        av_bprintf(bp, "[]"); /* an empty cell would keep the row before's samples */
    if (!quoted) {
        av_bprint_append_data(bp, text, cell->size);
        return;
    }
    for (; *text; text++)
        av_bprint_chars(bp, *text, 1 + (*text == '"'));
    av_bprint_chars(bp, '"', 1);
}

/* Every cell has been printed with a comma after it. */
static int end_line(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;
    AVBPrint *line   = &c->table.line;

    if (line->len && av_bprint_is_complete(line))
        line->str[line->len - 1] = '\n';
    if (line->len > CSV_MAX_ROW_SIZE + 1)
        av_log_once(s, AV_LOG_WARNING, AV_LOG_DEBUG, &c->warned_of_size,
                    "A row is longer than the 4 MiB that can be imported. -fields frame,raw makes it shorter.\n");
    return ff_table_write_line(s);
}

static int write_names(AVFormatContext *s)
{
    TableMuxContext *t = s->priv_data;

    for (int i = 0; i < t->cells.nb_wanted; i++)
        if (t->cells.cells[t->cells.order[i]].used)
            av_bprintf(&t->line, "%s,", t->cells.cells[t->cells.order[i]].column.name);
    return end_line(s);
}

static int write_row(AVFormatContext *s)
{
    TableMuxContext *t = s->priv_data;

    for (int i = 0; i < t->cells.nb_wanted; i++) {
        const TableCell *cell = &t->cells.cells[t->cells.order[i]];

        if (cell->present)
            print_cell(&t->line, cell, ff_table_cell_text(&t->cells, cell));
        av_bprint_chars(&t->line, ',', 1);
    }
    return end_line(s);
}

static int spool_row(AVFormatContext *s)
{
    CsvMuxContext *c        = s->priv_data;
    const TableCells *cells = &c->table.cells;
    AVBPrint *record        = &c->record;
    uint32_t size;

    av_bprint_clear(record);
    for (int i = 0; i < cells->nb_wanted; i++) {
        const TableCell *cell = &cells->cells[cells->order[i]];
        unsigned start        = record->len;
        SpooledCell head;

        if (!cell->present)
            continue;
        av_bprint_chars(record, 0, sizeof(head));
        print_cell(record, cell, ff_table_cell_text(cells, cell));
        if (!av_bprint_is_complete(record))
            return AVERROR(ENOMEM);
        head = (SpooledCell){ cells->order[i], record->len - start - sizeof(head) };
        memcpy(record->str + start, &head, sizeof(head));
    }
    size = record->len;
    if (fwrite(&size, sizeof(size), 1, c->spool) != 1 || fwrite(record->str, 1, size, c->spool) != size)
        return ff_spool_error(s);
    return 0;
}

/* Columns that came later have never changed the order of the others. */
static int write_spooled_row(AVFormatContext *s, const char *record, const char *end)
{
    TableMuxContext *t = s->priv_data;

    for (int i = 0; i < t->cells.nb_wanted; i++) {
        uint32_t index   = t->cells.order[i];
        SpooledCell head = { .index = UINT32_MAX };

        if (!t->cells.cells[index].used)
            continue;
        if (record < end)
            memcpy(&head, record, sizeof(head));
        if (head.index == index) {
            av_bprint_append_data(&t->line, record + sizeof(head), head.size);
            record += sizeof(head) + head.size;
        }
        av_bprint_chars(&t->line, ',', 1);
    }
    return end_line(s);
}

static int csv_write_trailer(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;
    int ret          = ff_table_write_trailer(s);
    uint32_t size;

    if (ret < 0 || !c->spool)
        return ret;
    if (fflush(c->spool) || fseek(c->spool, 0, SEEK_SET))
        return ff_spool_error(s);
    /* record has held the longest row, so it has room for each. */
    for (ret = write_names(s); ret >= 0 && fread(&size, sizeof(size), 1, c->spool) == 1;) {
        if (size >= c->record.size || fread(c->record.str, 1, size, c->spool) != size)
            return ff_spool_error(s);
        ret = write_spooled_row(s, c->record.str, c->record.str + size);
    }
    return ferror(c->spool) ? ff_spool_error(s) : ret;
}

static int csv_init(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;
    int spooled      = !c->table.fields || c->table.raw;
    int ret;

    av_bprint_init(&c->record, 0, AV_BPRINT_SIZE_UNLIMITED);
    ret = ff_table_init(s, NULL, spooled ? spool_row : write_row);
    if (ret < 0 || !spooled || (ret = ff_spool_open(s, &c->spool)) < 0)
        return ret;
    return setvbuf(c->spool, c->spool_buffer, _IOFBF, sizeof(c->spool_buffer)) ? ff_spool_error(s) : 0;
}

static int csv_write_header(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;

    return c->spool ? 0 : write_names(s);
}

static void csv_deinit(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;

    if (c->spool)
        (void)fclose(c->spool);
    c->spool = NULL;
    av_bprint_finalize(&c->record, NULL);
    ff_table_deinit(s);
}

const FFOutputFormat ff_acq_csv_muxer = {
    .p.name         = "acq_csv",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Acquisition metadata as a CSV table"),
    .p.mime_type    = "text/csv",
    .p.extensions   = "csv",
    .p.flags        = FF_GATHER_FORMAT_FLAGS,
    .p.priv_class   = &ff_table_muxer_class,
    .priv_data_size = sizeof(CsvMuxContext),
    .init           = csv_init,
    .write_header   = csv_write_header,
    .write_packet   = ff_table_write_packet,
    .write_trailer  = csv_write_trailer,
    .deinit         = csv_deinit,
    .query_codec    = ff_table_query_codec,
};
