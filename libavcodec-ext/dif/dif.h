/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Where things lie in a DV frame: DIF blocks and packs (ST 314M clause 4).
 *
 * Sequences are numbered through the frame in file order, so the second
 * channel of a 625/50 frame has sequences 12 to 23.
 */

#ifndef AVCODEC_EXT_DIF_DIF_H
#define AVCODEC_EXT_DIF_DIF_H

#include <stdint.h>

#include "libavcodec/dv.h"
#include "libavcodec/dv_profile.h"
#include "libavutil/avutil.h"

#include "../dv314/layout.h"

#define DIF_BLOCK_SIZE    DV314_DIF_BLOCK_SIZE
#define DIF_SEQUENCE_SIZE DV314_SEQUENCE_SIZE
#define DIF_ID_SIZE       3
#define DIF_PACK_SIZE     5

/* In one sequence. */
#define DIF_BLOCKS         150
#define DIF_CONTROL_BLOCKS 6 ///< header, subcode and VAUX, which come first
#define DIF_AUDIO_BLOCKS   9
#define DIF_VIDEO_BLOCKS   135
#define DIF_SSYBS          12
#define DIF_VAUX_PACKS     45
#define DIF_VAUX_BLOCKS    3

#define DIF_MIN_SEQUENCES  10
#define DIF_MIN_FRAME_SIZE (DIF_MIN_SEQUENCES * DIF_SEQUENCE_SIZE)

/* The pack headers that enum DVPackType lacks. */
#define DIF_BINARY_GROUP    0x14
#define DIF_CAPTIONS        0x65
#define DIF_CAMERA_EXPOSURE 0x70
#define DIF_CAMERA_LENS     0x71
#define DIF_CAMERA_SHUTTER  0x7F

/** The bytes of a header block. Each of the last three holds a TF and an application ID. */
enum DIFHeaderByte {
    DIF_HEADER_DSF = 3,
    DIF_HEADER_APT,
    DIF_HEADER_AUDIO,
    DIF_HEADER_VIDEO,
    DIF_HEADER_SUBCODE,
};

enum DIFApplication {
    DIF_APT_IEC  = 0,
    DIF_APT_314M = 1,
};

enum DIFSection {
    DIF_SCT_HEADER,
    DIF_SCT_SUBCODE,
    DIF_SCT_VAUX,
    DIF_SCT_AUDIO,
    DIF_SCT_VIDEO,
};

/** VAUX and AAUX both hold these four packs in a row. Only IEC 61834 defines the last two. */
enum DIFMainPack {
    DIF_SOURCE,
    DIF_CONTROL,
    DIF_DATE,
    DIF_TIME,
    DIF_NB_MAIN_PACKS
};

/** Values of STA, the upper half of a video block's first data byte. */
enum DIFStatus {
    DIF_STA_GOOD           = 0,
    DIF_STA_ERROR_CODE     = 7,
    DIF_STA_PREVIOUS_FRAME = 10, ///< concealed from it, and cut off from its segment
    DIF_STA_CONCEALED      = 14, ///< in some way, and cut off from its segment
    DIF_STA_ERROR          = 15,
};

/* Sets of those values, a bit for each. */
#define DIF_STA_SET_CONCEALED (1 << 2 | 1 << 4 | 1 << 6 | 1 << 10 | 1 << 12 | 1 << 14)
#define DIF_STA_SET_ERROR     (1 << 7 | 1 << 15)

typedef struct DIFBlockID {
    enum DIFSection section;
    int number;
} DIFBlockID;

static inline int dif_sequences(const AVDVProfile *profile)
{
    return profile->difseg_size * profile->n_difchan;
}

/** In DV_TIMESCALE_VIDEO, how long a time code and a frame's sound last. */
static inline int dif_frame_period(const AVDVProfile *profile)
{
    return profile->dsf ? DV_TIMESCALE_VIDEO / 25 : DV_TIMESCALE_VIDEO / 30000 * 1001;
}

/** The same for a packet, which is half of that in 720p. */
static inline int dif_picture_period(const AVDVProfile *profile)
{
    return dif_frame_period(profile) >> (profile->height == 720);
}

/** A longer gap gets neither repeats nor silence: it is more likely a wrong timestamp, which is not to fill a disk. */
#define DIF_MAX_GAP_SECONDS 600

/** How many pictures are missing between two timestamps, either of which may be AV_NOPTS_VALUE. */
static inline int64_t dif_missing_pictures(const AVDVProfile *profile, int64_t before, int64_t pts,
                                           AVRational time_base)
{
    AVRational period = { dif_picture_period(profile), DV_TIMESCALE_VIDEO };

    if (before == AV_NOPTS_VALUE || pts <= before)
        return 0;
    return av_clip64(av_rescale_q(av_sat_sub64(pts, before), time_base, period), 1, INT_MAX) - 1;
}

/** What block 0..149 of a sequence is. */
static inline DIFBlockID dif_block_id(int position)
{
    int row = (position - DIF_CONTROL_BLOCKS) / 16, column = (position - DIF_CONTROL_BLOCKS) % 16;

    if (position < 1)
        return (DIFBlockID){ DIF_SCT_HEADER, 0 };
    if (position < 3)
        return (DIFBlockID){ DIF_SCT_SUBCODE, position - 1 };
    if (position < DIF_CONTROL_BLOCKS)
        return (DIFBlockID){ DIF_SCT_VAUX, position - 3 };
    return column ? (DIFBlockID){ DIF_SCT_VIDEO, 15 * row + column - 1 } : (DIFBlockID){ DIF_SCT_AUDIO, row };
}

/** Whether a block's ID names this section, sequence (within its channel) and block number. */
static inline int dif_id_is(const uint8_t *block, DIFBlockID id, int sequence)
{
    return block[0] >> 5 == (int)id.section && block[1] >> 4 == sequence && block[2] == id.number;
}

static inline int dif_id_fsc(const uint8_t *block)
{
    return block[1] >> 3 & 1;
}

/** Reserved, and so 1, except in the third and fourth channels of DV100. */
static inline int dif_id_fsp(const uint8_t *block)
{
    return block[1] >> 2 & 1;
}

static inline void dif_write_id(uint8_t *block, const AVDVProfile *profile, int sequence, int position)
{
    /* The arbitrary bits are those that programs which look for DV have come to expect. */
    static const uint8_t sections[] = { DV_SECT_HEADER, DV_SECT_SUBCODE, DV_SECT_VAUX, DV_SECT_AUDIO, DV_SECT_VIDEO };

    DIFBlockID id = dif_block_id(position);
    int channel   = sequence / profile->difseg_size;

    block[0] = sections[id.section];
    block[1] = sequence % profile->difseg_size << 4 | (channel & 1) << 3 | (channel < 2) << 2 | 3;
    block[2] = id.number;
}

/* The offsets are from the start of the frame. */

static inline int dif_block_offset(int sequence, int position)
{
    return sequence * DIF_SEQUENCE_SIZE + position * DIF_BLOCK_SIZE;
}

/** A subcode sync block: ID0, ID1, FFh and a pack. */
static inline int dif_ssyb_offset(int sequence, int ssyb)
{
    return dif_block_offset(sequence, 1 + ssyb / 6) + DIF_ID_SIZE + ssyb % 6 * 8;
}

static inline int dif_subcode_pack_offset(int sequence, int ssyb)
{
    return dif_ssyb_offset(sequence, ssyb) + 3;
}

static inline int dif_vaux_pack_offset(int sequence, int pack)
{
    return dif_block_offset(sequence, 3 + pack / 15) + DIF_ID_SIZE + pack % 15 * DIF_PACK_SIZE;
}

static inline int dif_aaux_pack_offset(int sequence, int audio_block)
{
    return dif_block_offset(sequence, DIF_CONTROL_BLOCKS + 16 * audio_block) + DIF_ID_SIZE;
}

static inline int dif_audio_data_offset(int sequence, int audio_block)
{
    return dif_aaux_pack_offset(sequence, audio_block) + DIF_PACK_SIZE;
}

static inline int dif_video_block_offset(int sequence, int video_block)
{
    return dif_block_offset(sequence, 7 + video_block + video_block / 15);
}

/** Table 12. */
static inline int dif_vaux_pack_number(int sequence, enum DIFMainPack pack)
{
    return (sequence & 1 ? 0 : 39) + pack;
}

/** Where decks put the captions. */
static inline int dif_caption_pack_number(int sequence)
{
    return dif_vaux_pack_number(sequence, DIF_SOURCE) + 5;
}

/** Whether the two bytes after a VAUX block's packs are FFh, as they are unless the block is noise. */
static inline int dif_vaux_block_is_sane(const uint8_t *block)
{
    return (block[DIF_BLOCK_SIZE - 2] & block[DIF_BLOCK_SIZE - 1]) == 0xFF;
}

/** @return a sequence's first VAUX pack with this header, outside blocks of noise; or NULL */
static inline const uint8_t *dif_find_vaux_pack(const uint8_t *frame, int sequence, int header)
{
    for (int number = 0; number < DIF_VAUX_BLOCKS; number++) {
        const uint8_t *block = frame + dif_block_offset(sequence, 3 + number);

        for (int at = DIF_ID_SIZE; at + DIF_PACK_SIZE < DIF_BLOCK_SIZE; at += DIF_PACK_SIZE)
            if (block[at] == header && dif_vaux_block_is_sane(block) &&
                dif_id_is(block, dif_block_id(3 + number), block[1] >> 4))
                return block + at;
    }
    return NULL;
}

/** Whether the IDs of most of a sequence's first six blocks are those of this sequence number. */
static inline int dif_is_sequence(const uint8_t *data, int number)
{
    int right = 0;

    for (int position = 0; position < DIF_CONTROL_BLOCKS; position++)
        right += dif_id_is(data + dif_block_offset(0, position), dif_block_id(position), number);
    return right > DIF_CONTROL_BLOCKS / 2;
}

/** How many sequences have their first six blocks within size bytes. */
static inline int dif_visible_sequences(int size)
{
    return (size + DIF_SEQUENCE_SIZE - DV_PROFILE_BYTES) / DIF_SEQUENCE_SIZE;
}

/** Table 15. */
static inline int dif_aaux_pack_number(int sequence, enum DIFMainPack pack)
{
    return (sequence & 1 ? 0 : 3) + pack;
}

/** FR of table 7. */
static inline int dif_in_first_half(const AVDVProfile *profile, int sequence)
{
    return sequence % profile->difseg_size < profile->difseg_size / 2;
}

/** Bits 6 to 4 of an SSYB's ID0 (table 7). */
static inline int dif_ssyb_application(int ssyb, int apt)
{
    return ssyb == 0 || ssyb == 6 || ssyb == 11 ? apt : 7;
}

/** The header of the pack that table 9 puts in an SSYB. */
static inline int dif_subcode_pack_type(int first_half, int ssyb)
{
    switch (ssyb % 6) {
    case 3:
        return DV_TIMECODE;
    case 4:
        return first_half ? DIF_BINARY_GROUP : DV_UNKNOWN_PACK;
    case 5:
        return first_half ? DV_TIMECODE : DV_UNKNOWN_PACK;
    }
    return DV_UNKNOWN_PACK;
}

#endif /* AVCODEC_EXT_DIF_DIF_H */
