/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the demuxer of a table or a raw file knows of how its frames may go with a video's.
 */

#ifndef AVFORMAT_EXT_COMMON_LIST_H
#define AVFORMAT_EXT_COMMON_LIST_H

#include "libavformat/avformat.h"
#include "libavutil/parseutils.h"

#include "libavcodec/ext/acq/timecode.h"

/** The values of -match. */
enum AcqMatch {
    ACQ_MATCH_AUTO,
    ACQ_MATCH_FRAME,
    ACQ_MATCH_TIMECODE,
};

/** FFFormatContext.acq_list points to it. */
typedef struct AcqList {
    int lacks_rate;        ///< neither the file nor an option states one, and the streams have a default
    int64_t frames;        ///< 0 if they have not been counted, or if a table has no row for each
    int is_exported;       ///< a table with frame, time_s and timecode, and a row a frame
    int holds;             ///< its last values last for ever
    int has_only_timecode; ///< nothing else places its rows
    int is_aligned;        ///< an option says where its first frame goes
    int has_video;         ///< set by the read stage: it has been joined with one
    int is_quiet;          ///< frames are being passed over, so their faults do not matter

    /**
     * For a table: check all rows and go back to the start. Under ACQ_FMT_FLAG_RECORDS, a table that lacks a rate is
     * not checked before this.
     *
     * @param rate  the video's, or 0/0 if there is none
     * @param match ACQ_MATCH_TIMECODE places the rows by their time codes, if all have one
     */
    int (*place_rows)(AVFormatContext *s, AVRational rate, enum AcqMatch match);
} AcqList;

/** @param text the value of -framerate, or NULL to leave rate as it is */
static inline int ff_acq_parse_rate(AVFormatContext *s, const char *text, AVRational *rate)
{
    if (text && (av_parse_video_rate(rate, text) < 0 || !ff_acq_is_rate(*rate))) {
        av_log(s, AV_LOG_ERROR, "-framerate %s is not a frame rate up to %d.\n", text, FF_ACQ_MAX_RATE);
        return AVERROR(EINVAL);
    }
    /* People say 29.97 and 23.98 for rates that are 1000/1001 of a whole number. */
    if (text && rate->den > 1 && fabs(av_q2d(*rate) - round(av_q2d(*rate)) / 1.001) < 0.005 && av_q2d(*rate) > 20)
        *rate = (AVRational){ (int)round(av_q2d(*rate)) * 1000, 1001 };
    return 0;
}

#endif /* AVFORMAT_EXT_COMMON_LIST_H */
