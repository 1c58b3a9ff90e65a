/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/avstring.h"
#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/log.h"

#include "decode.h"
#include "spool.h"

#define NOT_A_CHARACTER 0xff
#define FOREIGN_RUN     4

/* Where Windows-1252 differs from Latin-1: 80h to 9Fh. */
static const uint16_t cp1252[32] = {
    0x20ac, 0,      0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
    0x2039, 0x0152, 0,      0x017d, 0,      0,      0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
    0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0,      0x017e, 0x0178,
};

int ff_text_is_utf8(const uint8_t *text, size_t size)
{
    const uint8_t *end = text + size;
    int32_t code;

    while (text < end) {
        if (*text && *text < 0x80)
            text++;
        else if (!*text || av_utf8_decode(&code, &text, end, AV_UTF8_FLAG_ACCEPT_NON_CHARACTERS) < 0)
            return 0;
    }
    return 1;
}

/* @return the number of bytes, which is short only at the end, or an error */
static int read_bytes(TextDecoder *d, uint8_t *bytes, int size)
{
    if (d->spool) {
        size = fread(bytes, 1, size, d->spool);
        return ferror(d->spool) ? ff_spool_error(d->log) : size;
    }
    size = avio_read(d->pb, bytes, size);
    return d->pb->error < 0 ? d->pb->error : size == AVERROR_EOF ? 0 : size;
}

int ff_text_decoder_rewind(TextDecoder *d)
{
    int64_t ret;

    d->next = d->end  = d->utf8;
    d->high_surrogate = 0;
    d->error          = 0;
    if (d->spool)
        return fseek(d->spool, d->start, SEEK_SET) ? ff_spool_error(d->log) : 0;
    ret = avio_seek(d->pb, d->start, SEEK_SET);
    return FFMIN(ret, 0);
}

static uint8_t *put_character(uint8_t *out, unsigned code)
{
    uint8_t byte;

    PUT_UTF8(code, byte, *out++ = byte;)
    return out;
}

static uint8_t *from_utf16(TextDecoder *d, uint8_t *out, const uint8_t *bytes, int size)
{
    for (int i = 0; i + 1 < size; i += 2) {
        unsigned unit = d->encoding == TEXT_UTF16LE ? AV_RL16(bytes + i) : AV_RB16(bytes + i);
        unsigned high = d->high_surrogate;

        d->high_surrogate = unit >> 10 == 0x36 ? unit : 0;
        if (high && unit >> 10 == 0x37)
            out = put_character(out, 0x10000 + ((high & 0x3ff) << 10) + (unit & 0x3ff));
        else if (high)
            *out++ = NOT_A_CHARACTER;
        else if (!d->high_surrogate)
            out = put_character(out, unit);
    }
    if (size & 1 || (size < TEXT_CHUNK && d->high_surrogate)) {
        *out++            = NOT_A_CHARACTER;
        d->high_surrogate = 0;
    }
    return out;
}

static uint8_t *from_cp1252(uint8_t *out, const uint8_t *bytes, int size)
{
    for (int i = 0; i < size; i++) {
        unsigned code = bytes[i] >> 5 == 4 ? cp1252[bytes[i] & 31] : bytes[i];

        if (code)
            out = put_character(out, code);
        else
            *out++ = NOT_A_CHARACTER;
    }
    return out;
}

int ff_text_decoder_fill(TextDecoder *d)
{
    uint8_t bytes[TEXT_CHUNK];
    enum TextEncoding encoding = d->encoding;
    int size                   = read_bytes(d, encoding == TEXT_UTF8 ? d->utf8 : bytes, TEXT_CHUNK);

    if (size < 0) {
        d->error = size;
        return 0;
    }
    d->next = d->utf8;
    if (encoding == TEXT_UTF8)
        d->end = d->utf8 + size;
    else if (encoding == TEXT_CP1252)
        d->end = from_cp1252(d->utf8, bytes, size);
    else
        d->end = from_utf16(d, d->utf8, bytes, size);
    return d->next < d->end;
}

static int copy_to_spool(TextDecoder *d)
{
    int size = ff_spool_open(d->log, &d->spool);

    while (size >= 0 && (size = avio_read(d->pb, d->utf8, sizeof(d->utf8))) > 0)
        if (fwrite(d->utf8, size, 1, d->spool) != 1)
            return ff_spool_error(d->log);
    if (d->pb->error < 0 || (size < 0 && size != AVERROR_EOF))
        return FFMIN(d->pb->error, 0) ? d->pb->error : size;
    d->start = 0;
    return ff_text_decoder_rewind(d);
}

/*
 * With no mark, bytes above 7Fh are Windows-1252 if none is valid UTF-8 and they do not make up whole words, as they
 * do in Cyrillic, Greek or Asian code pages. Else the file counts as UTF-8, and any cell that is not will be refused.
 */
static int choose_8bit_encoding(TextDecoder *d)
{
    int valid = 0, invalid = 0, run = 0, longest_run = 0, c;

    d->encoding = TEXT_UTF8;
    while ((c = ff_text_decoder_peek(d)) != EOF) {
        uint8_t sequence[4];
        int size = 0, expected = c >= 0xf0 ? 4 : c >= 0xe0 ? 3 : 2;

        d->next++;
        if (c < 0x80) {
            run = 0;
            continue;
        }
        sequence[size++] = c;
        while (size < expected && (c = ff_text_decoder_peek(d)) >= 0x80 && c < 0xc0)
            sequence[size++] = *d->next++;
        run         = FFMIN(run + size, FOREIGN_RUN);
        longest_run = FFMAX(longest_run, run);
        if (ff_text_is_utf8(sequence, size))
            valid = 1;
        else
            invalid = 1;
    }
    if (invalid && !valid && longest_run < FOREIGN_RUN) {
        d->encoding = TEXT_CP1252;
        if (d->log)
            av_log(d->log, AV_LOG_INFO, "The table is not UTF-8, so it is read as Windows-1252.\n");
    }
    return d->error;
}

/* Looks for a byte order mark, or for the zero bytes of UTF-16 without one. */
static enum TextEncoding marked_encoding(const uint8_t *head, int size, int *mark_size)
{
    int zeros[2] = { 0 };

    *mark_size = 0;
    if (size >= 3 && AV_RB24(head) == 0xefbbbf) {
        *mark_size = 3;
        return TEXT_UTF8;
    }
    if (size >= 2 && (AV_RB16(head) == 0xfffe || AV_RB16(head) == 0xfeff)) {
        *mark_size = 2;
        return head[0] == 0xff ? TEXT_UTF16LE : TEXT_UTF16BE;
    }
    for (int i = 0; i < size; i++)
        zeros[i & 1] += !head[i];
    if (FFMAX(zeros[0], zeros[1]) <= size / 4)
        return TEXT_AUTO;
    return zeros[1] > zeros[0] ? TEXT_UTF16LE : TEXT_UTF16BE;
}

static const char *foreign_format(const uint8_t *head, int size)
{
    if (size < 4)
        return NULL;
    if (AV_RB32(head) == 0x504b0304 || AV_RB32(head) == 0xd0cf11e0)
        return "a workbook";
    return AV_RB32(head) == 0xfffe0000 || AV_RB32(head) == 0xfeff ? "UTF-32" : NULL;
}

int ff_text_decoder_open(TextDecoder *d, AVIOContext *pb, enum TextEncoding encoding, void *log)
{
    enum TextEncoding marked;
    uint8_t head[64];
    int size, mark_size, ret;

    d->log   = log;
    d->pb    = pb;
    d->spool = NULL;
    d->start = avio_tell(pb);
    if (!(pb->seekable & AVIO_SEEKABLE_NORMAL) && (ret = copy_to_spool(d)) < 0)
        return ret;
    if ((size = read_bytes(d, head, sizeof(head))) < 0)
        return size;
    if (foreign_format(head, size)) {
        if (log)
            av_log(log, AV_LOG_ERROR, "The file is %s. Save it as CSV in UTF-8.\n", foreign_format(head, size));
        return AVERROR_INVALIDDATA;
    }

    marked      = marked_encoding(head, size, &mark_size);
    d->encoding = encoding ? encoding : marked;
    d->start += mark_size;
    if (!d->encoding && ((ret = ff_text_decoder_rewind(d)) < 0 || (ret = choose_8bit_encoding(d)) < 0))
        return ret;
    return ff_text_decoder_rewind(d);
}

void ff_text_decoder_close(TextDecoder *d)
{
    if (d->spool)
        (void)fclose(d->spool);
    d->spool = NULL;
}
