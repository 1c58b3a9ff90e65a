/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Tags by which the DV muxer learns where a timecode, a creation_time or an audio stream comes from.
 */

#ifndef AVCODEC_EXT_DIF_TAGS_H
#define AVCODEC_EXT_DIF_TAGS_H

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

#endif /* AVCODEC_EXT_DIF_TAGS_H */
