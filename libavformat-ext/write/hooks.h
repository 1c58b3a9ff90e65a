/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What mux.c calls. With one of our data streams in an output, each public muxing function hands over to its
 * counterpart here, which shows the muxer the streams that it can carry and calls the public function again.
 */

#ifndef AVFORMAT_EXT_WRITE_HOOKS_H
#define AVFORMAT_EXT_WRITE_HOOKS_H

#include "libavformat/avformat.h"

/** @return whether a call comes from the application, and the muxer sees other streams than it does */
int ff_acq_mux_intercepts(AVFormatContext *s);

/** @return whether avformat_init_output() should hand over */
int ff_acq_mux_is_needed(AVFormatContext *s, AVDictionary **options);

int ff_acq_mux_init_output(AVFormatContext *s, AVDictionary **options);
int ff_acq_mux_write_header(AVFormatContext *s);
int ff_acq_mux_write_frame(AVFormatContext *s, AVPacket *pkt, int interleaved);
int ff_acq_mux_write_trailer(AVFormatContext *s);
void ff_acq_mux_free(AVFormatContext *s);

#endif /* AVFORMAT_EXT_WRITE_HOOKS_H */
