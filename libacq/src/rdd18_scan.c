/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <math.h>
#include <string.h>

#include "acq/error.h"
#include "rdd18_text.h"

static int is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static int to_lower(char c)
{
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : (unsigned char)c;
}

int rdd18_skip(const char **text, const char *prefix)
{
    size_t length = strlen(prefix);

    if (strncmp(*text, prefix, length) != 0)
        return 0;
    *text += length;
    return 1;
}

int rdd18_skip_spaces(const char **text)
{
    const char *start = *text;

    while (**text == ' ' || **text == '\t')
        ++*text;
    return *text != start;
}

int rdd18_at_end(const char *text)
{
    rdd18_skip_spaces(&text);
    return !*text;
}

static int scan_sign(const char **text)
{
    int sign = **text == '-' ? -1 : 1;

    *text += **text == '-' || **text == '+';
    return sign;
}

static int scan_exponent(const char **text)
{
    const char *p = *text;
    int sign, exponent = 0;

    if (to_lower(*p++) != 'e')
        return 0;
    sign = scan_sign(&p);
    if (!is_digit(*p))
        return 0;
    for (; is_digit(*p); p++)
        if (exponent < 1000)
            exponent = 10 * exponent + *p - '0';
    *text = p;
    return sign * exponent;
}

/* Exact, like strtod(), for up to 15 digits: both terms of the division are exact then. */
static int scan_decimal(const char **text, double *number)
{
    const char *p    = *text;
    int sign         = scan_sign(&p);
    int64_t mantissa = 0, exponent = 0;
    int has_digit = 0, has_point = 0;

    for (; is_digit(*p) || (*p == '.' && !has_point); p++) {
        if (*p == '.') {
            has_point = 1;
            continue;
        }
        has_digit = 1;
        if (mantissa < INT64_MAX / 100) {
            mantissa = 10 * mantissa + *p - '0';
            exponent -= has_point;
        } else {
            exponent += !has_point;
        }
    }
    if (!has_digit)
        return ACQ_ERR_SYNTAX;
    exponent += scan_exponent(&p);
    if (!mantissa)
        exponent = 0;
    if (exponent > 22)
        return ACQ_ERR_RANGE;
    *number = (double)(sign * mantissa);
    if (exponent >= 0)
        *number *= rdd18_powers_of_ten[exponent];
    else
        *number /= exponent >= -22 ? rdd18_powers_of_ten[-exponent] : pow(10, (double)-exponent);
    *text = p;
    return 0;
}

/* *den is 0 for a plain number. */
static int scan_terms(const char **text, double *num, double *den)
{
    int ret;

    *den = 0;
    rdd18_skip_spaces(text);
    if ((ret = scan_decimal(text, num)) < 0 || !rdd18_skip(text, "/"))
        return ret;
    if ((ret = scan_decimal(text, den)) < 0)
        return ret;
    return fabs(*den) < 1e-22 ? ACQ_ERR_RANGE : 0;
}

int rdd18_scan_number(const char **text, double *number)
{
    double den;
    int ret = scan_terms(text, number, &den);

    if (!ret && den != 0)
        *number /= den;
    return ret;
}

/* Continued fractions, up to the ratio that is the number or the last one within the limit. */
static int approximate(double number, int64_t limit, int64_t *num, int64_t *den)
{
    double n[2] = { 0, 1 }, d[2] = { 1, 0 }, a = fabs(number), b = 1;

    while (b > 0) {
        double rest = fmod(a, b), whole = round((a - rest) / b);
        double next_n = whole * n[1] + n[0], next_d = whole * d[1] + d[0];

        if (!(next_n <= (double)limit && next_d <= (double)limit))
            break;
        n[0] = n[1];
        d[0] = d[1];
        n[1] = next_n;
        d[1] = next_d;
        if (next_n / next_d == fabs(number))
            break;
        a = b;
        b = rest;
    }
    if (d[1] == 0 || (n[1] == 0 && number != 0))
        return ACQ_ERR_RANGE;
    *num = (int64_t)copysign(n[1], number);
    *den = (int64_t)d[1];
    return 0;
}

static int is_term(double term, int64_t limit)
{
    /* Signed terms go one further down than up. */
    return term == floor(term) && term <= (double)limit && term >= (double)(-limit - 1);
}

int rdd18_scan_ratio(const char **text, int64_t limit, int64_t *num, int64_t *den)
{
    double n, d;
    int ret = scan_terms(text, &n, &d);

    if (ret < 0)
        return ret;
    if (d == 0 || !is_term(n, limit) || !is_term(d, limit))
        return approximate(d == 0 ? n : n / d, limit, num, den);
    *num = (int64_t)n;
    *den = (int64_t)d;
    return 0;
}

int rdd18_scan_digits(const char **text, int digits, unsigned *value)
{
    for (*value = 0; digits > 0; digits--) {
        if (!is_digit(**text))
            return ACQ_ERR_SYNTAX;
        *value = 10 * *value + *(*text)++ - '0';
    }
    return 0;
}

static int hex_digit(char c)
{
    int lower = to_lower(c);

    return is_digit(c) ? c - '0' : lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

int rdd18_scan_hex(const char **text, uint8_t *out, size_t size)
{
    const char *p = *text;

    for (size_t i = 0; i < size; i++, p += 2) {
        int high = hex_digit(p[0]), low = high < 0 ? -1 : hex_digit(p[1]);

        if (low < 0)
            return ACQ_ERR_SYNTAX;
        out[i] = 16 * high + low;
    }
    *text = p;
    return 0;
}

int rdd18_parse_number(const char *text, double *number)
{
    int ret = rdd18_scan_number(&text, number);

    return ret < 0 || rdd18_at_end(text) ? ret : ACQ_ERR_SYNTAX;
}

static const char *skip_punctuation(const char *text)
{
    return text + strspn(text, " \t_-.");
}

int rdd18_is_word(const char *text, const char *word)
{
    rdd18_skip_spaces(&text);
    /* The first character counts even if it is punctuation: -1 is not 1. */
    while (to_lower(*text) == *word) {
        if (!*word)
            return 1;
        text = skip_punctuation(text + 1);
        word = skip_punctuation(word + 1);
    }
    return 0;
}
