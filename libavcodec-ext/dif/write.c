/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/intreadwrite.h"

#include "audio.h"
#include "write.h"

#define VSC_PLAIN 0x3FC8FCFFu

static void put_pack(uint8_t *pack, int header, uint32_t value)
{
    pack[0] = header;
    AV_WB32(pack + 1, value);
}

static int is_consumer(const DIFInfo *info)
{
    return info->apt == DIF_APT_IEC;
}

static uint8_t *vaux_pack(uint8_t *frame, int sequence, enum DIFMainPack pack)
{
    return frame + dif_vaux_pack_offset(sequence, dif_vaux_pack_number(sequence, pack));
}

static uint8_t *aaux_pack(uint8_t *frame, int sequence, enum DIFMainPack pack)
{
    return frame + dif_aaux_pack_offset(sequence, dif_aaux_pack_number(sequence, pack));
}

static uint32_t with_picture(uint32_t vsc, const DIFInfo *info)
{
    const DIFPicture *picture = &info->picture;
    uint32_t order            = picture->interlaced ? DIF_VSC_IL : 0;
    int wide                  = DIF_VSC_DISP(vsc) == 2 || (DIF_VSC_DISP(vsc) == 7 && is_consumer(info));

    /* IEC 61834 has letterbox codes, which stay while the aspect does. */
    if (wide != !!picture->wide)
        vsc = (vsc & ~0x70000u) | (picture->wide ? 0x20000 : 0);
    if (info->profile->height == 720 || !!picture->top_field_first == (info->profile->height == 1080))
        order |= DIF_VSC_FS;
    /* FS gives an order only where FF says that both fields are shown. */
    if ((vsc & (DIF_VSC_FS | DIF_VSC_IL)) != order)
        vsc = (vsc & ~(DIF_VSC_FS | DIF_VSC_IL)) | DIF_VSC_FF | order;
    return vsc;
}

void ff_dif_write_structure(uint8_t *frame, const DIFInfo *info)
{
    const AVDVProfile *profile = info->profile;
    uint32_t vs = 0xFFFFC000 | profile->dsf << 13 | profile->video_stype << 8 | (is_consumer(info) ? 0xFF : 0x7F);

    for (int s = 0; s < dif_sequences(profile); s++) {
        uint8_t *header = frame + dif_block_offset(s, 0);

        memset(header, 0xFF, (size_t)DIF_CONTROL_BLOCKS * DIF_BLOCK_SIZE);
        for (int position = 0; position < DIF_BLOCKS; position++)
            dif_write_id(frame + dif_block_offset(s, position), profile, s, position);
        header[DIF_HEADER_DSF] = profile->dsf ? DV_HEADER625 : DV_HEADER525;
        header[DIF_HEADER_APT] = 0xF8 | info->apt;
        memset(header + DIF_HEADER_AUDIO, 0x78 | info->apt, 3);

        for (int ssyb = 0; ssyb < DIF_SSYBS; ssyb++) {
            uint8_t *id = frame + dif_ssyb_offset(s, ssyb);

            id[0] = dif_in_first_half(profile, s) << 7 | dif_ssyb_application(ssyb, info->apt) << 4 | 15;
            id[1] = 0xF0 | ssyb;
        }
        put_pack(vaux_pack(frame, s, DIF_SOURCE), DV_VIDEO_SOURCE, vs);
        put_pack(vaux_pack(frame, s, DIF_CONTROL), DV_VIDEO_CONTROL, with_picture(VSC_PLAIN, info));
    }
}

void ff_dif_write_picture(uint8_t *frame, const DIFInfo *info, int sets_aspect)
{
    uint32_t kept = sets_aspect && info->picture.wide ? ~0x70000u : UINT32_MAX;

    for (int s = 0; s < dif_sequences(info->profile); s++) {
        if (*vaux_pack(frame, s, DIF_CONTROL) == DV_UNKNOWN_PACK)
            put_pack(vaux_pack(frame, s, DIF_CONTROL), DV_VIDEO_CONTROL, VSC_PLAIN);
        for (int i = 0; i < DIF_VAUX_PACKS; i++) {
            uint8_t *pack = frame + dif_vaux_pack_offset(s, i);

            if (pack[0] == DV_VIDEO_CONTROL)
                put_pack(pack, DV_VIDEO_CONTROL, with_picture(AV_RB32(pack + 1) & kept, info));
        }
    }
}

/**
 * Consumer DV is laid out as camcorders do it, with the binary groups where
 * ST 314M has them, and DV100 as FFmpeg always has.
 */
static int subcode_pack_type(const DIFInfo *info, int sequence, int ssyb)
{
    static const uint8_t second_half[3] = { DV_TIMECODE, DV_VIDEO_RECDATE, DV_VIDEO_RECTIME };

    int first_half = dif_in_first_half(info->profile, sequence);
    int type       = dif_subcode_pack_type(first_half, ssyb);

    if (DV_PROFILE_IS_HD(info->profile))
        return DV_TIMECODE;
    if (!is_consumer(info) || (type == DIF_BINARY_GROUP && info->has_binary_groups))
        return type;
    return first_half ? DV_TIMECODE : second_half[ssyb % 3];
}

/** Replace a pack of this type, or fill an empty place that is meant for one. */
static void update_pack(uint8_t *pack, int header, uint32_t value, int belongs)
{
    if (pack[0] == header || (belongs && pack[0] == DV_UNKNOWN_PACK))
        put_pack(pack, value == DIF_NO_INFO && header != DIF_BINARY_GROUP ? DV_UNKNOWN_PACK : header, value);
}

static void update_subcode(uint8_t *frame, const DIFInfo *info, int header, uint32_t value)
{
    for (int s = 0; s < dif_sequences(info->profile); s++)
        for (int ssyb = 0; ssyb < DIF_SSYBS; ssyb++)
            update_pack(frame + dif_subcode_pack_offset(s, ssyb), header, value,
                        subcode_pack_type(info, s, ssyb) == header);
}

void ff_dif_write_timecode(uint8_t *frame, const DIFInfo *info, int in_first_slot)
{
    if (info->has_binary_groups)
        update_subcode(frame, info, DIF_BINARY_GROUP, info->binary_groups);
    update_subcode(frame, info, DV_TIMECODE, info->timecode);
    for (int s = 0; in_first_slot && s < dif_sequences(info->profile); s++)
        update_pack(frame + dif_subcode_pack_offset(s, 0), DV_TIMECODE, info->timecode, 1);
}

void ff_dif_write_date(uint8_t *frame, const DIFInfo *info)
{
    for (int pack = DIF_DATE; pack <= DIF_TIME; pack++) {
        uint32_t value = pack == DIF_DATE ? info->date : info->time;

        update_subcode(frame, info, DV_VIDEO_SOURCE + pack, value);
        for (int s = 0; s < dif_sequences(info->profile); s++) {
            int with_sound = is_consumer(info) && *aaux_pack(frame, s, DIF_SOURCE) == DV_AUDIO_SOURCE;

            for (int i = 0; i < DIF_VAUX_PACKS; i++)
                update_pack(frame + dif_vaux_pack_offset(s, i), DV_VIDEO_SOURCE + pack, value,
                            i == dif_vaux_pack_number(s, pack));
            for (int i = 0; i < DIF_AUDIO_BLOCKS; i++)
                update_pack(frame + dif_aaux_pack_offset(s, i), DV_AUDIO_SOURCE + pack, value,
                            with_sound && i == dif_aaux_pack_number(s, pack));
        }
    }
}

static uint32_t audio_source(const DIFInfo *info, int half)
{
    const AVDVProfile *profile = info->profile;
    const DIFAudio *audio      = &info->audio;
    int smp                    = dif_audio_smp(audio->sample_rate);
    int stype                  = DV_PROFILE_IS_HD(profile) ? 3 : profile->n_difchan > 1 ? 2 : 0;
    int mode    = audio->unused_halves >> half & 1 ? DIF_AUDIO_MODE_UNUSED : audio->nonlinear ? 0 : half & 1;
    uint32_t as = 0x4000C080 | (audio->samples - profile->audio_min_samples[smp]) << 24 | mode << 16 |
                  profile->dsf << 13 | stype << 8 | smp << 3 | audio->nonlinear;

    if (!is_consumer(info))
        return as | 0x100040;
    /* Unlocked, which allows any frame length. 12-bit sound has two channels in a block. */
    return as | DIF_AS_LF | (audio->nonlinear ? 0x300040 : 0);
}

static uint32_t audio_control(const DIFInfo *info)
{
    uint32_t asc = is_consumer(info) ? 0x1C0FA0FF : 0x3C0F80FF | (info->profile->dsf ? 100 : 120) << 8;

    return asc | (info->recording_start ? 0 : DIF_ASC_REC_ST) | (info->recording_end ? 0 : DIF_ASC_REC_END);
}

void ff_dif_write_audio_packs(uint8_t *frame, const DIFInfo *info)
{
    const AVDVProfile *profile = info->profile;
    int silent                 = !av_zero_extend(~info->audio.unused_halves, 2 * profile->n_difchan);

    for (int s = 0; s < dif_sequences(profile); s++) {
        uint8_t *tf1 = frame + dif_block_offset(s, 0) + DIF_HEADER_AUDIO;
        int half     = s / (profile->difseg_size / 2);

        *tf1 = (*tf1 & 0x7F) | silent << 7;
        for (int i = 0; i < DIF_AUDIO_BLOCKS; i++) {
            put_pack(frame + dif_aaux_pack_offset(s, i), DV_UNKNOWN_PACK, DIF_NO_INFO);
            if (info->audio.unused_halves >> half & 1)
                memset(frame + dif_audio_data_offset(s, i), 0, DIF_AUDIO_DATA_SIZE);
        }
        /* Only ST 314M demands the packs where there is no sound. */
        if (silent && (is_consumer(info) || DV_PROFILE_IS_HD(profile)))
            continue;
        put_pack(aaux_pack(frame, s, DIF_SOURCE), DV_AUDIO_SOURCE, audio_source(info, half));
        put_pack(aaux_pack(frame, s, DIF_CONTROL), DV_AUDIO_CONTROL, audio_control(info));
    }
}

void ff_dif_mute(uint8_t *frame, const AVDVProfile *profile)
{
    for (int s = 0; s < dif_sequences(profile); s++)
        for (int i = 0; i < DIF_AUDIO_BLOCKS; i++)
            memset(frame + dif_audio_data_offset(s, i), 0, DIF_AUDIO_DATA_SIZE);
}

void ff_dif_write_frame(uint8_t *frame, enum DV314Format format, const DIFPicture *picture)
{
    const DV314Layout *layout = dv314_layout(format);
    DIFInfo info              = {
                     .profile = av_dv_codec_profile(DV314_WIDTH, layout->height, layout->pix_fmt),
                     .apt     = format == DV314_625_420 ? DIF_APT_IEC : DIF_APT_314M,
                     .picture = *picture,
                     .audio   = { .sample_rate = 48000, .unused_halves = ~0u },
    };

    info.audio.samples = ff_dif_locked_samples(info.profile, info.audio.sample_rate, 0);
    ff_dif_write_structure(frame, &info);
    ff_dif_write_audio_packs(frame, &info);
}
