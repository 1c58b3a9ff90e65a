/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * How metadata streams follow the video through the ffmpeg program.
 *
 * The demuxer bundles each picture's data packets with it. From there the bundle travels in the picture's FrameData,
 * which decoders, filters and encoders pass on with the picture, whatever they do to its time, rate or order. The
 * data stream's own packets are not used. In front of the muxer the pictures are put in display order, and each
 * one's packets are taken out again, go through -bsf:d, and are written with a link to their picture.
 *
 * A data stream whose file supplies none of the pictures has nothing to travel with. It describes the result, and is
 * joined to the pictures as they are written: see separate_file.c.
 */

#ifndef FFTOOLS_EXT_FOLLOW_H
#define FFTOOLS_EXT_FOLLOW_H

#include <stdatomic.h>

#include "fftools/ffmpeg.h"
#include "fftools/ffmpeg_mux.h"
#include "libavutil/thread.h"

#include "libavformat/ext/common/picture_order.h"

#include "hooks.h"
#include "inputs.h"

/** A picture of an input. FrameData.acq_picture refers to it, so it is shared between threads and outputs. */
typedef struct AcqInputPicture {
    const InputStream *ist;
    /** Since the first picture that -ss before -i leaves, in AV_TIME_BASE; AV_NOPTS_VALUE if that is not known. */
    int64_t time;
    int64_t duration;
    int64_t gaps;   ///< the part of that time which lies between pictures, as when MP4 stretches its first one
    int is_bundled; ///< its demuxer has looked for its metadata
    int clip_differences;
    AcqFrameTimecode timecode;
    AcqPackets packets;               ///< their stream_index is that in ist's file
    atomic_uint_least64_t written_by; ///< see AcqFollow.bit
} AcqInputPicture;

/** A data stream of an output, which gets its packets picture by picture. */
typedef struct AcqFollower {
    OutputStream *ost;
    int is_separate; ///< its file supplies none of the pictures

    /* If it is separate */
    AcqTimeline timeline;
    AVRational rate;
    int64_t origin; ///< the time of its frame 0
    int has_ended;
    int64_t missed_until; ///< the time of the last picture that could not wait for it
    int warned_of_loss;
} AcqFollower;

/** Where the pictures of an output stand in the result, as separate files count it. */
typedef struct AcqResultClock {
    int has_started;
    int64_t first_number, first_start; ///< of the picture from which frames are counted
    int64_t first_time;                ///< its time in the result, which is not 0 after -ss
    int64_t padding_end;               ///< until here, repeats of that picture only fill the container's start time
    AVBufferRef *first;
} AcqResultClock;

/** The inputs' recent pictures that have events, some of which filters may drop. */
typedef struct AcqHistory {
    AVMutex lock;
    struct AVFifo *pictures; ///< of AVBufferRef *
    size_t bytes;
} AcqHistory;

/** An output with one video and data streams that follow it. */
typedef struct AcqFollow {
    Muxer *mux;
    OutputStream *video;
    AcqFollower *followers;
    int nb_followers;
    uint64_t bit; ///< its own among the first 64 outputs
    int has_metadata, has_bundled_followers;
    int muxer_takes_links;

    struct AVFifo *encoding; ///< the pictures in an encoder that does not pass on FrameData

    AcqOrder order; ///< each picture's opaque is a reference to its AcqInputPicture, or NULL
    int video_has_ended;
    AcqResultClock clock;
    AcqHistory history;
    AVBufferRef *previous; ///< the picture that was written last
    AcqPackets packets, filtered;
    int warned_of_invented, warned_of_gyro;

    int timecode_is_given;     ///< by the user
    int sets_timecode;         ///< decided before the header
    AcqFrameTimecode foretold; ///< for a first picture that has none of its own
    int is_in_sequence;        ///< the pictures so far are a stretch of one input, at its rate
    AVTimecode timecode;       ///< of the last picture of that stretch; fps is 0 until there is one
    int64_t timecode_time;     ///< when that picture is shown

    /* While the header waits for the first picture's time code */
    struct AVFifo *delayed; ///< of AVPacket *
    size_t delayed_bytes;
    int header_has_waited;
    int (*write)(Muxer *mux, OutputStream *ost, AVPacket *pkt);
} AcqFollow;

static inline AcqInputPicture *acq_input_picture(const AVBufferRef *ref)
{
    return ref ? (AcqInputPicture *)ref->data : NULL;
}

static inline int64_t acq_output_start(const AcqFollow *follow)
{
    return follow->mux->of.start_time == AV_NOPTS_VALUE ? 0 : follow->mux->of.start_time;
}

/** Rates within half a per cent, such as 24 and 23.976, count frames alike. */
static inline int acq_is_same_rate(AVRational a, AVRational b)
{
    return ff_acq_is_rate(a) && ff_acq_is_rate(b) && fabs(av_q2d(a) / av_q2d(b) - 1) < 0.005;
}

/* follow.c */

/** @return the first stream that supplies pictures to the video, and is in file unless that is NULL */
const InputStream *acq_picture_supplier(const AcqFollow *follow, const InputFile *file);

/** @return the video's frame rate, once its encoder is open */
AVRational acq_output_rate(const AcqFollow *follow);

/* exr_timecode.c */

/** Have the inputs tell their pictures' time codes, if any output is OpenEXR. */
void acq_exr_start(void);

/** @param picture may be NULL */
int acq_exr_tag_frame(const OutputStream *ost, AVFrame *frame, const AcqInputPicture *picture);

/* strip.c */

/** When an output has its streams and tags, and its bitstream filters have not started. */
int acq_strip_output(Muxer *mux, const OptionsContext *o);

/* input_pictures.c */

void acq_forget_encoding(AcqFollow *follow);

/* output_pictures.c */

/** Write the metadata of all pictures for which it is known. */
int acq_write_known(AcqFollow *follow);

/** Run a packet through a filter, if there is one, and append what comes out. */
int acq_filter_packet(AVBSFContext *bsf, AVPacket *pkt, AcqPackets *out);

/* separate_file.c */

void acq_separate_init(AcqFollow *follow, AcqFollower *follower);

/** Keep a packet that has been through -bsf:d. */
int acq_separate_add(AcqFollower *follower, const AVPacket *pkt);

/** Count the next displayed picture. That may be done again for the same one. */
int acq_separate_count(AcqFollow *follow, const AcqPicture *picture);

/** @return whether all has come for a picture that has been counted */
int acq_separate_is_ready(const AcqFollow *follow, const AcqFollower *follower, const AcqPicture *picture);

/** Append the packets for such a picture. */
int acq_separate_collect(AcqFollow *follow, AcqFollower *follower, const AcqPicture *picture, AcqPackets *packets);

/** @return the time code that the separate file has for such a picture */
AcqFrameTimecode acq_separate_timecode(const AcqFollow *follow, const AcqFollower *follower, const AcqPicture *picture);

/* dropped_pictures.c */

int acq_history_init(AcqHistory *history);
void acq_history_uninit(AcqHistory *history);

/** From a demuxer's thread. */
int acq_history_add(AcqHistory *history, const AVBufferRef *picture);

/**
 * Append the events of the pictures that a change of rate has dropped around one that is written.
 *
 * @param next the picture after it, or NULL
 */
int acq_collect_dropped(AcqFollow *follow, const AcqInputPicture *picture, const AcqInputPicture *next, AcqSpan span,
                        AcqPackets *packets);

/** @return whether a picture is the one that follows another in its input */
int acq_is_successor(const AcqInputPicture *before, const AcqInputPicture *picture);

void acq_check_gyro(AcqFollow *follow, const AcqInputPicture *picture);

/* start_timecode.c */

/** @return whether the user has chosen an output's time code */
int acq_timecode_is_given(const OptionsContext *o);

/** For an output with metadata and no video: move its time code tags to where -ss has cut the metadata. */
int acq_cut_timecode_tags(Muxer *mux);

/** Set a link's time code for the next displayed picture. */
void acq_link_timecode(AcqFollow *follow, const AcqPicture *picture, AcqLink *link);

/** @return 1 if the packet has been taken to wait for the header, 0 if not, or an error */
int acq_delay_packet(AcqFollow *follow, const OutputStream *ost, AVPacket *pkt);

/** If the header waits, write it with this time code, which may be NULL, and then the packets. */
int acq_write_delayed(AcqFollow *follow, const AcqFrameTimecode *timecode);

void acq_forget_delayed(AcqFollow *follow);

#endif /* FFTOOLS_EXT_FOLLOW_H */
