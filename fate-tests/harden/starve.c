/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Runs a conversion once for each of its allocations, with that one failing.
 * Usage: starve FILE DEMUXER MUXER MUXER_OPTIONS [FILTER FILTER_OPTIONS]
 *
 * A crash or a leak is for the caller and the sanitizers to notice. A run
 * that reports success but wrote fewer packets counts as a silent loss.
 */

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libavutil/error.h"
#include "libavutil/file.h"
#include "libavutil/log.h"

#include "fuzz/lib/convert.h"

/* libavutil allocates through these two. A sanitizer's own come first, glibc's otherwise. */
int __interceptor_posix_memalign(void **memory, size_t alignment, size_t size) __attribute__((weak));
void *__interceptor_realloc(void *memory, size_t size) __attribute__((weak));
void *__libc_memalign(size_t alignment, size_t size);
void *__libc_realloc(void *memory, size_t size);

void __sanitizer_print_stack_trace(void) __attribute__((weak));

static long allocations, failing = -1;
static int tracing;

static int must_fail(void)
{
    if (allocations++ != failing)
        return 0;
    if (tracing && __sanitizer_print_stack_trace)
        __sanitizer_print_stack_trace();
    return 1;
}

int posix_memalign(void **memory, size_t alignment, size_t size)
{
    if (must_fail())
        return ENOMEM;
    if (__interceptor_posix_memalign)
        return __interceptor_posix_memalign(memory, alignment, size);
    *memory = __libc_memalign(alignment, size);
    return *memory ? 0 : ENOMEM;
}

void *realloc(void *memory, size_t size)
{
    if (must_fail())
        return NULL;
    return __interceptor_realloc ? __interceptor_realloc(memory, size) : __libc_realloc(memory, size);
}

static int run(const Conversion *conversion, const uint8_t *data, size_t size, long fail_at)
{
    int result;

    allocations = 0;
    failing     = fail_at;
    result      = convert(conversion, data, size);
    failing     = -1;
    return result;
}

int main(int argc, char **argv)
{
    Conversion conversion;
    int packets, errors = 0, short_runs = 0;
    uint8_t *data;
    size_t size;
    long count;

    if (argc < 5 || av_file_map(argv[1], &data, &size, 0, NULL) < 0)
        return 2;
    conversion = (Conversion){
        .demuxer        = argv[2],
        .muxer          = argv[3],
        .muxer_options  = argv[4],
        .filter         = argc > 6 ? argv[5] : NULL,
        .filter_options = argc > 6 ? argv[6] : NULL,
        .transcode      = 1,
    };
    packets = run(&conversion, data, size, -1);
    count   = allocations;
    if (packets <= 0) {
        fprintf(stderr, "the conversion does not work: %s\n", av_err2str(packets));
        return 2;
    }
    av_log_set_level(AV_LOG_QUIET);
    for (long i = 0; i < count; i++) {
        int result = run(&conversion, data, size, i);

        errors += result < 0;
        if (result >= 0 && result < packets) {
            fprintf(stderr, "allocation %ld failed: success with %d of %d packets\n", i, result, packets);
            short_runs++;
            tracing = 1;
            run(&conversion, data, size, i);
            tracing = 0;
        }
    }
    printf("%ld allocations, %d errors, %d silent losses\n", count, errors, short_runs);
    av_file_unmap(data, size);
    return !errors;
}
