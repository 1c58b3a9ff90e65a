/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What FFmpeg's own containers call for DV.
 */

#ifndef AVFORMAT_EXT_DV_HOOKS_H
#define AVFORMAT_EXT_DV_HOOKS_H

#include "libavformat/avformat.h"
#include "libavformat/dv.h"

/* Reading */

/** Before read_header(). If the options ask for the frames' own sound, put a demuxer that gives it in front of s's. */
int ff_dv_choose_demuxer(AVFormatContext *s, AVDictionary **options);

/** After read_header(): describe a container's DV stream by its frames, and warn of channels that only they have. */
int ff_dv_open_input(AVFormatContext *s, AVDictionary **options);

/**
 * After read_packet(): repair a container's DV frame that is cut off.
 *
 * @return 0, FFERROR_REDO for the empty packet of a dropped frame, or an error
 */
int ff_dv_check_packet(AVFormatContext *s, AVPacket *pkt);

/** Have the concat demuxer's next file give its frames' sound at the rate of the stream that an earlier file has made.
 */
int ff_dv_concat_options(const AVFormatContext *s, AVDictionary **options);

/** Survey the file, and create the audio streams. */
int ff_dv_stream_open(DVDemuxContext *c);

/** Repeat a container's timecode and creation_time in its DV streams, so that the DV muxer knows them for its. */
int ff_dv_note_container_tags(AVFormatContext *s);

/* Writing */

/** AVI has a chunk for every tick of the time base, so make a DV stream's tick a frame. */
void ff_dv_set_avi_time_bases(AVFormatContext *s);

/** Give a DV stream its exact rate and, since MXF cannot leave a frame out, the dv_repeat filter. */
int ff_dv_prepare_mxf(AVFormatContext *s);

/** QuickTime's fiel tells how the fields are stored as well as shown, and DV's are interleaved. */
static inline enum AVFieldOrder ff_dv_mov_field_order(const AVCodecParameters *par)
{
    if (par->codec_id != AV_CODEC_ID_DVVIDEO)
        return par->field_order;
    return par->field_order == AV_FIELD_BB   ? AV_FIELD_BT
           : par->field_order == AV_FIELD_TT ? AV_FIELD_TB
                                             : par->field_order;
}

/** What an MXF descriptor needs from a frame. */
typedef struct FFDVDescription {
    int apt, stype, is_50_hz;
    int wide, interlaced;
    int second_field_first; ///< field 1 is the bottom field in standard definition, and the top field in 1080i
} FFDVDescription;

/** Decide by vote, since the first copy of a pack may be lost. @return whether the format is known */
int ff_dv_describe_frame(FFDVDescription *description, const AVStream *st, const AVPacket *pkt);

/**
 * MXF ends where its sound does, and a tape's unlocked sound may end some frames before its picture. For the muxer's
 * last flush, this makes one edit unit of silence for a stream that is short of the copied frames in the queue.
 *
 * @return 1 if pkt holds it, 0 if none is missing, or an error
 */
int ff_dv_missing_sound(AVFormatContext *s, AVPacket *pkt);

#endif /* AVFORMAT_EXT_DV_HOOKS_H */
