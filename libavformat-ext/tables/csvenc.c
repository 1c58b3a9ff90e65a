/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The acq_csv muxer. The header needs every column, and the last frame may bring a new one. That is rare, so each row
 * is written with the columns so far. If one does come late, the rows are read back at the end, and written again with
 * empty cells for the columns that they lacked. Where the output cannot be read back, the rows wait in a temporary
 * file instead, unless the user has named the columns.
 */

#include <string.h>

#include "libavutil/mem.h"

#include "libavformat/mux.h"

#include "csv_split.h"
#include "formula.h"
#include "rows.h"
#include "spool.h"

#define SPOOL_BUFFER_SIZE (1 << 17)
#define CHUNK_SIZE        (1 << 14)

typedef struct CsvMuxContext {
    TableMuxContext table;
    FILE *spool;
    FILE *output; ///< for reading back
    int64_t header_size;

    int64_t nb_rows;
    int64_t *first_rows; ///< by cell: the first row that has the column, counted from 1
    int nb_columns;
    int has_late_column;
    int warned_of_size;
    char *spool_buffer;
} CsvMuxContext;

/* Other delimiters count too, for a spreadsheet that splits at them, and so do spaces that a reader would trim. */
static int needs_quotes(const char *text, size_t size)
{
    const char *start = text, *end = text + size;

    ff_csv_trim(&start, &end);
    return (size_t)(end - start) != size || strpbrk(text, ",;\t|\"\r\n");
}

/* Needs room for twice the text and 3 bytes. Returns the end. */
static char *print_cell(char *out, enum AcqRdd18Kind kind, const char *text, size_t size)
{
    int is_text = kind == ACQ_RDD18_TEXT;
    int quoted  = is_text && needs_quotes(text, size);

    if (quoted)
        *out++ = '"';
    if ((is_text || kind == ACQ_RDD18_ARRAY) && ff_csv_needs_guard(text))
        *out++ = '\'';
    if (kind == ACQ_RDD18_ARRAY && !size) {
        *out++ = '['; /* an empty cell would keep the row before's samples */
        *out++ = ']';
    }
    if (!quoted) {
        memcpy(out, text, size);
        return out + size;
    }
    for (; *text; *out++ = *text++)
        if (*text == '"')
            *out++ = '"';
    *out++ = '"';
    return out;
}

static int print_row(TableMuxContext *t)
{
    size_t needed = 2;
    unsigned char *start;
    unsigned room;
    char *out;

    for (int i = 0; i < t->cells.nb_shown; i++)
        needed += 4 + (t->cells.shown[i]->part ? 2 * t->cells.shown[i]->size : 0);
    av_bprint_get_buffer(&t->line, needed, &start, &room);
    if (room < needed)
        return AVERROR(ENOMEM);
    out = (char *)start;
    for (int i = 0; i < t->cells.nb_shown; i++) {
        const TableCell *cell = t->cells.shown[i];

        if (i)
            *out++ = ',';
        if (cell->part)
            out = print_cell(out, cell->kind, ff_table_cell_text(cell), cell->size);
    }
    *out++ = '\n';
    t->line.len += out - (char *)start;
    return 0;
}

static int write_clip(AVFormatContext *s, const AcqCell *cells, int count, int is_first)
{
    AVBPrint *line = &((TableMuxContext *)s->priv_data)->line;

    for (int i = 0; i < count && is_first; i++)
        av_bprintf(line, "%s%c", cells[i].name, i + 1 < count ? ',' : '\n');
    for (int i = 0; i < count; i++) {
        const size_t size = cells[i].text ? strlen(cells[i].text) : 0;
        unsigned char *start;
        unsigned room;

        av_bprint_get_buffer(line, 2 * size + 4, &start, &room);
        if (room < 2 * size + 4)
            return AVERROR(ENOMEM);
        if (size)
            line->len += print_cell((char *)start, cells[i].kind, cells[i].text, size) - (char *)start;
        av_bprint_chars(line, i + 1 < count ? ',' : '\n', 1);
    }
    return ff_table_write_line(s);
}

static int write_names(AVFormatContext *s)
{
    CsvMuxContext *c   = s->priv_data;
    TableMuxContext *t = &c->table;

    for (int i = 0; i < t->cells.nb_shown; i++)
        av_bprintf(&t->line, "%s%c", t->cells.shown[i]->column.name, i + 1 < t->cells.nb_shown ? ',' : '\n');
    c->header_size = t->line.len;
    return ff_table_write_line(s);
}

static int64_t *first_row(const CsvMuxContext *c, int column)
{
    return &c->first_rows[c->table.cells.shown[column] - c->table.cells.cells];
}

static void note_new_columns(CsvMuxContext *c)
{
    c->nb_columns = c->table.cells.nb_shown;
    c->has_late_column |= c->nb_rows > 1;
    for (int i = 0; i < c->nb_columns; i++)
        if (!*first_row(c, i))
            *first_row(c, i) = c->nb_rows;
}

static int write_row(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;
    AVBPrint *line   = &c->table.line;
    int ret;

    c->nb_rows++;
    if (c->nb_columns < c->table.cells.nb_shown)
        note_new_columns(c);
    if ((!c->spool && !c->header_size && (ret = write_names(s)) < 0) || (ret = print_row(&c->table)) < 0)
        return ret;
    if (line->len > CSV_MAX_ROW_SIZE + 1)
        av_log_once(s, AV_LOG_WARNING, AV_LOG_DEBUG, &c->warned_of_size,
                    "A row is longer than the 4 MiB that can be imported. -fields frame,raw makes it shorter.\n");
    if (!c->spool)
        return ff_table_write_line(s);
    ret = fwrite(line->str, line->len, 1, c->spool) == 1 ? 0 : ff_spool_error(s);
    av_bprint_clear(line);
    return ret;
}

static int open_spool(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;
    int ret          = ff_spool_open(s, &c->spool);

    if (ret < 0)
        return ret;
    if (!(c->spool_buffer = av_malloc(SPOOL_BUFFER_SIZE)))
        return AVERROR(ENOMEM);
    return setvbuf(c->spool, c->spool_buffer, _IOFBF, SPOOL_BUFFER_SIZE) ? ff_spool_error(s) : 0;
}

/* The rows move to a temporary file, because their new form is longer and would overtake the reading. */
static int take_back_rows(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;
    int64_t left     = avio_tell(s->pb) - c->header_size, ret;
    char chunk[CHUNK_SIZE];
    size_t size;

    avio_flush(s->pb);
    if ((ret = s->pb->error) < 0 || (ret = open_spool(s)) < 0)
        return ret;
    if (fseek(c->output, c->header_size, SEEK_SET))
        return AVERROR(EIO);
    for (; left && (size = fread(chunk, 1, FFMIN(left, CHUNK_SIZE), c->output)); left -= size)
        if (fwrite(chunk, size, 1, c->spool) != 1)
            return ff_spool_error(s);
    if (left) {
        av_log(s, AV_LOG_ERROR, "The table cannot be read back, to add a column that came late.\n");
        return AVERROR(EIO);
    }
    ret = avio_seek(s->pb, 0, SEEK_SET);
    return FFMIN(ret, 0);
}

typedef struct SpoolPlace {
    int64_t row;
    int column; ///< in the final table; -1 before a row
    int quoted;
} SpoolPlace;

/* Go on to the row's next cell, or to its end, past the columns that it lacks. */
static void next_cell(AVFormatContext *s, SpoolPlace *at)
{
    const CsvMuxContext *c = s->priv_data;

    while (++at->column < c->nb_columns) {
        if (at->column)
            avio_w8(s->pb, ',');
        if (*first_row(c, at->column) <= at->row)
            break;
    }
}

static void write_with_late_columns(AVFormatContext *s, SpoolPlace *at, const char *text, size_t size)
{
    for (const char *end = text + size; text < end; text++) {
        if (at->column < 0)
            next_cell(s, at);
        at->quoted ^= *text == '"';
        if (!at->quoted && (*text == ',' || *text == '\n'))
            next_cell(s, at);
        if (at->quoted || *text != ',')
            avio_w8(s->pb, (uint8_t)*text);
        if (!at->quoted && *text == '\n')
            *at = (SpoolPlace){ .row = at->row + 1, .column = -1 };
    }
}

static int write_spooled_rows(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;
    SpoolPlace at    = { .row = 1, .column = -1 };
    char chunk[CHUNK_SIZE];
    size_t size;

    if (fflush(c->spool) || fseek(c->spool, 0, SEEK_SET))
        return ff_spool_error(s);
    while (!s->pb->error && (size = fread(chunk, 1, CHUNK_SIZE, c->spool))) {
        if (c->has_late_column)
            write_with_late_columns(s, &at, chunk, size);
        else
            avio_write(s->pb, (const uint8_t *)chunk, size);
    }
    return ferror(c->spool) ? ff_spool_error(s) : s->pb->error;
}

static int csv_write_trailer(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;
    int ret;

    if (c->table.card)
        return ff_card_table_finish(c->table.card, write_clip);
    ret = ff_table_write_trailer(s);
    if (ret >= 0 && c->output && c->has_late_column)
        ret = take_back_rows(s);
    if (ret >= 0 && (c->spool || !c->header_size))
        ret = write_names(s);
    return ret < 0 || !c->spool ? ret : write_spooled_rows(s);
}

static int csv_init(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;

    if (!(c->first_rows = av_calloc(TABLE_MAX_COLUMNS, sizeof(*c->first_rows))))
        return AVERROR(ENOMEM);
    return ff_table_init(s, NULL, write_row);
}

static int csv_write_header(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;

    if (c->table.card)
        return 0;
    if (c->table.fields && !c->table.raw)
        return write_names(s);
    return (c->output = ff_spool_reopen(s->pb)) ? 0 : open_spool(s);
}

static void csv_deinit(AVFormatContext *s)
{
    CsvMuxContext *c = s->priv_data;

    if (c->spool)
        (void)fclose(c->spool);
    if (c->output)
        (void)fclose(c->output);
    c->spool = c->output = NULL;
    av_freep(&c->spool_buffer);
    av_freep(&c->first_rows);
    ff_table_deinit(s);
}

const FFOutputFormat ff_acq_csv_muxer = {
    .p.name         = "acq_csv",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Acquisition metadata as a CSV table"),
    .p.mime_type    = "text/csv",
    .p.extensions   = "csv",
    .p.flags        = ACQ_FRAMES_FORMAT_FLAGS,
    .p.priv_class   = &ff_table_muxer_class,
    .priv_data_size = sizeof(CsvMuxContext),
    .init           = csv_init,
    .write_header   = csv_write_header,
    .write_packet   = ff_table_write_packet,
    .write_trailer  = csv_write_trailer,
    .deinit         = csv_deinit,
    .query_codec    = ff_table_query_codec,
};
