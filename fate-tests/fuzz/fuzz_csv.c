/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tables. */

#include "libavutil/macros.h"

#include "lib/convert.h"
#include "lib/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const Conversion conversions[] = {
        { .demuxer = "acq_csv", .muxer = "acq_csv", .muxer_options = "raw=1" },
        { .demuxer = "acq_csv", .muxer = "acq_jsonl", .demuxer_options = "framerate=30000/1001" },
        { .demuxer = "acq_csv", .muxer = "opentrackio", .demuxer_options = "encoding=utf16le" },
        { .demuxer = "acq_csv", .muxer = "acq_srt" },
        { .demuxer = "acq_csv", .muxer = "gcsv" },
        { .demuxer = "acq_csv", .muxer = "acq_csv", .demuxer_options = "match=timecode" },
    };

    convert_any(conversions, FF_ARRAY_ELEMS(conversions), data, size);
    return 0;
}
