/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Memory between pages that may not be touched, for code that the sanitizers do not see into. */

#ifndef FATE_TESTS_HARNESS_GUARD_H
#define FATE_TESTS_HARNESS_GUARD_H

#include <stdint.h>
#include <stdlib.h>

#ifdef _WIN32
#define WIN32_LEAN_AND_MEAN
#include <windows.h>

static inline size_t guard_page_size(void)
{
    SYSTEM_INFO system;

    GetSystemInfo(&system);
    return system.dwPageSize;
}

static inline uint8_t *guard_map(size_t page, size_t inner)
{
    uint8_t *all = VirtualAlloc(NULL, inner + 2 * page, MEM_RESERVE, PAGE_NOACCESS);

    return all && (!inner || VirtualAlloc(all + page, inner, MEM_COMMIT, PAGE_READWRITE)) ? all : NULL;
}

#define guard_unmap(all, size) ((void)(size), VirtualFree(all, 0, MEM_RELEASE))
#else
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

static inline size_t guard_page_size(void)
{
    return sysconf(_SC_PAGESIZE);
}

static inline uint8_t *guard_map(size_t page, size_t inner)
{
    int zeros    = open("/dev/zero", O_RDWR);
    uint8_t *all = mmap(NULL, inner + 2 * page, PROT_NONE, MAP_PRIVATE, zeros, 0);

    close(zeros);
    return all == MAP_FAILED || mprotect(all + page, inner, PROT_READ | PROT_WRITE) ? NULL : all;
}

#define guard_unmap munmap
#endif

enum GuardSide {
    GUARD_START,
    GUARD_END
};

/** Zeroed memory whose given side touches a guard page. */
static inline void *guarded_alloc(size_t size, enum GuardSide side)
{
    size_t page = guard_page_size(), inner = (size + page - 1) / page * page;
    uint8_t *all = guard_map(page, inner);

    if (!all)
        abort();
    return all + page + (side == GUARD_END ? inner - size : 0);
}

static inline void guarded_free(void *memory, size_t size)
{
    size_t page = guard_page_size(), inner = (size + page - 1) / page * page;

    guard_unmap((uint8_t *)memory - (uintptr_t)memory % page - page, inner + 2 * page);
}

#endif /* FATE_TESTS_HARNESS_GUARD_H */
