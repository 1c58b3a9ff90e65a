/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Assertions for the C unit tests: main() ends with "return check_status();". */

#ifndef FATE_TESTS_HARNESS_CHECK_H
#define FATE_TESTS_HARNESS_CHECK_H

#include <stdio.h>
#include <string.h>

static int check_count, check_failures;

static inline int check_true(int holds, const char *what, const char *file, int line)
{
    check_count++;
    if (!holds) {
        check_failures++;
        fprintf(stderr, "%s:%d: failed: %s\n", file, line, what);
    }
    return holds;
}

static inline int check_int(long long got, long long want, const char *what, const char *file, int line)
{
    if (!check_true(got == want, what, file, line))
        fprintf(stderr, "  got %lld, want %lld\n", got, want);
    return got == want;
}

static inline int check_str(const char *got, const char *want, const char *what, const char *file, int line)
{
    int holds = check_true(got && !strcmp(got, want), what, file, line);

    if (!holds)
        fprintf(stderr, "  got \"%s\", want \"%s\"\n", got ? got : "(null)", want);
    return holds;
}

/* A program that checked nothing has failed too. */
static inline int check_status(void)
{
    return check_failures || !check_count;
}

#define CHECK(condition)           check_true(!!(condition), #condition, __FILE__, __LINE__)
#define CHECK_INT(got, want)       check_int((long long)(got), (long long)(want), #got, __FILE__, __LINE__)
#define CHECK_STR(got, want)       check_str(got, want, #got, __FILE__, __LINE__)
#define CHECK_MEM(got, want, size) check_true(!memcmp(got, want, size), #got " equals " #want, __FILE__, __LINE__)

#endif /* FATE_TESTS_HARNESS_CHECK_H */
