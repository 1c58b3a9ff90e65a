/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The tags by which an AVProgram describes a clip to the ale muxer.
 */

#ifndef AVFORMAT_EXT_TABLES_ALE_H
#define AVFORMAT_EXT_TABLES_ALE_H

#define ALE_TAG_PATH     "filename"
#define ALE_TAG_RATE     "frame_rate" ///< such as 30000/1001
#define ALE_TAG_FRAMES   "frames"
#define ALE_TAG_TIMECODE "timecode" ///< of the first frame; optional, as are the rest
#define ALE_TAG_REEL     "reel_name"
#define ALE_TAG_WIDTH    "width"
#define ALE_TAG_LINES    "height"
#define ALE_TAG_CHANNELS "audio_channels"

#endif /* AVFORMAT_EXT_TABLES_ALE_H */
