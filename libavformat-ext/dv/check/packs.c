/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Check the packs of the subcode, VAUX and AAUX, and the sound.
 *
 * The legal values are stated here anew, from the standard's tables, so that
 * the check does not merely agree with the writer.
 */

#include "libavcodec/ext/dif/audio.h"
#include "libavcodec/ext/dif/ballot.h"
#include "libavutil/intreadwrite.h"

#include "check.h"

/** One of the four main packs of VAUX or AAUX. */
typedef struct Place {
    const char *name;
    int header;
    int sequence;
    uint32_t value;
} Place;

static void expect(DVCheck *c, enum DVRule rule, const Place *p, const char *field, int is_legal)
{
    if (!is_legal)
        ff_dv_report(&c->report, rule, 1, "%s of sequence %d is %08X: wrong %s", p->name, p->sequence,
                     (unsigned)p->value, field);
}

static void check_vs(DVCheck *c, const Place *p)
{
    const AVDVProfile *profile = c->info.profile;
    int visc = (int)(p->value & 0xFF), clf = p->value >> 20 & 3;

    expect(c, RULE_VS, p, "50/60", (int)(p->value >> 13 & 1) == profile->dsf);
    if (!c->is_314m)
        return;
    expect(c, RULE_VS, p, "STYPE", (p->value >> 8 & 31) == (profile->n_difchan > 1 ? 4 : 0));
    expect(c, RULE_VS, p, "CLF", profile->dsf || p->value & 0x400000 || clf < 2);
    expect(c, RULE_VS, p, "reserved bits", !(~p->value & 0xFF0FC000));
    /* FFh would be -1.5 degrees, but is written by those who mean no information. */
    expect(c, RULE_VISC, p, "VISC; no information is 7Fh",
           visc <= 120 || visc == 0x7F || (visc >= 0x88 && visc < 0xFF));
}

static void check_vsc(DVCheck *c, const Place *p)
{
    expect(c, RULE_VSC, p, "CGMS", !(p->value >> 30));
    expect(c, RULE_VSC, p, "DISP", DIF_VSC_DISP(p->value) == 0 || DIF_VSC_DISP(p->value) == 2);
    expect(c, RULE_VSC, p, "fixed or reserved bits", (p->value & 0x3FF80FFF) == 0x3FC80CFF);
}

static void check_as(DVCheck *c, const Place *p)
{
    const AVDVProfile *profile = c->info.profile;
    int size = DIF_AS_SIZE(p->value), mode = DIF_AS_MODE(p->value);

    expect(c, RULE_AS, p, "50/60", (int)(p->value >> 13 & 1) == profile->dsf);
    if (!c->is_314m)
        return;
    expect(c, RULE_AUDIO_LOCK, p, "LF; the sound must be locked", !(p->value & DIF_AS_LF));
    expect(c, RULE_AS, p, "SMP; the sound must be 48 kHz", !DIF_AS_SMP(p->value));
    expect(c, RULE_AS, p, "QU; the sound must be 16-bit", !DIF_AS_QU(p->value));
    expect(c, RULE_AS, p, "AF SIZE", profile->dsf ? size == 24 : size == 20 || size == 22);
    expect(c, RULE_AS, p, "AUDIO MODE",
           mode == DIF_AUDIO_MODE_UNUSED || mode == !dif_in_first_half(profile, p->sequence));
    expect(c, RULE_AS, p, "STYPE", DIF_AS_STYPE(p->value) == (profile->n_difchan > 1 ? 2 : 0));
    expect(c, RULE_AS, p, "CHN, fixed or reserved bits", (p->value & 0x40F0C0C0) == 0x4010C0C0);
}

static void check_asc(DVCheck *c, const Place *p)
{
    int speed = p->value >> 8 & 127;

    expect(c, RULE_ASC, p, "CGMS", !(p->value >> 30));
    expect(c, RULE_ASC, p, "EFC", !(p->value & 0x2000000));
    expect(c, RULE_ASC, p, "SPEED", speed <= (c->info.profile->dsf ? 100 : 120) || speed == 127);
    expect(c, RULE_ASC, p, "reserved bits", !(~p->value & 0x3C0F00FF));
}

static void check_fields(DVCheck *c, const Place *p)
{
    if (p->header == DV_VIDEO_SOURCE)
        check_vs(c, p);
    else if (p->header == DV_AUDIO_SOURCE)
        check_as(c, p);
    else if (p->header == DV_VIDEO_CONTROL && c->is_314m)
        check_vsc(c, p);
    else if (c->is_314m)
        check_asc(c, p);
}

static const uint8_t *main_pack(const DVCheck *c, int header, int s)
{
    if (header >= DV_VIDEO_SOURCE)
        return c->frame + dif_vaux_pack_offset(s, dif_vaux_pack_number(s, header - DV_VIDEO_SOURCE));
    return c->frame + dif_aaux_pack_offset(s, dif_aaux_pack_number(s, header - DV_AUDIO_SOURCE));
}

/** The copies from the first sequence on should all say the same. @return how many there are */
static int check_copies(DVCheck *c, const char *name, int header, int first, int count)
{
    DIFBallot ballot = { 0 };
    int copies       = 0;

    for (int s = first; s < first + count; s++)
        if (*main_pack(c, header, s) == header)
            dif_vote(&ballot, AV_RB32(main_pack(c, header, s) + 1));

    for (int s = first; s < first + count; s++) {
        const uint8_t *pack = main_pack(c, header, s);
        Place place         = { name, header, s, AV_RB32(pack + 1) };

        if (pack[0] != header)
            continue;
        copies++;
        check_fields(c, &place);
        if (place.value != dif_winner(&ballot, 0))
            ff_dv_report(&c->report, RULE_ODD_COPY, 1, "%s of sequence %d is %08X, the others %08X", name, s,
                         (unsigned)place.value, (unsigned)dif_winner(&ballot, 0));
    }
    return copies;
}

/** A pack that is gone from some sequences was lost; one that was never there was left out. */
static void check_main_pack(DVCheck *c, const char *name, int header)
{
    const AVDVProfile *profile = c->info.profile;
    int is_audio = header < DV_VIDEO_SOURCE, sequences = dif_sequences(profile);
    int group   = is_audio ? profile->difseg_size / 2 : sequences;
    int was_had = is_audio ? c->info.audio_origin == DIF_INHERITED : c->info.picture_origin == DIF_INHERITED;

    for (int first = 0; first < sequences; first += group) {
        int copies = check_copies(c, name, header, first, group);
        int lost   = copies || was_had || c->is_damaged;
        int s      = first;

        /* Consumer DV need not have sound. */
        if (copies == group || (is_audio && !c->is_314m && !(lost && c->info.audio_origin)))
            continue;
        while (*main_pack(c, header, s) == header)
            s++;
        ff_dv_report(&c->report,
                     lost       ? RULE_LOST_PACK
                     : is_audio ? RULE_AAUX_MISSING
                                : RULE_VAUX_MISSING,
                     group - copies, "sequence %d has no %s", s, name);
    }
}

static int is_blank(const uint8_t *pack)
{
    return pack[0] == DV_UNKNOWN_PACK && AV_RB32(pack + 1) == DIF_NO_INFO;
}

static void check_pack_places(DVCheck *c, int s)
{
    for (int ssyb = 0; ssyb < DIF_SSYBS; ssyb++) {
        const uint8_t *pack = c->frame + dif_subcode_pack_offset(s, ssyb);

        if (!ssyb && pack[0] == DV_TIMECODE)
            continue;
        if (!is_blank(pack) && (pack[0] == DV_UNKNOWN_PACK ||
                                pack[0] != dif_subcode_pack_type(dif_in_first_half(c->info.profile, s), ssyb)))
            ff_dv_report(&c->report, RULE_SUBCODE_PACK, 1, "sequence %d SSYB %d holds pack %02Xh", s, ssyb, pack[0]);
    }
    /* ST 314M has no recording date and no captions. Where IEC 61834 has them, they are let pass. */
    for (int i = 0; i < DIF_VAUX_PACKS; i++) {
        const uint8_t *pack = c->frame + dif_vaux_pack_offset(s, i);
        int index           = i - dif_vaux_pack_number(s, DIF_SOURCE);

        if (i == dif_caption_pack_number(s) && pack[0] == DIF_CAPTIONS)
            continue;
        if (!is_blank(pack) && (index < 0 || index > DIF_TIME || pack[0] != DV_VIDEO_SOURCE + index))
            ff_dv_report(&c->report, RULE_VAUX_PACK, 1, "sequence %d VAUX pack %d is %02Xh", s, i, pack[0]);
    }
    for (int i = 0; i < DIF_AUDIO_BLOCKS; i++) {
        const uint8_t *pack = c->frame + dif_aaux_pack_offset(s, i);
        int index           = i - dif_aaux_pack_number(s, DIF_SOURCE);

        if (!is_blank(pack) && (index < 0 || index > DIF_CONTROL || pack[0] != DV_AUDIO_SOURCE + index))
            ff_dv_report(&c->report, RULE_AAUX_PACK, 1, "sequence %d AAUX pack %d is %02Xh", s, i, pack[0]);
    }
}

static void check_subcode_pack(DVCheck *c, int s, int ssyb)
{
    const DIFInfo *info = &c->info;
    const uint8_t *pack = c->frame + dif_subcode_pack_offset(s, ssyb);
    int due             = dif_subcode_pack_type(dif_in_first_half(info->profile, s), ssyb);
    uint32_t value      = AV_RB32(pack + 1);

    if (pack[0] == DV_TIMECODE && !ff_dif_timecode_exists(info->profile, value))
        ff_dv_report(&c->report, RULE_TIMECODE, 1, "sequence %d SSYB %d has %08X, which is no time code", s, ssyb,
                     (unsigned)value);
    else if ((pack[0] == DV_TIMECODE && value != info->timecode) ||
             (pack[0] == DIF_BINARY_GROUP && value != info->binary_groups))
        ff_dv_report(&c->report, RULE_ODD_COPY, 1, "pack %02Xh in sequence %d SSYB %d is %08X, unlike the others",
                     pack[0], s, ssyb, (unsigned)value);

    /* Consumer DV has a time code in SSYB 3 and 9 at least. */
    if (pack[0] == DV_UNKNOWN_PACK && ((due == DV_TIMECODE && info->timecode_origin && (c->is_314m || ssyb % 6 == 3)) ||
                                       (due == DIF_BINARY_GROUP && info->has_binary_groups && c->is_314m)))
        ff_dv_report(&c->report, RULE_LOST_PACK, 1, "sequence %d SSYB %d has no pack %02Xh", s, ssyb, due);
}

static void check_timecode(DVCheck *c)
{
    const DIFInfo *info = &c->info;
    char text[AV_TIMECODE_STR_SIZE];

    if (info->timecode_origin != DIF_PRESENT)
        return;
    if (c->is_314m && !info->has_binary_groups && !(~info->timecode & 0x8080C0))
        ff_dv_report(&c->report, RULE_TIMECODE_FLAGS, 1, "PC and BGF0 to BGF2 are all 1, with no binary groups");
    if (c->before.timecode_origin && c->before.profile == info->profile &&
        dif_timecode_value(info->profile, info->timecode ^ ff_dif_timecode_add(info->profile, c->before.timecode, 1)))
        ff_dv_report(&c->report, RULE_TIMECODE_JUMP, 1, "the frame before is %s",
                     ff_dif_timecode_string(text, info->profile, c->before.timecode));
}

/** Noted where it begins. A frame that has lost its time code does not end it. */
static void check_first_slot(DVCheck *c)
{
    int copies = 0;

    for (int s = 0; c->is_314m && s < dif_sequences(c->info.profile); s++)
        copies += c->frame[dif_subcode_pack_offset(s, 0)] == DV_TIMECODE;
    if (!c->had_first_slot)
        ff_dv_report(&c->report, RULE_FIRST_SLOT, copies, "from here on the time code is in SSYB 0 as well");
    if (c->info.timecode_origin == DIF_PRESENT)
        c->had_first_slot = copies > 0;
}

/** Every fifth frame has 1600 samples. A stream, or a recording, may begin anywhere among the five. */
static void check_audio_sequence(DVCheck *c)
{
    const DIFInfo *info = &c->info;
    int samples         = info->audio.samples;
    int applies =
        c->is_314m && !info->profile->dsf && info->audio_origin == DIF_PRESENT && (samples == 1600 || samples == 1602);

    if (!applies || info->recording_start)
        c->long_frames = c->knows_audio_phase = 0;
    if (!applies)
        return;

    if (samples == 1602 ? c->long_frames == 4 : c->knows_audio_phase && c->long_frames != 4) {
        ff_dv_report(&c->report, RULE_AUDIO_SEQUENCE, 1, "%d samples after %d frames of 1602", samples, c->long_frames);
        c->long_frames = c->knows_audio_phase = 0;
    } else if (samples == 1602) {
        c->long_frames++;
    } else {
        c->long_frames       = 0;
        c->knows_audio_phase = 1;
    }
}

void ff_dv_check_packs(DVCheck *c)
{
    const DIFInfo *info = &c->info;

    for (int s = 0; s < dif_sequences(info->profile); s++) {
        if (c->is_314m)
            check_pack_places(c, s);
        for (int ssyb = 0; ssyb < DIF_SSYBS; ssyb++)
            check_subcode_pack(c, s, ssyb);
    }
    check_timecode(c);
    check_first_slot(c);
    if (dif_date_is_placeholder(info->date))
        ff_dv_report(&c->report, RULE_DATE, 1, "the recording date is 1970-01-01, which stands for none");

    check_main_pack(c, "VS", DV_VIDEO_SOURCE);
    check_main_pack(c, "VSC", DV_VIDEO_CONTROL);
    check_main_pack(c, "AS", DV_AUDIO_SOURCE);
    check_main_pack(c, "ASC", DV_AUDIO_CONTROL);
    check_audio_sequence(c);
    ff_dv_report(&c->report, RULE_AUDIO_FORMAT, info->audio_is_impossible, "AS claims 12 bits at more than 32 kHz");
    ff_dv_report(&c->report, RULE_AUDIO_ERROR, ff_dif_count_audio_errors(info, c->frame), "%s",
                 info->audio_origin == DIF_PRESENT ? "samples hold the error code or a deck's filling"
                                                   : "samples went with the AS packs");
}
