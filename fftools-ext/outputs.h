/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What we keep for each output that has to do with metadata.
 *
 * A picture's record travels in its FrameData, which decoders, filters and encoders pass on with the picture, whatever
 * they do to its time, rate or order. In front of the muxer the pictures are put in display order. Each one's packets
 * are taken out of the record, go through -bsf:d, and are written after it with a link to it. So a data stream gets
 * nothing from the scheduler, and cannot change which pictures are written.
 *
 * An output without video, such as a table, is led by the input's: it gets those pictures, without their bytes where
 * the container allows, and writes only their records. Only data that has no video at all goes by its own packets.
 *
 * The functions below are listed from the bottom up: a file calls only those of the files before it.
 */

#ifndef FFTOOLS_EXT_OUTPUTS_H
#define FFTOOLS_EXT_OUTPUTS_H

#include "history.h"

#include "fftools/ffmpeg_mux.h"
#include "libavformat/ext/common/link.h"
#include "libavformat/ext/common/picture_order.h"
#include "libavformat/ext/write/sinks.h"

/** An output's time code, as it follows the pictures of one video. */
typedef struct AcqTimecode {
    const AcqClipInfo *source; ///< the first input that has one, or NULL if the output's is left as it is
    AVTimecode count;          ///< its fps is 0 until a picture has had one
    int64_t time;              ///< of the picture at which that starts
    int has_left_sequence;     ///< the pictures so far are no stretch of one input at its rate
} AcqTimecode;

/** A video of an output, or the input's video that leads an output without one. */
typedef struct AcqVideo {
    OutputStream *ost;        ///< NULL if it leads
    AcqInputStream *input;    ///< the first that supplies pictures, if any
    OutputStream **followers; ///< the data streams that describe it
    int nb_followers;
    uint64_t bit; ///< in AcqFrame.marks

    struct AVFifo *encoding; ///< see encoder.c
    AcqHistory history;
    AcqTimecode timecode;

    AcqOrder order; ///< see write.c
    int has_ended;
    AVBufferRef *previous; ///< the record of the picture that was displayed last
    int64_t shown;         ///< how long that has been displayed, with its repeats
    int warned_of_no_record, warned_of_gyro;
} AcqVideo;

/** -ss and -t, as the trim filter applies them. Times are in the packets' time base. */
typedef struct AcqTrim {
    int64_t first; ///< the pts from which the duration counts, or AV_NOPTS_VALUE
} AcqTrim;

/** A stream that gets packets from the scheduler for cut.c: its own, or the pictures of the video that leads. */
typedef struct AcqFeed {
    OutputStream *ost;
    AcqInputStream *source; ///< see acq_describe()
    AcqVideo *video;        ///< NULL for its own packets
    AcqOrder order;         ///< each picture's opaque is a reference to its record
    AcqTrim input_trim, output_trim;
    int64_t shift, count, first_decoded;
    int has_key_frame, has_ended;
} AcqFeed;

typedef struct AcqOutput {
    Muxer *mux;
    int flags;                                 ///< the muxer's AcqSinkFlags
    int is_automatic;                          ///< its metadata is mapped without -map
    int is_raw_dv, splits_tape;                ///< see dv_output.c
    int has_filters;                           ///< -vf and the like
    int has_maps;                              ///< -map
    int wants_no_data;                         ///< -dn
    int is_scrubbed;                           ///< -map_metadata -1
    int timecode_is_given;                     ///< or deleted, by the user
    char given_timecode[AV_TIMECODE_STR_SIZE]; ///< the file's tag, if so
    AcqVideo **videos;
    int nb_videos;
    AcqFeed **feeds;
    int nb_feeds;

    /* See write.c */
    struct AcqHeld *first, *last;
    size_t held_bytes;
    int64_t nb_pictures;
    int header_waits, header_has_waited;
    AcqPackets packets;
} AcqOutput;

static inline int acq_sink_flags(const Muxer *mux)
{
    return avpriv_acq_sink_flags(mux->fc->oformat);
}

static inline int64_t acq_output_start(const AcqOutput *output)
{
    return output->mux->of.start_time == AV_NOPTS_VALUE ? 0 : output->mux->of.start_time;
}

static inline int acq_writes_exr(const OutputStream *ost)
{
    return ost && ost->enc && ACQ_OST_ENCODER(ost)->codec_id == AV_CODEC_ID_EXR;
}

/* mapping.c */

/** @return whether -map_metadata -1 is given */
int acq_is_scrubbed(const OptionsContext *o);

/** @return whether a stream is one of those that MOV, MP4 and MXF get without -map */
int acq_is_automatic(const OptionsContext *o, const OutputStream *ost);

/** Tell the data streams what they cannot see of the picture, and what the demuxer was told. */
int acq_describe_data_streams(Muxer *mux);

/* strip.c */

/** When an output has its streams and tags, and its bitstream filters have not started. */
int acq_strip_output(Muxer *mux, const OptionsContext *o);

/* slate.c */

/** After that: give the frames the reel, scene, shot and take of -metadata. */
int acq_set_slate(Muxer *mux, const OptionsContext *o);

/* outputs.c */

AcqOutput *acq_output(const OutputFile *of);

/** @return NULL if the stream is no video that has to do with metadata */
AcqVideo *acq_video(const OutputStream *ost);

/** @return whether a video of an input may have pictures in a video of an output */
int acq_supplies(const InputStream *ist, const AcqVideo *video);

/** @return a video's frame rate in the output, once its encoder is open */
AVRational acq_output_rate(const AcqVideo *video);

/** @return the number of the first frame of an input that an output's and the input's -ss leave */
int64_t acq_first_frame(const AcqOutput *output, const AcqInputStream *source);

void acq_free_outputs(void);

/* timecode.c */

/** Give the time code of a video's next displayed picture to its link. @return whether that is the picture's own */
int acq_link_timecode(AcqVideo *video, const AcqFrame *frame, AcqSpan span, AcqLink *link);

/** @return the time code at a time, by the count so far */
AcqFrameTimecode acq_timecode_at(const AcqTimecode *timecode, int64_t time);

/** Set the tags for a video's first picture. @param first its fps is 0 if that has none */
int acq_tag_video(AcqOutput *output, AcqVideo *video, AcqFrameTimecode first);

/** Where -map_metadata has copied the date of a tape's first frame, put that of the output's first. */
int acq_tag_date(AcqOutput *output, const AcqFrame *first);

/** Set the tags that need no picture. @return whether the header has to wait for one, or an error */
int acq_tag_output(AcqOutput *output);

/* write.c */

/** Write the record of a picture of the video that leads. pkt has its times. */
int acq_write_led(AcqOutput *output, AcqVideo *video, const AVPacket *pkt, AVBufferRef *record, AcqWriteFunc *write);

void acq_free_held(AcqOutput *output);

/* encoder.c */

void acq_free_encoding(AcqVideo *video);

/* separate.c */

/**
 * Have a data stream of a file that supplies no picture go into the records of one of an output's videos.
 *
 * @param video the one that the user has named, or NULL; receives the one chosen
 */
int acq_plan_separate(AcqOutput *output, const InputStream *data, AcqVideo **video);

/** When all outputs have their inputs. */
int acq_join_separate_files(void);

/* clip_list.c */

/** Describe each input to the ale muxer, as a program of the output, and end the output once all have started. */
int acq_list_clips(AcqOutput *output);

/** Refuse filters on a card, and a table for which, without -map, one clip's values would go with another's pictures.
 */
int acq_check_listing(const AcqOutput *output);

#endif /* FFTOOLS_EXT_OUTPUTS_H */
