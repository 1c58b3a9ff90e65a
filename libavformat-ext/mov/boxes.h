/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What movenc.c calls to write an rtmd track as Sony's cameras do.
 */

#ifndef AVFORMAT_EXT_MOV_BOXES_H
#define AVFORMAT_EXT_MOV_BOXES_H

#include "libavformat/avformat.h"

#define ACQ_MOV_TAG_RTMD MKTAG('r', 't', 'm', 'd')

struct MOVMuxContext;
struct MOVTrack;

void ff_acq_mov_write_sample_entry(AVIOContext *pb);

/** Write the box that ends the track. */
void ff_acq_mov_write_track_type(AVIOContext *pb);

/** Make an rtmd track refer to its video. @return whether it wrote the track's tref box */
int ff_acq_mov_write_reference(AVIOContext *pb, const struct MOVMuxContext *mov, const struct MOVTrack *track);

/** Write the top-level box with the clip's XML, if there is one. */
void ff_acq_mov_write_xml(AVIOContext *pb, const struct MOVMuxContext *mov);

/** Put the XML's last version in the box that a fragmented file has at its start, if the output can seek. */
void ff_acq_mov_update_xml(AVFormatContext *s);

/**
 * Change the frame number in a video's time code track, which the muxer wrote with the header.
 *
 * @param time when that frame starts, in the video's time base, if that is before 0
 */
void ff_acq_mov_set_timecode(AVFormatContext *s, const AVStream *video, uint32_t frame, int64_t time);

#endif /* AVFORMAT_EXT_MOV_BOXES_H */
