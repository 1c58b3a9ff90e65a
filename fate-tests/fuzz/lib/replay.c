/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Stands in for libFuzzer: gives the target each file named. */

#include "libavutil/file.h"

#include "target.h"

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        uint8_t *mapped, *data;
        size_t size;

        REQUIRE(av_file_map(argv[i], &mapped, &size, 0, NULL) >= 0);
        data = exact_copy(mapped, size, size);
        av_file_unmap(mapped, size);
        LLVMFuzzerTestOneInput(data, size);
        free(data);
    }
    return 0;
}
