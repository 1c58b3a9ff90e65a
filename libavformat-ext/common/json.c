/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "json.h"

/* The length of a character that some readers of JSON Lines take for a line's end, or 0. */
static int unicode_line_break(const char *text, unsigned *code)
{
    static const struct {
        char bytes[4];
        unsigned code;
    } breaks[] = { { "\xc2\x85", 0x85 }, { "\xe2\x80\xa8", 0x2028 }, { "\xe2\x80\xa9", 0x2029 } };

    for (size_t i = 0; i < sizeof(breaks) / sizeof(*breaks); i++) {
        int length = strlen(breaks[i].bytes);

        if (!strncmp(text, breaks[i].bytes, length)) {
            *code = breaks[i].code;
            return length;
        }
    }
    return 0;
}

void ff_json_string(AVBPrint *bp, const char *text)
{
    const char *plain = text;

    av_bprint_chars(bp, '"', 1);
    while (*text) {
        unsigned code = (unsigned char)*text;
        int length    = code < 0x80 ? code < ' ' || code == '"' || code == '\\' : unicode_line_break(text, &code);

        if (!length) {
            text++;
            continue;
        }
        av_bprint_append_data(bp, plain, text - plain);
        av_bprintf(bp, code == '"' || code == '\\' ? "\\%c" : "\\u%04x", code);
        plain = text += length;
    }
    av_bprint_append_data(bp, plain, text - plain);
    av_bprint_chars(bp, '"', 1);
}
