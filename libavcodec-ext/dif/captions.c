/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavutil/common.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/log.h"
#include "libavutil/timestamp.h"

#include "ballot.h"
#include "captions.h"
#include "packs.h"

#define NO_PAIR      0xFFFF
#define PADDING_PAIR 0x8080

/* An A53 triplet is a byte of marker bits, cc_valid and cc_type, and then the pair. */
#define A53_SIZE    3
#define A53_FIELD_1 0xFC
#define A53_VALID   4
#define A53_TYPE    3

static int has_odd_parity(unsigned pair)
{
    return av_parity(pair >> 8) && av_parity(pair & 0xFF);
}

/*
 * Noise can look like a caption pack, but does not say the same in two sequences.
 * One copy is believed only where a dropout has left no other sequence to ask.
 */
uint32_t ff_dif_read_captions(const uint8_t *frame, const AVDVProfile *profile)
{
    uint32_t captions = 0;
    int survivors = 0, copies_beside_vs = 0;
    DIFBallot fields[2];

    fields[0].nb_candidates = fields[1].nb_candidates = 0;
    for (int s = 0; s < profile->difseg_size; s++) {
        const uint8_t *pack = dif_find_vaux_pack(frame, s, DIF_CAPTIONS);
        int has_vs          = frame[dif_vaux_pack_offset(s, dif_vaux_pack_number(s, DIF_SOURCE))] == DV_VIDEO_SOURCE;

        survivors += has_vs;
        copies_beside_vs += has_vs && pack;
        for (int field = 0; pack && field < 2; field++)
            if (has_odd_parity(AV_RB16(pack + 1 + 2 * field)))
                dif_vote(&fields[field], AV_RB16(pack + 1 + 2 * field));
    }
    for (int field = 0; field < 2; field++) {
        uint32_t pair = dif_winner(&fields[field], NO_PAIR);
        int needed    = survivors == 1 && copies_beside_vs == 1 && fields[field].nb_candidates == 1 ? 1 : 2;

        captions = captions << 16 | (dif_votes(&fields[field], pair) >= needed ? pair : NO_PAIR);
    }
    return captions;
}

void ff_dif_write_captions(uint8_t *frame, const AVDVProfile *profile, uint32_t captions)
{
    for (int s = 0; captions != DIF_NO_INFO && s < dif_sequences(profile); s++) {
        uint8_t *pack = frame + dif_vaux_pack_offset(s, dif_caption_pack_number(s));

        pack[0] = DIF_CAPTIONS;
        AV_WB32(pack + 1, captions);
    }
}

int ff_dif_export_captions(AVFrame *picture, uint32_t captions)
{
    uint8_t triplets[2 * A53_SIZE];
    AVFrameSideData *sd;
    int size = 0;

    for (int field = 0; field < 2; field++) {
        unsigned pair = captions >> 16 * !field & 0xFFFF;

        if (pair == NO_PAIR)
            continue;
        triplets[size] = A53_FIELD_1 + field;
        AV_WB16(triplets + size + 1, pair);
        size += A53_SIZE;
    }
    /* Captions that the container has put on the packet go first. */
    if (!size || av_frame_get_side_data(picture, AV_FRAME_DATA_A53_CC))
        return 0;
    if (!(sd = av_frame_new_side_data(picture, AV_FRAME_DATA_A53_CC, size)))
        return AVERROR(ENOMEM);
    memcpy(sd->data, triplets, size);
    return 0;
}

void ff_dif_import_captions(AVCodecContext *avctx, uint8_t *frame, const AVFrame *picture)
{
    const AVFrameSideData *sd = av_frame_get_side_data(picture, AV_FRAME_DATA_A53_CC);
    uint32_t pairs[2]         = { PADDING_PAIR, PADDING_PAIR };
    int found = 0, lost = 0;

    for (size_t i = 0; sd && i + A53_SIZE <= sd->size; i += A53_SIZE) {
        int field     = sd->data[i] & A53_TYPE;
        unsigned pair = AV_RB16(sd->data + i + 1);

        if (!(sd->data[i] & A53_VALID) || field > 1)
            continue;
        found = 1;
        if (!(pair & ~PADDING_PAIR))
            continue;
        if (pairs[field] == PADDING_PAIR)
            pairs[field] = pair;
        else
            lost++;
    }
    if (lost)
        av_log(avctx, AV_LOG_WARNING,
               "Dropped %d caption pairs of the frame with pts %s: DV holds one for each field. "
               "The fps filter spreads them out.\n",
               lost, av_ts2str(picture->pts));
    if (found)
        ff_dif_write_captions(frame, av_dv_codec_profile(avctx->width, avctx->height, avctx->pix_fmt),
                              pairs[0] << 16 | pairs[1]);
}
