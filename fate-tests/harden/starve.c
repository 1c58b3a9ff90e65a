/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Runs a conversion once for each of its allocations, with that one failing.
 * Usage: starve FILE DEMUXER MUXER MUXER_OPTIONS FILTER [data|transcode]
 *
 * A crash or a leak is for the caller and the sanitizers to notice. The exit
 * status is 1 if a run reported success but wrote fewer packets.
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

static long allocations, failing = -1;

int posix_memalign(void **memory, size_t alignment, size_t size)
{
    if (allocations++ == failing)
        return ENOMEM;
    if (__interceptor_posix_memalign)
        return __interceptor_posix_memalign(memory, alignment, size);
    *memory = __libc_memalign(alignment, size);
    return *memory ? 0 : ENOMEM;
}

void *realloc(void *memory, size_t size)
{
    if (allocations++ == failing)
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

    if (argc < 6 || av_file_map(argv[1], &data, &size, 0, NULL) < 0)
        return 2;
    conversion = (Conversion){
        .demuxer       = argv[2],
        .muxer         = argv[3],
        .muxer_options = argv[4],
        .filter        = *argv[5] ? argv[5] : NULL,
        .data_only     = argc > 6 && !strcmp(argv[6], "data"),
        .transcode     = argc > 6 && !strcmp(argv[6], "transcode"),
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
        }
    }
    printf("%ld allocations, %d errors, %d silent losses\n", count, errors, short_runs);
    av_file_unmap(data, size);
    return short_runs || !errors;
}
