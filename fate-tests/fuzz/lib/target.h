/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_FUZZ_LIB_TARGET_H
#define FATE_TESTS_FUZZ_LIB_TARGET_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

/** Exactly size bytes, so that ASan sees a step beyond them. They start with a copy of data. */
static inline void *exact_copy(const void *data, size_t data_size, size_t size)
{
    void *copy = calloc(size ? size : 1, 1);

    REQUIRE(copy);
    return data_size ? memcpy(copy, data, data_size) : copy;
}

#endif /* FATE_TESTS_FUZZ_LIB_TARGET_H */
