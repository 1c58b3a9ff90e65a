/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the patches to the ffmpeg program call. follow.h explains how metadata gets from an input to an output.
 */

#ifndef FFTOOLS_EXT_HOOKS_H
#define FFTOOLS_EXT_HOOKS_H

#include "fftools/ffmpeg.h"

#include "libavcodec/ext/compat.h"
#include "libavformat/ext/common/flags.h"

struct Muxer;

/* Setting up, in this order */

/**
 * For each stream of an input, before its bitstream filters are made.
 *
 * @param extended receives the filters to use in their place, to be freed; or NULL
 */
int acq_strip_input(InputStream *ist, const OptionsContext *o, const char *filters, char **extended);

/** @return how many packets may wait for a muxer: the user's number if there is one, or 0 for FFmpeg's choice */
int acq_queue_size(const AVOutputFormat *format, int requested);

/** @return whether a muxer takes a copy of a stream without -map: metadata, or the DV frames for a table */
int acq_muxer_wants(const AVOutputFormat *format, const InputStream *ist);
/** @return whether it can take the stream, with -map too */
int acq_muxer_reads(const AVOutputFormat *format, const InputStream *ist);
/** @return whether all streams are copied to it without -c copy, so that it can say itself which it does not take */
int acq_muxer_has_no_encoder(const AVOutputFormat *format);
void acq_explain_no_streams(void *log, const AVOutputFormat *format);

/** Between copying the inputs' tags to an output and adding the user's. */
int acq_prepare_tables(const OutputFile *of);
int acq_prepare_data_outputs(OutputFile *of, AVFormatContext *oc, const OptionsContext *o);

/** When an output has its streams and tags. */
int acq_follow_init(struct Muxer *mux, const OptionsContext *o);

/** When its sync queue has been made. */
void acq_follow_leave_sync_queue(struct Muxer *mux);

/** When all filter graphs have their inputs. */
int acq_follow_start(void);

void acq_follow_free(struct Muxer *mux);

/* In a demuxer's thread */

/** For each packet, before its times are changed. */
int acq_picture_enter(InputStream *ist, AVPacket *pkt, FrameData *fd);

/* In an encoder's thread */

int acq_picture_to_encoder(OutputStream *ost, AVFrame *frame, const FrameData *fd);
int acq_picture_from_encoder(OutputStream *ost, const AVPacket *pkt, FrameData *fd);

/* In a muxer's thread */

/** Before the header. @return 1 if that has to wait for the first picture, 0 if not, or an error */
int acq_follow_before_header(struct Muxer *mux);

/**
 * For each packet that is to be written.
 *
 * @param write does that; it may be called later, and for other packets
 */
int acq_follow_write(struct Muxer *mux, OutputStream *ost, AVPacket *pkt,
                     int (*write)(struct Muxer *, OutputStream *, AVPacket *));

/**
 * For each packet that a stream which follows has from its own input; NULL at its end.
 *
 * @return 0, AVERROR_EOF if there is no use for more, or an error
 */
int acq_follow_receive(struct Muxer *mux, OutputStream *ost, AVPacket *pkt);

/** When ost, or with NULL every stream, has had its last packet written. */
int acq_follow_end(struct Muxer *mux, const OutputStream *ost);

/** When the thread ends. */
int acq_follow_finish(struct Muxer *mux);

/* When all threads have ended */

/** Before the trailers, unless the run was stopped early. */
void acq_complete_tables(void);

/** @return whether an output has rows even if it got no packet */
int acq_is_clip_list(const OutputFile *of);

/* What the patches provide */

/** What a demuxer does to a stream's times, in AV_TIME_BASE. */
typedef struct AcqInputTiming {
    int64_t duration; ///< of -t before -i, or INT64_MAX
    int64_t looped;   ///< the length of the passes before the present one
    double scale;     ///< of -itsscale
    int has_jumped;   ///< a break in the timestamps has been closed
} AcqInputTiming;

/** Not while the demuxer's thread runs. */
AcqInputTiming acq_input_timing(const InputStream *ist);

#endif /* FFTOOLS_EXT_HOOKS_H */
