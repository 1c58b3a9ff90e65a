/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The muxer's care of a frame's header, subcode and VAUX.
 */

#ifndef AVFORMAT_EXT_DV_MUX_PACKS_H
#define AVFORMAT_EXT_DV_MUX_PACKS_H

#include "libavcodec/ext/dif/info.h"
#include "libavformat/avformat.h"

typedef struct DVPackWriter {
    AVFormatContext *s;
    const AVStream *video;
    int rewrite; ///< the option; -1 leaves it to the frames

    int is_recording; ///< the frames have shown that they bring their own packs
    int64_t elapsed;  ///< in DV_TIMESCALE_VIDEO

    uint32_t first_timecode;
    int timecode_is_new; ///< the user's, and so to be put over a recording's
    int64_t first_date;  ///< in seconds
    int has_date, date_is_new;
} DVPackWriter;

/** Look at the next frame. @return whether its packs are to be written afresh, or an error */
int ff_dv_packs_judge(DVPackWriter *w, const AVPacket *pkt, const DIFInfo *info);

/** Bring info up to date for the frame just judged. @return whether the frame must change for that */
int ff_dv_packs_plan(DVPackWriter *w, DIFInfo *info, const uint8_t *frame, int afresh);

void ff_dv_packs_write(const DVPackWriter *w, uint8_t *frame, const DIFInfo *info, int afresh);

#endif /* AVFORMAT_EXT_DV_MUX_PACKS_H */
