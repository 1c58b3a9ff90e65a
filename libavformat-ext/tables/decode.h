/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Text in the encodings that spreadsheets save, as UTF-8, as often as it is wanted.
 */

#ifndef AVFORMAT_EXT_TABLES_DECODE_H
#define AVFORMAT_EXT_TABLES_DECODE_H

#include <stdio.h>

#include "libavformat/avio.h"

#define TEXT_CHUNK 4096

enum TextEncoding {
    TEXT_AUTO,
    TEXT_UTF8,
    TEXT_UTF16LE,
    TEXT_UTF16BE,
    TEXT_CP1252,
};

typedef struct TextDecoder {
    void *log; ///< NULL for silence
    AVIOContext *pb;
    FILE *spool; ///< a copy of an input that cannot seek
    int64_t start;
    enum TextEncoding encoding;
    unsigned high_surrogate;
    int error;
    const uint8_t *next, *end;
    uint8_t utf8[3 * TEXT_CHUNK + 8];
} TextDecoder;

/** Find the encoding, which may take a pass over the whole input. Call ff_text_decoder_close() in any case. */
int ff_text_decoder_open(TextDecoder *d, AVIOContext *pb, enum TextEncoding encoding, void *log);
void ff_text_decoder_close(TextDecoder *d);
int ff_text_decoder_rewind(TextDecoder *d);

/** @return whether there is more; if not, d->error tells the end from a failure */
int ff_text_decoder_fill(TextDecoder *d);

/** @return the next byte without taking it, or EOF. What is not a character comes as invalid UTF-8. */
static inline int ff_text_decoder_peek(TextDecoder *d)
{
    return d->next < d->end || ff_text_decoder_fill(d) ? *d->next : EOF;
}

/** @return whether size bytes are UTF-8 with no NUL */
int ff_text_is_utf8(const uint8_t *text, size_t size);

#endif /* AVFORMAT_EXT_TABLES_DECODE_H */
