/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Memory between pages that may not be touched, for code that the sanitizers do not see into. */

#ifndef FATE_TESTS_HARNESS_GUARD_H
#define FATE_TESTS_HARNESS_GUARD_H

#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum GuardSide {
    GUARD_START,
    GUARD_END
};

/** Zeroed memory whose given side touches a guard page. */
static inline void *guarded_alloc(size_t size, enum GuardSide side)
{
    size_t page = sysconf(_SC_PAGESIZE), inner = (size + page - 1) / page * page;
    int zeros    = open("/dev/zero", O_RDWR);
    uint8_t *all = mmap(NULL, inner + 2 * page, PROT_NONE, MAP_PRIVATE, zeros, 0);

    if (all == MAP_FAILED || mprotect(all + page, inner, PROT_READ | PROT_WRITE))
        abort();
    close(zeros);
    return all + page + (side == GUARD_END ? inner - size : 0);
}

static inline void guarded_free(void *memory, size_t size)
{
    size_t page = sysconf(_SC_PAGESIZE), inner = (size + page - 1) / page * page;

    munmap((uint8_t *)memory - (uintptr_t)memory % page - page, inner + 2 * page);
}

#endif /* FATE_TESTS_HARNESS_GUARD_H */
