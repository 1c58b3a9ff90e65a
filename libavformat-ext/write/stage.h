/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The write stage, between an application and a muxer.
 *
 * Before the muxer starts, a target decides for its container what becomes of each stream: it is kept, left out, or
 * converted. The muxer then works on a child context, which has only streams that it can write. Data streams that are
 * converted into the same track form a group.
 *
 * Pictures come in coding order, and every container stores metadata in display order. So each picture is noted in an
 * AcqOrder, and data packets wait in their AcqDataStream. When a picture is the next to be shown and all streams have
 * had their say on it, their sets are merged and the target writes them in its container's form.
 */

#ifndef AVFORMAT_EXT_WRITE_STAGE_H
#define AVFORMAT_EXT_WRITE_STAGE_H

#include "../common/frame_timecode.h"
#include "../common/merge.h"
#include "child.h"
#include "clip_xml.h"
#include "data_stream.h"

/** Data streams that are written as one. */
typedef struct AcqGroup {
    AcqDataStream **streams; ///< in the order mapped
    int nb_streams;

    const AVStream *clock; ///< the video, or else the first stream
    AcqOrder *order;       ///< of the clock's packets
    AcqOrder own_order;
    AVStream *sets_out; ///< the child's stream for RDD 18 sets, if any
    AVStream *anc_out;  ///< the child's stream for ancillary data or for a relayed stream, if any
    int is_direct;      ///< its packets go to anc_out as they come, unless the pictures have links

    AcqMerge merged;      ///< the present picture's RDD 18 sets
    uint8_t block_number; ///< of the last ST 315 packet
    uint8_t cell_number;  ///< of the next cell of synchronous KLV
    int has_started;      ///< sets_out has had a packet
    int64_t last_pts;
    struct AVFifo *unwritten; ///< the pictures before the first with sets, for a track that may stay empty
} AcqGroup;

/** What becomes of one of the application's streams. */
typedef struct AcqMapping {
    AVStream *st;
    enum AVCodecID codec_id; ///< AV_CODEC_ID_NONE for a stream that is not ours
    AVStream *kept;          ///< the child's stream, if the muxer gets it as it is
    AcqGroup *group;         ///< if it is converted
    AcqDataStream data;
} AcqMapping;

typedef struct AcqMux {
    AVFormatContext *s; ///< the application's
    AcqChild child;
    const struct AcqTarget *target;
    void *priv;
    int streams_are_initialized; ///< what avformat_init_output() returned
    int is_interleaved;
    int error; ///< the first in writing metadata, which lasts: after it, the tracks may be out of step

    AcqMapping *mappings; ///< by the application's stream index
    int nb_mappings;
    AcqGroup **groups;
    int nb_groups;

    AVStream *video;     ///< see ff_acq_only_video()
    AVStream *video_out; ///< the child's stream for it
    AcqOrder order;
    int pictures_are_linked;
    PacketList pictures; ///< those that the target stores with their metadata, in coding order
    int64_t last_dts;    ///< of those

    AcqClipXml xml; ///< that of the first group, in the targets that hold one

    AVPacket *in, *out;
    int warned_of_rtmd, warned_of_merge, warned_of_position, warned_of_ancillary, warned_of_lines;
} AcqMux;

/** A kind of container. */
typedef struct AcqTarget {
    const char *name; ///< for messages
    size_t priv_size;
    /** Pictures wait in AcqMux.pictures, from where write_frame() takes one each time. */
    int queues_pictures;
    /** Give the child its streams, and make the groups. */
    int (*map_streams)(AcqMux *mux);
    /** Optional: the muxer has been initialised. */
    int (*start)(AcqMux *mux);
    /** Write the metadata of a group's next displayed picture. */
    int (*write_frame)(AcqMux *mux, AcqGroup *group, const AcqPicture *picture);
    /** Write a packet of a direct group. */
    int (*write_direct)(AcqMux *mux, AcqGroup *group, AVPacket *pkt);
    /** Optional: change a packet of a stream that is kept, other than the video. */
    int (*edit_kept)(AcqMux *mux, const AVStream *st, AVPacket *pkt);
    /** Optional: write what write_frame() has held back. */
    int (*flush)(AcqMux *mux);
    /** Optional: all frames have been written, and the trailer is next. */
    int (*finish)(AcqMux *mux);
    /** Optional. */
    void (*uninit)(AcqMux *mux);
} AcqTarget;

extern const AcqTarget ff_acq_target_mxf, ff_acq_target_mov, ff_acq_target_mpegts, ff_acq_target_nut, ff_acq_target_rtp,
    ff_acq_target_relay;

/* setup.c */

/** Choose the target, and make the child. */
int ff_acq_mux_set_up(AcqMux *mux, AVFormatContext *s, const AVDictionary *options);

int ff_acq_mux_keep(AcqMux *mux, AcqMapping *mapping);

/** Leave a stream out, with a warning. @param reason completes "Stream 1 (rdd18) is left out: " */
void ff_acq_mux_leave_out(AcqMux *mux, const AcqMapping *mapping, const char *reason);

/** Add a stream to a group. @param group NULL for a new one */
int ff_acq_mux_convert(AcqMux *mux, AcqMapping *mapping, AcqGroup *group);

/** Give the child's video the start time code of a data stream, if neither it nor the file has one. */
int ff_acq_mux_inherit_timecode(AcqMux *mux);

/* dispatch.c */

/** Take one of the application's packets. */
int ff_acq_mux_dispatch(AcqMux *mux, AVPacket *pkt);

/** Write the metadata of all pictures for which it is known; at the end, of all. */
int ff_acq_mux_flush(AcqMux *mux, int is_end);

/** Hand a packet to the muxer for one of the child's streams, and unreference it. */
int ff_acq_mux_send(AcqMux *mux, const AVStream *st, AVPacket *pkt);

/** Give a packet for st the times of a picture. */
void ff_acq_mux_set_times(AcqGroup *group, const AVStream *st, const AcqPicture *picture, AVPacket *pkt);

/** Then move its dts to that of the picture which is stored in that one's place. */
void ff_acq_mux_use_picture_dts(const AcqGroup *group, const AVStream *st, const AcqPicture *picture, AVPacket *pkt);

/** @return the time code that the present picture's links give, or NULL */
const AcqFrameTimecode *ff_acq_linked_timecode(const AcqGroup *group);

/* sets.c */

/** Set group->merged.sets from the streams' selected packets. */
int ff_acq_gather_sets(AcqMux *mux, AcqGroup *group, const AcqPicture *picture);

/** @return whether a stream's own sets are the group's, byte for byte */
int ff_acq_has_all_sets(const AcqGroup *group, const AcqDataStream *stream);

/** Warn, once, of what the present rtmd samples have besides their sets. */
void ff_acq_warn_of_rtmd(AcqMux *mux, const AcqGroup *group);

/** Warn if a stream brings a clip's XML. */
void ff_acq_warn_of_xml(AcqMux *mux, const AcqMapping *mapping);

#define ACQ_KLV_FILL_KEY                                                                               \
    {                                                                                                  \
        0x06, 0x0e, 0x2b, 0x34, 0x01, 0x01, 0x01, 0x02, 0x03, 0x01, 0x02, 0x10, 0x01, 0x00, 0x00, 0x00 \
    }

/** The size of the KLV item that announces a stream whose first frame has no sets. */
#define ACQ_MARKER_SIZE (20 + sizeof(FF_ACQ_MARKER) - 1)

void ff_acq_write_marker(uint8_t out[ACQ_MARKER_SIZE]);

/* ancillary.c */

/** What becomes of RDD 18 in a frame's ancillary data. */
enum AcqAncSets {
    ACQ_ANC_SETS_KEEP,   ///< it is there if it was there
    ACQ_ANC_SETS_ADD,    ///< it is there, wherever it came from
    ACQ_ANC_SETS_REMOVE, ///< it is carried elsewhere
};

/**
 * Make the present picture's ancillary data.
 *
 * @param framing enum AcqFraming
 */
int ff_acq_build_ancillary(AcqMux *mux, AcqGroup *group, const AcqPicture *picture, int framing, enum AcqAncSets sets,
                           AVPacket *out);

/**
 * Warn, once each, of the present picture's camera position and other ancillary packets, which are not written.
 *
 * @param reason ends the message
 */
void ff_acq_warn_of_ancillary(AcqMux *mux, const AcqGroup *group, const char *reason);

#endif /* AVFORMAT_EXT_WRITE_STAGE_H */
