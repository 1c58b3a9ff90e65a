/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * One picture's metadata. Every input becomes such a record, and every output is written from one.
 */

#ifndef AVFORMAT_EXT_COMMON_FRAME_H
#define AVFORMAT_EXT_COMMON_FRAME_H

#include <stdatomic.h>
#include <string.h>

#include "frame_timecode.h"
#include "part.h"

/** Bytes that are built up. Zero it before use, and free data. */
typedef struct AcqBuffer {
    uint8_t *data;
    int size;
    unsigned capacity;
} AcqBuffer;

/** Zero it before use. */
typedef struct AcqFrame {
    /* Where it stands in its input or, in front of a muxer, in its output */
    int64_t number;
    int64_t time, duration; ///< since the first picture, in AV_TIME_BASE; time may be AV_NOPTS_VALUE
    AVRational rate;
    AcqFrameTimecode timecode;
    int64_t date; ///< when a DV frame was recorded, in seconds since 1970; or 0

    /* In a join of clips */
    int clip_differences; ///< of its file's XML from the first file's; see clip_xml.h
    int is_outside; ///< of its file's in and out points in a list, so that its time is that of another file's picture

    AcqPart *parts; ///< stream by stream, and a later stream wins
    int nb_parts;
    unsigned parts_size;

    /* From ff_acq_frame_merge() */
    AcqBytes sets, poses;
    AcqBuffer merged_sets, merged_poses; ///< hold those, if they are not one part's

    /* For the caller of av_read_frame() */
    const void *opaque;
    atomic_uint_least64_t marks;
} AcqFrame;

static inline int ff_acq_bytes_equal(AcqBytes a, AcqBytes b)
{
    return a.size == b.size && (!a.size || a.data == b.data || !memcmp(a.data, b.data, a.size));
}

int ff_acq_buffer_append(AcqBuffer *buffer, AcqBytes bytes);

/** @return a reference to a new, empty record, or NULL without memory */
AVBufferRef *ff_acq_frame_alloc(void);

static inline AcqFrame *ff_acq_frame(const AVBufferRef *ref)
{
    return ref ? (AcqFrame *)ref->data : NULL;
}

/** Append a new reference to a part, with more flags. */
int ff_acq_frame_add(AcqFrame *frame, const AcqPart *part, int flags);

/** Append a packet that has not been read yet. */
int ff_acq_frame_add_packet(AcqFrame *frame, enum AVCodecID codec_id, const AVPacket *pkt);

/** Append a part without a reference. Set nb_parts to 0 before the frame is cleared. */
int ff_acq_frame_borrow(AcqFrame *frame, AcqPart part);

/**
 * Find the frame's values in its parts, which have been read. Sets are merged item by item: what a later stream does
 * not mention, or gives the same value, keeps its bytes. Poses are merged camera by camera.
 *
 * @param warned the state of a warning that sets could not be merged, and replace those before them
 */
int ff_acq_frame_merge(AcqFrame *frame, void *log, int *warned);

/** @return whether a part's poses of a camera count: a st315 stream's replace ancillary data's, and later ones earlier
 */
int ff_acq_frame_takes_camera(const AcqFrame *frame, const AcqPart *part, int camera);

/** @return whether a part is the frame's own, as against one that has only events or that an earlier frame has had */
static inline int ff_acq_part_is_own(const AcqPart *part)
{
    return !(part->pkt->flags & (ACQ_PKT_FLAG_REPEATED | ACQ_PKT_FLAG_EVENTS_ONLY));
}

/** Remove the parts and values, and keep the memory. */
void ff_acq_frame_clear(AcqFrame *frame);

void ff_acq_frame_uninit(AcqFrame *frame);

#endif /* AVFORMAT_EXT_COMMON_FRAME_H */
