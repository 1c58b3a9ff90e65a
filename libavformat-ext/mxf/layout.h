/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What mxfenc.c calls to write RDD 18 in system items, and to keep its index right.
 */

#ifndef AVFORMAT_EXT_MXF_LAYOUT_H
#define AVFORMAT_EXT_MXF_LAYOUT_H

#include "libavformat/avformat.h"
#include "libavutil/opt.h"
#include "libavutil/timecode.h"

#define ACQ_MXF_KAG 512

enum AcqCarriage {
    ACQ_CARRIAGE_SYSTEM = 1 << 0,
    ACQ_CARRIAGE_GC     = 1 << 1,
    ACQ_CARRIAGE_ANC    = 1 << 2,
};

/** The start of ACQ_PKT_DATA_MXF_UNIT on a picture. The KLV packets to add to its system item follow. */
typedef struct AcqMxfUnit {
    int anc_size;        ///< of the edit unit's ANC element, without key and length
    int temporal_offset; ///< from this edit unit to the one that stores the picture it describes
} AcqMxfUnit;

/** Part of the muxer's context. All zero, it leaves the muxer as it is. */
typedef struct AcqMxf {
    int carriage; ///< first, since the stage finds this struct by its option
    int reserve;

    /* Set by the stage before the first picture. */
    int is_active;       ///< there is more than FFmpeg's own muxer would write
    int has_sets;        ///< system items vary in size
    int has_sonys_key;   ///< the ANC element has the number 1, the only one that Gyroflow looks for
    AVTimecode timecode; ///< replaces the tag's, unless fps is 0

    /* The bytes beyond one KAG, with fill. With a constant index they are what is reserved. */
    int system_extra;
    int anc_extra;

    int is_reordered;    ///< the index takes its temporal offsets from the units
    int temporal_offset; ///< of the present edit unit

    /* A constant index in the header cannot be taken back in a pipe, and bmx refuses a file that has both kinds. */
    int index_is_last; ///< only the footer has the index
    int essence_start; ///< in the file

    /* The index that takes the place of a constant one, once edit units have grown. */
    AVIOContext *segments;
    int64_t indexed_size; ///< of the edit units in it
} AcqMxf;

/* clang-format off */
#define FF_ACQ_MXF_OPTIONS(base)                                                                                  \
    { "acq_carriage", "Where RDD 18 goes (default: rdd18 streams to the system item, others to ANC)",             \
      (base) + offsetof(AcqMxf, carriage), AV_OPT_TYPE_FLAGS, { .i64 = 0 }, 0, 7,                                 \
      AV_OPT_FLAG_ENCODING_PARAM, .unit = "acq_carriage" },                                                       \
    { "system", "picture metadata set of the CP system item", 0, AV_OPT_TYPE_CONST,                               \
      { .i64 = ACQ_CARRIAGE_SYSTEM }, 0, 0, AV_OPT_FLAG_ENCODING_PARAM, .unit = "acq_carriage" },                 \
    { "gc", "picture item descriptor of the GC system item", 0, AV_OPT_TYPE_CONST,                                \
      { .i64 = ACQ_CARRIAGE_GC }, 0, 0, AV_OPT_FLAG_ENCODING_PARAM, .unit = "acq_carriage" },                     \
    { "anc", "ANC packets in an ST 436 track", 0, AV_OPT_TYPE_CONST,                                              \
      { .i64 = ACQ_CARRIAGE_ANC }, 0, 0, AV_OPT_FLAG_ENCODING_PARAM, .unit = "acq_carriage" },                    \
    { "acq_reserve", "Bytes to reserve in each carrier for a frame's metadata, where edit units have one size "   \
      "(0: from the first frames)", (base) + offsetof(AcqMxf, reserve), AV_OPT_TYPE_INT, { .i64 = 0 }, 0, 4 << 20, \
      AV_OPT_FLAG_ENCODING_PARAM },
/* clang-format on */

/** @return what a system item with this many added bytes takes beyond one KAG */
int ff_acq_mxf_system_extra(int size);

/** @return what an ANC element with a value of this size takes beyond one KAG */
int ff_acq_mxf_anc_extra(int size);

/** @return the slice count of a variable index: system items that vary make the picture start a slice */
static inline int ff_acq_mxf_slices(const AcqMxf *acq, const AVFormatContext *s)
{
    return acq->has_sets && s->nb_streams > 1 ? 2 : 1;
}

/**
 * Size the edit unit that a picture starts.
 *
 * @return whether the edit units of a constant index have to grow
 */
int ff_acq_mxf_start_unit(AcqMxf *acq, AVFormatContext *s, const AVPacket *pkt, int is_constant);

/** Complete the system item, which started on a KAG boundary. */
void ff_acq_mxf_write_sets(AcqMxf *acq, AVIOContext *pb, const AVPacket *pkt);

/** End the header metadata with the clip's XML, if there is one, so that the essence starts in the same place. */
void ff_acq_mxf_end_header(const AcqMxf *acq, AVFormatContext *s);

/** Fill what is reserved after an ANC element. */
void ff_acq_mxf_fill_anc(const AcqMxf *acq, AVIOContext *pb, const AVPacket *pkt);

/** Keep for the footer an index that lists the edit units since the last growth. */
int ff_acq_mxf_save_segment(AcqMxf *acq, AVFormatContext *s, void (*write_segment)(AVFormatContext *));

void ff_acq_mxf_write_segments(const AcqMxf *acq, AVIOContext *pb);

#endif /* AVFORMAT_EXT_MXF_LAYOUT_H */
