/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The format context that the muxer works on. It has the application's streams, less those that are converted, plus
 * new ones; so the application's own context stays as it made it.
 *
 * The child borrows the muxer's private data, so that options still reach it, and the codec parameters of the streams
 * that it keeps. What an application may change between calls (pb, url, tags) is brought up to date before each.
 */

#ifndef AVFORMAT_EXT_WRITE_CHILD_H
#define AVFORMAT_EXT_WRITE_CHILD_H

#include "libavformat/avformat.h"

typedef struct AcqChildStream {
    AVStream *origin;              ///< the application's stream that it stands for
    AVCodecParameters *unused_par; ///< its own, while it borrows origin's
} AcqChildStream;

typedef struct AcqChild {
    AVFormatContext *parent, *s;
    AcqChildStream *streams;
    unsigned nb_streams; ///< s->nb_streams may be lower, if the muxer has dropped the last
} AcqChild;

/** Make a context with no streams. The parent must have its private data, if the muxer has options. */
int ff_acq_child_init(AcqChild *child, AVFormatContext *parent);

/** Append one of the application's streams. @return NULL without memory */
AVStream *ff_acq_child_keep(AcqChild *child, AVStream *origin);

/** Append a new data stream, which takes over a stream's ID, tags and programs. @return NULL without memory */
AVStream *ff_acq_child_add(AcqChild *child, AVStream *origin, enum AVCodecID codec_id);

/** Once it has all its streams: give it the programs and stream groups. */
int ff_acq_child_group_streams(AcqChild *child);

/** Before each call into the muxer. */
int ff_acq_child_update(AcqChild *child);

/** Before the header and the trailer, since tags may be set until then. */
int ff_acq_child_update_tags(AcqChild *child);

/** After initialisation and after the header: give the application the time bases and tags that the muxer chose. */
int ff_acq_child_report(AcqChild *child);

void ff_acq_child_uninit(AcqChild *child);

#endif /* AVFORMAT_EXT_WRITE_CHILD_H */
