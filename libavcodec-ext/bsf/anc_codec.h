/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The codecs that are framings of ST 291 packets. */

#ifndef AVCODEC_EXT_BSF_ANC_CODEC_H
#define AVCODEC_EXT_BSF_ANC_CODEC_H

#include "acq/anc.h"
#include "libavcodec/codec_id.h"

/** @return the enum AcqFraming that reads the codec, or -1 if it is not ancillary data */
static inline int ff_anc_framing(enum AVCodecID codec_id)
{
    switch (codec_id) {
    case AV_CODEC_ID_ST291:
        return ACQ_FRAMING_WORDS;
    case AV_CODEC_ID_SMPTE_436M_ANC:
        return ACQ_FRAMING_ST436;
    case AV_CODEC_ID_SMPTE_2038:
        return ACQ_FRAMING_ST2038;
    case AV_CODEC_ID_RFC8331:
        return ACQ_FRAMING_RFC8331;
    default:
        return -1;
    }
}

static inline enum AVCodecID ff_anc_codec_id(enum AcqFraming framing)
{
    switch (framing) {
    case ACQ_FRAMING_WORDS:
        return AV_CODEC_ID_ST291;
    case ACQ_FRAMING_ST2038:
        return AV_CODEC_ID_SMPTE_2038;
    case ACQ_FRAMING_RFC8331:
        return AV_CODEC_ID_RFC8331;
    default:
        return AV_CODEC_ID_SMPTE_436M_ANC;
    }
}

#endif /* AVCODEC_EXT_BSF_ANC_CODEC_H */
