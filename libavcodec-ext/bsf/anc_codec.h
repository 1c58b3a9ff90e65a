/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The codecs that are framings of ST 291 packets. */

#ifndef AVCODEC_EXT_BSF_ANC_CODEC_H
#define AVCODEC_EXT_BSF_ANC_CODEC_H

#include "acq/anc.h"
#include "acq/rdd18.h"
#include "libavcodec/codec_par.h"
#include "libavutil/avstring.h"

/** The limit of a frame is for its sets. An rtmd sample has a header and a camera's other items besides. */
static inline int ff_acq_max_packet_size(enum AVCodecID codec_id)
{
    return codec_id == AV_CODEC_ID_RTMD ? 2 * ACQ_MAX_FRAME_SIZE : ACQ_MAX_FRAME_SIZE;
}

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
    case ACQ_FRAMING_V210:
        return AV_CODEC_ID_V210;
    default:
        return AV_CODEC_ID_SMPTE_436M_ANC;
    }
}

/**
 * The raster of a video stream, or of the picture that a data stream goes with: its width, height,
 * field_order and framerate describe that picture, where they are set.
 */
static inline enum AcqRaster ff_anc_raster(const AVCodecParameters *par, AVRational rate)
{
    /* No format has more than 30 interlaced frames a second, but a stream that says it has may be counting fields. */
    const int is_interlaced = par->field_order > AV_FIELD_PROGRESSIVE;
    const int is_fast       = !is_interlaced && rate.den > 0 && rate.num > 31LL * rate.den;
    const enum AcqRaster raster =
        acq_anc_raster(par->width, par->height, par->field_order || is_fast ? is_interlaced : -1);

    return is_fast && raster == ACQ_RASTER_UNKNOWN ? ACQ_RASTER_1080P : raster;
}

/** Name a frame's first fault and its place, and count them all. */
static inline void ff_anc_describe_faults(const AcqAncFaults *faults, char *text, size_t size)
{
    text[0] = 0;
    av_strlcatf(text, size, "ANC packet %d", faults->packet);
    if (faults->line != ACQ_ST291_UNPLACED)
        av_strlcatf(text, size, " on line %d", faults->line);
    av_strlcatf(text, size, ": %s (faults: %d parity, %d checksum, %d sequence, %d other)", acq_strerror(faults->error),
                faults->parity, faults->checksum, faults->sequence, faults->other);
    if (faults->error == ACQ_ERR_RANGE)
        av_strlcat(text, "; if all ST 315 values look wrong, try the other float_order", size);
}

#endif /* AVCODEC_EXT_BSF_ANC_CODEC_H */
