/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What klv_to_anc, anc_to_klv and anc_convert share. */

#ifndef AVCODEC_EXT_BSF_ANC_FILTER_H
#define AVCODEC_EXT_BSF_ANC_FILTER_H

#include "acq/st315.h"
#include "libavcodec/bsf.h"
#include "libavcodec/defs.h"
#include "libavutil/opt.h"

#include "anc_codec.h"

/** The start of each filter's private data. */
typedef struct AncFilter {
    const AVClass *class;
    int error_recognition;
    int framing;
    int float_order;
    AcqAncLayout layout;
    int empty_size; ///< of a frame without packets
    int warned_of_outside;

    int64_t frame; ///< of the packet being filtered, from 0
    int64_t last_pts, last_duration;
    int block_number, block_checksum; ///< of the last ST 315 packet; 0 if not known
    int counts_blocks;
    int64_t damaged_frames, logged_frames;
    int64_t parity, checksum, sequence, other;

    uint8_t *out;
    unsigned out_capacity;
} AncFilter;

/** Write a frame's new bytes to AncFilter.out. @return their size or an AVERROR */
typedef int (*AncConvert)(AVBSFContext *ctx, AVPacket *pkt);

extern const enum AVCodecID ff_anc_filter_codec_ids[];

/** @return the enum AcqFraming of the filter's input, which may be v210, or -1 if it is not ancillary data */
int ff_anc_filter_input_framing(const AVBSFContext *ctx);

void ff_anc_filter_open_input(const AVBSFContext *ctx, AcqAncReader *reader, const AVPacket *pkt);

int ff_anc_filter_init(AVBSFContext *ctx, enum AVCodecID output);
int ff_anc_filter_packet(AVBSFContext *ctx, AVPacket *pkt, AncConvert convert);
void ff_anc_filter_flush(AVBSFContext *ctx);
void ff_anc_filter_close(AVBSFContext *ctx);

/** Make AncFilter.out hold a frame of size bytes, with the room to sort it. */
int ff_anc_filter_reserve(AncFilter *f, size_t size);

/**
 * Follow ST 315's block numbers from packet to packet and frame to frame.
 * @param packet an intact one, or NULL in the place of a damaged one
 * @return 0 or ACQ_ERR_SEQUENCE
 */
int ff_anc_filter_check_block(AncFilter *f, const AcqSt291Packet *packet);

/** Count and log a frame's faults, if it has any. @return 0, or AVERROR_INVALIDDATA under err_detect=explode */
int ff_anc_filter_report(AVBSFContext *ctx, AVPacket *pkt, const AcqAncFaults *faults);

/** The same for damage that is not in ancillary packets. */
int ff_anc_filter_report_cause(AVBSFContext *ctx, AVPacket *pkt, const char *cause);

/** @return the size of the writer's frame, or an AVERROR whose cause has been logged */
int ff_anc_filter_finish(AVBSFContext *ctx, AcqAncWriter *writer);

/* clang-format off */
#define ANC_FLAGS AV_OPT_FLAG_BSF_PARAM
#define ANC_INT(name, help, offset, value, min, max, set) \
    { name, help, offset, AV_OPT_TYPE_INT, { .i64 = (value) }, min, max, ANC_FLAGS, .unit = (set) }
#define ANC_CONST(name, help, value, set) \
    { name, help, 0, AV_OPT_TYPE_CONST, { .i64 = (value) }, 0, 0, ANC_FLAGS, .unit = (set) }

#define ANC_FRAMING_OPTIONS(lowest) \
    ANC_INT("framing", "how the packets are laid out", offsetof(AncFilter, framing), \
            lowest, lowest, ACQ_FRAMING_V210, "framing"), \
    ANC_CONST("words",    "10-bit words in little-endian 16-bit units", ACQ_FRAMING_WORDS,    "framing"), \
    ANC_CONST("st436",    "MXF element, 8-bit",                         ACQ_FRAMING_ST436,    "framing"), \
    ANC_CONST("st436_10", "MXF element, 10-bit",                        ACQ_FRAMING_ST436_10, "framing"), \
    ANC_CONST("st2038",   "MPEG-TS PES payload",                        ACQ_FRAMING_ST2038,   "framing"), \
    ANC_CONST("rfc8331",  "RTP payload (ST 2110-40)",                   ACQ_FRAMING_RFC8331,  "framing"), \
    ANC_CONST("v210",     "lines of vertical blanking, for SDI",        ACQ_FRAMING_V210,     "framing")

#define ANC_LAYOUT_OPTIONS \
    ANC_INT("raster", "format of the picture, which gives the lines, the channel and the words a line", \
            offsetof(AncFilter, layout.raster), ACQ_RASTER_UNKNOWN, ACQ_RASTER_UNKNOWN, ACQ_RASTER_2K, "raster"), \
    ANC_CONST("auto",  "that of the video, or else as 1080i", ACQ_RASTER_UNKNOWN, "raster"), \
    ANC_CONST("525i",  "525 lines",                           ACQ_RASTER_525I,    "raster"), \
    ANC_CONST("625i",  "625 lines",                           ACQ_RASTER_625I,    "raster"), \
    ANC_CONST("720p",  "1280x720",                            ACQ_RASTER_720P,    "raster"), \
    ANC_CONST("1080i", "1920x1080, interlaced",               ACQ_RASTER_1080I,   "raster"), \
    ANC_CONST("1080p", "1920x1080, progressive",              ACQ_RASTER_1080P,   "raster"), \
    ANC_CONST("2k",    "2048x1080",                           ACQ_RASTER_2K,      "raster"), \
    ANC_INT("line", "first line for packets that have none, and of a v210 frame (0: by the raster)", \
            offsetof(AncFilter, layout.line), 0, 0, 2044, NULL), \
    ANC_INT("last_line", "last line of that field's vertical blanking (0: by the raster)", \
            offsetof(AncFilter, layout.last_line), 0, 0, 2044, NULL), \
    ANC_INT("field", "field of those packets", offsetof(AncFilter, layout.field), \
            ACQ_FIELD_FRAME, ACQ_FIELD_FRAME, ACQ_FIELD_PROGRESSIVE, "field"), \
    ANC_CONST("frame",       "the whole frame",     ACQ_FIELD_FRAME,       "field"), \
    ANC_CONST("first",       "the first field",     ACQ_FIELD_FIRST,       "field"), \
    ANC_CONST("second",      "the second field",    ACQ_FIELD_SECOND,      "field"), \
    ANC_CONST("progressive", "a progressive frame", ACQ_FIELD_PROGRESSIVE, "field"), \
    ANC_INT("channel", "channel of those packets", offsetof(AncFilter, layout.channel), \
            ACQ_CHANNEL_LUMA, ACQ_CHANNEL_LUMA, ACQ_CHANNEL_BOTH, "channel"), \
    ANC_CONST("luma",   "the Y samples",                      ACQ_CHANNEL_LUMA,   "channel"), \
    ANC_CONST("chroma", "the C samples",                      ACQ_CHANNEL_CHROMA, "channel"), \
    ANC_CONST("both",   "all samples of standard definition", ACQ_CHANNEL_BOTH,   "channel"), \
    ANC_INT("line_words", "words that a line holds, at least 262 (0: by the raster)", \
            offsetof(AncFilter, layout.line_words), 0, 0, 8192, NULL)

#define ANC_FLOAT_ORDER_OPTIONS \
    ANC_INT("float_order", "byte order of ST 315's binary numbers in the packets", \
            offsetof(AncFilter, float_order), ACQ_FLOAT_LE, ACQ_FLOAT_LE, ACQ_FLOAT_BE, "float_order"), \
    ANC_CONST("le", "least significant byte first", ACQ_FLOAT_LE, "float_order"), \
    ANC_CONST("be", "most significant byte first",  ACQ_FLOAT_BE, "float_order")

#define ANC_ERROR_OPTIONS \
    { "err_detect", "what damaged input does", offsetof(AncFilter, error_recognition), \
      AV_OPT_TYPE_FLAGS, { .i64 = 0 }, 0, INT_MAX, ANC_FLAGS, .unit = "err_detect" }, \
    ANC_CONST("explode", "fail instead of warning", AV_EF_EXPLODE, "err_detect")
/* clang-format on */

#endif /* AVCODEC_EXT_BSF_ANC_FILTER_H */
