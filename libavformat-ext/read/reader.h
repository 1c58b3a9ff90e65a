/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The read stage, between a demuxer and av_read_frame()'s caller. Here a picture and its metadata are joined.
 *
 * A picture may be stored before its metadata, and MXF stores pictures in coding order and metadata in display order.
 * So all packets wait in a queue, in the demuxer's order, while each data stream's frames are put on a timeline. A
 * picture leaves the queue when all data streams have passed its time, and takes along what the timeline has for it:
 * its values as side data and, for the ffmpeg program, the packets themselves as a bundle.
 */

#ifndef AVFORMAT_EXT_READ_READER_H
#define AVFORMAT_EXT_READ_READER_H

#include "libavformat/avformat.h"
#include "libavformat/internal.h"

#include "../common/frame_timecode.h"
#include "../common/payload.h"
#include "../common/timeline.h"
#include "clip.h"
#include "display_order.h"
#include "hooks.h"

/** How far a time address may move a pose. */
#define ACQ_TIME_ADDRESS_REACH AV_TIME_BASE

#define ACQ_RATE_STEPS 12

#define ACQ_TOO_LARGE "refused: the limit is 1 MiB a frame"

struct FFAcqReader;

/** How a kind of file stores its data streams. */
typedef struct AcqContainer {
    int64_t patience;   ///< how long after its time a frame's metadata may still come
    int has_edit_units; ///< timestamps count frames, and metadata lies with the picture stored at its time
    int has_own_order;  ///< each track is read at its own pace, so that packets may change places
    int is_transport;   ///< frames come in parts, programs come late, and the clock may jump back
    /** Optional: before the first packet after a seek. */
    int (*after_seek)(struct FFAcqReader *r, FFAcqReadFunc *read);
    /** Optional. */
    void (*close)(struct FFAcqReader *r);
} AcqContainer;

/** A packet in the queue. */
typedef struct AcqWaiting {
    struct AcqWaiting *next;
    AVPacket *pkt;
    struct AcqStream *stream;
    AcqSpan span;    ///< start is AV_NOPTS_VALUE if the packet has no place in time
    int64_t decoded; ///< the decoding time of picture or sound
    int counted_size;
    int is_picture;
    int refused; ///< a frame of a transport stream that is not returned

    /* A picture without timestamps */
    int reordered;
    int64_t stored_unit, display_unit, rank;
    int unsettled; ///< so many more pictures can change display_unit
} AcqWaiting;

/** Streams that share a clock: a whole file, or one program of a transport stream. */
typedef struct AcqProgram {
    struct AcqProgram *next;
    const AVProgram *id;
    struct AcqTrack *tracks;
    AcqTimeline timeline;
    const AVStream *video; ///< the first, if any
    int reads_video;       ///< some video stream is not discarded

    int64_t now;          ///< the time of the last picture or sound read
    int64_t epoch;        ///< added to times since they last jumped back
    int64_t previous_end; ///< the last timestamp before that jump
} AcqProgram;

/** A source of metadata. */
typedef struct AcqTrack {
    struct AcqTrack *next;
    AcqProgram *program;
    AVStream *st; ///< NULL for system items that were found too late to get a stream
    enum AVCodecID codec_id;
    FFAcqPayload payload;
    int64_t complete_until; ///< all that starts earlier has been read
    int64_t nb_frames;
    int has_time_address;
    int warned_of_time_address, warned_of_carrier;
    int probed;    ///< avformat_find_stream_info() has seen a packet
    int announced; ///< the track was known to hold metadata before the first packet was returned
    int described; ///< the stream has its tags

    AcqPackets timecode_packets; ///< while probing, the first two frames with ST 12-2

    /* Above 30 frames a second: see time_address.c */
    int64_t ltc_pair, ltc_frame; ///< 1 + the last LTC, and its frame
    int pair_phase;              ///< 0 if not known, else 1 + the parity of the frames that start a pair

    int64_t cut_position; ///< of an rtmd sample that the file's end cuts off, which has been reported

    /* MPEG-TS */
    AcqWaiting *open_frame; ///< more PES packets may belong to it
    AVPacket *probe_frame;
    int64_t probe_pts;
    int steps[ACQ_RATE_STEPS], nb_steps; ///< between its first frames, where no video gives the rate
    int64_t disorder;                    ///< the most that timestamps have stepped back
} AcqTrack;

typedef struct AcqStream {
    AVStream *st;
    AcqProgram *program;
    AcqTrack *track; ///< NULL if it holds no metadata
    int foreign;     ///< KLV of another kind
    int borrowed;    ///< the caller discards it, and we read it
    int64_t epoch, last_timestamp;
    int64_t last_dts; ///< of the last picture returned
    AcqDisplayOrder order;
} AcqStream;

typedef struct FFAcqReader {
    AVFormatContext *s;
    const FFAcqOptions *options;
    const AcqContainer *container;
    AcqStream **streams;
    int nb_streams;
    AcqProgram *programs;
    int has_tracks;
    FFClipXml clip; ///< all zero if there is no XML

    /* From the first file of a join */
    int clip_differences;
    int is_compared;

    AcqWaiting *first, *last;
    int nb_waiting;
    int64_t waiting_bytes;
    int status; ///< the error to return once the queue is empty
    int seeking;
    int64_t first_position;      ///< packets before it are read only for their metadata
    int has_seeked, catching_up; ///< see AcqContainer.after_seek

    int buffer_size, short_seek; ///< the AVIOContext's own, while reads are kept small
    AcqPackets packets;          ///< of the picture that is leaving
    struct AcqMxf *mxf;
} FFAcqReader;

static inline FFAcqReader *acq_reader(AVFormatContext *s)
{
    return ffformatcontext(s)->acq_reader;
}

static inline int acq_reorders(const FFAcqReader *r)
{
    return r->options->reorder && r->container->has_edit_units;
}

/** @return whether a track's packets go with the pictures, as ACQ_PKT_DATA_BUNDLE */
static inline int acq_is_bundled(const FFAcqReader *r, const AcqTrack *track)
{
    return r->s->flags & ACQ_FMT_FLAG_BUNDLE && track->st && track->st->discard < AVDISCARD_ALL;
}

/* streams.c */

int ff_acq_reader_create(AVFormatContext *s, const AcqContainer *container);

/** Catch up with new streams, their codecs and what the caller discards. */
int ff_acq_update_streams(FFAcqReader *r);

/** @return a new track, or NULL if there is no memory */
AcqTrack *ff_acq_add_track(FFAcqReader *r, AcqProgram *program, AVStream *st, enum AVCodecID codec_id);

/** @return the frame rate of a program's video, else of st, else 0/1 */
AVRational ff_acq_frame_rate(const FFAcqReader *r, const AcqProgram *program, const AVStream *st);

/** @return a frame's duration at that rate, or 0 */
int64_t ff_acq_frame_duration(const FFAcqReader *r, const AcqProgram *program, const AVStream *st);

/** @return a timestamp as a time on the timeline, in the stream's present epoch */
int64_t ff_acq_time(const AcqStream *stream, int64_t timestamp);

/** Notice where a stream's timestamps jump back. */
void ff_acq_follow_clock(FFAcqReader *r, AcqStream *stream, int64_t timestamp);

/** Read no more than needed while all picture and sound is discarded. */
void ff_acq_size_reads(FFAcqReader *r);

/** @return whether seeks cost next to nothing */
int ff_acq_is_local_file(AVIOContext *pb);

/* track.c */

/** Give the stream its video's frame rate, once it is known to hold metadata. */
void ff_acq_set_frame_rate(const FFAcqReader *r, AcqTrack *track);

/** Check a whole frame's packet and put its metadata on the timeline. */
int ff_acq_track_frame(FFAcqReader *r, AcqTrack *track, AVPacket *pkt, AcqSpan span);

/** @return the number of the frame that a packet of the track describes */
int64_t ff_acq_frame_number(const FFAcqReader *r, const AcqTrack *track, int64_t pts);

/** @return whether all of a picture's metadata has been read, or waiting longer is of no use */
int ff_acq_tracks_have_passed(const FFAcqReader *r, const AcqProgram *program, AcqSpan picture);

/** @return how long after its time a frame's metadata may still come */
int64_t ff_acq_patience(const FFAcqReader *r, const AcqProgram *program);

/* time_address.c */

/** Put each pose of the track's last frame on the timeline, at the frame that it describes. */
int ff_acq_place_poses(FFAcqReader *r, AcqTrack *track, const AVPacket *pkt, AcqSpan span);

/* queue.c */

/** Read from the demuxer, and from discarded tracks too if their metadata is wanted. */
int ff_acq_read_demuxer(FFAcqReader *r, AVPacket *pkt, FFAcqReadFunc *read);

/** @return a new last element, which takes over pkt, or NULL if there is no memory */
AcqWaiting *ff_acq_queue_append(FFAcqReader *r, AcqStream *stream, AVPacket *pkt);

/* pictures.c */

/** Find the time of a picture that has just joined the queue. */
int ff_acq_picture_enter(FFAcqReader *r, AcqWaiting *picture);

int ff_acq_picture_is_ready(const FFAcqReader *r, const AcqWaiting *picture);

/** Give it its side data as it leaves. */
int ff_acq_picture_leave(FFAcqReader *r, AcqWaiting *picture);

/* ancillary_timecode.c */

/** While probing: remember a packet of an ancillary stream if it may give the start time code. r may be NULL. */
int ff_acq_probe_timecode(AVFormatContext *s, FFAcqReader *r, const AVPacket *pkt);

/** After probing: tag the track's stream with that time code, unless the file has one. */
void ff_acq_tag_timecode(FFAcqReader *r, AcqTrack *track);

/* side_data.c */

/** Give a picture its RDD 18 sets and ST 315 poses. */
int ff_acq_attach_values(FFAcqReader *r, const AcqWaiting *picture);

/* bundle.c */

/** Give a picture the packets of its program's bundled tracks, and its time code. */
int ff_acq_attach_bundle(FFAcqReader *r, const AcqWaiting *picture);

/* parts.c */

/** Decide by its first packet whether a KLV stream is RDD 18. */
int ff_acq_identify_klv(FFAcqReader *r, AcqStream *stream, const AVPacket *pkt);

/** Take a PES packet of a track, and join it to the others of its frame. */
int ff_acq_enqueue_part(FFAcqReader *r, AcqStream *stream, AVPacket *pkt);

/** Finish the track's open frame, if it has one. */
int ff_acq_close_frame(FFAcqReader *r, AcqTrack *track);

/* The formats that have no hook of their own at the end of read_header() */

int ff_acq_mov_open(AVFormatContext *s);
int ff_acq_mpegts_open(AVFormatContext *s);

#endif /* AVFORMAT_EXT_READ_READER_H */
