/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What a DV frame says about itself, decided by vote over the copies it holds.
 */

#ifndef AVCODEC_EXT_DIF_INFO_H
#define AVCODEC_EXT_DIF_INFO_H

#include <stdint.h>

#include "libavcodec/avcodec.h"
#include "libavutil/frame.h"

#include "dif.h"
#include "packs.h"

/** DIFInfo.format of the ST 370 formats, which only DIFInfo.profile tells apart. */
#define DIF_FORMAT_DV100 DV314_NB_FORMATS

enum DIFOrigin {
    DIF_ABSENT,
    DIF_INHERITED, ///< from the frame before
    DIF_PRESENT,
};

typedef struct DIFPicture {
    int wide; ///< 16:9; the index into AVDVProfile.sar
    int interlaced;
    int top_field_first;
} DIFPicture;

typedef struct DIFAudio {
    int sample_rate;
    int nonlinear; ///< 12-bit
    int pairs;     ///< of channels, in the stream
    int samples;   ///< of one channel, in this frame
    /** Bit n is set if half n of the sequences (two to a DIF channel) is marked as holding no sound. */
    unsigned unused_halves;
} DIFAudio;

/** Plain data: zero it before the first frame, and copy it freely. */
typedef struct DIFInfo {
    const AVDVProfile *profile;
    enum DV314Format format;
    int apt;
    /** A 720p frame comes as two pictures, which share a time code and split the sound channels. */
    enum {
        DIF_WHOLE_FRAME,
        DIF_FIRST_PICTURE,
        DIF_SECOND_PICTURE
    } part;

    enum DIFOrigin picture_origin;
    DIFPicture picture; ///< all 0 if absent

    enum DIFOrigin audio_origin; ///< inherited: the packs were lost, and the sound with them
    DIFAudio audio;
    int has_audio_packs;     ///< even if they say that there is no sound
    int audio_is_impossible; ///< they claim 12 bits at a rate that leaves no room for the samples

    enum DIFOrigin timecode_origin; ///< inherited: counted on from the frame before
    uint32_t timecode;
    int timecode_copies; ///< how many packs say so

    int has_binary_groups;
    uint32_t binary_groups;

    uint32_t date, time; ///< or DIF_NO_INFO
    int recording_start, recording_end;
    int mark_copies; ///< how many packs say so
} DIFInfo;

/** @return whether a frame has a time code of its own, in three packs or more; fewer may be noise */
static inline int dif_states_timecode(const DIFInfo *info)
{
    return info->timecode_origin == DIF_PRESENT && info->timecode_copies >= 3;
}

/**
 * Find the format of a frame, which may be incomplete. Its flags are checked against its length, where the
 * data goes on to the next frame's header or size is just that of a frame.
 *
 * @param before the format of the frame before, or NULL
 * @param avctx  for the codec tag; may be NULL
 * @return NULL if there is no telling
 */
const AVDVProfile *ff_dif_read_profile(const AVDVProfile *before, const uint8_t *frame, int size,
                                       const AVCodecContext *avctx);

/**
 * @param info  describes the frame before on entry, and this one on success
 * @param avctx for the codec tag, and for the field order until a frame states one; may be NULL
 * @return AVERROR_INVALIDDATA, with info unchanged, if the format is unknown or the frame too short for it
 */
int ff_dif_read_info(DIFInfo *info, const uint8_t *frame, int size, const AVCodecContext *avctx);

/** Like ff_dif_read_info(), for a whole frame whose format is known. */
void ff_dif_read_packs(DIFInfo *info, const uint8_t *frame, const AVDVProfile *profile);

/** @return the tape's absolute track number at the frame's first sequence, or -1 */
int ff_dif_read_track_number(const uint8_t *frame, const AVDVProfile *profile);

/** Whether the frame has lost its VSC packs, or has a macro block that STA marks. */
int ff_dif_is_damaged(const DIFInfo *info, const uint8_t *frame);

static inline enum AVFieldOrder dif_field_order(const DIFPicture *picture)
{
    return !picture->interlaced ? AV_FIELD_PROGRESSIVE : picture->top_field_first ? AV_FIELD_TT : AV_FIELD_BB;
}

static inline void dif_set_field_order(DIFPicture *picture, enum AVFieldOrder order)
{
    picture->interlaced      = order != AV_FIELD_PROGRESSIVE;
    picture->top_field_first = order == AV_FIELD_TT || order == AV_FIELD_TB;
}

/** After a seek, the time code cannot be counted on. */
static inline void dif_info_flush(DIFInfo *info)
{
    info->timecode_origin = DIF_ABSENT;
    info->part            = DIF_WHOLE_FRAME;
}

/** Give a decoded picture its field flags, captions and tags, but for those of damaged video, which the decoder counts.
 */
int ff_dif_export(AVFrame *picture, const DIFInfo *info, const uint8_t *frame);

#endif /* AVCODEC_EXT_DIF_INFO_H */
