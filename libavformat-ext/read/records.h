/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the ffmpeg program asks of the read stage. It opens its inputs with ACQ_FMT_FLAG_RECORDS; then each picture has
 * FF_ACQ_PKT_FLAG_RECORD, and its AcqFrame in opaque_ref. The opaque of each part's packet is the AVStream that it is
 * from. All of this is for the time between avformat_find_stream_info() and the first av_read_frame().
 */

#ifndef AVFORMAT_EXT_READ_RECORDS_H
#define AVFORMAT_EXT_READ_RECORDS_H

#include "../common/frame.h"
#include "../common/list.h"

/** A video, or a data stream whose file has none. */
typedef struct AcqClipInfo {
    AVStream *st;
    AVRational rate;  ///< nominal, or 0/1
    int64_t frames;   ///< 0 if that is not known
    int64_t start;    ///< the timestamp of frame 0, in AV_TIME_BASE
    AVTimecode count; ///< from frame 0; its fps is 0 if the file has no time code
    int64_t first;    ///< the number of the first frame that the cut leaves
} AcqClipInfo;

/** A file that supplies no picture, and describes a video in another. */
typedef struct AcqSeparateFile {
    AVFormatContext *s;
    AcqClipInfo info;
    int64_t cut;              ///< of its own -ss, or AV_NOPTS_VALUE
    int64_t offset, duration; ///< of -itsoffset and -t
    double scale;             ///< of -itsscale
    int loops;                ///< of -stream_loop
    enum AcqMatch match;
    const enum AVCodecID *codec_ids; ///< by stream: what read() gives, or AV_CODEC_ID_NONE for one that is not wanted
    int nb_streams;

    int is_shared; ///< others read it too, so it must not be moved
    int (*read)(void *opaque, AVPacket *pkt);
    void *opaque;
} AcqSeparateFile;

/** @return the FFAcqKinds that a stream is known to hold */
int avpriv_acq_stream_kinds(AVFormatContext *s, const AVStream *st);

/**
 * Describe a video, or the one that a data stream belongs to. From now on its pictures can get records.
 *
 * @param cut counts from the file's start time, as -ss does; or AV_NOPTS_VALUE
 */
int avpriv_acq_clip_info(AVFormatContext *s, AVStream *st, int64_t cut, AcqClipInfo *info);

/** Only a video's records are wanted. Where its pictures can be passed over, their packets are empty. */
int avpriv_acq_skip_pictures(AVFormatContext *s, const AVStream *video);

/** Check the rows of a table, if the file is one. @param rate for a table that states none, or 0/0 */
int avpriv_acq_check_table(AVFormatContext *s, AVRational rate, enum AcqMatch match);

/** @return whether a file has a video's number of frames, or some of its time codes; or an error */
int avpriv_acq_file_fits(const AcqClipInfo *video, AcqSeparateFile *file);

/** Add a file's metadata to the records of a video of s, or say why it is not clear how. */
int avpriv_acq_join_file(AVFormatContext *s, const AcqClipInfo *video, const AcqSeparateFile *file);

#endif /* AVFORMAT_EXT_READ_RECORDS_H */
