/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The read stage, between a demuxer and av_read_frame()'s caller. Here a picture gets its record.
 *
 * A picture may be stored before its metadata, and MXF stores pictures in coding order and metadata in display order.
 * So all packets wait in a queue, in the demuxer's order, while each data stream's frames go into its AcqJoin. A
 * picture leaves the queue when all data streams have passed its time. It takes along what they and any separate files
 * have for it: the values as side data and, for the ffmpeg program, the record itself.
 *
 * The functions below are listed from the bottom up: a file calls only those of the files before it.
 */

#ifndef AVFORMAT_EXT_READ_READER_H
#define AVFORMAT_EXT_READ_READER_H

#include "libavformat/avformat.h"
#include "libavformat/internal.h"

#include "../common/ancillary.h"
#include "../common/join.h"
#include "../common/packets.h"
#include "clip.h"
#include "display_order.h"
#include "hooks.h"

#define ACQ_RATE_STEPS 12

#define ACQ_TOO_LARGE "refused: the limit is 1 MiB a frame"

struct FFAcqReader;
struct AcqStream;

/** How a kind of file stores its data streams. The functions are optional. */
typedef struct AcqContainer {
    int64_t max_delay;  ///< how long after its time a frame's metadata may still come
    int has_edit_units; ///< timestamps count frames, and metadata lies with the picture stored at its time
    int has_own_order;  ///< each track is read at its own pace, so that packets may change places
    int is_transport;   ///< frames come in parts, programs come late, and the clock may jump back
    int is_playlist;    ///< the readers of its files have made the records
    /** @return whether the times of a video's pictures can be known without reading them, or an error */
    int (*list_pictures)(struct FFAcqReader *r, struct AcqStream *video);
    /** Before the first packet after a seek. */
    int (*after_seek)(struct FFAcqReader *r, FFAcqReadFunc *read);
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
    AcqRank rank;
    int64_t stored_unit, display_unit;
    int is_in_doubt; ///< display_unit may be too low
    int may_move;    ///< so many more pictures can change display_unit
} AcqWaiting;

/** Streams that share a clock: a whole file, or one program of a transport stream. */
typedef struct AcqProgram {
    struct AcqProgram *next;
    const AVProgram *id;
    struct AcqTrack *tracks; ///< in the order of their streams
    const AVStream *video;   ///< the first, if any
    int reads_video;         ///< some video stream is not discarded

    int64_t now;          ///< the time of the last picture or sound read
    int64_t epoch;        ///< added to times since they last jumped back
    int64_t previous_end; ///< the last timestamp before that jump
} AcqProgram;

/** A source of metadata. */
typedef struct AcqTrack {
    struct AcqTrack *next;
    AcqProgram *program;
    AVStream *st;          ///< NULL for system items that were found too late to get a stream
    const AVStream *video; ///< the one that it describes, or NULL for all of its program's
    enum AVCodecID codec_id;
    AcqParser parser;
    AcqJoin packets;
    AcqJoin poses;          ///< one an entry, at the frame that its time address names
    int64_t complete_until; ///< all that starts earlier has been read
    int64_t nb_frames;
    int has_time_address, warned_of_time_address;
    int probed;    ///< avformat_find_stream_info() has seen a packet
    int announced; ///< the track was known to hold metadata before the first packet was returned
    int described; ///< the stream has its tags
    int has_captions;
    int is_cndm;        ///< the demuxer gives Canon's samples, and not bare sets
    int is_in_pictures; ///< it has no packets: each picture brings its own metadata

    AVTimecode count;            ///< see ff_acq_follow_timecode()
    int gives_timecode;          ///< the container states no other start, so the packets' time codes are the pictures'
    AcqPackets timecode_packets; ///< while probing, the first two frames that have one

    int64_t cut_position; ///< of an rtmd sample that the file's end cuts off, which has been reported

    /* In a playlist */
    AcqAncBuilder converter;
    int warned_of_no_stream;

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
    AcqTrack *track;            ///< NULL if it holds no metadata
    int foreign;                ///< KLV of another kind
    enum AVDiscard own_discard; ///< the caller's choice, which we change while the demuxer reads
    int64_t epoch, last_timestamp;

    /* A video */
    int64_t last_dts; ///< of the last picture returned
    AcqDisplayOrder order;
    int lacks_pts;
    int64_t nb_pictures;
    int64_t last_time, jumps; ///< the latest start of a picture, and how far the clock has jumped so far
    AVTimecode count;         ///< from its first picture, in step with the last time code that was stated
    struct AcqSeparate *separate;
    struct AcqTape *tape;   ///< if it is DV; one allocation
    struct AcqAvchd *avchd; ///< if its pictures have camera packs; one allocation

    /* A video whose pictures can be listed without being read */
    int is_listed;
    int64_t *shown; ///< each one's pts, in order; NULL where those are 0, 1, 2 and so on
    int64_t nb_listed, next_listed;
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
    int status;     ///< the error to return once the queue is empty
    int is_cut_off; ///< if the file ends now, it lacks its end
    int seeking;
    int64_t seek_time;
    int64_t first_position;      ///< packets before it are read only for their metadata
    int has_seeked, catching_up; ///< see AcqContainer.after_seek

    int buffer_size, short_seek; ///< the AVIOContext's own, while reads are kept small
    AcqFrame frame;              ///< the record of a picture, if the caller takes none
    AcqFrame values;             ///< its parts are not references of their own
    int warned_of_merge;
    struct AcqMxf *mxf;
} FFAcqReader;

static inline FFAcqReader *acq_reader(AVFormatContext *s)
{
    return ffformatcontext(s)->acq_reader;
}

static inline int acq_gives_records(const FFAcqReader *r)
{
    return r->s->flags & ACQ_FMT_FLAG_RECORDS;
}

static inline int acq_gives_values(const FFAcqReader *r)
{
    return r->options->enabled && !(r->s->flags & ACQ_FMT_FLAG_NO_VALUES);
}

/** @return whether the pictures of an MXF get the timestamps that its index lacks, even without metadata */
static inline int acq_reorders(const FFAcqReader *r)
{
    return (r->options->reorder || acq_gives_records(r)) && r->container->has_edit_units;
}

/* clock.c */

/** @return the nominal frame rate of a video or of a data stream, or 0/1. st may be NULL. */
AVRational ff_acq_frame_rate(const FFAcqReader *r, const AVStream *st);

/** @return the video that a track's frames are counted by, else its own stream; NULL if it has neither */
const AVStream *ff_acq_track_clock(const AcqTrack *track);

/** @return a frame's duration, or 0 */
int64_t ff_acq_frame_duration(const FFAcqReader *r, const AVStream *st);

/** @return when a stream's first frame starts, in AV_TIME_BASE */
int64_t ff_acq_start_time(const FFAcqReader *r, const AVStream *st);

/** @return the number of a video's first picture that starts at or after a time, which counts from picture 0 */
int64_t ff_acq_picture_from(const FFAcqReader *r, const AcqStream *video, int64_t time);

/** @return the number of the frame that a packet of the track describes */
int64_t ff_acq_frame_number(const FFAcqReader *r, const AcqTrack *track, int64_t pts);

/** @return a timestamp in AV_TIME_BASE, in the stream's present epoch */
int64_t ff_acq_time(const AcqStream *stream, int64_t timestamp);

/** @return how long after its time a frame's metadata may still come */
int64_t ff_acq_max_delay(const FFAcqReader *r, const AcqProgram *program);

/** Notice where a stream's timestamps jump back. */
void ff_acq_follow_clock(FFAcqReader *r, AcqStream *stream, int64_t timestamp);

/* streams.c */

/** Make a reader, unless there is one. @param container NULL for a file that has no metadata */
int ff_acq_reader_create(AVFormatContext *s, const AcqContainer *container);

/** Catch up with new streams, their codecs and what the caller discards. */
int ff_acq_update_streams(FFAcqReader *r);

/** @return a new track, or NULL if there is no memory */
AcqTrack *ff_acq_add_track(FFAcqReader *r, AcqProgram *program, AVStream *st, enum AVCodecID codec_id);

/** In a file with several videos, find the one that a track describes, and say so in its tag. */
int ff_acq_pair_track(const FFAcqReader *r, AcqTrack *track);

/** Read from the demuxer: from discarded tracks too if pictures need them, and from no video that is listed. */
int ff_acq_read_demuxer(FFAcqReader *r, AVPacket *pkt, FFAcqReadFunc *read);

/** @return a new last element of the queue, which takes over pkt, or NULL if there is no memory */
AcqWaiting *ff_acq_queue_append(FFAcqReader *r, AcqStream *stream, AVPacket *pkt);

/** @return whether seeks cost next to nothing */
int ff_acq_is_local_file(AVIOContext *pb);

/* track.c */

/** Give the stream its video's frame rate, once it is known to hold metadata. */
void ff_acq_set_frame_rate(const FFAcqReader *r, AcqTrack *track);

/** Check a whole frame's packet and keep it for its picture. */
int ff_acq_track_frame(FFAcqReader *r, AcqTrack *track, AVPacket *pkt, AcqSpan span);

/** @return whether all of a picture's metadata has been read, or waiting longer is of no use */
int ff_acq_tracks_have_passed(const FFAcqReader *r, const AcqProgram *program, AcqSpan picture);

/* parts.c */

/** Decide by its first packet whether a KLV stream is RDD 18. */
int ff_acq_identify_klv(FFAcqReader *r, AcqStream *stream, const AVPacket *pkt);

/** Take a PES packet of a track, and join it to the others of its frame. */
int ff_acq_enqueue_part(FFAcqReader *r, AcqStream *stream, AVPacket *pkt);

/** Finish the track's open frame, if it has one. */
int ff_acq_close_frame(FFAcqReader *r, AcqTrack *track);

/* tape.c */

/** Give a DV picture's record the time code and date of its packs. @param elapsed frames since the file's first */
int ff_acq_read_tape(const FFAcqReader *r, const AcqWaiting *picture, AcqFrame *frame, int64_t elapsed);

/* record.c */

/** Give a picture that is leaving its side data and its record. */
int ff_acq_make_record(FFAcqReader *r, AcqWaiting *picture);

/* pictures.c */

/** Find the time of a picture that has just joined the queue. */
int ff_acq_picture_enter(FFAcqReader *r, AcqWaiting *picture);

/** Queue the next picture of a listed video, as an empty packet. @return 1, 0 if none is known yet, or an error */
int ff_acq_enqueue_listed(FFAcqReader *r);

/** The file has ended too soon: the last pictures may have the places of others that are missing. */
void ff_acq_doubt_last_pictures(FFAcqReader *r);

int ff_acq_picture_is_ready(const FFAcqReader *r, const AcqWaiting *picture);
int ff_acq_picture_leave(FFAcqReader *r, AcqWaiting *picture);

/* The formats that have no hook of their own at the end of read_header() */

int ff_acq_mov_open(AVFormatContext *s);
int ff_acq_mpegts_open(AVFormatContext *s);

/* ARRI's MXF header */

/** After a key and length in the header. If they are ARRI's, its values become tags of the file. */
int ff_acq_arri_read_header(AVFormatContext *s, const uint8_t *key, int64_t length);

/** Move those tags to a dictionary of items, once it is known that there are frames to carry them. */
int ff_acq_arri_take_values(AVFormatContext *s, AVDictionary **values);

/** Add those that a frame's sets lack. */
int ff_acq_arri_add_values(const AVDictionary *values, AVPacket *pkt);

/* Canon's MP4 */

/** Leave only the sets of a cndm sample. */
int ff_acq_canon_unwrap(AVPacket *pkt);

/* AVCHD. All but the first need AcqStream.avchd. */

/** Look for camera packs in any stream's packet, while probing. */
int ff_acq_avchd_probe(FFAcqReader *r, AcqStream *video, const AVPacket *pkt);

/** After probing: give the file its time code and date. */
void ff_acq_avchd_describe(const FFAcqReader *r, const AcqStream *video);

/** Add a picture's packs to its record. Pictures come in stored order. */
int ff_acq_avchd_collect(const FFAcqReader *r, const AcqWaiting *picture, AcqFrame *frame);

void ff_acq_avchd_flush(AcqStream *video);

#endif /* AVFORMAT_EXT_READ_READER_H */
