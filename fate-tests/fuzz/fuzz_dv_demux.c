/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The DV demuxer, and what reads DV frames after it. */

#include "libavutil/macros.h"

#include "lib/convert.h"
#include "lib/dv_script.h"
#include "lib/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const Conversion conversions[] = {
        { .demuxer = "dv", .muxer = "dv", .seek = 1 },
        { .demuxer = "dv", .muxer = "null", .from_pipe = 1 },
        { .demuxer = "dv", .muxer = "dv", .filter = "dv_metadata", .filter_options = "aspect=16/9" },
        { .demuxer = "dv", .muxer = "dv_check" },
        { .demuxer         = "dv",
          .demuxer_options = "dv_chapters=start+timecode+date+format",
          .muxer           = "dv_check",
          .muxer_options   = "report=json" },
        { .demuxer = "dv", .muxer = "mxf", .filter = "dv_metadata", .filter_options = "sound=mute:date_offset=-9d" },
    };
    size_t dv_size;
    uint8_t *dv;

    if (!size)
        return 0;
    dv = dv_from_script(data + 1, size - 1, 3, &dv_size);
    convert(&conversions[data[0] % FF_ARRAY_ELEMS(conversions)], dv, dv_size);
    free(dv);
    return 0;
}
