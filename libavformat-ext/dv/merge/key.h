/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What tells one frame of a tape from another.
 */

#ifndef AVFORMAT_EXT_DV_MERGE_KEY_H
#define AVFORMAT_EXT_DV_MERGE_KEY_H

#include "libavcodec/ext/dif/info.h"

#define DV_MAX_CAPTURES 16
#define DV_UNKNOWN      UINT32_MAX

/* A key's hashes: of single video blocks, which outlast scattered damage; of the video of whole sequences, which
 * show the least motion; and of single audio blocks. */
#define DV_VIDEO_HASHES    12
#define DV_SEQUENCE_HASHES 12
#define DV_AUDIO_HASHES    4
#define DV_HASHES          (DV_VIDEO_HASHES + DV_SEQUENCE_HASHES + DV_AUDIO_HASHES)

/* Levels of ff_dv_likeness(). Below 0 the frames differ, and at 0 nothing is known. */
#define DV_SAME_CONTENT 2  ///< picture or sound
#define DV_LIKELY_SAME  4  ///< both of them, or the time code or track
#define DV_SAME_FRAME   10 ///< the time code, and the track or content as well

enum DVCounter {
    DV_TIMECODE_COUNT,
    DV_TRACK,
    DV_SECONDS, ///< the recording date and time
    DV_NB_COUNTERS
};

/** Whether a frame has the very bytes of the one before it in its capture. Blank tape does not count. */
enum DVDuplicate {
    DV_NO_DUPLICATE,
    DV_CLEAN_DUPLICATE,   ///< a repeat, or a still picture in silence
    DV_DAMAGED_DUPLICATE, ///< a repeat, since dropouts do not come twice in the same places
};

typedef struct DVFrameKey {
    int id;                           ///< counts through the frames of all captures
    uint32_t counter[DV_NB_COUNTERS]; ///< or DV_UNKNOWN
    uint8_t hash[DV_HASHES];          ///< 0 where there is damage
    uint16_t captures;                ///< a bit for each that has the frame
    uint8_t sequences;
    uint8_t duplicate;   ///< enum DVDuplicate
    uint8_t is_sure;     ///< enough of the subcode is left to rule out a stale time code
    uint8_t is_doubtful; ///< its place in the tape, or that of a frame linked to it, is a guess
} DVFrameKey;

static inline int dv_has_timecode(const DVFrameKey *key)
{
    return key->counter[DV_TIMECODE_COUNT] != DV_UNKNOWN;
}

/** Fill in all but id, captures, duplicate and is_doubtful. */
void ff_dv_make_key(DVFrameKey *key, const DIFInfo *info, const uint8_t *frame);

/** Weigh the evidence that two frames are one. */
int ff_dv_likeness(const DVFrameKey *a, const DVFrameKey *b);

/** Whether the pictures differ where no damage is marked, in more than one place. */
int ff_dv_pictures_differ(const DVFrameKey *a, const DVFrameKey *b);

/** @return a bit for each hash of the picture that both frames have, and in differing those that differ */
unsigned ff_dv_compare_pictures(const DVFrameKey *a, const DVFrameKey *b, unsigned *differing);

/** Complete a key from another of the same frame. */
void ff_dv_join_keys(DVFrameKey *key, const DVFrameKey *other);

/** Whether a block of a frame has the ID of its place. */
static inline int dv_block_is_in_place(const uint8_t *frame, int offset, const AVDVProfile *profile)
{
    return dif_id_is(frame + offset, dif_block_id(offset / DIF_BLOCK_SIZE % DIF_BLOCKS),
                     offset / DIF_SEQUENCE_SIZE % profile->difseg_size);
}

static inline int dv_macroblock_is_good(const AVDVProfile *profile, const uint8_t *frame, int sequence, int number)
{
    const uint8_t *block = frame + dif_video_block_offset(sequence, number);

    return !(block[DIF_ID_SIZE] >> 4) &&
           dif_id_is(block, (DIFBlockID){ DIF_SCT_VIDEO, number }, sequence % profile->difseg_size);
}

#endif /* AVFORMAT_EXT_DV_MERGE_KEY_H */
