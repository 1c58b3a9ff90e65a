/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The formats without a container: FreeD, ST 291 words, RDD 18 sets and rtmd dumps. */

#include "libavutil/macros.h"

#include "lib/convert.h"
#include "lib/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const Conversion conversions[] = {
        { .demuxer = "freed", .muxer = "freed" },
        { .demuxer = "freed", .muxer = "chan" },
        { .demuxer = "st291", .muxer = "st291", .filter = "anc_convert", .filter_options = "framing=rfc8331" },
        { .demuxer        = "st291",
          .muxer          = "opentrackio",
          .filter         = "acq_metadata",
          .filter_options = "iso=100:strip=serials" },
        { .demuxer = "rdd18", .muxer = "rdd18" },
        { .demuxer = "rdd18", .muxer = "mpegts", .filter = "klv_to_anc", .filter_options = "split=sets" },
    };

    convert_any(conversions, FF_ARRAY_ELEMS(conversions), data, size);
    return 0;
}
