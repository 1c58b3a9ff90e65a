/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mathematics.h"

#include "audio.h"
#include "ballot.h"

#define AS_FORMAT 0x00001F3Fu ///< STYPE, SMP and QU
#define AS_QU     0x00000007u
#define ERROR_12  0x800

static const int sample_rates[3] = { 48000, 44100, 32000 };

/** The distance, in samples, between neighbours in an audio DIF block. */
static int shuffle_stride(const AVDVProfile *profile)
{
    return DIF_AUDIO_BLOCKS * profile->difseg_size / 2;
}

static int capacity(const AVDVProfile *profile, int nonlinear)
{
    return shuffle_stride(profile) * DIF_AUDIO_DATA_SIZE / (2 + nonlinear);
}

/** 4.6.2.2: where, from the start of a half, sample t lies, for t below the stride. */
static int shuffle_offset(int half_sequences, int t)
{
    return dif_audio_data_offset((t / 3 + 2 * (t % 3)) % half_sequences, 3 * (t % 3) + t / (3 * half_sequences));
}

static int half_offset(const AVDVProfile *profile, int half)
{
    return half * (profile->difseg_size / 2) * DIF_SEQUENCE_SIZE;
}

int ff_dif_locked_samples(const AVDVProfile *profile, int sample_rate, int64_t n)
{
    if (profile->dsf)
        return sample_rate / 25;
    if (sample_rate == 48000)
        return n % 5 ? 1602 : 1600;
    return (int)(av_rescale(n + 1, sample_rate * 1001LL, 30000) - av_rescale(n, sample_rate * 1001LL, 30000));
}

static void set_format(DIFAudio *audio, uint32_t as)
{
    static const uint8_t pairs[4] = { 1, 0, 2, 4 };

    audio->sample_rate = sample_rates[DIF_AS_SMP(as)];
    audio->nonlinear   = DIF_AS_QU(as);
    audio->pairs       = pairs[DIF_AS_STYPE(as)];
    if (audio->pairs == 1 && audio->nonlinear && audio->sample_rate == 32000)
        audio->pairs = 2;
}

static int is_known_format(uint32_t as)
{
    return DIF_AS_STYPE(as) <= 3 && DIF_AS_STYPE(as) != 1 && DIF_AS_SMP(as) <= 2 && DIF_AS_QU(as) <= 1;
}

static int has_room(uint32_t as)
{
    return !DIF_AS_QU(as) || sample_rates[DIF_AS_SMP(as)] == 32000;
}

static uint32_t format_bits(const DIFAudio *audio)
{
    int stype = audio->pairs >> audio->nonlinear < 2 ? 0 : audio->pairs == 2 ? 2 : 3;

    return audio->sample_rate ? stype << 8 | dif_audio_smp(audio->sample_rate) << 3 | audio->nonlinear : 0;
}

void ff_dif_read_audio_format(DIFInfo *info, const uint8_t *frame, int tf1)
{
    const AVDVProfile *profile = info->profile;
    int half_sequences = profile->difseg_size / 2, halves = 2 * profile->n_difchan;
    DIFAudio *audio = &info->audio;
    uint32_t format = format_bits(audio), claimed;
    int claims_four = 0;
    DIFBallot formats, sizes;

    formats.nb_candidates = sizes.nb_candidates = 0;
    for (int half = 0; half < halves; half++) {
        int unused = 0, used = 0;

        for (int s = half * half_sequences; s < (half + 1) * half_sequences; s++) {
            const uint8_t *pack = frame + dif_aaux_pack_offset(s, dif_aaux_pack_number(s, DIF_SOURCE));
            uint32_t as         = AV_RB32(pack + 1);

            if (pack[0] != DV_AUDIO_SOURCE || !is_known_format(as))
                continue;
            dif_vote(&formats, as & AS_FORMAT);
            dif_vote(&sizes, DIF_AS_SIZE(as));
            claims_four |= DIF_AS_CHN(as);
            unused += DIF_AS_MODE(as) == DIF_AUDIO_MODE_UNUSED;
            used += DIF_AS_MODE(as) != DIF_AUDIO_MODE_UNUSED;
        }
        if (unused + used)
            audio->unused_halves = (audio->unused_halves & ~(1u << half)) | (unused > used) << half;
    }

    claimed                   = dif_winner(&formats, format);
    info->has_audio_packs     = formats.nb_candidates > 0;
    info->audio_is_impossible = info->has_audio_packs && !has_room(claimed);
    if (!info->has_audio_packs) {
        info->audio_origin = FFMIN(info->audio_origin, DIF_INHERITED);
        if (info->audio_origin)
            audio->samples = ff_dif_locked_samples(profile, audio->sample_rate, 1);
        return;
    }
    /* 16-bit samples read as 12-bit are full-scale noise, so the frame before knows better. */
    if (!info->audio_is_impossible || !audio->sample_rate || !has_room(format))
        format = info->audio_is_impossible && claims_four ? claimed & ~AS_QU : claimed;
    set_format(audio, format);
    audio->samples = DIF_AS_SMP(format) == DIF_AS_SMP(claimed)
                         ? profile->audio_min_samples[DIF_AS_SMP(format)] + (int)dif_winner(&sizes, UINT32_MAX)
                         : ff_dif_locked_samples(profile, audio->sample_rate, 1);
    /* Some files claim 12 bits at 48 kHz throughout. Their frames end in silence. */
    audio->samples = FFMIN(audio->samples, capacity(profile, audio->nonlinear && audio->sample_rate == 32000));
    /* Either sign alone is also found in files that do have sound. */
    info->audio_origin = tf1 && !av_zero_extend(~audio->unused_halves, halves) ? DIF_ABSENT : DIF_PRESENT;
}

/** Whether an audio block may hold an error code. Most blocks are ruled out here, a word at a time. */
static int may_hold_error(const uint8_t *data, int nonlinear)
{
    /* The upper bytes of the 12-bit samples, in three words that follow each other. */
    static const uint64_t upper_12[3] = { 0x8080008080008080, 0x8000808000808000, 0x0080800080800080 };

    uint64_t found = 0;

    if (nonlinear) {
        for (int i = 0; i < DIF_AUDIO_DATA_SIZE / 8; i++) {
            uint64_t word = AV_RL64(data + 8 * i) ^ 0x8080808080808080;

            found |= (word - 0x0101010101010101) & ~word & upper_12[i % 3];
        }
        return found != 0;
    }
    for (int i = 0; i < DIF_AUDIO_DATA_SIZE / 8; i++) {
        uint64_t word = AV_RL64(data + 8 * i) ^ 0x0080008000800080;

        found |= (word - 0x0001000100010001) & ~word;
    }
    return (found & 0x8000800080008000) != 0;
}

static inline int left_12(const uint8_t *bytes)
{
    return bytes[0] << 4 | bytes[2] >> 4;
}

static inline int right_12(const uint8_t *bytes)
{
    return bytes[1] << 4 | (bytes[2] & 15);
}

static int stored_samples(const DIFInfo *info)
{
    return FFMIN(info->audio.samples, capacity(info->profile, info->audio.nonlinear));
}

static inline int errors_at(const uint8_t *data, int nonlinear)
{
    return nonlinear ? (left_12(data) == ERROR_12) + (right_12(data) == ERROR_12) : AV_RB16(data) == 0x8000;
}

int ff_dif_audio_block_errors(const uint8_t *data, int nonlinear)
{
    int errors = 0;

    if (may_hold_error(data, nonlinear))
        for (int i = 0; i < DIF_AUDIO_DATA_SIZE; i += 2 + nonlinear)
            errors += errors_at(data + i, nonlinear);
    return errors;
}

/** Whether the bytes repeat, as far as every block of the frame is in use. */
static int repeats(const DIFInfo *info, const uint8_t *data, int period)
{
    int used = stored_samples(info) / shuffle_stride(info->profile) * (2 + info->audio.nonlinear);

    return used > period && !memcmp(data, data + period, used - period);
}

int ff_dif_audio_block_is_filled(const DIFInfo *info, const uint8_t *data)
{
    int word = AV_RB16(data);

    /* A deck may fill with 16-bit words whatever the sound is. */
    if (word == AV_RB16(data + 2) && word && word != 0xFFFF && repeats(info, data, 2))
        return !errors_at(data, info->audio.nonlinear);
    return info->audio.nonlinear && data[0] == data[1] && left_12(data) == right_12(data) && left_12(data) &&
           left_12(data) != 0xFFF && left_12(data) != ERROR_12 && repeats(info, data, 3);
}

/** A tone whose period divides the stride makes every block constant too, but not all alike. */
static int is_periodic(const DIFInfo *info, const uint8_t *half)
{
    int half_sequences = info->profile->difseg_size / 2, size = 2 + info->audio.nonlinear, differs = 0;

    for (int first = 0; first < shuffle_stride(info->profile); first++) {
        const uint8_t *data = half + shuffle_offset(half_sequences, first);

        if (!repeats(info, data, size))
            return 0;
        differs += memcmp(data, half + shuffle_offset(half_sequences, 0), size) != 0 && !errors_at(data, size - 2);
    }
    return differs > 0;
}

static int count_half_errors(const DIFInfo *info, const uint8_t *half)
{
    int stride = shuffle_stride(info->profile), half_sequences = info->profile->difseg_size / 2;
    int nonlinear = info->audio.nonlinear, errors = 0, filled = 0;

    for (int first = 0; first < stride; first++) {
        const uint8_t *data = half + (half_sequences == 5 ? shuffle_offset(5, first) : shuffle_offset(6, first));

        if (ff_dif_audio_block_is_filled(info, data))
            filled += (stored_samples(info) - first + stride - 1) / stride << nonlinear;
        else if (may_hold_error(data, nonlinear))
            for (int t = first; t < stored_samples(info); t += stride, data += 2 + nonlinear)
                errors += errors_at(data, nonlinear);
    }
    return errors + (filled && !is_periodic(info, half) ? filled : 0);
}

int ff_dif_count_audio_errors(const DIFInfo *info, const uint8_t *frame)
{
    const DIFAudio *audio = &info->audio;
    int halves            = FFMIN(2 * audio->pairs >> audio->nonlinear, 2 * info->profile->n_difchan);
    int errors            = 0;

    for (int half = 0; info->audio_origin && half < halves; half++) {
        if (audio->unused_halves >> half & 1)
            continue;
        if (info->audio_origin == DIF_PRESENT)
            errors += count_half_errors(info, frame + half_offset(info->profile, half));
        else
            errors += audio->samples << audio->nonlinear;
    }
    return errors;
}

/* The 12-bit scale is symmetric about -1/2, and its step doubles every 256 codes from 512 on. */
static inline int expand_12(int code)
{
    int sign      = -(code >> 11);
    int magnitude = (code ^ sign) & 0x7FF;
    int shift     = FFMAX((magnitude >> 8) - 1, 0);

    return code == ERROR_12 ? DIF_AUDIO_ERROR : (magnitude - 256 * shift) << shift ^ sign;
}

static int compress_12(int sample)
{
    int sign      = -(sample < 0);
    int magnitude = sample ^ sign;
    int shift     = FFMAX(av_log2(magnitude) - 8, 0);
    int code      = ((magnitude + (1 << shift >> 1)) >> shift) + 256 * shift;

    return (FFMIN(code, 0x7FF + sign) ^ sign) & 0xFFF;
}

static void mark_filled(int16_t *channel, const DIFInfo *info, const uint8_t *half)
{
    int stride = shuffle_stride(info->profile);

    if (is_periodic(info, half))
        return;
    for (int first = 0; first < stride; first++)
        if (ff_dif_audio_block_is_filled(info, half + shuffle_offset(info->profile->difseg_size / 2, first)))
            for (int t = first; t < stored_samples(info); t += stride)
                channel[2 * t] = DIF_AUDIO_ERROR;
}

void ff_dif_unpack_audio(int16_t *pcm, const DIFInfo *info, const uint8_t *frame, int pair, int marks_filled)
{
    const AVDVProfile *profile = info->profile;
    int stride = shuffle_stride(profile), samples = stored_samples(info), to_right = half_offset(profile, 1);

    memset(pcm + 2 * samples, 0, 2 * sizeof(*pcm) * (info->audio.samples - samples));
    frame += half_offset(profile, info->audio.nonlinear ? pair : 2 * pair);
    for (int first = 0; first < stride; first++) {
        const uint8_t *data = frame + shuffle_offset(profile->difseg_size / 2, first);

        if (info->audio.nonlinear) {
            for (int t = first; t < samples; t += stride, data += 3) {
                pcm[2 * t]     = (int16_t)expand_12(left_12(data));
                pcm[2 * t + 1] = (int16_t)expand_12(right_12(data));
            }
        } else {
            for (int t = first; t < samples; t += stride, data += 2) {
                pcm[2 * t]     = (int16_t)AV_RB16(data);
                pcm[2 * t + 1] = (int16_t)AV_RB16(data + to_right);
            }
        }
    }
    if (marks_filled) {
        mark_filled(pcm, info, frame);
        mark_filled(pcm + 1, info, info->audio.nonlinear ? frame : frame + to_right);
    }
}

void ff_dif_pack_audio(uint8_t *frame, const AVDVProfile *profile, const DIFAudio *audio, int pair, const int16_t *pcm)
{
    int stride = shuffle_stride(profile), room = capacity(profile, audio->nonlinear);
    int to_right = half_offset(profile, 1);

    frame += half_offset(profile, audio->nonlinear ? pair : 2 * pair);
    for (int first = 0; first < stride; first++) {
        uint8_t *data = frame + shuffle_offset(profile->difseg_size / 2, first);

        for (int t = first; t < room; t += stride, data += 2 + audio->nonlinear) {
            int left  = t < audio->samples ? FFMAX(pcm[2 * t], -INT16_MAX) : 0;
            int right = t < audio->samples ? FFMAX(pcm[2 * t + 1], -INT16_MAX) : 0;

            if (audio->nonlinear) {
                left    = compress_12(left);
                right   = compress_12(right);
                data[0] = left >> 4;
                data[1] = right >> 4;
                data[2] = (left & 15) << 4 | (right & 15);
            } else {
                AV_WB16(data, left);
                AV_WB16(data + to_right, right);
            }
        }
    }
}
