/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The muxer's care of a frame's header, subcode and VAUX.
 */

#ifndef AVFORMAT_EXT_DV_MUX_PACKS_H
#define AVFORMAT_EXT_DV_MUX_PACKS_H

#include "libavcodec/ext/dif/info.h"
#include "libavformat/avformat.h"

#include "mux_match.h"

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

/** Whether a frame without audio packs was read from a file, where the frames after it may show that it lost them. */
static inline int dv_may_have_lost_sound(const DVWaitingFrame *frame)
{
    return !frame->info.has_audio_packs && frame->pkt->pos >= 0;
}

/** Look at the first frame. @return whether its packs are to be written afresh, or an error */
int ff_dv_packs_judge(DVPackWriter *w, const DVWaitingFrame *frames, int nb_frames);

/** Bring info up to date for the frame just judged. @return whether the frame must change for that */
int ff_dv_packs_plan(DVPackWriter *w, DIFInfo *info, const uint8_t *frame, int afresh);

/** Write the header, subcode and VAUX afresh, but for time code and date. Captions stay. */
void ff_dv_packs_renew(uint8_t *frame, const DIFInfo *info);

void ff_dv_packs_write(const DVPackWriter *w, uint8_t *frame, const DIFInfo *info, int afresh);

#endif /* AVFORMAT_EXT_DV_MUX_PACKS_H */
