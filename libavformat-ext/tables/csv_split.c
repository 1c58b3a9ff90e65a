/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/log.h"
#include "libavutil/mem.h"

#include "csv_split.h"

int ff_csv_split_open(CsvSplitter *s, AVIOContext *pb, enum TextEncoding encoding, void *log)
{
    av_bprint_init(&s->text, 0, AV_BPRINT_SIZE_UNLIMITED);
    return ff_text_decoder_open(&s->input, pb, encoding, log);
}

void ff_csv_split_close(CsvSplitter *s)
{
    ff_text_decoder_close(&s->input);
    av_bprint_finalize(&s->text, NULL);
    av_freep(&s->cells);
}

int ff_csv_split_rewind(CsvSplitter *s)
{
    s->row = 0;
    return ff_text_decoder_rewind(&s->input);
}

void ff_csv_trim(const char **start, const char **end)
{
    /* 1Ah ends a DOS file. A byte order mark is left in the middle of files that were joined. */
    static const char *const spaces[] = {
        " ", "\t", "\r", "\n", "\x1a", "\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xe3\x80\x80", "\xef\xbb\xbf",
    };
    ptrdiff_t before;

    do {
        before = *end - *start;
        if (!before || ((int8_t) * *start > ' ' && (int8_t)(*end)[-1] > ' '))
            return;
        for (size_t i = 0; i < FF_ARRAY_ELEMS(spaces); i++) {
            ptrdiff_t size = strlen(spaces[i]);

            if (*end - *start >= size && !memcmp(*start, spaces[i], size))
                *start += size;
            if (*end - *start >= size && !memcmp(*end - size, spaces[i], size))
                *end -= size;
        }
    } while (*end - *start < before);
}

static void set_fault(CsvSplitter *s, const char *fault)
{
    if (!s->fault) {
        s->fault      = fault;
        s->fault_cell = s->nb_fields;
    }
}

/* @return the next byte, or EOF also when the row is too long */
static int peek(CsvSplitter *s)
{
    return s->row_size > CSV_MAX_ROW_SIZE ? EOF : ff_text_decoder_peek(&s->input);
}

static void skip(CsvSplitter *s)
{
    s->input.next++;
    s->row_size++;
}

/* Copies up to a quote, or if not quoted up to the cell's end. */
static void copy_text(CsvSplitter *s, int quoted)
{
    TextDecoder *in = &s->input;

    while (peek(s) != EOF) {
        const uint8_t *p = in->next;

        while (p < in->end && (quoted ? *p != '"' : *p != s->delimiter && *p != '\n' && *p != '\r'))
            p++;
        av_bprint_append_data(&s->text, (const char *)in->next, p - in->next);
        s->row_size += p - in->next;
        in->next = p;
        if (p < in->end)
            return;
    }
}

static void copy_quoted(CsvSplitter *s)
{
    skip(s);
    for (;;) {
        copy_text(s, 1);
        if (peek(s) == EOF) {
            set_fault(s, "a quote is opened and never closed");
            return;
        }
        skip(s);
        if (peek(s) != '"')
            return;
        skip(s);
        av_bprint_chars(&s->text, '"', 1);
    }
}

static int read_cell(CsvSplitter *s)
{
    unsigned offset = s->text.len, plain;
    const char *start, *end;
    int *cells, quoted;

    while (peek(s) == ' ')
        skip(s);
    if ((quoted = peek(s) == '"'))
        copy_quoted(s);
    plain = s->text.len;
    copy_text(s, 0);
    av_bprint_chars(&s->text, 0, 1);
    cells = av_fast_realloc(s->cells, &s->cells_capacity, (s->nb_fields + 1) * sizeof(*cells));
    if (cells)
        s->cells = cells;
    if (!cells || !av_bprint_is_complete(&s->text))
        return AVERROR(ENOMEM);

    if (!ff_text_is_utf8((const uint8_t *)s->text.str + offset, s->text.len - 1 - offset))
        set_fault(s,
                  "the text has a NUL, or its encoding is mixed or unknown. Save the table as UTF-8, or use -encoding");
    start = s->text.str + plain;
    end   = s->text.str + s->text.len - 1;
    ff_csv_trim(&start, &end);
    if (quoted && start < end)
        set_fault(s, "text follows the closing quote. A quote within quotes is written twice");
    s->text.str[quoted ? plain : end - s->text.str] = 0;
    s->cells[s->nb_fields]                          = quoted ? offset : start - s->text.str;
    if (s->text.str[s->cells[s->nb_fields++]])
        s->nb_cells = s->nb_fields;
    return 0;
}

static int read_row(CsvSplitter *s)
{
    int c, ret;

    av_bprint_clear(&s->text);
    s->row++;
    s->row_size = s->nb_cells = s->nb_fields = 0;
    s->fault                                 = NULL;
    for (;;) {
        if ((ret = read_cell(s)) < 0)
            return ret;
        if ((c = peek(s)) != s->delimiter)
            break;
        skip(s);
    }
    if (s->row_size > CSV_MAX_ROW_SIZE) {
        if (s->input.log)
            av_log(s->input.log, AV_LOG_ERROR, "Row %" PRId64 ", column %d: the row is longer than 4 MiB. %s\n", s->row,
                   s->nb_fields, "A quote that is not closed can cause this.");
        return AVERROR_INVALIDDATA;
    }
    if (c != EOF)
        s->input.next++;
    if (c == '\r' && peek(s) == '\n')
        s->input.next++;
    return s->input.error;
}

int ff_csv_split_row(CsvSplitter *s)
{
    while (ff_text_decoder_peek(&s->input) != EOF) {
        int ret = read_row(s);

        if (ret < 0)
            return ret;
        if (s->nb_cells || s->fault)
            return 1;
    }
    return s->input.error;
}
