/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The segment muxer's -dv_split.
 */

#ifndef AVFORMAT_EXT_DV_SPLIT_SPLIT_H
#define AVFORMAT_EXT_DV_SPLIT_SPLIT_H

#include "libavformat/avformat.h"
#include "libavutil/opt.h"

enum {
    FF_DV_SPLIT_START    = 1,
    FF_DV_SPLIT_TIMECODE = 2,
    FF_DV_SPLIT_DATE     = 4,
    FF_DV_SPLIT_PICTURE  = 8,
    FF_DV_SPLIT_ASPECT   = 16,
    FF_DV_SPLIT_AUDIO    = 32,
    FF_DV_SPLIT_FORMAT   = FF_DV_SPLIT_PICTURE | FF_DV_SPLIT_ASPECT | FF_DV_SPLIT_AUDIO,
};

/* clang-format off */
#define DV_SCENE_CONSTANT(name, help, value, flags) \
    { name, help, 0, AV_OPT_TYPE_CONST, { .i64 = FF_DV_SPLIT_##value }, 0, 0, flags, .unit = "dv_scenes" }

/** Rows of an AVOption table, for an int at this offset. */
#define DV_SCENE_OPTIONS(name, help, offset, flags)                                                     \
    { name, help, offset, AV_OPT_TYPE_FLAGS, { .i64 = 0 }, 0, INT_MAX, flags, .unit = "dv_scenes" },    \
    DV_SCENE_CONSTANT("start",    "where the recorder has marked a start",             START,    flags), \
    DV_SCENE_CONSTANT("timecode", "at a break in the time code",                       TIMECODE, flags), \
    DV_SCENE_CONSTANT("date",     "at a jump in the recording date and time",          DATE,     flags), \
    DV_SCENE_CONSTANT("format",   "at a change of picture format, aspect or audio",    FORMAT,   flags), \
    DV_SCENE_CONSTANT("picture",  "at a change of system or sampling",                 PICTURE,  flags), \
    DV_SCENE_CONSTANT("aspect",   "at a change between 4:3 and 16:9",                  ASPECT,   flags), \
    DV_SCENE_CONSTANT("audio",    "at a change of sample rate, word size or channels", AUDIO,    flags)

#define FF_DV_SPLIT_OPTIONS(offset) \
    DV_SCENE_OPTIONS("dv_split", "cut a DV tape into its scenes", offset, AV_OPT_FLAG_ENCODING_PARAM)
#define FF_DV_CHAPTERS_OPTIONS(offset) \
    DV_SCENE_OPTIONS("dv_chapters", "make a chapter of each scene of a DV tape", offset, AV_OPT_FLAG_DECODING_PARAM)
/* clang-format on */

typedef struct FFDVSplitter FFDVSplitter;

/** What the segment muxer does for the splitter. */
typedef struct FFDVSplitTarget {
    int (*write_packet)(AVFormatContext *s, AVPacket *pkt);
    /** Start a piece with the next frame, from the tags and streams of s. The first was begun too soon for those. */
    int (*begin_piece)(AVFormatContext *s, int is_first);
} FFDVSplitTarget;

/** @param has_other_cuts another option chooses the cuts or joins the pieces, which is refused */
int ff_dv_split_init(FFDVSplitter **splitter, AVFormatContext *s, FFDVSplitTarget target, int video_index, int reasons,
                     int has_other_cuts);

/** Packets are passed on about a second later, when the frames that follow have been seen. NULL passes on the rest. */
int ff_dv_split_packet(FFDVSplitter *splitter, const AVPacket *pkt);

void ff_dv_split_free(FFDVSplitter **splitter);

#endif /* AVFORMAT_EXT_DV_SPLIT_SPLIT_H */
