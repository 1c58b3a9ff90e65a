/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the demuxers tell of the streams of a DV input.
 */

#ifndef AVFORMAT_EXT_DV_FLAGS_H
#define AVFORMAT_EXT_DV_FLAGS_H

#include "libavcodec/dv.h"
#include "libavformat/avformat.h"

/* What a look through the file has shown of a video stream, as private bits of AVStream.event_flags. */
#define DV_STREAM_IS_SURVEYED (1 << 24)
/** The frames hold more than silence. */
#define DV_STREAM_HAS_SOUND (1 << 25)
/* The stream's value is that of most frames, and not one by which a container overrules them. */
#define DV_STREAM_HAS_TAPES_ASPECT      (1 << 26)
#define DV_STREAM_HAS_TAPES_FIELD_ORDER (1 << 27)

/** Sound that comes straight from the frames, a packet for each, is known by its time base, which concat hands on. */
static inline int dv_is_frames_sound(const AVStream *st)
{
    return st->codecpar->codec_id == AV_CODEC_ID_PCM_S16LE && st->time_base.den == DV_TIMESCALE_AUDIO;
}

#endif /* AVFORMAT_EXT_DV_FLAGS_H */
