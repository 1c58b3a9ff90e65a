/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Tags by which muxers and filters learn what the demuxer or an earlier filter knew.
 */

#ifndef AVCODEC_EXT_DIF_TAGS_H
#define AVCODEC_EXT_DIF_TAGS_H

#include "libavcodec/packet.h"

/* The demuxer repeats the file's tags in the video stream. If the two still agree, the user has not set them. */
#define DIF_TAG_FIRST_TIMECODE "dv.first_timecode"
#define DIF_TAG_FIRST_DATE     "dv.first_date"

/* Likewise for another container's own tags, which are no more the user's. */
#define DIF_TAG_CONTAINER_TIMECODE "dv.container_timecode"
#define DIF_TAG_CONTAINER_DATE     "dv.container_date"

/* On the audio streams after the first: 2, 3 or 4. */
#define DIF_TAG_AUDIO_PAIR "dv.audio_pair"

/* dv_metadata puts these in its first packet, and what it has set goes before any tag. */
#define DIF_TAG_TIMECODE_SET "dv_metadata.timecode"
#define DIF_TAG_DATE_SET     "dv_metadata.date"

/* On a frame's packet: how many bytes were skipped beside it. */
#define DIF_TAG_JUNK_BYTES "dv.junk_bytes"

/* On a packet of sound that was converted to its stream's rate. */
#define DIF_TAG_RECORDED_RATE "dv.recorded_sample_rate"

/** Add a number to a packet's AV_PKT_DATA_STRINGS_METADATA. */
int ff_dif_set_packet_number(AVPacket *pkt, const char *key, int64_t value);

/** @return such a number, 0 if there is none, or an error */
int64_t ff_dif_get_packet_number(const AVPacket *pkt, const char *key);

#endif /* AVCODEC_EXT_DIF_TAGS_H */
