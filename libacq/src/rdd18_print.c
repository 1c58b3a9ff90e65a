/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <string.h>

#include "acq/error.h"
#include "rdd18_text.h"

const double rdd18_powers_of_ten[23] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
    1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
};

void rdd18_put(Rdd18Text *text, const char *chars, size_t count)
{
    if (!count)
        return;
    if (text->length + count > text->capacity)
        text->differs = 1;
    else if (text->expected)
        text->differs |= memcmp(text->expected + text->length, chars, count) != 0;
    else
        memcpy(text->out + text->length, chars, count);
    text->length += count;
}

void rdd18_put_string(Rdd18Text *text, const char *string)
{
    rdd18_put(text, string, strlen(string));
}

void rdd18_put_hex(Rdd18Text *text, const uint8_t *data, size_t size)
{
    static const char digits[] = "0123456789abcdef";
    char chunk[128];

    while (size) {
        size_t count = size < sizeof(chunk) / 2 ? size : sizeof(chunk) / 2;

        for (size_t i = 0; i < count; i++) {
            chunk[2 * i]     = digits[data[i] >> 4];
            chunk[2 * i + 1] = digits[data[i] & 15];
        }
        rdd18_put(text, chunk, 2 * count);
        data += count;
        size -= count;
    }
}

char *rdd18_write_long(char *out, uint64_t units, int decimals)
{
    int digits = decimals + 1;
    char *end;

    while (digits < 19 && (double)(int64_t)units >= rdd18_powers_of_ten[digits])
        digits++;
    end = out + digits + (decimals > 0);
    for (char *p = end; p > out; units /= 10) {
        *--p = (char)('0' + units % 10);
        if (p == end - decimals)
            *--p = '.';
    }
    if (decimals) {
        while (end[-1] == '0')
            end--;
        end -= end[-1] == '.';
    }
    return end;
}

void rdd18_put_fixed(Rdd18Text *text, int64_t units, int decimals)
{
    char number[RDD18_NUMBER_SIZE];

    rdd18_put(text, number, rdd18_write_fixed(number, units, decimals) - number);
}

void rdd18_put_ratio(Rdd18Text *text, int64_t num, int64_t den)
{
    rdd18_put_fixed(text, num, 0);
    rdd18_put(text, "/", 1);
    rdd18_put_fixed(text, den, 0);
}

void rdd18_put_padded(Rdd18Text *text, unsigned value, int digits)
{
    char number[RDD18_NUMBER_SIZE];

    for (int i = digits; i > 0; value /= 10)
        number[--i] = (char)('0' + value % 10);
    rdd18_put(text, number, digits);
}

void rdd18_put_shortest(Rdd18Text *text, double number, int (*reads_back)(double, const void *), const void *opaque)
{
    for (int decimals = 0;; decimals++) {
        double scaled = number * rdd18_powers_of_ten[decimals];
        int64_t units = (int64_t)(scaled + copysign(0.5, scaled));

        if ((double)units == scaled || decimals == RDD18_MAX_DECIMALS || fabs(scaled) > 1e14 ||
            reads_back((double)units / rdd18_powers_of_ten[decimals], opaque)) {
            rdd18_put_fixed(text, units, decimals);
            return;
        }
    }
}

int rdd18_finish(Rdd18Text *text)
{
    if (text->length >= text->capacity) {
        if (text->capacity)
            text->out[0] = 0;
        return ACQ_ERR_NO_SPACE;
    }
    text->out[text->length] = 0;
    return (int)text->length;
}
