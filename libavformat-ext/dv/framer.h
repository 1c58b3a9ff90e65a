/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Find the frames in a DV byte stream, without seeking.
 */

#ifndef AVFORMAT_EXT_DV_FRAMER_H
#define AVFORMAT_EXT_DV_FRAMER_H

#include "libavcodec/ext/dif/info.h"
#include "libavformat/avformat.h"

typedef struct DVFramer {
    AVFormatContext *s;
    const AVDVProfile *profile; ///< of the frame found last
    AVBufferRef *previous;      ///< the frame read last
    AVBufferPool *pool;
    int pool_frame_size;
    int is_quiet;
    int64_t first_pos;
    int has_jumped; ///< so that bytes before the next frame are no surprise
    int is_due;     ///< a frame is known to start here, even if it has lost its first blocks
    int64_t junk;   ///< bytes that were skipped, and that no packet has told of yet

    /* Bytes that were read ahead. They end at end_pos in the file. */
    uint8_t *window;
    int start, end;
    int64_t end_pos;
} DVFramer;

/** Whether a frame seems to start here. Up to ten sequences are looked at. */
int ff_dv_is_frame_start(const uint8_t *data, int size);

int ff_dv_framer_init(DVFramer *f, AVFormatContext *s);
void ff_dv_framer_uninit(DVFramer *f);

/**
 * Skip to the next frame and set f->profile, but leave the frame to be read.
 *
 * @param frame receives the bytes, which hold until the next call
 * @return how many bytes the frame takes in the file, or an error
 */
int ff_dv_framer_peek(DVFramer *f, const uint8_t **frame, int64_t *pos);

/** Step over what ff_dv_framer_peek() has shown. */
static inline void ff_dv_framer_skip(DVFramer *f, int size)
{
    f->start += size;
}

/**
 * Read a frame of f->profile. One that is not whole is repaired and flagged as corrupt. One that junk follows, or that
 * is the first after junk at the start, gets DIF_TAG_JUNK_BYTES.
 */
int ff_dv_framer_read(DVFramer *f, AVPacket *pkt);

int ff_dv_framer_seek(DVFramer *f, int64_t pos);

#endif /* AVFORMAT_EXT_DV_FRAMER_H */
