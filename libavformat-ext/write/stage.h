/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The write stage, between an application and a muxer.
 *
 * Before the muxer starts, its sink decides what becomes of each stream: it is kept, left out, or converted. The muxer
 * then works on a child context, which has only streams that it can write. Data streams that are converted into the
 * same track form a group.
 *
 * Pictures come in coding order, and every container stores metadata in display order. So each picture is noted in
 * its groups' AcqOrder, with a record to which the data packets are added. When a picture is the next to be shown and
 * its record is complete, the sink writes that in its container's form.
 */

#ifndef AVFORMAT_EXT_WRITE_STAGE_H
#define AVFORMAT_EXT_WRITE_STAGE_H

#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H

#include "../common/ancillary.h"
#include "../common/link.h"
#include "../common/picture_order.h"
#include "child.h"
#include "clip_xml.h"
#include "sinks.h"

/** What becomes of one of the application's streams. */
typedef struct AcqMapping {
    AVStream *st;
    enum AVCodecID codec_id; ///< AV_CODEC_ID_NONE for a stream that is not ours
    AVStream *kept;          ///< the child's stream, if the muxer gets it as it is
    struct AcqGroup *group;  ///< if it is converted

    AcqParser parser;
    int fills_records;    ///< its packets have links, or make pictures of their own
    AcqJoin join;         ///< or else they wait here for the picture of their time
    int64_t missed_until; ///< the time of the last picture that could not wait for them
    int warned_of_loss;
} AcqMapping;

/** A video, and data streams that describe it and are written as one. It may lack either. */
typedef struct AcqGroup {
    AcqMapping **streams; ///< in the order mapped
    int nb_streams;
    const AcqMapping *video;
    const AVStream *clock; ///< the video, or else the first stream
    void *priv;            ///< the sink's

    AcqOrder order;    ///< each picture's opaque is its AcqPending
    int64_t last_link; ///< the number in the link of the last picture written
    int is_linked;

    /* Without pictures or links, where frames are counted: see grid.c */
    AVRational rate;
    int64_t next_frame, end_frame;
    int has_grid;

    AVStream *sets_out; ///< the child's stream for RDD 18 sets, if any
    AVStream *anc_out;  ///< the child's stream for ancillary data or for a relayed stream, if any
    int64_t last_pts;
    AcqAncBuilder anc;
} AcqGroup;

/** A picture's record while it is being put together. */
typedef struct AcqPending {
    AcqFrame frame;
    AcqLink link;
    int nb_whole; ///< the streams that have put all that they have for it into the record
} AcqPending;

typedef struct AcqMux {
    AVFormatContext *s; ///< the application's
    AcqChild child;
    const struct AcqSink *sink;
    int flags;                   ///< the muxer's AcqSinkFlags
    int streams_are_initialized; ///< what avformat_init_output() returned
    int is_interleaved;
    int error; ///< the first in writing metadata, which lasts: after it, the tracks may be out of step

    AcqMapping *mappings; ///< by the application's stream index
    int nb_mappings;
    AcqGroup **groups;
    int nb_groups;

    int64_t nb_pictures;
    PacketList pictures; ///< those that the sink stores with their metadata, in coding order
    int64_t last_dts;    ///< of those

    AcqClipXml xml; ///< in the containers that hold one

    AVPacket *in, *out;
    int warned_of_rtmd, warned_of_merge, warned_of_flows;
} AcqMux;

/** How a kind of muxer writes records. All but map_streams() are optional. */
typedef struct AcqSink {
    const char *name; ///< for messages
    size_t priv_size; ///< for each group
    /** Pictures wait in AcqMux.pictures, from where write_frame() takes one each time. */
    int queues_pictures;
    /** The muxer must get its packets interleaved, however the application writes them. */
    int interleaves;
    /** Give the child its streams, and make the groups. */
    int (*map_streams)(AcqMux *mux);
    /** The muxer has been initialised. */
    int (*start)(AcqMux *mux);
    /** @return whether the muxer is sure to store a picture. If it is not at the end, the picture is left out. */
    int (*will_store)(const AcqGroup *group, const AcqPicture *picture);
    /** Write the record of a group's next displayed picture. */
    int (*write_frame)(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, AcqFrame *frame);
    /** See or change a packet of a stream that is kept, other than a group's video. */
    int (*edit_kept)(AcqMux *mux, const AVStream *st, AVPacket *pkt);
    /** Write what write_frame() has held back. */
    int (*flush)(AcqMux *mux);
    /** All frames have been written, and the trailer is next. */
    int (*finish)(AcqMux *mux);
    void (*uninit)(AcqGroup *group);
} AcqSink;

extern const AcqSink ff_acq_sink_mxf, ff_acq_sink_mov, ff_acq_sink_mpegts, ff_acq_sink_nut, ff_acq_sink_rtp,
    ff_acq_sink_relay, ff_acq_sink_frames, ff_acq_sink_bytes, ff_acq_sink_opatom, ff_acq_sink_none;

/** The ffmpeg program chooses streams before it knows which files feed a filter graph, and withdraws those that do not.
 */
static inline int ff_acq_is_withdrawn(const AcqMapping *mapping)
{
    return mapping->codec_id && mapping->st->discard == AVDISCARD_ALL;
}

/* sinks.c */

/** @return NULL if the muxer is to get the streams as they are */
const AcqSink *ff_acq_find_sink(const AVFormatContext *s);

/* dispatch.c */

/** Take one of the application's packets. */
int ff_acq_mux_dispatch(AcqMux *mux, AVPacket *pkt);

/** Write the metadata of all pictures for which it is known; at the end, of all. */
int ff_acq_mux_flush(AcqMux *mux, int is_end);

void ff_acq_group_forget_pictures(AcqGroup *group);

/* grid.c */

/** Take a packet of a group that has no pictures, and whose frames are counted. */
int ff_acq_grid_add(AcqMux *mux, AcqMapping *mapping, const AVPacket *pkt);

/** Write such a group's frames for which all has come, or all of them. */
int ff_acq_grid_write(AcqMux *mux, AcqGroup *group, int all);

/* record.c */

/** Keep a packet that has no link until its picture's turn. */
int ff_acq_mux_add_timed(AcqMux *mux, AcqMapping *mapping, const AVPacket *pkt, AcqSpan span);

/** @param is_flush take a frame that has begun to be whole @return whether all timed packets have come for a picture */
int ff_acq_group_has_passed(const AcqGroup *group, AcqSpan picture, int is_flush);

/** Complete a picture's record, and give it to the sink. */
int ff_acq_mux_write_record(AcqMux *mux, AcqGroup *group, const AcqPicture *picture);

/* group.c: for the sinks */

int ff_acq_mux_keep(AcqMux *mux, AcqMapping *mapping);

/** Leave a stream out, with a warning. @param reason completes "Stream 1 (rdd18) is left out: " */
void ff_acq_mux_leave_out(AcqMux *mux, const AcqMapping *mapping, const char *reason);

/** @return the video that a data stream describes: the one that its tag names, else the first; or NULL */
const AcqMapping *ff_acq_mux_video(const AcqMux *mux, const AcqMapping *mapping);

/** @return the first group of a video, or NULL; always NULL for no video */
AcqGroup *ff_acq_mux_find_group(const AcqMux *mux, const AcqMapping *video);

/** @param video may be NULL if a stream is added next @return a new group, or NULL without memory */
AcqGroup *ff_acq_mux_add_group(AcqMux *mux, const AcqMapping *video);

/** Add a data stream to a group. @param group NULL for a new one, with the stream's video */
int ff_acq_mux_convert(AcqMux *mux, AcqMapping *mapping, AcqGroup *group);

/** Give a video the start time code of a data stream, if neither it nor the file has one. */
int ff_acq_mux_inherit_timecode(AcqMux *mux, const AcqMapping *video);

/** Hand a packet to the muxer for one of the child's streams, and unreference it. */
int ff_acq_mux_send(AcqMux *mux, const AVStream *st, AVPacket *pkt);

/** Give a packet for st the times of a picture. */
void ff_acq_mux_set_times(AcqGroup *group, const AVStream *st, const AcqPicture *picture, AVPacket *pkt);

/** Warn, once, of what a frame's rtmd samples have besides their sets. */
void ff_acq_warn_of_rtmd(AcqMux *mux, const AcqFrame *frame);

/** Warn if a stream brings a clip's XML. */
void ff_acq_warn_of_xml(AcqMux *mux, const AcqMapping *mapping);

#define ACQ_KLV_FILL_KEY                                                                               \
    {                                                                                                  \
        0x06, 0x0e, 0x2b, 0x34, 0x01, 0x01, 0x01, 0x02, 0x03, 0x01, 0x02, 0x10, 0x01, 0x00, 0x00, 0x00 \
    }

/** The size of the KLV item that announces a stream whose first frame has no sets. */
#define ACQ_MARKER_SIZE (20 + sizeof(FF_ACQ_MARKER) - 1)

void ff_acq_write_marker(uint8_t out[ACQ_MARKER_SIZE]);

#endif /* AVFORMAT_EXT_WRITE_STAGE_H */
