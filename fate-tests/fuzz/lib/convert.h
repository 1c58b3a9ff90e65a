/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A conversion from memory to nowhere, for the fuzzers and the test of failed allocations. */

#ifndef FATE_TESTS_FUZZ_LIB_CONVERT_H
#define FATE_TESTS_FUZZ_LIB_CONVERT_H

#include <stddef.h>
#include <stdint.h>

typedef struct Conversion {
    const char *demuxer, *demuxer_options;
    const char *filter,
        *filter_options; ///< a bitstream filter for the first data stream, or else the first stream; may be NULL
    const char *muxer, *muxer_options;
    int data_only; ///< leave out picture and sound
    int transcode; ///< decode DV and encode it again
    int from_pipe; ///< the input cannot seek
    int seek;      ///< read the input again from its middle
} Conversion;

/** @return the number of packets written, or the first AVERROR */
int convert(const Conversion *conversion, const uint8_t *data, size_t size);

/** Runs one of the conversions, chosen by the data's last byte, with or without seeking. */
void convert_any(const Conversion *conversions, size_t count, const uint8_t *data, size_t size);

#endif /* FATE_TESTS_FUZZ_LIB_CONVERT_H */
