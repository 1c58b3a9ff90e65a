/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The rtmd track of MP4, and KLV and ST 2038 in MPEG-TS. */

#include "libavutil/macros.h"

#include "lib/convert.h"
#include "lib/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const Conversion conversions[] = {
        { .demuxer = "mov", .muxer = "acq_jsonl", .data_only = 1 },
        { .demuxer = "mov", .muxer = "mp4", .filter = "acq_metadata", .filter_options = "strip=gps" },
        { .demuxer = "mpegts", .muxer = "acq_jsonl", .data_only = 1 },
        { .demuxer = "mpegts", .muxer = "mpegts" },
        { .demuxer = "mov", .muxer = "mxf" },
        { .demuxer = "mpegts", .muxer = "mp4" },
        { .demuxer = "mpegts", .muxer = "mxf", .muxer_options = "acq_carriage=system+anc" },
        { .demuxer = "mpegts", .muxer = "opentrackio", .data_only = 1 },
    };

    convert_any(conversions, FF_ARRAY_ELEMS(conversions), data, size);
    return 0;
}
