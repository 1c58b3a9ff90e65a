/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The streams as the muxer sees them: the application's own, less those that are converted, plus new ones.
 */

#ifndef AVFORMAT_EXT_WRITE_VIEW_H
#define AVFORMAT_EXT_WRITE_VIEW_H

#include "libavformat/avformat.h"

typedef struct AcqViewProgram {
    unsigned *stream_index;
    unsigned nb_stream_indexes;
} AcqViewProgram;

/** Holds whichever of the two views is not in the format context at present. */
typedef struct AcqView {
    AVStream **streams;
    unsigned nb_streams;
    AcqViewProgram *programs;
    unsigned nb_programs;

    AVStream **added;
    int nb_added;
} AcqView;

/** Start an empty view. */
int ff_acq_view_init(AcqView *view, const AVFormatContext *s);

/** Append one of the application's streams. */
int ff_acq_view_keep(AcqView *view, const AVFormatContext *s, AVStream *st);

/** Append a new data stream, which takes over a stream's ID, tags and programs. @return NULL without memory */
AVStream *ff_acq_view_add(AcqView *view, AVFormatContext *s, const AVStream *origin, enum AVCodecID codec_id);

/** Exchange the two views, and number the streams anew. */
void ff_acq_view_swap(AcqView *view, AVFormatContext *s);

/** Call with the application's view in the format context. */
void ff_acq_view_uninit(AcqView *view);

#endif /* AVFORMAT_EXT_WRITE_VIEW_H */
