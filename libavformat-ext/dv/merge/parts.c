/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Where the versions of a part differ, each gets a rank, and the best is taken. Equal ranks are settled by majority,
 * and then in favour of the version with the least damaged picture. Video and sound carry marks of their damage.
 * Packs have none, so they are ranked by what a dropout and noise look like, and by how often a frame repeats them.
 */

#include <string.h>

#include "libavcodec/ext/dif/audio.h"
#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"

#include "parts.h"

#define SEGMENT_SIZE    (DV314_MBS_PER_SEGMENT * DIF_BLOCK_SIZE)
#define BLOCK_DATA_SIZE (DIF_BLOCK_SIZE - DIF_ID_SIZE)
#define SSYB_ID_SIZE    3
#define HEADER_SIZE     5

/* A rank's fields, from the most telling down. Below them is the number of copies. */
#define RANK_SANE  (1 << 24)
#define RANK_CLASS (1 << 16)

typedef struct Merge {
    uint8_t *frame;
    const AVDVProfile *profile;
    const DIFInfo *info;
    const uint8_t *versions[DV_MAX_VERSIONS]; ///< the least damaged first
    int nb_versions;
    const uint8_t *first; ///< as they were given
} Merge;

typedef int (*Rank)(const Merge *m, const uint8_t *version, int at);

static int is_all(const uint8_t *data, int size, int value)
{
    return data[0] == value && !memcmp(data, data + 1, size - 1);
}

static int versions_agree(const Merge *m, int at, int size)
{
    for (int i = 1; i < m->nb_versions; i++)
        if (memcmp(m->versions[0] + at, m->versions[i] + at, size) != 0)
            return 0;
    return 1;
}

/** Copy the best version of a part into the frame. @return its rank, or INT_MAX if there was no choice */
static int take_best(const Merge *m, int at, int size, Rank rank)
{
    int best = 0, best_rank = -1, best_votes = 0;

    if (versions_agree(m, at, size))
        return INT_MAX;
    for (int i = 0; i < m->nb_versions; i++) {
        int own_rank = rank(m, m->versions[i], at), votes = 0;

        for (int j = 0; j < m->nb_versions && own_rank >= best_rank; j++)
            votes += j == i || !memcmp(m->versions[i] + at, m->versions[j] + at, size);
        if (own_rank > best_rank || (own_rank == best_rank && votes > best_votes)) {
            best       = i;
            best_rank  = own_rank;
            best_votes = votes;
        }
    }
    memcpy(m->frame + at, m->versions[best] + at, size);
    return best_rank;
}

static int is_repaired(const Merge *m, int at, int size)
{
    return memcmp(m->frame + at, m->first + at, size) != 0;
}

static int block_of(int at)
{
    return at - at % DIF_BLOCK_SIZE;
}

static enum DIFSection section_of(int at)
{
    return dif_block_id(at / DIF_BLOCK_SIZE % DIF_BLOCKS).section;
}

/** Header and subcode blocks end in FFh as VAUX blocks do. */
static int rank_sanity(const Merge *m, const uint8_t *version, int at)
{
    int block = block_of(at);

    return RANK_SANE * (dv_block_is_in_place(version, block, m->profile) &&
                        (section_of(at) == DIF_SCT_AUDIO || dif_vaux_block_is_sane(version + block)));
}

/** A deck sets the arbitrary bits of a block that it has not read. */
static int rank_id(const Merge *m, const uint8_t *version, int at)
{
    int channel = at / DIF_SEQUENCE_SIZE / m->profile->difseg_size;

    return rank_sanity(m, version, at) + 2 * (dif_id_fsc(version + at) == (channel & 1)) + ((version[at] & 15) != 15);
}

static int rank_filler(const Merge *m, const uint8_t *version, int at)
{
    return rank_sanity(m, version, at) + is_all(version + at, block_of(at) + DIF_BLOCK_SIZE - at, 0xFF);
}

static int rank_header(const Merge *m, const uint8_t *version, int at)
{
    const uint8_t *header = version + block_of(at);
    int class = 4 * ((header[DIF_HEADER_DSF] & 0xC0) == m->profile->dsf << 7), copies = 0;

    for (int byte = DIF_HEADER_AUDIO; byte <= DIF_HEADER_SUBCODE; byte++)
        class += !(header[byte] >> 7);
    for (int i = 0; i < m->nb_versions; i++)
        for (int s = 0; s < dif_sequences(m->profile); s++)
            copies += !memcmp(m->versions[i] + dif_block_offset(s, 0) + DIF_ID_SIZE, version + at, HEADER_SIZE);
    return rank_sanity(m, version, at) + RANK_CLASS * class + copies;
}

/** Every third SSYB of a sequence has the same byte of the track number. */
static int rank_ssyb_id(const Merge *m, const uint8_t *version, int at)
{
    int s = at / DIF_SEQUENCE_SIZE, ssyb = (at % DIF_SEQUENCE_SIZE / DIF_BLOCK_SIZE - 1) * 6 + at % DIF_BLOCK_SIZE / 8;
    int id = AV_RB16(version + at), copies = 0;
    int class = 4 * ((id & 15) == ssyb || (id & 15) == ssyb % 6) + 2 * ((id & 0xFF0) != 0xFF0) + (id != 0xFFFF);

    for (int i = 0; i < m->nb_versions; i++)
        for (int other = ssyb % 3; other < DIF_SSYBS; other += 3)
            copies += !((AV_RB16(m->versions[i] + dif_ssyb_offset(s, other)) ^ id) & 0xFF0);
    return rank_sanity(m, version, at) + RANK_CLASS * class + copies;
}

/** In the same section of any sequence of any version. */
static int count_copies(const Merge *m, const uint8_t *pack, enum DIFSection section)
{
    int places = section == DIF_SCT_SUBCODE ? DIF_SSYBS : section == DIF_SCT_VAUX ? DIF_VAUX_PACKS : DIF_AUDIO_BLOCKS;
    int copies = 0;

    for (int n = 0; n < places; n++) {
        int at = section == DIF_SCT_SUBCODE ? dif_subcode_pack_offset(0, n)
                 : section == DIF_SCT_VAUX  ? dif_vaux_pack_offset(0, n)
                                            : dif_aaux_pack_offset(0, n);

        for (int s = 0; s < dif_sequences(m->profile); s++, at += DIF_SEQUENCE_SIZE)
            for (int i = 0; i < m->nb_versions; i++)
                copies += m->versions[i][at] == pack[0] && AV_RN32(m->versions[i] + at + 1) == AV_RN32(pack + 1);
    }
    return copies;
}

static int is_usual_pack(int header)
{
    return header == DV_TIMECODE || header == DIF_BINARY_GROUP || (header & ~3) == DV_AUDIO_SOURCE ||
           (header & ~3) == DV_VIDEO_SOURCE || header == DIF_CAMERA_EXPOSURE || header == DIF_CAMERA_LENS ||
           header == DIF_CAMERA_SHUTTER;
}

static int has_rival(const Merge *m, const uint8_t *version, int at)
{
    for (int i = 0; i < m->nb_versions; i++)
        if (m->versions[i][at] != DV_UNKNOWN_PACK && memcmp(m->versions[i] + at, version + at, DIF_PACK_SIZE) != 0)
            return 1;
    return 0;
}

/** An empty place was lost if its whole block is empty. Otherwise it is as believable as a strange lone pack. */
static int rank_pack(const Merge *m, const uint8_t *version, int at)
{
    const uint8_t *pack = version + at;
    int sanity          = rank_sanity(m, version, at), copies;

    if (pack[0] == DV_UNKNOWN_PACK)
        return sanity + RANK_CLASS * (is_all(pack, DIF_PACK_SIZE, 0xFF) &&
                                      !is_all(version + block_of(at) + DIF_ID_SIZE, BLOCK_DATA_SIZE, 0xFF));
    copies = is_usual_pack(pack[0]) && !has_rival(m, version, at) ? 1 : count_copies(m, pack, section_of(at));
    return sanity + (pack[0] && (copies > 1 || is_usual_pack(pack[0])) ? 2 * RANK_CLASS + copies : RANK_CLASS);
}

/** @return whether it was repaired */
static int merge_part(const Merge *m, int at, int size, Rank rank)
{
    take_best(m, at, size, rank);
    return is_repaired(m, at, size);
}

static void merge_control_block(const Merge *m, DVRepairs *repairs, int block)
{
    enum DIFSection section = section_of(block);
    int at                  = block + DIF_ID_SIZE;

    if (versions_agree(m, block, DIF_BLOCK_SIZE))
        return;
    take_best(m, block, DIF_ID_SIZE, rank_id);
    if (section == DIF_SCT_HEADER) {
        repairs->packs += merge_part(m, at, HEADER_SIZE, rank_header);
        at += HEADER_SIZE;
    }
    for (int i = 0; section == DIF_SCT_SUBCODE && i < DIF_SSYBS / 2; i++, at += SSYB_ID_SIZE + DIF_PACK_SIZE)
        repairs->packs +=
            merge_part(m, at, SSYB_ID_SIZE, rank_ssyb_id) | merge_part(m, at + SSYB_ID_SIZE, DIF_PACK_SIZE, rank_pack);
    for (int i = 0; section == DIF_SCT_VAUX && i < DIF_VAUX_PACKS / DIF_VAUX_BLOCKS; i++, at += DIF_PACK_SIZE)
        repairs->packs += merge_part(m, at, DIF_PACK_SIZE, rank_pack);
    take_best(m, at, block + DIF_BLOCK_SIZE - at, rank_filler);
}

enum SoundRank {
    SOUND_FILLED = 1,
    SOUND_WITH_ERRORS, ///< plus the samples that are good
    SOUND_MUTED = SOUND_WITH_ERRORS + DIF_AUDIO_DATA_SIZE,
    SOUND_GOOD,
};

/** Some decks mute what they cannot read, so sound goes before silence. */
static int rank_sound(const Merge *m, const uint8_t *version, int at)
{
    const uint8_t *data = version + at;
    int errors          = ff_dif_audio_block_errors(data, m->info->audio.nonlinear);

    if (!dv_block_is_in_place(version, block_of(at), m->profile))
        return 0;
    if (errors)
        return SOUND_MUTED - errors;
    if (m->info->audio_origin && ff_dif_audio_block_is_filled(m->info, data))
        return SOUND_FILLED;
    return is_all(data, DIF_AUDIO_DATA_SIZE, 0) || is_all(data, DIF_AUDIO_DATA_SIZE, 0xFF) ? SOUND_MUTED : SOUND_GOOD;
}

static int is_error_code(const uint8_t *sample, int nonlinear)
{
    if (!nonlinear)
        return AV_RB16(sample) == 0x8000;
    return (sample[0] == 0x80 && !(sample[2] >> 4)) || (sample[1] == 0x80 && !(sample[2] & 15));
}

/** No version has the block whole, but each may have other samples of it. */
static void merge_samples(const Merge *m, int block)
{
    int nonlinear = m->info->audio.nonlinear, size = 2 + nonlinear;

    for (int i = 0; i < m->nb_versions; i++) {
        if (rank_sound(m, m->versions[i], block) < SOUND_WITH_ERRORS)
            continue;
        for (int at = block; at < block + DIF_AUDIO_DATA_SIZE; at += size)
            if (is_error_code(m->frame + at, nonlinear) && !is_error_code(m->versions[i] + at, nonlinear))
                memcpy(m->frame + at, m->versions[i] + at, size);
    }
}

static int rank_macroblock(const Merge *m, const uint8_t *version, int at)
{
    return dv_block_is_in_place(version, at, m->profile) * (1 + !(version[at + DIF_ID_SIZE] >> 4));
}

static int rank_segment(const Merge *m, const uint8_t *version, int at)
{
    for (int block = at; block < at + SEGMENT_SIZE; block += DIF_BLOCK_SIZE)
        if (rank_macroblock(m, version, block) < 2)
            return 0;
    return 1;
}

static int is_disputed(const Merge *m, int at)
{
    int lead = 0;

    for (int i = 0; i < m->nb_versions; i++)
        if (rank_macroblock(m, m->versions[i], at) == 2)
            lead +=
                memcmp(m->versions[i] + at + DIF_ID_SIZE, m->frame + at + DIF_ID_SIZE, BLOCK_DATA_SIZE) != 0 ? -1 : 1;
    return lead <= 0;
}

/** A segment's macro blocks share their bits, so it is taken whole where a version has it so. */
static void merge_segment(const Merge *m, DVRepairs *repairs, int at)
{
    int rank = take_best(m, at, SEGMENT_SIZE, rank_segment);

    for (int block = at; rank != INT_MAX && block < at + SEGMENT_SIZE; block += DIF_BLOCK_SIZE) {
        if (!rank)
            take_best(m, block, DIF_BLOCK_SIZE, rank_macroblock);
        if (rank_macroblock(m, m->frame, block) < 2)
            continue;
        repairs->macroblocks += is_repaired(m, block + DIF_ID_SIZE, BLOCK_DATA_SIZE);
        repairs->disputed_macroblocks += is_disputed(m, block);
    }
}

int ff_dv_count_bad_macroblocks(const AVDVProfile *profile, const uint8_t *frame)
{
    int count = 0;

    for (int s = 0; s < dif_sequences(profile); s++)
        for (int number = 0; number < DIF_VIDEO_BLOCKS; number++)
            count += !dv_macroblock_is_good(profile, frame, s, number);
    return count;
}

/** DV50 with one pair of channels need have none in its second half. */
static int count_lost_audio_packs(const AVDVProfile *profile, const uint8_t *frame, int channel)
{
    int lost = 0;

    for (int s = channel * profile->difseg_size; s < (channel + 1) * profile->difseg_size; s++)
        for (int pack = DIF_SOURCE; pack <= DIF_CONTROL; pack++)
            lost += frame[dif_aaux_pack_offset(s, dif_aaux_pack_number(s, pack))] != DV_AUDIO_SOURCE + pack;
    return channel && lost == 2 * profile->difseg_size ? 0 : lost;
}

DVDamage ff_dv_count_damage(const DIFInfo *info, const uint8_t *frame)
{
    DVDamage damage = { ff_dv_count_bad_macroblocks(info->profile, frame), ff_dif_count_audio_errors(info, frame), 0 };

    for (int s = 0; s < dif_sequences(info->profile); s++) {
        damage.packs += info->timecode_origin && frame[dif_subcode_pack_offset(s, 3)] != DV_TIMECODE;
        for (int pack = DIF_SOURCE; pack <= DIF_CONTROL; pack++)
            damage.packs += frame[dif_vaux_pack_offset(s, dif_vaux_pack_number(s, pack))] != DV_VIDEO_SOURCE + pack;
    }
    for (int channel = 0; info->audio_origin && channel < info->profile->n_difchan; channel++)
        damage.packs += count_lost_audio_packs(info->profile, frame, channel);
    return damage;
}

static void sort_versions(Merge *m, const uint8_t *const *versions, int nb_versions)
{
    int bad[DV_MAX_VERSIONS];

    for (m->nb_versions = 0; m->nb_versions < nb_versions; m->nb_versions++) {
        const uint8_t *version = versions[m->nb_versions];
        int own = ff_dv_count_bad_macroblocks(m->profile, version), place = m->nb_versions;

        for (; place && bad[place - 1] > own; place--) {
            bad[place]         = bad[place - 1];
            m->versions[place] = m->versions[place - 1];
        }
        bad[place]         = own;
        m->versions[place] = version;
    }
}

void ff_dv_merge_parts(uint8_t *frame, DIFInfo *info, DVRepairs *repairs, const AVDVProfile *profile,
                       const uint8_t *const *versions, int nb_versions)
{
    Merge m = { .frame = frame, .profile = profile, .info = info, .versions = { versions[0] }, .first = versions[0] };

    sort_versions(&m, versions, nb_versions);
    memcpy(frame, m.versions[0], profile->frame_size);

    /* The packs come first, for they say what the sound is. */
    for (int s = 0; s < dif_sequences(profile); s++) {
        for (int position = 0; position < DIF_CONTROL_BLOCKS; position++)
            merge_control_block(&m, repairs, dif_block_offset(s, position));
        for (int i = 0; i < DIF_AUDIO_BLOCKS; i++) {
            take_best(&m, dif_aaux_pack_offset(s, i) - DIF_ID_SIZE, DIF_ID_SIZE, rank_id);
            repairs->packs += merge_part(&m, dif_aaux_pack_offset(s, i), DIF_PACK_SIZE, rank_pack);
        }
    }
    ff_dif_read_packs(info, frame, profile);

    for (int s = 0; s < dif_sequences(profile); s++) {
        for (int i = 0; i < DIF_AUDIO_BLOCKS; i++) {
            int at = dif_audio_data_offset(s, i), rank = take_best(&m, at, DIF_AUDIO_DATA_SIZE, rank_sound);

            if (rank < SOUND_MUTED)
                merge_samples(&m, at);
            repairs->audio_blocks += rank != INT_MAX && is_repaired(&m, at, DIF_AUDIO_DATA_SIZE);
        }
        for (int first = 0; first < DIF_VIDEO_BLOCKS; first += DV314_MBS_PER_SEGMENT)
            merge_segment(&m, repairs, dif_video_block_offset(s, first));
    }
}
