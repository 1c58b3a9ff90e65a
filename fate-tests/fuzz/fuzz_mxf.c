/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* System items and ANC elements in MXF. */

#include "libavutil/macros.h"

#include "lib/convert.h"
#include "lib/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const Conversion conversions[] = {
        { .demuxer = "mxf", .muxer = "acq_jsonl", .data_only = 1 },
        { .demuxer = "mxf", .muxer = "null" },
        { .demuxer = "mxf", .muxer = "mxf", .muxer_options = "acq_carriage=system+gc+anc" },
        { .demuxer = "mxf", .muxer = "mp4", .demuxer_options = "acq_reorder=1" },
        { .demuxer = "mxf", .muxer = "mpegts" },
    };

    convert_any(conversions, FF_ARRAY_ELEMS(conversions), data, size);
    return 0;
}
