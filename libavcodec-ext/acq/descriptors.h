/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVCODEC_EXT_ACQ_DESCRIPTORS_H
#define AVCODEC_EXT_ACQ_DESCRIPTORS_H

#include "libavcodec/codec_desc.h"
#include "libavutil/internal.h"

#define ACQ_DATA_CODEC(codec_id, short_name, description)                              \
    {                                                                                  \
        .id = AV_CODEC_ID_##codec_id, .type = AVMEDIA_TYPE_DATA, .name = (short_name), \
        .long_name = NULL_IF_CONFIG_SMALL(description),                                \
    }

/* Rows for codec_descriptors[], which is sorted by ID. */
#define FF_ACQ_CODEC_DESCRIPTORS                                                              \
    ACQ_DATA_CODEC(RDD18, "rdd18", "SMPTE RDD 18 acquisition metadata"),                      \
        ACQ_DATA_CODEC(RTMD, "rtmd", "Sony real-time metadata (RDD 18 in MP4)"),              \
        ACQ_DATA_CODEC(ST315, "st315", "SMPTE ST 315 camera position"),                       \
        ACQ_DATA_CODEC(ST291, "st291", "SMPTE ST 291 ancillary data packets (10-bit words)"), \
        ACQ_DATA_CODEC(RFC8331, "rfc8331", "RFC 8331 ancillary data payload (ST 2110-40)")

#endif /* AVCODEC_EXT_ACQ_DESCRIPTORS_H */
