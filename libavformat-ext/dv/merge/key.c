/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavcodec/ext/dif/audio.h"
#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"

#include "key.h"

/* More copies of the time code than one sequence holds; a deck may hand on a whole old one. */
#define SURE_COPIES (2 * DIF_SSYBS)
#define NEVER       (-100)

/* The hash of a block of zeros. */
#define SILENT 1

#define FIRST_SEQUENCE_HASH DV_VIDEO_HASHES
#define FIRST_AUDIO_HASH    (DV_VIDEO_HASHES + DV_SEQUENCE_HASHES)

/** Of the last 72 bytes of a block, which are an audio block's samples. */
static uint64_t hash_block(const uint8_t *block, uint64_t hash)
{
    for (int i = DIF_BLOCK_SIZE - DIF_AUDIO_DATA_SIZE; i < DIF_BLOCK_SIZE; i += 8)
        hash = (hash ^ hash >> 29 ^ AV_RL64(block + i)) * 0x9E3779B97F4A7C15u;
    return hash;
}

static uint64_t hash_macroblock(const uint8_t *frame, int sequence, int number)
{
    const uint8_t *block = frame + dif_video_block_offset(sequence, number);

    return hash_block(block, AV_RL64(block) >> 8 * DIF_ID_SIZE << 8 | number);
}

static uint8_t shorten(uint64_t hash)
{
    return (uint8_t)(hash ? SILENT + 1 + (hash >> 32) % (255 - SILENT) : SILENT);
}

static uint8_t hash_sequence(const AVDVProfile *profile, const uint8_t *frame, int sequence)
{
    uint64_t sum = 0;

    for (int number = 0; number < DIF_VIDEO_BLOCKS; number++) {
        if (!dv_macroblock_is_good(profile, frame, sequence, number))
            return 0;
        sum += hash_macroblock(frame, sequence, number);
    }
    return shorten(sum);
}

static void hash_content(DVFrameKey *key, const DIFInfo *info, const uint8_t *frame)
{
    const AVDVProfile *profile = info->profile;

    /* The steps spread the blocks over the picture and over the tracks. */
    for (int i = 0; i < DV_VIDEO_HASHES; i++) {
        int s = i % profile->difseg_size, number = (7 + 56 * i) % DIF_VIDEO_BLOCKS;

        key->hash[i] =
            dv_macroblock_is_good(profile, frame, s, number) ? shorten(hash_macroblock(frame, s, number)) : 0;
    }
    for (int s = 0; s < DV_SEQUENCE_HASHES; s++)
        key->hash[FIRST_SEQUENCE_HASH + s] = s < profile->difseg_size ? hash_sequence(profile, frame, s) : 0;
    for (int i = 0; i < DV_AUDIO_HASHES; i++) {
        int at              = dif_aaux_pack_offset(i, 2 * i + 1) - DIF_ID_SIZE;
        const uint8_t *data = frame + at + DIF_BLOCK_SIZE - DIF_AUDIO_DATA_SIZE;
        int is_good         = info->audio_origin == DIF_PRESENT && dv_block_is_in_place(frame, at, profile) &&
                      !ff_dif_audio_block_errors(data, info->audio.nonlinear) &&
                      !ff_dif_audio_block_is_filled(info, data);

        key->hash[FIRST_AUDIO_HASH + i] = is_good ? shorten(hash_block(frame + at, 0)) : 0;
    }
}

void ff_dv_make_key(DVFrameKey *key, const DIFInfo *info, const uint8_t *frame)
{
    int has_timecode = info->timecode_origin == DIF_PRESENT;
    int has_time     = info->date != DIF_NO_INFO && info->time != DIF_NO_INFO;

    key->counter[DV_TIMECODE_COUNT] =
        has_timecode ? (uint32_t)ff_dif_timecode_to_frames(info->profile, info->timecode) : DV_UNKNOWN;
    key->counter[DV_TRACK]   = (uint32_t)ff_dif_read_track_number(frame, info->profile);
    key->counter[DV_SECONDS] = has_time ? (uint32_t)ff_dif_date_to_seconds(info->date, info->time) : DV_UNKNOWN;
    key->sequences           = dif_sequences(info->profile);
    key->is_sure             = has_timecode && info->timecode_copies > SURE_COPIES;
    hash_content(key, info, frame);
}

/** @return 1 if most hashes that both frames have agree, -1 if most differ, else 0 */
static int compare_hashes(const DVFrameKey *a, const DVFrameKey *b, int first, int end)
{
    int balance = 0;

    for (int i = first; i < end; i++)
        if (a->hash[i] && b->hash[i])
            balance += a->hash[i] == b->hash[i] ? 1 : -1;
    return FFDIFFSIGN(balance, 0);
}

static int count_differences(const DVFrameKey *a, const DVFrameKey *b, int first, int end)
{
    int count = 0;

    for (int i = first; i < end; i++)
        count += a->hash[i] && b->hash[i] && a->hash[i] != b->hash[i];
    return count;
}

int ff_dv_pictures_differ(const DVFrameKey *a, const DVFrameKey *b)
{
    return count_differences(a, b, 0, FIRST_SEQUENCE_HASH) > 1 ||
           count_differences(a, b, FIRST_SEQUENCE_HASH, FIRST_AUDIO_HASH) > 1;
}

unsigned ff_dv_compare_pictures(const DVFrameKey *a, const DVFrameKey *b, unsigned *differing)
{
    unsigned known = 0;

    *differing = 0;
    for (int i = 0; i < FIRST_AUDIO_HASH; i++) {
        known |= (unsigned)(a->hash[i] && b->hash[i]) << i;
        *differing |= (unsigned)count_differences(a, b, i, i + 1) << i;
    }
    return known;
}

/** A picture that differs in part is another frame of a quiet scene, or has damage that the deck did not mark. */
static int weigh_pictures(const DVFrameKey *a, const DVFrameKey *b)
{
    int blocks = compare_hashes(a, b, 0, FIRST_SEQUENCE_HASH);

    if (blocks < 0)
        return -20;
    return ff_dv_pictures_differ(a, b) ? -4 : 2 * compare_hashes(a, b, 0, FIRST_AUDIO_HASH);
}

/** A deck may mute or patch some blocks without a mark, but sound that differs throughout is another frame's. */
static int weigh_sound(const DVFrameKey *a, const DVFrameKey *b)
{
    int agreement = compare_hashes(a, b, FIRST_AUDIO_HASH, DV_HASHES), heard = 0, different = 0;

    for (int i = FIRST_AUDIO_HASH; i < DV_HASHES; i++) {
        if (a->hash[i] <= SILENT || b->hash[i] <= SILENT)
            continue;
        heard++;
        different += a->hash[i] != b->hash[i];
    }
    if (agreement < 0)
        return different >= DV_AUDIO_HASHES - 1 ? -12 : -4;
    return heard ? 2 * agreement : 0;
}

/*
 * Time code restarts, the clock stands for a second, and a still picture or silence is the same in many frames, so
 * no one sign is proof. In a damaged frame even a counter may be the last frame's, which the others can outweigh.
 */
int ff_dv_likeness(const DVFrameKey *a, const DVFrameKey *b)
{
    static const int if_equal[DV_NB_COUNTERS] = { 8, 6, 1 }, if_not[DV_NB_COUNTERS] = { -6, -6, -2 };

    int score = weigh_pictures(a, b) + weigh_sound(a, b);

    if (a->sequences != b->sequences)
        return NEVER;
    for (int i = 0; i < DV_NB_COUNTERS; i++) {
        int64_t distance = FFABS((int64_t)a->counter[i] - b->counter[i]);

        if (a->counter[i] == DV_UNKNOWN || b->counter[i] == DV_UNKNOWN)
            continue;
        if (distance && a->is_sure && b->is_sure && (i != DV_SECONDS || distance > 1))
            return NEVER;
        score += !distance ? if_equal[i] : i == DV_SECONDS && distance > 1 ? -12 : if_not[i];
    }
    return score;
}

void ff_dv_join_keys(DVFrameKey *key, const DVFrameKey *other)
{
    for (int i = 0; i < DV_NB_COUNTERS; i++)
        if (other->counter[i] != DV_UNKNOWN && (key->counter[i] == DV_UNKNOWN || other->is_sure > key->is_sure))
            key->counter[i] = other->counter[i];
    for (int i = 0; i < DV_HASHES; i++)
        if (!key->hash[i])
            key->hash[i] = other->hash[i];
    key->is_sure |= other->is_sure;
    key->is_doubtful |= other->is_doubtful;
    key->captures |= other->captures;
}
