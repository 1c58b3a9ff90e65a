/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the patches to libavformat's demuxing call.
 */

#ifndef AVFORMAT_EXT_READ_HOOKS_H
#define AVFORMAT_EXT_READ_HOOKS_H

#include "libavformat/avformat.h"

#include "../common/flags.h"
#include "options.h"

struct KLVPacket;

typedef int FFAcqReadFunc(AVFormatContext *s, AVPacket *pkt);

/* Any format. All but ff_acq_read_frame() do nothing for a context without a reader. */

/** After read_header(). */
int ff_acq_demux_open(AVFormatContext *s);
void ff_acq_demux_close(AVFormatContext *s);
void ff_acq_demux_flush(AVFormatContext *s);

/** av_read_frame() for a context that has a reader; read is av_read_frame() without it. */
int ff_acq_read_frame(AVFormatContext *s, AVPacket *pkt, FFAcqReadFunc *read);

/** Run seek, which may read packets of its own. */
int ff_acq_seek(AVFormatContext *s, int stream_index, int64_t timestamp, int flags,
                int (*seek)(AVFormatContext *s, int stream_index, int64_t timestamp, int flags));

/* avformat_find_stream_info() */

int ff_acq_probe_wants_packet(AVFormatContext *s, const AVStream *st);
int ff_acq_probe_packet(AVFormatContext *s, const AVPacket *pkt);
void ff_acq_probe_finish(AVFormatContext *s);

/* MXF */

/** @return the offset of an edit unit of st, or a negative value if the index does not tell */
typedef int64_t FFAcqUnitOffsetFunc(AVFormatContext *s, AVStream *st, int64_t unit);

/** @param origin receives how many edit units are stored before the one that has the start time code @return the edit
 * rate */
typedef AVRational FFAcqEditRateFunc(const AVStream *st, int64_t *origin);

/** In read_header(), after a key and length that the demuxer does not know. If they start XML, it replaces *xml. */
int ff_acq_mxf_read_dark(AVFormatContext *s, const struct KLVPacket *klv, AVBufferRef **xml);

/** At the end of read_header(), at the first essence: adds the rdd18 stream if system items hold RDD 18. */
int ff_acq_mxf_open(AVFormatContext *s, FFAcqUnitOffsetFunc *unit_offset, FFAcqEditRateFunc *edit_rate,
                    const AVBufferRef *xml);

/**
 * After any key and length. If they open a system item, read all of it.
 *
 * @return 0 if they do not; 1 if pkt was filled; FFERROR_REDO; or an error
 */
int ff_acq_mxf_read_system_item(AVFormatContext *s, const struct KLVPacket *klv, AVPacket *pkt);

/**
 * After the key and length of an element of st, discarded or not. Mends the length of an ANC element.
 *
 * @param unit    the track's count of edit units, which is mended too
 * @param indexed whether the index can do that instead
 * @return 0; FFERROR_REDO if the element was passed over; or an error
 */
int ff_acq_mxf_element(AVFormatContext *s, AVStream *st, struct KLVPacket *klv, uint64_t *unit, int indexed);

/** After an element's packet got its timestamps. */
int ff_acq_mxf_packet(AVFormatContext *s, AVPacket *pkt);

/** @return the stream to seek in, which for system items is a track's */
AVStream *ff_acq_mxf_seek_stream(AVFormatContext *s, AVStream *st, int64_t *timestamp);

/** After a seek, for each track. */
void ff_acq_mxf_seek(AVFormatContext *s, const AVStream *st, int64_t unit);

/* MOV */

/**
 * @param first the time of st's first sample
 * @return from where to keep st for an edit: an rtmd track's first edit starts with the hidden pictures before it
 */
int64_t ff_acq_mov_search_start(AVFormatContext *s, const AVStream *st, int64_t edit_start, int64_t first);

/* concat */

/** Add those options that are not the default. */
int ff_acq_concat_options(const FFAcqOptions *options, AVDictionary **dict);

/** av_read_frame() from the open file, with records if the list's reader wants them by now. */
int ff_acq_concat_read(AVFormatContext *s, AVFormatContext *file, AVPacket *pkt);

/** @return whether a stream keeps its first file's extradata, the clip's XML, which a later one's would only overlay */
int ff_acq_concat_keeps(const AVStream *st);

/** @return whether a new stream takes after source though that has no codec: the time code track beside rtmd */
int ff_acq_concat_adopts(const AVStream *st, const AVStream *source);

/** @return the list's stream for one of a file's, which is a new one if it is beyond the last; or -1 for none */
int ff_acq_concat_match(AVFormatContext *s, const AVFormatContext *file, int index, int is_first);

/** @return the list's stream for one of the open file's, or -1 */
typedef int FFAcqOutIndexFunc(const AVFormatContext *s, int index);

/**
 * Fit a packet of the open file to the list.
 *
 * @param inpoint where the file starts, or AV_NOPTS_VALUE for the first one
 * @param outpoint where it ends, or AV_NOPTS_VALUE for the last one
 * @return 0; 1 to drop the packet, without ending the file; or an error
 */
int ff_acq_concat_fit(AVFormatContext *s, AVFormatContext *file, AVPacket *pkt, FFAcqOutIndexFunc *out_index,
                      int64_t inpoint, int64_t outpoint, int after_outpoint);

#endif /* AVFORMAT_EXT_READ_HOOKS_H */
