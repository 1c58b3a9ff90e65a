/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The codec tags of our data streams in NUT, which has none of its own for them.
 */

#ifndef AVFORMAT_EXT_COMMON_NUT_TAGS_H
#define AVFORMAT_EXT_COMMON_NUT_TAGS_H

#include "libavformat/internal.h"

/* KLVA and VANC are what a stream copied from MPEG-TS has. */
static const AVCodecTag acq_nut_tags[] = {
    { AV_CODEC_ID_RTMD, MKTAG('r', 't', 'm', 'd') },
    { AV_CODEC_ID_RDD18, MKTAG('R', 'D', '1', '8') },
    { AV_CODEC_ID_ST315, MKTAG('S', '3', '1', '5') },
    { AV_CODEC_ID_SMPTE_436M_ANC, MKTAG('4', '3', '6', 'M') },
    { AV_CODEC_ID_SMPTE_2038, MKTAG('V', 'A', 'N', 'C') },
    { AV_CODEC_ID_ST291, MKTAG('S', '2', '9', '1') },
    { AV_CODEC_ID_RFC8331, MKTAG('8', '3', '3', '1') },
    { AV_CODEC_ID_SMPTE_KLV, MKTAG('K', 'L', 'V', 'A') },
    { AV_CODEC_ID_NONE, 0 },
};

#endif /* AVFORMAT_EXT_COMMON_NUT_TAGS_H */
