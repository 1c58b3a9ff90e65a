/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The stage between the application and a muxer. It matches the data streams' packets to the pictures, and a
 * target turns each picture's metadata into what its container carries.
 */

#ifndef AVFORMAT_EXT_WRITE_STAGE_H
#define AVFORMAT_EXT_WRITE_STAGE_H

#include "../common/merge.h"
#include "source.h"
#include "view.h"

/** Data streams that are written as one. */
typedef struct AcqGroup {
    AcqSource **sources; ///< in the order mapped
    int nb_sources;

    const AVStream *clock; ///< the video, or else the only source
    AcqOrder order;
    AVStream *sets_out; ///< the stream for RDD 18 sets, if any
    AVStream *anc_out;  ///< the stream for ancillary data or for a relayed source, if any
    int is_direct;      ///< its packets go to anc_out as they come, until one has a stamp

    AcqMerge merged;      ///< the present picture's RDD 18 sets
    uint8_t block_number; ///< of the last ST 315 packet
    int has_started;      ///< sets_out has had a packet
    int64_t last_pts;
    struct AVFifo *unwritten; ///< the pictures before the first with sets, for a track that may stay empty
} AcqGroup;

typedef struct AcqRoute {
    AVStream *st;
    enum AVCodecID codec_id; ///< AV_CODEC_ID_NONE for a stream that is not ours
    int is_kept;             ///< the muxer sees it
    AcqGroup *group;         ///< if it is converted
    AcqSource source;
} AcqRoute;

typedef struct AcqMux {
    AVFormatContext *s;
    const struct AcqTarget *target;
    void *priv;
    AcqView view;
    int is_inside; ///< the format context holds the muxer's view
    int is_interleaved;
    int error; ///< the first one, which lasts: after it, pictures and metadata may be out of step

    AcqRoute *routes; ///< by the application's stream index
    int nb_routes;
    AcqGroup **groups;
    int nb_groups;
    AVStream *video; ///< see ff_acq_only_video()

    AVPacket *in, *out;
    int warned_of_rtmd, warned_of_merge, warned_of_position, warned_of_ancillary;
} AcqMux;

typedef struct AcqTarget {
    const char *name; ///< for messages
    size_t priv_size;
    /** Make the view and the groups. The application's streams are in the format context. */
    int (*plan)(AcqMux *mux);
    /** Optional: the muxer has been initialised. */
    int (*start)(AcqMux *mux);
    /** Optional: take over a packet of the video. */
    int (*write_picture)(AcqMux *mux, AVPacket *pkt);
    /** Write the metadata of a group's next displayed picture. */
    int (*write_frame)(AcqMux *mux, AcqGroup *group, const AcqSlot *slot);
    /** Write a packet of a direct group. */
    int (*write_direct)(AcqMux *mux, AcqGroup *group, AVPacket *pkt);
    /** Optional: write what is held back. */
    int (*flush)(AcqMux *mux);
    /** Optional. */
    void (*uninit)(AcqMux *mux);
} AcqTarget;

extern const AcqTarget ff_acq_target_mxf, ff_acq_target_mov, ff_acq_target_mpegts, ff_acq_target_relay;

/* plan.c */

int ff_acq_mux_plan(AcqMux *mux, AVFormatContext *s, const AVDictionary *options);

int ff_acq_mux_keep(AcqMux *mux, AcqRoute *route);

/** Leave a stream out, with a warning. @param reason completes "Stream 1 (rdd18) is left out: " */
void ff_acq_mux_leave_out(AcqMux *mux, const AcqRoute *route, const char *reason);

/** Make a stream a source of a group. @param group NULL for a new one */
int ff_acq_mux_convert(AcqMux *mux, AcqRoute *route, AcqGroup *group);

/** Give the video the start time code of a data stream, if neither it nor the file has one. */
int ff_acq_mux_inherit_timecode(AcqMux *mux);

/* route.c */

/** Take one of the application's packets. */
int ff_acq_mux_route(AcqMux *mux, AVPacket *pkt);

/** Write all pictures' metadata, without waiting for more. */
int ff_acq_mux_flush(AcqMux *mux);

/** Hand a packet to the muxer, and unreference it. */
int ff_acq_mux_send(AcqMux *mux, const AVStream *st, AVPacket *pkt);

/** Give a packet for st the times of a picture. */
void ff_acq_mux_set_times(AcqGroup *group, const AVStream *st, const AcqSlot *slot, AVPacket *pkt);

/** Then move its dts to that of the picture which is stored in that one's place. */
void ff_acq_mux_use_picture_dts(const AcqGroup *group, const AVStream *st, const AcqSlot *slot, AVPacket *pkt);

/* sets.c */

/** Set group->merged.sets from the sources' selected packets. */
int ff_acq_gather_sets(AcqMux *mux, AcqGroup *group, const AcqSlot *slot);

/** @return whether a source's own sets are the group's, byte for byte */
int ff_acq_has_all_sets(const AcqGroup *group, const AcqSource *source);

/** Warn, once, of what the present rtmd samples have besides their sets. */
void ff_acq_warn_of_rtmd(AcqMux *mux, const AcqGroup *group);

/** Warn if a stream brings a clip's XML. */
void ff_acq_warn_of_xml(AcqMux *mux, const AcqRoute *route);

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
int ff_acq_build_ancillary(AcqMux *mux, AcqGroup *group, const AcqSlot *slot, int framing, enum AcqAncSets sets,
                           AVPacket *out);

/**
 * Warn, once each, of the present picture's camera position and other ancillary packets, which are not written.
 *
 * @param reason ends the message
 */
void ff_acq_warn_of_ancillary(AcqMux *mux, const AcqGroup *group, const AcqSlot *slot, const char *reason);

#endif /* AVFORMAT_EXT_WRITE_STAGE_H */
