/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Numbers and words to and from text, whatever the locale. */

#ifndef LIBACQ_RDD18_TEXT_H
#define LIBACQ_RDD18_TEXT_H

#include <stddef.h>
#include <stdint.h>

#include "rdd18_digits.h"

#define RDD18_MAX_DECIMALS 12
/* A sign, 19 digits and a point, rounded up. */
#define RDD18_NUMBER_SIZE 24

/* Takes text of any length: into a buffer, or only to compare it with expected. */
typedef struct Rdd18Text {
    char *out;
    const char *expected;
    size_t capacity; /* of out, or the length of expected */
    size_t length;
    int differs;
} Rdd18Text;

extern const double rdd18_powers_of_ten[23];

void rdd18_put(Rdd18Text *text, const char *chars, size_t count);
void rdd18_put_string(Rdd18Text *text, const char *string);
/* Two lower-case digits a byte. */
void rdd18_put_hex(Rdd18Text *text, const uint8_t *data, size_t size);
/* units / 10^decimals, without trailing zeros. */
void rdd18_put_fixed(Rdd18Text *text, int64_t units, int decimals);
void rdd18_put_ratio(Rdd18Text *text, int64_t num, int64_t den);
/* With leading zeros; value is below 10^digits. */
void rdd18_put_padded(Rdd18Text *text, unsigned value, int digits);
/* The fewest decimals for which reads_back(rounded number, opaque) holds. */
void rdd18_put_shortest(Rdd18Text *text, double number, int (*reads_back)(double, const void *), const void *opaque);
/* Ends the text. Returns its length or ACQ_ERR_NO_SPACE. */
int rdd18_finish(Rdd18Text *text);

/* The scanners step over what they read, and return 0, ACQ_ERR_SYNTAX or ACQ_ERR_RANGE. */

/* A decimal number, or n/d. */
int rdd18_scan_number(const char **text, double *number);
/* The same as a ratio with terms up to limit: n/d as it stands, a number in its lowest terms. */
int rdd18_scan_ratio(const char **text, int64_t limit, int64_t *num, int64_t *den);
/* Exactly that many decimal digits, or bytes of hex. */
int rdd18_scan_digits(const char **text, int digits, unsigned *value);
int rdd18_scan_hex(const char **text, uint8_t *out, size_t size);
/* These return whether they found anything. */
int rdd18_skip(const char **text, const char *prefix);
int rdd18_skip_spaces(const char **text);
int rdd18_at_end(const char *text);

/* A number and nothing else. */
int rdd18_parse_number(const char *text, double *number);
/* Compares letters and digits only, in any case, so "S-Log2" is "s_log2". */
int rdd18_is_word(const char *text, const char *word);

#endif /* LIBACQ_RDD18_TEXT_H */
