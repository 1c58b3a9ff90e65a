/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Check the DIF IDs, the header blocks, the SSYB IDs and the reserved bytes.
 */

#include "libavutil/intreadwrite.h"

#include "check.h"

#define APT_UNKNOWN_SOURCE 7

static void check_ids(DVCheck *c, int s)
{
    const AVDVProfile *profile = c->info.profile;

    for (int position = 0; position < DIF_BLOCKS; position++) {
        const uint8_t *block = c->frame + dif_block_offset(s, position);
        uint8_t right[DIF_ID_SIZE];

        dif_write_id(right, profile, s, position);
        if (!dif_id_is(block, dif_block_id(position), s % profile->difseg_size) ||
            dif_id_fsc(block) != dif_id_fsc(right))
            ff_dv_report(&c->report, RULE_BLOCK_ID, 1, "sequence %d block %d has ID %06X, not %06X", s, position,
                         AV_RB24(block), AV_RB24(right));
        else if (c->is_314m && (!(block[0] & 0x10) || (block[1] & 7) != 7))
            ff_dv_report(&c->report, RULE_RESERVED, 1, "sequence %d block %d has a reserved 0 in its ID %06X", s,
                         position, AV_RB24(block));
    }
}

static void check_header(DVCheck *c, int s)
{
    static const char names[4][4] = { "APT", "AP1", "AP2", "AP3" };

    const uint8_t *header = c->frame + dif_block_offset(s, 0);
    int dsf               = c->info.profile->dsf ? DV_HEADER625 : DV_HEADER525;

    if ((header[DIF_HEADER_DSF] ^ dsf) & (c->is_314m ? 0xFF : 0xC0))
        ff_dv_report(&c->report, RULE_HEADER, 1, "sequence %d has %02Xh in DSF's byte, not %02Xh", s,
                     header[DIF_HEADER_DSF], dsf);

    for (int byte = DIF_HEADER_APT; byte <= DIF_HEADER_SUBCODE; byte++) {
        int application = header[byte] & 7, right = c->is_314m ? DIF_APT_314M : DIF_APT_IEC;
        int reserved = byte == DIF_HEADER_APT ? 0xF8 : 0x78;

        if (application != right && (application != APT_UNKNOWN_SOURCE || (!c->is_314m && byte == DIF_HEADER_APT)))
            ff_dv_report(&c->report, RULE_HEADER, 1, "sequence %d has %s %d, not %d", s, names[byte - DIF_HEADER_APT],
                         application, right);
        if (c->is_314m && ~header[byte] & reserved)
            ff_dv_report(&c->report, RULE_RESERVED, 1, "sequence %d has a reserved 0 in header byte %d", s, byte);
    }
    if (header[DIF_HEADER_VIDEO] & 0x80)
        ff_dv_report(&c->report, RULE_VIDEO_ERROR, 1, "TF2 marks the video of sequence %d as invalid", s);
}

static void check_ssyb_ids(DVCheck *c, int s)
{
    for (int ssyb = 0; ssyb < DIF_SSYBS; ssyb++) {
        const uint8_t *id = c->frame + dif_ssyb_offset(s, ssyb);
        int apt           = c->info.apt == APT_UNKNOWN_SOURCE ? APT_UNKNOWN_SOURCE : DIF_APT_314M;
        int right         = dif_in_first_half(c->info.profile, s) << 3 | dif_ssyb_application(ssyb, apt);

        /* A deck fills a sync block that it could not read with FFh, ID and all. */
        if (AV_RB64(id) == UINT64_MAX) {
            ff_dv_report(&c->report, RULE_LOST_PACK, dif_subcode_pack_type(right >> 3, ssyb) == DV_UNKNOWN_PACK,
                         "sequence %d SSYB %d is blank", s, ssyb);
            continue;
        }
        if ((id[1] & 15) != ssyb)
            ff_dv_report(&c->report, RULE_SSYB_NUMBER, 1, "sequence %d SSYB %d is numbered %d", s, ssyb, id[1] & 15);
        if (id[0] >> 4 != right)
            ff_dv_report(&c->report, RULE_SSYB_ID, 1, "sequence %d SSYB %d has FR and application ID %Xh, not %Xh", s,
                         ssyb, id[0] >> 4, right);
        if (id[2] != 0xFF)
            ff_dv_report(&c->report, RULE_RESERVED, 1, "sequence %d SSYB %d has %02Xh after its ID", s, ssyb, id[2]);
    }
}

/** The header, subcode and VAUX blocks end in FFh bytes. */
static void check_unused_bytes(DVCheck *c, int s)
{
    static const uint8_t first_unused[] = { [DIF_SCT_HEADER] = 8, [DIF_SCT_SUBCODE] = 51, [DIF_SCT_VAUX] = 78 };

    for (int position = 0; position < DIF_CONTROL_BLOCKS; position++) {
        const uint8_t *block = c->frame + dif_block_offset(s, position);

        for (int byte = first_unused[dif_block_id(position).section]; byte < DIF_BLOCK_SIZE; byte++)
            if (block[byte] != 0xFF)
                ff_dv_report(&c->report, RULE_RESERVED, 1, "sequence %d block %d has %02Xh in byte %d", s, position,
                             block[byte], byte);
    }
}

void ff_dv_check_structure(DVCheck *c)
{
    for (int s = 0; s < dif_sequences(c->info.profile); s++) {
        check_ids(c, s);
        check_header(c, s);
        if (c->is_314m) {
            check_ssyb_ids(c, s);
            check_unused_bytes(c, s);
        }
    }
}
