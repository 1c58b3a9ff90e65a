/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/dif/audio.h"

#include "framer.h"

static void fill_video(uint8_t *block, const AVDVProfile *profile, const uint8_t *before)
{
    int offset = DIF_ID_SIZE + 1;

    if (before) {
        memcpy(block + DIF_ID_SIZE, before + DIF_ID_SIZE, DIF_BLOCK_SIZE - DIF_ID_SIZE);
        block[DIF_ID_SIZE] = DIF_STA_PREVIOUS_FRAME << 4 | (block[DIF_ID_SIZE] & 15);
        return;
    }
    /* Grey: a DC of 0, then EOB. */
    block[DIF_ID_SIZE] = DIF_STA_CONCEALED << 4;
    memset(block + offset, 0, DIF_BLOCK_SIZE - offset);
    for (int area = 0; area < profile->bpm; area++) {
        block[offset + 1] = 0x06;
        offset += profile->block_sizes[area] / 8;
    }
}

static void fill_audio(uint8_t *data, int nonlinear)
{
    static const uint8_t error_codes[2][3] = { { 0x80, 0x00 }, { 0x80, 0x80, 0x00 } };

    for (int i = 0; i < DIF_AUDIO_DATA_SIZE; i++)
        data[i] = error_codes[nonlinear][i % (2 + nonlinear)];
}

/** The packs are left empty, as a deck leaves them in a dropout. */
static void fill_block(uint8_t *frame, int sequence, int position, const AVDVProfile *profile, const uint8_t *before)
{
    int offset     = dif_block_offset(sequence, position);
    uint8_t *block = frame + offset;

    memset(block, 0xFF, DIF_BLOCK_SIZE);
    dif_write_id(block, profile, sequence, position);
    if (!position)
        memcpy(block + DIF_ID_SIZE, frame + DIF_ID_SIZE, DIF_BLOCK_SIZE - DIF_ID_SIZE);
    else if (dif_block_id(position).section == DIF_SCT_VIDEO)
        fill_video(block, profile, before ? before + offset : NULL);
}

void ff_dv_repair_frame(uint8_t *frame, int size, const AVDVProfile *profile, const uint8_t *before)
{
    int first    = size / DIF_BLOCK_SIZE;
    DIFInfo info = { 0 };

    for (int block = first; block < profile->frame_size / DIF_BLOCK_SIZE; block++)
        fill_block(frame, block / DIF_BLOCKS, block % DIF_BLOCKS, profile, before);

    ff_dif_read_packs(&info, frame, profile);
    for (int s = 0; s < dif_sequences(profile); s++)
        for (int i = 0; i < DIF_AUDIO_BLOCKS; i++)
            if (dif_audio_data_offset(s, i) > first * DIF_BLOCK_SIZE)
                fill_audio(frame + dif_audio_data_offset(s, i), info.audio.nonlinear);
}
