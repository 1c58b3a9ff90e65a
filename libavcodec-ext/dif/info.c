/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "libavutil/common.h"
#include "libavutil/error.h"
#include "libavutil/intreadwrite.h"

#include "audio.h"
#include "ballot.h"
#include "info.h"

#define STYPE_422     4
#define STYPE_NO_INFO 31
#define VS_SIGNAL     0x3F00u ///< 50/60 and STYPE
#define VSC_PICTURE   (0x70000u | DIF_VSC_FS | DIF_VSC_IL)

static int is_header(const uint8_t *frame, int sequence, int number)
{
    return dif_id_is(frame + dif_block_offset(sequence, 0), dif_block_id(0), number);
}

/** @return the bits of a header byte that most sequences agree on, or else the favourite */
static int vote_header(const uint8_t *frame, int sequences, enum DIFHeaderByte byte, int mask, int favourite)
{
    DIFBallot ballot;

    ballot.nb_candidates = 0;
    for (int s = 0; s < sequences; s++)
        if (is_header(frame, s, s))
            dif_vote(&ballot, frame[dif_block_offset(s, 0) + byte] & mask);
    return (int)dif_winner(&ballot, favourite & mask);
}

static int is_usable(int header, uint32_t value)
{
    switch (header) {
    case DV_VIDEO_RECDATE:
    case DV_AUDIO_RECDATE:
        return ff_dif_date_is_valid(value);
    case DV_VIDEO_RECTIME:
    case DV_AUDIO_RECTIME:
        return ff_dif_time_is_valid(value);
    }
    return 1;
}

static inline void vote_pack(DIFBallot *ballot, const uint8_t *pack, int header, uint32_t mask)
{
    uint32_t value;

    if (pack[0] != header)
        return;
    value = AV_RB32(pack + 1) & mask;
    if (ballot->nb_candidates && ballot->value[0] == value)
        ballot->votes[0]++;
    else if (is_usable(header, value))
        dif_vote(ballot, value);
}

/** Start a ballot with the VAUX packs that are in their place. */
static void vote_vaux(DIFBallot *ballot, const uint8_t *frame, int sequences, enum DIFMainPack pack, uint32_t mask)
{
    ballot->nb_candidates = 0;
    for (int s = 0; s < sequences; s++)
        vote_pack(ballot, frame + dif_vaux_pack_offset(s, dif_vaux_pack_number(s, pack)), DV_VIDEO_SOURCE + pack, mask);
}

/** Some writers scatter more copies, which count when those in their place are gone. */
static void vote_all_vaux(DIFBallot *ballot, const uint8_t *frame, int sequences, enum DIFMainPack pack, uint32_t mask)
{
    vote_vaux(ballot, frame, sequences, pack, mask);
    if (ballot->nb_candidates)
        return;
    for (int s = 0; s < sequences; s++)
        for (int i = 0; i < DIF_VAUX_PACKS; i++)
            vote_pack(ballot, frame + dif_vaux_pack_offset(s, i), DV_VIDEO_SOURCE + pack, mask);
}

static int has_second_channel(const uint8_t *frame, int available, int sequences)
{
    int found = 0;

    for (int s = sequences; s < FFMIN(available, 2 * sequences); s++)
        found += is_header(frame, s, s - sequences) && dif_id_fsc(frame + dif_block_offset(s, 0));
    return found > 1;
}

/** Let libavcodec, which knows the odd files, judge the winning values. */
static const AVDVProfile *look_up(const AVDVProfile *before, int dsf_byte, int apt, int signal, int size)
{
    uint8_t start[DV_PROFILE_BYTES] = { 0 };

    start[DIF_HEADER_DSF]                                                   = dsf_byte;
    start[DIF_HEADER_APT]                                                   = apt;
    start[dif_vaux_pack_offset(0, dif_vaux_pack_number(0, DIF_SOURCE)) + 3] = signal;
    return av_dv_frame_profile(before, start, size);
}

static int is_sl25(const AVCodecContext *avctx)
{
    return avctx && avctx->codec_tag == MKTAG('S', 'L', '2', '5') && avctx->coded_width == DV314_WIDTH &&
           avctx->coded_height == 576;
}

/** What the header and VS packs of a frame say. */
typedef struct DIFFlags {
    int dsf, apt, signal;
    int copies; ///< of VS, that have this signal; 0 if it contradicts the headers
} DIFFlags;

static const AVDVProfile *profile_by_flags(DIFFlags *flags, const AVDVProfile *before, const uint8_t *frame, int size,
                                           const AVCodecContext *avctx)
{
    int available = dif_visible_sequences(size), certain = FFMIN(available, DIF_MIN_SEQUENCES);
    int dsf, apt, sequences, two_channels, signal;
    const AVDVProfile *profile;
    DIFBallot ballot;

    dsf = vote_header(frame, certain, DIF_HEADER_DSF, 0x80, before ? before->dsf << 7 : frame[DIF_HEADER_DSF]) >> 7;
    apt = vote_header(frame, certain, DIF_HEADER_APT, 7,
                      before ? before->pix_fmt != AV_PIX_FMT_YUV420P : frame[DIF_HEADER_APT]);
    sequences    = dsf ? 12 : 10;
    two_channels = has_second_channel(frame, available, sequences);

    vote_all_vaux(&ballot, frame, FFMIN(available, sequences << two_channels), DIF_SOURCE, VS_SIGNAL);
    if (ballot.nb_candidates)
        signal = (int)dif_winner(&ballot, before ? (before->dsf << 5 | before->video_stype) << 8 : 0) >> 8;
    else
        signal = frame[dif_vaux_pack_offset(0, dif_vaux_pack_number(0, DIF_SOURCE)) + 3];
    *flags = (DIFFlags){ dsf, apt, signal, signal >> 5 == dsf ? dif_votes(&ballot, signal << 8) : 0 };

    if ((signal & 31) == STYPE_NO_INFO && is_sl25(avctx))
        return look_up(NULL, DV_HEADER625, DIF_APT_314M, 0, size);
    if (!ballot.nb_candidates || (signal & 31) == STYPE_NO_INFO) {
        if (before && (before->frame_size == size ||
                       (before->dsf == dsf && (available <= sequences + 1 || (before->n_difchan > 1) == two_channels))))
            return before;
        if (two_channels)
            signal = STYPE_422;
        else if ((signal & 31) == STYPE_NO_INFO)
            return look_up(NULL, dsf << 7, apt == DIF_APT_314M, 0, size);
    }
    profile = look_up(before, dsf << 7, apt, signal, size);
    /* Some signal types exist in one system only, and then VS knows better than the headers. */
    return profile || !ballot.nb_candidates ? profile : look_up(before, signal >> 5 << 7, apt, signal, size);
}

/** @return the first of three sequences from a place on that has the IDs of a channel's start, or NULL */
static const uint8_t *find_channel(const uint8_t *frame, int size, int place)
{
    for (int s = place; s < FFMIN(place + 3, dif_visible_sequences(size)); s++)
        if (dif_is_sequence(frame + dif_block_offset(s, 0), s - place))
            return frame + dif_block_offset(s, 1);
    return NULL;
}

/** @return the size of a DV25 or DV50 frame by where the next one starts or the data ends; 0 if there is no telling */
static int measure_frame_size(const uint8_t *frame, int size)
{
    int sequences = 10;

    for (int s = 10; s < FFMIN(12, dif_visible_sequences(size)); s++)
        if (dif_is_sequence(frame + dif_block_offset(s, 0), s))
            sequences = 12;
    for (int end = sequences; end <= 2 * sequences; end += sequences) {
        const uint8_t *next = find_channel(frame, size, end);

        if (size == end * DIF_SEQUENCE_SIZE || (next && !dif_id_fsc(next) && (end == sequences || dif_id_fsp(next))))
            return end * DIF_SEQUENCE_SIZE;
        if (!next)
            break;
    }
    return 0;
}

const AVDVProfile *ff_dif_read_profile(const AVDVProfile *before, const uint8_t *frame, int size,
                                       const AVCodecContext *avctx)
{
    const AVDVProfile *profile;
    DIFFlags flags;
    int measured, is_625, is_sure;

    if (size < DV_PROFILE_BYTES)
        return NULL;
    profile = profile_by_flags(&flags, before, frame, size, avctx);
    is_sure = before ? profile == before : flags.copies >= DIF_MIN_SEQUENCES / 2;
    if (!profile || (profile->frame_size == size && (is_sure || profile->n_difchan == 1 || DV_PROFILE_IS_HD(profile))))
        return profile;
    measured = measure_frame_size(frame, size);
    if (!measured || measured == profile->frame_size)
        return profile;

    /* A frame that agrees with the one before, or a first one whose packs agree, is cut off rather than mislabelled. */
    if (measured < profile->frame_size && is_sure)
        return profile;
    if (before && before->frame_size == measured)
        return before;
    profile = look_up(NULL, flags.dsf << 7, flags.apt, flags.signal, measured);
    if (profile && profile->frame_size == measured)
        return profile;
    is_625 = measured % (12 * DIF_SEQUENCE_SIZE) == 0;
    return look_up(NULL, is_625 << 7, flags.apt, measured > 12 * DIF_SEQUENCE_SIZE ? STYPE_422 : 0, measured);
}

static enum DV314Format format_of(const AVDVProfile *profile)
{
    int format = 0;

    while (format < DV314_NB_FORMATS &&
           (dv314_layout(format)->height != profile->height || dv314_layout(format)->pix_fmt != profile->pix_fmt))
        format++;
    return format;
}

static void read_picture(DIFInfo *info, const uint8_t *frame)
{
    DIFPicture *picture = &info->picture;
    int height          = info->profile->height;
    uint32_t vsc        = picture->wide << 17 | (picture->interlaced ? DIF_VSC_IL : 0) |
                   (picture->top_field_first == (height == 1080) ? DIF_VSC_FS : 0);
    DIFBallot ballot;

    vote_all_vaux(&ballot, frame, dif_sequences(info->profile), DIF_CONTROL, VSC_PICTURE);
    if (!ballot.nb_candidates) {
        info->picture_origin = FFMIN(info->picture_origin, DIF_INHERITED);
        return;
    }
    vsc                  = dif_winner(&ballot, vsc);
    info->picture_origin = DIF_PRESENT;
    picture->wide        = DIF_VSC_DISP(vsc) == 2 || (DIF_VSC_DISP(vsc) == 7 && info->apt == DIF_APT_IEC);
    /* Field 1 is the bottom field in standard definition and the top field in 1080i. */
    picture->interlaced      = height == 1080 || (height != 720 && vsc & DIF_VSC_IL);
    picture->top_field_first = height != 720 && !!(vsc & DIF_VSC_FS) == (height == 1080);
}

/** @param dates receives the date and time packs that consumer DV keeps here */
static void read_subcode(DIFInfo *info, const uint8_t *frame, DIFBallot dates[2])
{
    const AVDVProfile *profile = info->profile;
    int need_dates             = !dates[0].nb_candidates || !dates[1].nb_candidates;
    uint32_t expected          = info->timecode;
    DIFBallot timecodes, groups;

    timecodes.nb_candidates = groups.nb_candidates = 0;
    for (int s = 0; s < dif_sequences(profile); s++) {
        for (int ssyb = 0; ssyb < DIF_SSYBS; ssyb++) {
            const uint8_t *pack = frame + dif_subcode_pack_offset(s, ssyb);
            uint32_t value      = AV_RB32(pack + 1);

            if (pack[0] == DV_TIMECODE) {
                if (timecodes.nb_candidates && timecodes.value[0] == value)
                    timecodes.votes[0]++;
                else if (ff_dif_timecode_is_valid(profile, value))
                    dif_vote(&timecodes, value);
            } else if (pack[0] == DIF_BINARY_GROUP) {
                dif_vote(&groups, value);
            } else if (need_dates && pack[0] != DV_UNKNOWN_PACK) {
                vote_pack(&dates[0], pack, DV_VIDEO_RECDATE, UINT32_MAX);
                vote_pack(&dates[1], pack, DV_VIDEO_RECTIME, UINT32_MAX);
            }
        }
    }

    if (info->timecode_origin && timecodes.nb_candidates != 1)
        expected = ff_dif_timecode_add(profile, info->timecode, info->part != DIF_SECOND_PICTURE);
    info->timecode          = dif_winner(&timecodes, expected);
    info->timecode_origin   = timecodes.nb_candidates ? DIF_PRESENT : FFMIN(info->timecode_origin, DIF_INHERITED);
    info->timecode_copies   = dif_votes(&timecodes, info->timecode);
    info->has_binary_groups = groups.nb_candidates > 0;
    info->binary_groups     = dif_winner(&groups, info->binary_groups);
}

static void vote_aaux(DIFBallot *ballot, const uint8_t *frame, int sequences, enum DIFMainPack pack, uint32_t mask)
{
    for (int s = 0; s < sequences; s++)
        vote_pack(ballot, frame + dif_aaux_pack_offset(s, dif_aaux_pack_number(s, pack)), DV_AUDIO_SOURCE + pack, mask);
}

/* The marks are set channel by channel, so the first channel in use decides. */
static void read_recording_marks(DIFInfo *info, const uint8_t *frame)
{
    uint32_t marks = DIF_ASC_REC_ST | DIF_ASC_REC_END;
    int half       = info->profile->difseg_size / 2;
    DIFBallot ballot;

    ballot.nb_candidates = 0;
    vote_aaux(&ballot, frame, half, DIF_CONTROL, marks);
    if (!ballot.nb_candidates)
        vote_aaux(&ballot, frame, dif_sequences(info->profile), DIF_CONTROL, marks);
    /* Consumer DV repeats the start mark in VSC, in the same bit. */
    if (!ballot.nb_candidates && info->apt == DIF_APT_IEC) {
        vote_vaux(&ballot, frame, dif_sequences(info->profile), DIF_CONTROL, DIF_ASC_REC_ST);
        for (int i = 0; i < ballot.nb_candidates; i++)
            ballot.value[i] |= DIF_ASC_REC_END;
    }
    marks                 = dif_winner(&ballot, marks);
    info->mark_copies     = dif_votes(&ballot, marks);
    info->recording_start = !(marks & DIF_ASC_REC_ST);
    info->recording_end   = !(marks & DIF_ASC_REC_END);
}

void ff_dif_read_packs(DIFInfo *info, const uint8_t *frame, const AVDVProfile *profile)
{
    int sequences = dif_sequences(profile);
    DIFBallot dates[2];

    if (info->profile && info->profile->dsf != profile->dsf)
        dif_info_flush(info);
    info->apt =
        vote_header(frame, profile->difseg_size, DIF_HEADER_APT, 7, info->profile ? info->apt : frame[DIF_HEADER_APT]);
    info->profile = profile;
    info->format  = format_of(profile);

    /* On several threads, the dvvideo encoder gives every picture the IDs of a first one. */
    if (profile->height != 720)
        info->part = DIF_WHOLE_FRAME;
    else
        info->part = dif_id_fsp(frame) && info->part != DIF_FIRST_PICTURE ? DIF_FIRST_PICTURE : DIF_SECOND_PICTURE;

    read_picture(info, frame);
    for (int i = 0; i < 2; i++)
        vote_vaux(&dates[i], frame, sequences, DIF_DATE + i, UINT32_MAX);
    read_subcode(info, frame, dates);
    for (int i = 0; i < 2; i++)
        if (!dates[i].nb_candidates)
            vote_aaux(&dates[i], frame, sequences, DIF_DATE + i, UINT32_MAX);
    info->date = dif_winner(&dates[0], DIF_NO_INFO);
    info->time = dif_winner(&dates[1], DIF_NO_INFO);

    read_recording_marks(info, frame);
    ff_dif_read_audio_format(info, frame, vote_header(frame, profile->difseg_size, DIF_HEADER_AUDIO, 0x80, 0));
}

int ff_dif_read_info(DIFInfo *info, const uint8_t *frame, int size, const AVCodecContext *avctx)
{
    const AVDVProfile *profile = ff_dif_read_profile(info->profile, frame, size, avctx);

    if (!profile || profile->frame_size > size)
        return AVERROR_INVALIDDATA;
    ff_dif_read_packs(info, frame, profile);
    if (!info->picture_origin && avctx && avctx->field_order != AV_FIELD_UNKNOWN)
        dif_set_field_order(&info->picture, avctx->field_order);
    return 0;
}

/** Three SSYBs in a row hold a blank flag and the number, a byte each in their IDs. @return -1 if one is lost */
static int track_of_ssybs(const uint8_t *frame, int sequence, int first)
{
    int bits = 0;

    for (int i = 0; i < 3; i++) {
        const uint8_t *id = frame + dif_ssyb_offset(sequence, first + i);

        if ((id[1] & 15) != first + i)
            return -1;
        bits |= ((id[0] & 15) << 4 | id[1] >> 4) << 8 * i;
    }
    return bits >> 1;
}

/*
 * The number goes up by 1 from one sequence to the next, or by 3 every two on DVCAM's wider tracks. Encoders leave
 * these bits constant, and a deck may hand on an old sequence's, so it takes two sequences in step to make a number.
 */
int ff_dif_read_track_number(const uint8_t *frame, const AVDVProfile *profile)
{
    DIFBallot narrow, wide;
    uint32_t by_narrow, by_wide;
    int lead;

    narrow.nb_candidates = wide.nb_candidates = 0;
    for (int s = 0; s < profile->difseg_size; s++) {
        DIFBallot copies;
        int track;

        copies.nb_candidates = 0;
        for (int ssyb = 0; ssyb < DIF_SSYBS; ssyb += 3)
            if ((track = track_of_ssybs(frame, s, ssyb)) >= 0)
                dif_vote(&copies, track);
        track = (int)dif_winner(&copies, UINT32_MAX);
        if (track >= s)
            dif_vote(&narrow, track - s);
        if (track >= 3 * s / 2 && s % 2 == 0)
            dif_vote(&wide, track - 3 * s / 2);
    }
    by_narrow = dif_winner(&narrow, UINT32_MAX);
    by_wide   = dif_winner(&wide, UINT32_MAX);
    lead      = dif_votes(&wide, by_wide) - dif_votes(&narrow, by_narrow);
    if (lead >= 0)
        return dif_votes(&wide, by_wide) > 1 ? (int)by_wide : -1;
    /* Wide tracks too step by one between some neighbours, so two votes could give a wrong number. */
    return dif_votes(&narrow, by_narrow) > 2 ? (int)by_narrow : -1;
}

int ff_dif_is_damaged(const DIFInfo *info, const uint8_t *frame)
{
    int status = 0;

    for (int s = 0; s < dif_sequences(info->profile); s++)
        for (int v = 0; v < DIF_VIDEO_BLOCKS; v++)
            status |= frame[dif_video_block_offset(s, v) + DIF_ID_SIZE] >> 4;
    return status || info->picture_origin != DIF_PRESENT;
}
