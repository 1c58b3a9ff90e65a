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
 * @return how many bytes of the frame there are, or an error
 */
int ff_dv_framer_peek(DVFramer *f, const uint8_t **frame, int64_t *pos);

/** Step over what ff_dv_framer_peek() has shown. */
static inline void ff_dv_framer_skip(DVFramer *f, int size)
{
    f->start += size;
}

/** Read a frame of f->profile. One that is cut off is filled up and flagged as corrupt. */
int ff_dv_framer_read(DVFramer *f, AVPacket *pkt);

int ff_dv_framer_seek(DVFramer *f, int64_t pos);

/**
 * Fill up a frame after its first size bytes: the picture from the frame
 * before (or NULL), marked as concealed, and the sound with error codes.
 */
void ff_dv_repair_frame(uint8_t *frame, int size, const AVDVProfile *profile, const uint8_t *before);

#endif /* AVFORMAT_EXT_DV_FRAMER_H */
