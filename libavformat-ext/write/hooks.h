/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What mux.c calls. With one of our data streams in an output, each public muxing function hands over to its
 * counterpart here, which calls the public function again for a child context.
 */

#ifndef AVFORMAT_EXT_WRITE_HOOKS_H
#define AVFORMAT_EXT_WRITE_HOOKS_H

#include "libavformat/avformat.h"

/** @return whether s is an application's context that has a child */
int ff_acq_mux_intercepts(AVFormatContext *s);

/** @return whether avformat_init_output() and avformat_write_header() should hand over */
int ff_acq_mux_is_needed(AVFormatContext *s, AVDictionary **options);

int ff_acq_mux_init_output(AVFormatContext *s, AVDictionary **options);
int ff_acq_mux_write_header(AVFormatContext *s, AVDictionary **options);
int ff_acq_mux_write_frame(AVFormatContext *s, AVPacket *pkt, int interleaved);
int ff_acq_mux_write_trailer(AVFormatContext *s);
void ff_acq_mux_free(AVFormatContext *s);

/**
 * Remove our side data from a packet that is on its way to any muxer, which might store or hash it.
 *
 * @return whether there is no more to the packet, and it has been unreferenced
 */
int ff_acq_mux_strip(AVFormatContext *s, AVPacket *pkt);

#endif /* AVFORMAT_EXT_WRITE_HOOKS_H */
